"""The integrated methods beside the sequential route, on each input folder in CASES.

python -m benchmarks.integrated CASES [NAME ...] [--method M ...] [--set KEY=VALUE ...]

Costs are avoidable costs, and times leave out compiling. `above` is against the sequential plan.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from benchmarks.cases import load, names_in, settings_of
from models import integrated, planning
from models.evaluate import evaluate
from models.limits import MethodError
from models.problem import Problem
from tasks.settings import Settings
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
    for name in args.names or names_in(args.cases):
        folder = args.cases / name
        report(name, load(folder, args.set), settings_of(folder, args.set), args.method)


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
