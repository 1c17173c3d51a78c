"""Schedules the weeks of a plan. No week depends on another, so they can be solved anywhere."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from models.core import Budget, Clock, Ints, Lines, Plan, Problem, Product, Site
from models.core.budget import Progress
from models.core.compiling import new_rng
from models.scheduling.annealing import completed
from models.scheduling.auto import anneal_only, auto
from models.scheduling.grasp import NEIGHBOURHOODS, grasp
from models.scheduling.incumbent import Incumbent
from models.scheduling.keeping import Kept, as_packed, kept_lines, kept_of, prove_only
from models.scheduling.packing import pack
from models.scheduling.pricing import PricingProblem, price_by_dynamic_programme
from models.scheduling.result import SchedulingOptions, SchedulingResult, WeekResult
from models.scheduling.structure import PROOF_TOLERANCE
from models.scheduling.tuning import AUTO, KEEPING
from models.scheduling.week import Week, as_jobs, as_products, week_of
from models.solvers import SolverError

_log = logging.getLogger(__name__)

_DEFAULTS = SchedulingOptions()


# A method yields between its stages, where it is stopped if time is up.
Stages = Callable[[Incumbent], Iterator[None]]


@dataclass(frozen=True, eq=False)
class WeekTask:
    """All that solving one week takes. It is small, and can be pickled."""

    number: int
    week: Week
    jars: Ints  # by product
    start: Lines
    method: Stages
    options: SchedulingOptions
    kept: Kept | None = None  # the lines of the starting plan, which go before those of `start`


# Gives the results of the weeks, or of the first few, and the seconds that they took.
WeekSolver = Callable[[list[WeekTask], Budget], tuple[list[WeekResult], float]]


@cache
def warm_up(method: Stages = auto, options: SchedulingOptions = _DEFAULTS) -> None:
    """Compile or load the kernels that `pack` and a method use."""
    problem = Problem((Product("", (1,)),), (Site("", (1.0,)),), weeks=1)
    jars = problem.demand[:, 0]
    week, lines = week_of(problem, 0, jars), pack(problem, 0, jars)
    if method is grasp:
        for name in options.neighbourhoods:
            NEIGHBOURHOODS[name](completed(week, lines, new_rng()))
    else:
        one_job = PricingProblem(np.ones((2, 1)), np.ones(1), jars, 1.0, 1.0, 1.0, 0.0)
        price_by_dynamic_programme(one_job, steps=1)


def share_of_time(clock: Clock, threads: int, solves_left: int) -> float:
    """The seconds for the next of several solves, so that the first cannot take them all."""
    return clock.remaining * min(1.0, threads / solves_left)


def solve_weeks(tasks: list[WeekTask], budget: Budget) -> tuple[list[WeekResult], float]:
    """Side by side on this process's threads."""
    warm_up(tasks[0].method, tasks[0].options)
    clock = Clock(budget.time_limit)
    weeks = [solve_week(task, replace(budget, time_limit=0)) for task in tasks]

    def solve_one(at: int) -> WeekResult:
        seconds = share_of_time(clock, budget.threads, len(tasks) - at)
        return solve_week(tasks[at], replace(budget, time_limit=seconds))

    with ThreadPoolExecutor(budget.threads) as pool:
        for at, result in enumerate(pool.map(solve_one, range(len(tasks)))):
            weeks[at] = result
            objective, bound = sum(w.objective for w in weeks), sum(w.bound for w in weeks)
            gap = 1 - bound / objective if objective else 0.0
            budget.report(Progress("scheduling", clock.elapsed, objective, bound, gap))
    return weeks, clock.elapsed


def remembering(solve_weeks: WeekSolver) -> WeekSolver:
    """When called again, it solves only the weeks whose jars have changed. Seconds add up."""
    known: list[tuple[Ints, WeekResult]] = []
    spent = 0.0

    def solve_changed(tasks: list[WeekTask], budget: Budget) -> tuple[list[WeekResult], float]:
        nonlocal spent
        if known:
            pairs = zip(tasks, known, strict=False)
            tasks = [task for task, (jars, _) in pairs if not np.array_equal(task.jars, jars)]
        results, seconds = solve_weeks(tasks, budget) if tasks else ([], 0.0)
        for task, result in zip(tasks, results, strict=False):
            known[task.number : task.number + 1] = [(task.jars, result)]
        spent += seconds
        return [result for _, result in known], spent

    return solve_changed


def solve_week(task: WeekTask, budget: Budget) -> WeekResult:
    if not task.week.jobs:
        return WeekResult(task.start, 0.0, 0.0, 0.0, 0, {})
    warm_up(task.method, task.options)  # or compiling would use up the week's time
    start, rng = as_jobs(task.week, task.jars, task.start), new_rng(budget.seed, task.number)
    start = kept_lines(task.week, task.kept, start) if task.kept else start
    best = Incumbent(task.week, start, budget, task.options, rng)
    try:
        _run(task.method, best)
    except SolverError as error:
        # As text: a log record that held the error would keep GLPK's memory for another thread.
        _log.warning(f"Scheduling week {task.number + 1} without a proof: {error}")
        if not task.kept:
            _run(anneal_only, best)
    objective, bound = best.score.objective, best.lower_bound
    return WeekResult(
        lines=as_products(task.jars, best.lines),
        objective=objective,
        bound=objective if abs(objective - bound) <= PROOF_TOLERANCE else bound,
        lp_bound=best.lp_bound,
        columns=best.columns,
        improvements=dict(best.improvements),
    )


def _run(method: Stages, incumbent: Incumbent) -> None:
    stages = method(incumbent)
    while not incumbent.clock.expired and next(stages, "finished") is None:
        pass


def solve(
    problem: Problem,
    plan: Plan,
    budget: Budget,
    method: Stages = auto,
    options: SchedulingOptions = _DEFAULTS,
    solve_weeks: WeekSolver = solve_weeks,
) -> SchedulingResult:
    """Improve the lines of a valid plan, and prove a bound for each week."""
    weeks, seconds = solve_weeks(week_tasks(problem, plan, method, options), budget)
    improvements: Counter[str] = Counter()
    for week in weeks:
        improvements.update(week.improvements)
    return SchedulingResult(
        plan=Plan(plan.fills, (*(week.lines for week in weeks), *plan.lines[len(weeks) :])),
        objectives=tuple(week.objective for week in weeks),
        bounds=tuple(week.bound for week in weeks),
        seconds=seconds,
        lp_bounds=tuple(week.lp_bound for week in weeks),
        columns=sum(week.columns for week in weeks),
        improvements=dict(improvements),
    )


def week_tasks(
    problem: Problem, plan: Plan, method: Stages = auto, options: SchedulingOptions = _DEFAULTS
) -> list[WeekTask]:
    busy_weeks = max(1, int(plan.fills.any(axis=0).sum()))
    is_replan, horizon = bool(problem.start.costs), problem.weeks - problem.tail_weeks
    effort = max(1.0, AUTO.usual_weeks / busy_weeks) * (KEEPING.later_effort if is_replan else 1)
    options, tasks = replace(options, effort=options.effort * effort), []
    for number, (jars, lines) in enumerate(zip(plan.fills.T, plan.lines, strict=True)):
        week = week_of(problem, number, jars)
        kept = kept_of(problem, number, week, jars)
        stages = as_packed if is_replan and number >= horizon else prove_only if kept else method
        tasks.append(WeekTask(number, week, jars, lines, stages, options, kept))
    return tasks
