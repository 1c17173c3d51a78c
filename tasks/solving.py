"""The two solves of a plan, from data alone, and how they share the time limit."""

import logging

from models import integrated, lot_sizing, scheduling
from models.limits import Limits, Progress
from models.lot_sizing.result import LotSizingResult
from models.problem import Problem
from models.scheduling import SchedulingResult
from tasks.progress import ProgressLog, Watcher, describe
from tasks.settings import Settings
from tasks.solver_process import SolverProcess

log = logging.getLogger(__name__)

LOT_SIZING_SHARE = 0.9
LEAST_SCHEDULING_SHARE = 0.05  # even when lot-sizing has overrun its share


def solve_lots(solver: SolverProcess, problem: Problem, settings: Settings) -> LotSizingResult:
    lots = solver.solve(
        lot_sizing.solve,
        problem,
        limits=limits_of(settings, LOT_SIZING_SHARE * settings.time_limit),
        method=settings.lot_sizing,
        options=settings.lot_sizing_options(),
    )
    ending = f"reached the {lots.status.replace('_', ' ')}"
    log.info("%s", describe(Progress(ending, lots.seconds, lots.cost, lots.lower_bound, lots.gap)))
    return lots


def solve_schedule(
    solver: SolverProcess,
    problem: Problem,
    settings: Settings,
    lots: LotSizingResult,
    watch: Watcher | None = None,
) -> SchedulingResult:
    seconds = max(settings.time_limit - lots.seconds, LEAST_SCHEDULING_SHARE * settings.time_limit)
    solver.call(scheduling.warm_up, settings.scheduling, settings.scheduling_options())
    scheduled = solver.solve(
        scheduling.solve,
        problem,
        lots.plan,
        limits=limits_of(settings, seconds, watch),
        method=settings.scheduling,
        options=settings.scheduling_options(),
    )
    if lots.method in integrated.METHODS:
        return integrated.keep_order(problem, lots.plan, scheduled, settings.micro_periods)
    return scheduled


def limits_of(settings: Settings, seconds: float, watch: Watcher | None = None) -> Limits:
    return Limits(
        time_limit=seconds,
        target_gap=settings.target_gap,
        seed=settings.seed,
        solver=settings.solver,
        on_progress=ProgressLog(watch),
    )
