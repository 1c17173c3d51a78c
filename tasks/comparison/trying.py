"""Trying one method. Each task takes the problem as data and touches no file."""

import logging
from dataclasses import dataclass, replace
from typing import Literal

from models import scheduling
from models.limits import Clock, Progress
from models.lot_sizing.result import LotSizingResult
from models.problem import Problem
from models.scheduling import SchedulingResult
from tasks.comparison.methods import UNSMOOTHED, Method
from tasks.failures import cause_of, interruption_behind, is_rejection
from tasks.orchestration import step
from tasks.settings import Settings
from tasks.solver_process import solver_process
from tasks.solving import solve_lots, solve_schedule

log = logging.getLogger(__name__)


class Case:
    """What all methods are given. Prefect would search a dataclass for futures, jar by jar."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings


@dataclass(frozen=True)
class NoPlan:
    status: Literal["refused", "failed"]
    reason: str
    lot_sizing_seconds: float


@dataclass(frozen=True, eq=False)
class Planned:
    lots: LotSizingResult
    scheduled: SchedulingResult
    scheduling_history: tuple[Progress, ...]


@step("Size lots by {name}")
def try_lot_sizing(case: Case, name: str) -> LotSizingResult | NoPlan:
    """Size lots by one method, or say why it cannot."""
    log.info("Sizing lots by %s.", name)
    problem, clock = case.problem, Clock(case.settings.time_limit)
    if name == UNSMOOTHED:
        problem, name = replace(problem, smoothing_cost=0.0), "milp"
    settings = case.settings.model_copy(update={"lot_sizing": name})
    try:
        with solver_process() as solver:
            solver.call(int)  # waits for the solver to load, which is not the method's time
            clock = Clock(settings.time_limit)
            return solve_lots(solver, problem, settings)
    except Exception as error:
        return _no_plan(error, clock.elapsed)


@step("Schedule {method.name}")
def try_scheduling(case: Case, method: Method, lots: LotSizingResult | NoPlan) -> Planned | NoPlan:
    """Schedule the lots by one method, in the time that sizing them has left."""
    if isinstance(lots, NoPlan):
        return lots
    log.info("Scheduling the lots of %s by %s.", method.lot_sizing, method.scheduling)
    settings = case.settings.model_copy(update={"scheduling": method.scheduling})
    history: list[Progress] = []
    try:
        scheduling.check_method(case.problem, method.scheduling)
        with solver_process() as solver:
            scheduled = solve_schedule(solver, case.problem, settings, lots, history.append)
    except Exception as error:
        return _no_plan(error, lots.seconds)
    return Planned(lots, scheduled, tuple(history))


def _no_plan(error: Exception, seconds: float) -> NoPlan:
    if interruption_behind(error):
        raise error
    log.info("No plan. %s", cause_of(error))
    return NoPlan("refused" if is_rejection(error) else "failed", cause_of(error), seconds)
