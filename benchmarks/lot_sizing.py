"""Sizes the lots of each input folder in CASES, beside the whole MILP on HiGHS and on GLPK.

python -m benchmarks.lot_sizing CASES [NAME ...] [--peer SECONDS] [--target-gap G] ...

Each solve has a process of its own, whose peak memory is shown. Times leave out compiling.
"""

import argparse
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

from models import lot_sizing
from models.evaluate import evaluate
from models.limits import Limits, MethodError
from models.problem import Problem


def main() -> None:
    # Imported here, so that the solving processes do not load the readers and count their memory.
    from benchmarks.cases import load, names_in

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("names", nargs="*", help="only these folders")
    parser.add_argument("--peer", type=float, default=60, help="seconds for each MILP; 0 for none")
    parser.add_argument("--time-limit", type=float, default=Limits.time_limit)
    parser.add_argument("--target-gap", type=float, default=Limits.target_gap)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    args = parser.parse_args()

    limits = Limits(args.time_limit, args.target_gap)
    runs = [("auto", limits)]
    if args.peer:
        peer = replace(limits, time_limit=args.peer)
        runs += [("milp", replace(peer, solver="highs")), ("milp", peer)]
    print("| case | method | cost | lower bound | gap | seconds | MB |")
    print("|---|---|---|---|---|---|---|")
    for name in args.names or names_in(args.cases):
        problem = load(args.cases / name, args.set)
        for method, its_limits in runs:
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                cells = process.submit(measure, problem, method, its_limits).result()
            print(f"| {name} | {method} on {its_limits.solver} | {cells} |", flush=True)


def measure(problem: Problem, method: str, limits: Limits) -> str:
    try:
        result = lot_sizing.solve(problem, limits, method)
    except MethodError:
        return f"no plan | | | {limits.time_limit:g} | {peak_megabytes():.0f}"
    if faults := evaluate(problem, result.plan).faults:
        raise SystemExit(f"{method} gave an invalid plan: {faults[0]}")
    proof = " |" if result.gap is None else f"{result.lower_bound:,.0f} | {result.gap:.3%}"
    return f"{result.cost:,.0f} | {proof} | {result.seconds:.1f} | {peak_megabytes():.0f}"


def peak_megabytes() -> float:
    # Linux starts a new process's `ru_maxrss` at its parent's, but not this figure.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024 ** (
        1 + (sys.platform == "darwin")
    )


if __name__ == "__main__":
    main()
