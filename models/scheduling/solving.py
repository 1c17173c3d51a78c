"""Schedules the weeks of a plan. No week depends on another, so they can be solved anywhere."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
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
from models.scheduling.packing import pack
from models.scheduling.pricing import PricingProblem, price_by_dynamic_programme
from models.scheduling.result import SchedulingOptions, SchedulingResult, WeekResult
from models.scheduling.structure import PROOF_TOLERANCE
from models.scheduling.tuning import AUTO
from models.scheduling.week import Week, as_jobs, as_products, week_of
from models.solvers import SolverError

_log = logging.getLogger(__name__)

_DEFAULTS = SchedulingOptions()


# A method yields between its stages, so that every week has a stage before any has the next.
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


def solve_weeks(tasks: list[WeekTask], budget: Budget) -> tuple[list[WeekResult], float]:
    """Side by side on this process's threads, a stage at a time."""
    warm_up(tasks[0].method, tasks[0].options)
    clock = Clock(budget.time_limit)
    unfinished = runs = [_Run(task, budget) for task in tasks]

    def advance(position: int) -> bool:
        # Shared out, so that when time is short the first weeks cannot take it all.
        share = min(1.0, budget.threads / (len(unfinished) - position))
        return unfinished[position].advance(share * clock.remaining)

    with ThreadPoolExecutor(budget.threads) as pool:
        while unfinished:
            going_on = list(pool.map(advance, range(len(unfinished))))
            unfinished = [run for run, goes_on in zip(unfinished, going_on, strict=True) if goes_on]
            budget.report(_progress([run.result() for run in runs], clock))
    return [run.result() for run in runs], clock.elapsed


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
    """What `solve_weeks` finds for this week, unless the time limit cuts in."""
    if task.week.jobs:
        warm_up(task.method, task.options)  # or compiling would use up the week's time
    clock, run = Clock(budget.time_limit), _Run(task, budget)
    while run.advance(clock.remaining):
        pass
    return run.result()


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
    options = replace(options, effort=options.effort * max(1.0, AUTO.usual_weeks / busy_weeks))
    return [
        WeekTask(number, week_of(problem, number, jars), jars, lines, method, options)
        for number, (jars, lines) in enumerate(zip(plan.fills.T, plan.lines, strict=True))
    ]


class _Run:
    """A method at work on one week."""

    def __init__(self, task: WeekTask, budget: Budget) -> None:
        self._task = task
        self._incumbent: Incumbent | None = None
        if task.week.jobs:
            start = as_jobs(task.week, task.jars, task.start)
            rng = new_rng(budget.seed, task.number)
            self._incumbent = Incumbent(task.week, start, budget, task.options, rng)
            self._stages = task.method(self._incumbent)

    def advance(self, seconds: float) -> bool:
        """Run the next stage, and say whether there is another."""
        if self._incumbent is None or seconds <= 0:
            return False
        self._incumbent.clock = Clock(seconds)
        try:
            return next(self._stages, "finished") is None
        except SolverError as error:
            # As text: a log record that held the error would keep GLPK's memory for another thread.
            _log.warning(f"Scheduling week {self._task.number + 1} without a proof: {error}")
            self._stages = anneal_only(self._incumbent)
            return True

    def result(self) -> WeekResult:
        incumbent = self._incumbent
        if incumbent is None:
            return WeekResult(self._task.start, 0.0, 0.0, 0.0, 0, {})
        objective, bound = incumbent.score.objective, incumbent.lower_bound
        return WeekResult(
            lines=as_products(self._task.jars, incumbent.lines),
            objective=objective,
            bound=objective if abs(objective - bound) <= PROOF_TOLERANCE else bound,
            lp_bound=incumbent.lp_bound,
            columns=incumbent.columns,
            improvements=dict(incumbent.improvements),
        )


def _progress(weeks: Sequence[WeekResult], clock: Clock) -> Progress:
    objective, bound = sum(week.objective for week in weeks), sum(week.bound for week in weeks)
    gap = 1 - bound / objective if objective else 0.0
    return Progress("scheduling", clock.elapsed, objective, bound, gap)
