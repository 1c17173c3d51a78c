"""Plans each case, and prints how good the plan is and what it took: `make benchmark`.

python -m benchmarks.plans [NAME ...] [--seeds N ...] [--peer SECONDS] [--copies N]
                           [--set KEY=VALUE] [--param GROUP.NAME=VALUE]

Each solve has a process of its own, whose peak memory is shown. Times leave out compiling.
"""

import ast
import os
import resource
import sys
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from models import planning
from models.core import Budget, Problem
from models.core.budget import MethodError
from models.core.evaluate import evaluate
from models.methods import Methods

_COLUMNS = "case | avoidable cost | gap | lots, s | weeks proven | schedule gap | weeks, s | MB"


def main() -> None:
    # Imported here, so that the solving processes do not load the readers and count their memory.
    from benchmarks.cases import GROCERS, load, parser_for
    from benchmarks.growth import copied

    usual = [name for name in GROCERS if not name.startswith("thesis") and name != "sales"]
    parser = parser_for(__doc__, ["example", *["sales"] * bool(os.environ.get("DATA")), *usual])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1], help="of the generator")
    parser.add_argument("--peer", type=float, help="also run the whole MILP, for so many seconds")
    parser.add_argument("--copies", type=int, default=1, help="of the products and sites, as one")
    parser.add_argument("--param", action="append", default=[], help="as in moves.repair_tries=4")
    args = parser.parse_args()

    print(f"| {_COLUMNS} |\n|---{'|--:' * _COLUMNS.count('|')}|")
    for name, seed in product(args.names, args.seeds):
        problem, settings = load(name, args.set, seed)
        problem = copied(problem, args.copies) if args.copies > 1 else problem
        label = name if seed == 1 else f"{name}, seed {seed}"
        methods = with_params(settings.methods(), args.param)
        runs = {label: (methods, settings.budget())}
        for solver in ("highs", "glpk") if args.peer else ():
            budget = replace(settings.budget(), time_limit=args.peer, solver=solver)
            runs[f"{label}, milp on {solver}"] = replace(methods, lot_sizing="milp"), budget
        for label, (methods, budget) in runs.items():
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                cells = process.submit(measure, problem, methods, budget).result()
            print(f"| {label} | {cells} |", flush=True)


def with_params(methods: Methods, assignments: Iterable[str]) -> Methods:
    """Each assignment is GROUP.NAME=VALUE, for a field in models/lot_sizing/params.py."""
    options = methods.lot_sizing_options
    for assignment in assignments:
        key, value = assignment.split("=")
        group, name = key.split(".")
        params = replace(getattr(options, group), **{name: ast.literal_eval(value)})
        options = replace(options, **{group: params})
    return replace(methods, lot_sizing_options=options)


def measure(problem: Problem, methods: Methods, budget: Budget) -> str:
    try:
        solution = planning.solve(problem, methods, budget)
    except MethodError:
        return f"no plan | | {budget.time_limit:g} | | | | {peak_megabytes():.0f}"
    lots, scheduled = solution.lots, solution.scheduled
    cost = evaluate(problem, scheduled.plan).require_valid().cost
    hours, bounds = np.array(scheduled.objectives), np.array(scheduled.bounds)
    cells = (
        f"{cost.total - cost.unavoidable:,.0f}",
        "" if lots.gap is None else f"{lots.gap:.2%}",
        f"{lots.seconds:.1f}",
        f"{(hours == bounds)[hours > 0].sum()} of {(hours > 0).sum()}",
        f"{(hours - bounds).sum() / max(hours.sum(), 1e-9):.2%}",
        f"{scheduled.seconds:.1f}",
        f"{peak_megabytes():.0f}",
    )
    return " | ".join(cells)


def peak_megabytes() -> float:
    # Linux starts a new process's `ru_maxrss` at its parent's, but not this figure.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024 ** (
        1 + (sys.platform == "darwin")
    )


if __name__ == "__main__":
    main()
