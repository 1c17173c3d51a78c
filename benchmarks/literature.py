"""Solves the public instances of the literature, beside their best known values.

DATA=FOLDER python -m benchmarks.literature [FILE ...] [--set KEY=VALUE]
"""

from benchmarks.cases import load, parser_for
from benchmarks.public import BEST_KNOWN
from models import planning
from models.core.evaluate import evaluate


def main() -> None:
    args = parser_for(__doc__, list(BEST_KNOWN)).parse_args()
    print("| instance | best known | found | bound | seconds |\n|---|--:|--:|--:|--:|")
    for name in args.names:
        problem, settings = load(name, ["time_limit=30", *args.set])
        solution = planning.solve(problem, settings.methods(), settings.budget())
        lots, scheduled = solution.lots, solution.scheduled
        evaluate(problem, scheduled.plan).require_valid()
        found, bound, seconds = lots.cost, lots.lower_bound, lots.seconds
        if problem.weeks == 1:  # an instance of scheduling
            found, bound, seconds = scheduled.objectives[0], scheduled.bounds[0], scheduled.seconds
        figures = (BEST_KNOWN.get(name), found, bound)
        cells = " | ".join("" if figure is None else f"{figure:,.0f}" for figure in figures)
        print(f"| {name} | {cells} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
