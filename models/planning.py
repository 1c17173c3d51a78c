"""The one path from a problem to a scheduled plan. A `budget` is for both steps together."""

from dataclasses import dataclass, replace
from functools import cache, partial

from models.core import Budget, Clock, Problem, Product, Site
from models.core.budget import Progress
from models.explaining.mending import mend_shortages
from models.lot_sizing import decomposition
from models.lot_sizing.decomposition.kits import solve_with_parts
from models.lot_sizing.integrated.order import keep_order
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.levels import solve_by_level
from models.lot_sizing.result import LotSizingResult
from models.methods import LOT_SIZING, SCHEDULING, Methods
from models.scheduling import solving
from models.scheduling.result import SchedulingResult

_LOT_SIZING_SHARE = 0.9  # of the time
_LEAST_SCHEDULING_SHARE = 0.05  # even when lot-sizing has overrun its share
_MENDING_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class Solution:
    lots: LotSizingResult
    scheduled: SchedulingResult
    scheduling_history: tuple[Progress, ...]


def solve(problem: Problem, methods: Methods, budget: Budget) -> Solution:
    return schedule(problem, size_lots(problem, methods, budget), methods, budget)


def size_lots(problem: Problem, methods: Methods, budget: Budget) -> LotSizingResult:
    methods.require_support(problem)
    warm_up()
    share = replace(budget, time_limit=_LOT_SIZING_SHARE * budget.time_limit)
    method = LOT_SIZING[methods.lot_sizing]
    size = partial(method.load(), options=methods.lot_sizing_options)
    if not problem.has_kits_to_plan:
        lots = size(problem, share)
    elif method.kits == "level by level":
        lots = solve_by_level(size, problem, share)
    else:
        lots = solve_with_parts(size, problem, share, methods.lot_sizing_options)
    return replace(lots, method=methods.lot_sizing)


def schedule(
    problem: Problem,
    lots: LotSizingResult,
    methods: Methods,
    budget: Budget,
    solve_weeks: solving.WeekSolver = solving.solve_weeks,
) -> Solution:
    """`solve_weeks` only says where the weeks are solved: by default, on this process's threads."""
    methods.require_support(problem)
    history: list[Progress] = []

    def note(progress: Progress) -> None:
        history.append(progress)
        budget.report(progress)

    seconds = max(budget.time_limit - lots.seconds, _LEAST_SCHEDULING_SHARE * budget.time_limit)
    left = replace(budget, time_limit=seconds, on_progress=note)
    method, options = SCHEDULING[methods.scheduling].load(), methods.scheduling_options
    clock, solve_weeks = Clock(seconds), solving.remembering(solve_weeks)
    scheduled = solving.solve(problem, lots.plan, left, method, options, solve_weeks)
    # A better schedule frees hours, which may be just what a shortage lacked.
    for _ in range(_MENDING_ROUNDS if LOT_SIZING[lots.method].mends_shortages else 0):
        mending = Clock(max(clock.remaining, _LEAST_SCHEDULING_SHARE * budget.time_limit))
        plan = mend_shortages(problem, scheduled.plan, mending)
        if plan is scheduled.plan:
            break
        lots = lots.with_plan(problem, plan)
        left = replace(left, time_limit=clock.remaining, on_progress=None)
        scheduled = solving.solve(problem, plan, left, method, options, solve_weeks)
    if LOT_SIZING[lots.method].is_integrated:
        micro_periods = methods.lot_sizing_options.micro_periods
        scheduled = keep_order(problem, lots.plan, scheduled, micro_periods)
    if problem.extra_hours.any():  # the one cost that depends on the schedule
        lots = lots.with_plan(problem, scheduled.plan)
    return Solution(lots, scheduled, tuple(history))


@cache
def warm_up() -> None:
    """Compile the default methods' kernels, or load them, so that no time limit pays for that."""
    products = tuple(Product(sku, (5, 5), allergens=frozenset({sku})) for sku in "abc")
    problem = Problem(products, (Site("one", (8.0, 8.0)), Site("two", (8.0, 8.0))), weeks=2)
    decomposition.solve(problem, Budget(threads=1), LotSizingOptions())
    solving.warm_up()
