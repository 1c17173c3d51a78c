"""The integrated methods beside the sequential route, on each input folder in CASES.

python -m benchmarks.integrated CASES [NAME ...] [--method M ...] [--set KEY=VALUE ...]

Costs are avoidable costs, and times leave out compiling. `above` is against the sequential plan.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from fillplan.commands.options import overrides_from
from models import integrated, planning
from models.evaluate import evaluate
from models.limits import MethodError
from models.problem import Problem
from tasks import inputs
from tasks.settings import Settings
from tasks.settings.load import load_settings
from tasks.solving import limits_of, methods_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("names", nargs="*", help="only these folders")
    parser.add_argument("--method", nargs="+", default=list(integrated.METHODS))
    parser.add_argument("--set", action="append", metavar="KEY=VALUE")
    args = parser.parse_args()

    print("| case | method | cost | above | deep cleans | with them | bound | seconds | ended by |")
    print("|---|---|--:|--:|--:|--:|--:|--:|---|")
    for name in args.names or sorted(path.name for path in args.cases.iterdir() if path.is_dir()):
        settings = load_settings(args.cases / name, overrides_from(args.set), "2026-W35")
        with tempfile.TemporaryDirectory() as work:
            inputs.extract(args.cases / name, Path(work) / "work.duckdb", settings)
            problem = inputs.load_problem(Path(work) / "work.duckdb", settings)
        report(name, problem, settings, args.method)


def report(name: str, problem: Problem, settings: Settings, methods: list[str]) -> None:
    sequential, limits = None, replace(limits_of(settings), on_progress=None)
    for method in ("auto", *methods):
        try:
            found = planning.solve(
                problem, replace(methods_of(settings), lot_sizing=method), limits
            )
        except MethodError as error:
            print(f"| {name} | {method} | {error} |", flush=True)
            continue
        lots, evaluation = found.lots, evaluate(problem, found.scheduled.plan).require_valid()
        unavoidable, cleans = evaluation.cost.unavoidable, evaluation.deep_cleans
        cost = evaluation.cost.total - unavoidable
        sequential = sequential or cost or 1.0
        bound = lots.history[-1].bound if method in integrated.METHODS else lots.lower_bound
        print(
            f"| {name} | {method} | {cost:,.0f} | {cost / sequential - 1:z.2%} | {cleans} "
            f"| {cost + problem.deep_clean_cost * cleans:,.0f} "
            f"| {'-' if bound is None else f'{bound - unavoidable:,.0f}'} "
            f"| {lots.seconds:.1f} | {lots.status} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
