"""The scheduling methods and CP-SAT, on the weeks that lot-sizing gives for each case.

python -m benchmarks.scheduling [NAME ...] [--method M ...] [--cp-sat SECONDS] ...

Times leave out compiling. CP-SAT needs the `benchmark` group of dependencies.
"""

import time
from dataclasses import replace
from typing import get_args

import numpy as np

from benchmarks.cases import load, parser_for
from models import planning
from models.core import Budget, Plan, Problem
from models.core.evaluate import evaluate
from models.methods import SCHEDULING
from models.scheduling import solving
from models.scheduling.packing import pack
from models.scheduling.result import Neighbourhood, SchedulingOptions
from models.scheduling.week import as_jobs

THESIS_NEIGHBOURHOODS = get_args(Neighbourhood)[:7]
VARIANTS = {
    "auto": ("auto", SchedulingOptions()),
    "branch_and_price": ("branch_and_price", SchedulingOptions()),
    "column_generation": ("column_generation", SchedulingOptions()),
    "milp_pricing": ("column_generation", SchedulingOptions(pricing="milp")),
    "grasp": ("grasp", SchedulingOptions()),
    "thesis_grasp": ("grasp", SchedulingOptions(neighbourhoods=THESIS_NEIGHBOURHOODS)),
}
CP_SAT_WORKERS = 8  # on 2 cores, it proves far more with 8 than with 1 or 2


def main() -> None:
    parser = parser_for(__doc__, ["plain"])
    parser.add_argument("--method", nargs="+", choices=VARIANTS, default=["auto"])
    parser.add_argument("--cp-sat", type=float, help="also run CP-SAT, this long at most per week")
    parser.add_argument("--jobs", type=int, help="cut each week down to this many jobs")
    parser.add_argument("--each-week", action="store_true", help="also time the slowest week")
    args = parser.parse_args()

    print("| case | method | weeks proven | objective | gap | worst week | seconds | |")
    print("|---|---|---|---|---|---|---|---|")
    for name in args.names:
        problem, settings = load(name, args.set)
        plan = planning.size_lots(problem, settings.methods(), settings.budget()).plan
        if args.jobs:
            problem, plan = cut_down(problem, plan, args.jobs)
        for variant in args.method:
            run(name, problem, plan, variant, settings.budget(), args.each_week)
        if args.cp_sat:
            run_cp_sat(name, problem, plan, args.cp_sat)


def cut_down(problem: Problem, plan: Plan, jobs: int) -> tuple[Problem, Plan]:
    """Keep the first few jobs of each week, on like sites with just the hours for a greedy plan."""
    fills = np.where((plan.fills > 0).cumsum(axis=0) <= jobs, plan.fills, 0)
    balanced = replace(problem, schedule_objective="makespan")
    hours = (fills / problem.rates.max(axis=1)[:, None]).sum(axis=0) / len(problem.sites)
    balanced = _with_hours(balanced, hours)
    lines = tuple(pack(balanced, week, jars, effort=0) for week, jars in enumerate(fills.T))
    plan = Plan(fills, lines)
    return _with_hours(problem, evaluate(problem, plan).hours_used.max(axis=0)), plan


def _with_hours(problem: Problem, hours: np.ndarray) -> Problem:
    return replace(problem, sites=tuple(replace(s, hours=tuple(hours)) for s in problem.sites))


def run(
    name: str, problem: Problem, plan: Plan, variant: str, budget: Budget, each_week: bool
) -> None:
    method, options = SCHEDULING[VARIANTS[variant][0]].load(), VARIANTS[variant][1]
    result = solving.solve(problem, plan, budget, method, options)
    evaluate(problem, result.plan).require_valid()
    notes = [f"{result.columns} columns"] * bool(result.columns)
    notes += [f"{neighbourhood} {count}" for neighbourhood, count in result.improvements.items()]
    if each_week:
        tasks = solving.week_tasks(problem, plan, method, options)
        notes.append(f"slowest week {max(map(_seconds_for, tasks)):.2f} s")
    objectives, bounds = np.array(result.objectives), np.array(result.bounds)
    _print_row(name, variant, objectives, bounds, objectives == bounds, result.seconds, notes)


def _seconds_for(task: solving.WeekTask) -> float:
    started = time.perf_counter()
    solving.solve_week(task, Budget())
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
            for task in solving.week_tasks(problem, plan)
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
