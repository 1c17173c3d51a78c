"""Schedules the weeks that lot-sizing gives for each input folder in CASES.

python -m benchmarks.scheduling CASES [NAME ...] [--method M ...] [--cp-sat SECONDS] ...

Times leave out compiling. CP-SAT needs the `benchmark` group of dependencies.
"""

import argparse
import pickle
import time
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np

from benchmarks.cases import load, names_in
from models import lot_sizing, scheduling
from models.evaluate import evaluate
from models.limits import Limits
from models.plan import Plan
from models.problem import Problem
from models.scheduling.result import Neighbourhood
from models.scheduling.week import as_jobs

THESIS_NEIGHBOURHOODS = get_args(Neighbourhood)[:7]
VARIANTS = {
    "auto": ("auto", scheduling.SchedulingOptions()),
    "branch_and_price": ("branch_and_price", scheduling.SchedulingOptions()),
    "column_generation": ("column_generation", scheduling.SchedulingOptions()),
    "milp_pricing": ("column_generation", scheduling.SchedulingOptions(pricing="milp")),
    "grasp": ("grasp", scheduling.SchedulingOptions()),
    "thesis_grasp": ("grasp", scheduling.SchedulingOptions(neighbourhoods=THESIS_NEIGHBOURHOODS)),
}
CP_SAT_WORKERS = 8  # on 2 cores, it proves far more with 8 than with 1 or 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("names", nargs="*", help="only these folders")
    parser.add_argument("--method", nargs="+", choices=VARIANTS, default=["auto"])
    parser.add_argument("--time-limit", type=float, default=300)
    parser.add_argument("--cp-sat", type=float, help="also run CP-SAT, this long at most per week")
    parser.add_argument("--jobs", type=int, help="cut each week down to this many jobs")
    parser.add_argument("--each-week", action="store_true", help="also time the slowest week")
    parser.add_argument("--plans", type=Path, help="keep the lot-sizing plans in this folder")
    args = parser.parse_args()

    print("| case | method | weeks proven | objective | gap | worst week | seconds | |")
    print("|---|---|---|---|---|---|---|---|")
    for name in args.names or names_in(args.cases):
        problem = load(args.cases / name)
        plan = size_lots(problem, args.plans and args.plans / f"{name}.pickle")
        if args.jobs:
            problem, plan = cut_down(problem, plan, args.jobs)
        for variant in args.method:
            run(name, problem, plan, variant, Limits(args.time_limit), args.each_week)
        if args.cp_sat:
            run_cp_sat(name, problem, plan, args.cp_sat)


def size_lots(problem: Problem, kept: Path | None) -> Plan:
    """The plan from which every method starts, CP-SAT included."""
    if kept and kept.exists():
        return pickle.loads(kept.read_bytes())
    plan = lot_sizing.solve(problem, Limits()).plan
    if kept:
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(pickle.dumps(plan))
    return plan


def cut_down(problem: Problem, plan: Plan, jobs: int) -> tuple[Problem, Plan]:
    """Keep the first few jobs of each week, on like sites with just the hours for a greedy plan."""
    fills = np.where((plan.fills > 0).cumsum(axis=0) <= jobs, plan.fills, 0)
    balanced = replace(problem, schedule_objective="makespan")
    hours = (fills / problem.rates.max(axis=1)[:, None]).sum(axis=0) / len(problem.sites)
    balanced = _with_hours(balanced, hours)
    lines = tuple(
        scheduling.pack(balanced, week, jars, effort=0) for week, jars in enumerate(fills.T)
    )
    plan = Plan(fills, lines)
    return _with_hours(problem, evaluate(problem, plan).hours_used.max(axis=0)), plan


def _with_hours(problem: Problem, hours: np.ndarray) -> Problem:
    return replace(problem, sites=tuple(replace(s, hours=tuple(hours)) for s in problem.sites))


def run(
    name: str, problem: Problem, plan: Plan, variant: str, limits: Limits, each_week: bool
) -> None:
    method, options = VARIANTS[variant]
    scheduling.warm_up(method, options)
    result = scheduling.solve(problem, plan, limits, method, options)
    evaluate(problem, result.plan).require_valid()
    notes = [f"{result.columns} columns"] * bool(result.columns)
    notes += [f"{neighbourhood} {count}" for neighbourhood, count in result.improvements.items()]
    if each_week:
        tasks = scheduling.week_tasks(problem, plan, limits, method, options)
        notes.append(f"slowest week {max(map(_seconds_for, tasks)):.2f} s")
    objectives, bounds = np.array(result.objectives), np.array(result.bounds)
    _print_row(name, variant, objectives, bounds, objectives == bounds, result.seconds, notes)


def _seconds_for(task: scheduling.WeekTask) -> float:
    started = time.perf_counter()
    scheduling.solve_week(task)
    return time.perf_counter() - started


def run_cp_sat(name: str, problem: Problem, plan: Plan, seconds: float) -> None:
    from benchmarks import cp_sat

    if problem.schedule_objective != "total_hours":
        return
    stops = {"CP-SAT, jobs": np.arange(len(problem.products))}
    if not problem.changeovers and len(set(problem.per_product("setup_hours"))) == 1:
        stops["CP-SAT, allergen sets"] = problem.allergen_set_of
    for label, stop_of in stops.items():
        started = time.perf_counter()
        weeks = [
            cp_sat.solve(
                task.week,
                stop_of[task.jars > 0],
                as_jobs(task.week, task.jars, task.start),
                seconds,
                CP_SAT_WORKERS,
            )
            for task in scheduling.week_tasks(problem, plan, Limits())
        ]
        objectives, bounds, proven = map(np.array, zip(*weeks, strict=True))
        _print_row(name, label, objectives, bounds, proven, time.perf_counter() - started, [])


def _print_row(
    name: str,
    method: str,
    objectives: np.ndarray,
    bounds: np.ndarray,
    proven: np.ndarray,
    seconds: float,
    notes: list[str],
) -> None:
    busy = objectives > 0
    gap = 1 - bounds.sum() / objectives.sum() if busy.any() else 0
    worst = (1 - bounds[busy] / objectives[busy]).max(initial=0)
    figures = f"{objectives.sum():.2f} | {gap:.3%} | {worst:.3%} | {seconds:.2f}"
    print(
        f"| {name} | {method} | {proven.sum()} of {len(proven)} | {figures} | {', '.join(notes)} |",
        flush=True,
    )


if __name__ == "__main__":
    main()
