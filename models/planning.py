"""From a problem to a scheduled plan, with every choice given as plain data."""

from dataclasses import dataclass, field, replace

from models import integrated, lot_sizing, scheduling
from models.arrays import Floats
from models.limits import Limits, Progress
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.result import LotSizingResult
from models.problem import Problem
from models.scheduling import SchedulingOptions, SchedulingResult, WeekResult, WeekTask

_LOT_SIZING_SHARE = 0.9
_LEAST_SCHEDULING_SHARE = 0.05  # even when lot-sizing has overrun its share


@dataclass(frozen=True, eq=False)
class Methods:
    lot_sizing: str = "auto"
    scheduling: str = "auto"
    lot_sizing_options: LotSizingOptions = field(default_factory=LotSizingOptions)
    scheduling_options: SchedulingOptions = field(default_factory=SchedulingOptions)

    def with_surcharge(self, fill_surcharge: Floats | None) -> "Methods":
        options = replace(self.lot_sizing_options, fill_surcharge=fill_surcharge)
        return replace(self, lot_sizing_options=options)


@dataclass(frozen=True, eq=False)
class Solution:
    lots: LotSizingResult
    scheduled: SchedulingResult
    scheduling_history: tuple[Progress, ...]


def solve(problem: Problem, methods: Methods, limits: Limits) -> Solution:
    """Here and below, `limits` are those of both steps together."""
    return schedule(problem, size_lots(problem, methods, limits), methods, limits)


def size_lots(problem: Problem, methods: Methods, limits: Limits) -> LotSizingResult:
    scheduling.check_method(problem, methods.scheduling)
    return lot_sizing.solve(
        problem, for_lot_sizing(limits), methods.lot_sizing, methods.lot_sizing_options
    )


def schedule(problem: Problem, lots: LotSizingResult, methods: Methods, limits: Limits) -> Solution:
    method, options, history = methods.scheduling, methods.scheduling_options, list[Progress]()

    def note(progress: Progress) -> None:
        history.append(progress)
        limits.report(progress)

    scheduling.warm_up(method, options)
    left = replace(left_after(lots, limits), on_progress=note)
    scheduled = scheduling.solve(problem, lots.plan, left, method, options)
    return Solution(lots, in_agreed_order(problem, lots, scheduled, methods), tuple(history))


def schedule_week(task: WeekTask, limits: Limits) -> WeekResult:
    scheduling.warm_up(task.method, task.options)  # or compiling would use up the week's time
    return scheduling.solve_week(replace(task, limits=limits))


def for_lot_sizing(limits: Limits) -> Limits:
    return replace(limits, time_limit=_LOT_SIZING_SHARE * limits.time_limit)


def left_after(lots: LotSizingResult, limits: Limits) -> Limits:
    """The limits of scheduling."""
    least = _LEAST_SCHEDULING_SHARE * limits.time_limit
    return replace(limits, time_limit=max(limits.time_limit - lots.seconds, least))


def in_agreed_order(
    problem: Problem, lots: LotSizingResult, scheduled: SchedulingResult, methods: Methods
) -> SchedulingResult:
    """An integrated method has a say in the schedule."""
    if lots.method not in integrated.METHODS:
        return scheduled
    micro_periods = methods.lot_sizing_options.micro_periods
    return integrated.keep_order(problem, lots.plan, scheduled, micro_periods)
