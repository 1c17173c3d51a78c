"""The integrated methods beside the sequential route.

python -m benchmarks.integrated [NAME ...] [--method M ...] [--set KEY=VALUE ...]

Costs are avoidable costs, and times leave out compiling. `above` is against the sequential plan.
"""

from dataclasses import replace

from benchmarks.cases import load, parser_for
from models import planning
from models.core import Problem
from models.core.budget import MethodError
from models.core.evaluate import evaluate
from models.methods import LOT_SIZING
from tasks.settings import Settings


def main() -> None:
    parser = parser_for(__doc__, ["thesis-20", "thesis-50"])
    integrated = [name for name, method in LOT_SIZING.items() if method.is_integrated]
    parser.add_argument("--method", nargs="+", default=integrated)
    args = parser.parse_args()

    print("| case | method | cost | above | deep cleans | with them | bound | seconds | ended by |")
    print("|---|---|--:|--:|--:|--:|--:|--:|---|")
    for name in args.names:
        report(name, *load(name, ["time_limit=30", *args.set]), args.method)


def report(name: str, problem: Problem, settings: Settings, methods: list[str]) -> None:
    sequential, budget = None, settings.budget()
    for method in ("auto", *methods):
        try:
            found = planning.solve(problem, replace(settings.methods(), lot_sizing=method), budget)
        except MethodError as error:
            print(f"| {name} | {method} | {error} |", flush=True)
            continue
        lots, evaluation = found.lots, evaluate(problem, found.scheduled.plan).require_valid()
        unavoidable, cleans = evaluation.cost.unavoidable, evaluation.deep_cleans
        cost = evaluation.cost.total - unavoidable
        sequential = sequential or cost or 1.0
        bound = lots.history[-1].bound if LOT_SIZING[method].is_integrated else lots.lower_bound
        print(
            f"| {name} | {method} | {cost:,.0f} | {cost / sequential - 1:z.2%} | {cleans} "
            f"| {cost + problem.deep_clean_cost * cleans:,.0f} "
            f"| {'-' if bound is None else f'{bound - unavoidable:,.0f}'} "
            f"| {lots.seconds:.1f} | {lots.status} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
