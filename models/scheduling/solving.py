"""Schedules the weeks of a plan. No week depends on another, so they can be solved anywhere."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Ints
from models.limits import Clock, Limits, MethodError, Progress
from models.plan import Lines, Plan
from models.problem import Problem, Product, Site
from models.scheduling.attempt import Attempt
from models.scheduling.auto import auto, search_only
from models.scheduling.branch_and_price import branch_and_price
from models.scheduling.column_generation import column_generation
from models.scheduling.grasp import NEIGHBOURHOODS, grasp
from models.scheduling.kernels.compiling import new_dice
from models.scheduling.packing import pack
from models.scheduling.pricing import PricingProblem, price_by_dynamic_programme
from models.scheduling.result import SchedulingOptions, SchedulingResult, WeekResult
from models.scheduling.search import STRICT, completed
from models.scheduling.structure import PROOF_TOLERANCE
from models.scheduling.week import Week, as_jobs, as_products, week_of
from models.solvers import SolverError

_log = logging.getLogger(__name__)

# A method yields between its stages, so that every week has a stage before any has the next.
_METHODS: dict[str, Callable[[Attempt], Iterator[None]]] = {
    "auto": auto,
    "column_generation": column_generation,
    "branch_and_price": branch_and_price,
    "grasp": grasp,
}
_FOR_TOTAL_HOURS_ONLY = ("column_generation", "branch_and_price")
_USUAL_WEEKS = 30  # a plan with fewer busy weeks can spend more on each
_DEFAULTS = SchedulingOptions()


@dataclass(frozen=True, eq=False)
class WeekTask:
    """All that solving one week takes. It is small, and can be pickled."""

    number: int
    week: Week
    jars: Ints  # by product
    start: Lines
    method: str
    limits: Limits
    options: SchedulingOptions


def check_method(problem: Problem, method: str) -> None:
    """Refuse a method that cannot schedule this problem, before any time is spent on it."""
    if method not in _METHODS:
        raise MethodError(f"There is no scheduling method {method!r}; use {', '.join(_METHODS)}.")
    if problem.schedule_objective == "makespan" and method in _FOR_TOTAL_HOURS_ONLY:
        raise MethodError(
            f'scheduling = "{method}" minimises total hours only. '
            'For schedule_objective = "makespan", use "auto" or "grasp".'
        )


def warm_up(method: str = "auto", options: SchedulingOptions = _DEFAULTS) -> None:
    """Compile or load the kernels that `pack` and a method use."""
    problem = Problem((Product("", (1,)),), (Site("", (1.0,)),), weeks=1)
    jars = problem.demand[:, 0]
    week, lines = week_of(problem, 0, jars), pack(problem, 0, jars)
    if method == "grasp":
        draft = completed(week, lines)
        for name in options.neighbourhoods:
            NEIGHBOURHOODS[name](week, STRICT, draft, draft.copy(), new_dice())
    else:
        one_job = PricingProblem(np.ones((2, 1)), np.ones(1), np.zeros(1, np.int64), 1.0, 1.0, 0.0)
        price_by_dynamic_programme(one_job, steps=1)


def solve(
    problem: Problem,
    plan: Plan,
    limits: Limits,
    method: str = "auto",
    options: SchedulingOptions = _DEFAULTS,
) -> SchedulingResult:
    """Improve the lines of a valid plan, and prove a bound for each week."""
    clock = Clock(limits.time_limit)
    runs = [_Run(task) for task in week_tasks(problem, plan, limits, method, options)]
    unfinished = runs

    def advance(position: int) -> bool:
        # Shared out, so that when time is short the first weeks cannot take it all.
        share = min(1.0, limits.threads / (len(unfinished) - position))
        return unfinished[position].advance(share * clock.remaining)

    with ThreadPoolExecutor(limits.threads) as pool:
        while unfinished:
            going_on = list(pool.map(advance, range(len(unfinished))))
            unfinished = [run for run, goes_on in zip(unfinished, going_on, strict=True) if goes_on]
            limits.report(_progress([run.result() for run in runs], clock))
    return combine(plan, method, [run.result() for run in runs], clock.elapsed)


def week_tasks(
    problem: Problem,
    plan: Plan,
    limits: Limits,
    method: str = "auto",
    options: SchedulingOptions = _DEFAULTS,
) -> list[WeekTask]:
    """`solve` in parts: give each task to `solve_week`, and their results to `combine`."""
    check_method(problem, method)
    busy_weeks = max(1, int(plan.fills.any(axis=0).sum()))
    options = replace(options, effort=options.effort * max(1.0, _USUAL_WEEKS / busy_weeks))
    limits = replace(limits, on_progress=None)
    return [
        WeekTask(number, week_of(problem, number, jars), jars, lines, method, limits, options)
        for number, (jars, lines) in enumerate(zip(plan.fills.T, plan.lines, strict=True))
    ]


def solve_week(task: WeekTask) -> WeekResult:
    """What `solve` finds for this week, unless the task's time limit cuts in."""
    clock, run = Clock(task.limits.time_limit), _Run(task)
    while run.advance(clock.remaining):
        pass
    return run.result()


def combine(
    plan: Plan, method: str, weeks: Sequence[WeekResult], seconds: float
) -> SchedulingResult:
    improvements: Counter[str] = Counter()
    for week in weeks:
        improvements.update(week.improvements)
    return SchedulingResult(
        method=method,
        plan=Plan(plan.fills, tuple(week.lines for week in weeks)),
        objectives=tuple(week.objective for week in weeks),
        bounds=tuple(week.bound for week in weeks),
        seconds=seconds,
        lp_bounds=tuple(week.lp_bound for week in weeks),
        columns=sum(week.columns for week in weeks),
        improvements=dict(improvements),
    )


class _Run:
    """A method at work on one week."""

    def __init__(self, task: WeekTask) -> None:
        self._task = task
        self._attempt: Attempt | None = None
        self._stages: Iterator[None] = iter(())
        if task.week.jobs:
            start = as_jobs(task.week, task.jars, task.start)
            dice = new_dice(task.limits.seed, task.number)
            self._attempt = Attempt(task.week, start, task.limits, task.options, dice)
            self._stages = _METHODS[task.method](self._attempt)

    def advance(self, seconds: float) -> bool:
        """Run the next stage, and say whether there is another."""
        if self._attempt is None or seconds <= 0:
            return False
        self._attempt.clock = Clock(seconds)
        try:
            return next(self._stages, "finished") is None
        except SolverError as error:
            # As text: a log record that held the error would keep GLPK's memory for another thread.
            _log.warning(
                "Scheduling week %d without a proof: %s", self._task.number + 1, str(error)
            )
            self._stages = search_only(self._attempt)
            return True

    def result(self) -> WeekResult:
        attempt = self._attempt
        if attempt is None:
            return WeekResult(self._task.start, 0.0, 0.0, 0.0, 0, {})
        objective = attempt.score.objective
        return WeekResult(
            lines=as_products(self._task.jars, attempt.lines),
            objective=objective,
            bound=objective if abs(objective - attempt.bound) <= PROOF_TOLERANCE else attempt.bound,
            lp_bound=attempt.lp_bound,
            columns=attempt.columns,
            improvements=dict(attempt.improvements),
        )


def _progress(weeks: Sequence[WeekResult], clock: Clock) -> Progress:
    objective, bound = sum(week.objective for week in weeks), sum(week.bound for week in weeks)
    gap = 1 - bound / objective if objective else 0.0
    return Progress("scheduling", clock.elapsed, objective, bound, gap)
