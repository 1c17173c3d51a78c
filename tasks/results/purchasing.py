"""From a run's components and fills to each component's stock and orders, for sql/marts."""

import logging

import numpy as np

from models.core import Ints, Problem
from models.core.components import UNITS_TOLERANCE
from models.core.stock import Stock
from models.purchasing import DECIMALS, plan_supply
from tasks.results.marts import Frames
from tasks.results.solved import by_week

log = logging.getLogger(__name__)


def purchase_frames(problem: Problem, fills: Ints, stock: Stock) -> Frames:
    components, sales = problem.components, problem.demand - stock.lost_sales
    required, receipts, returns, arrivals, closing = np.zeros((5, len(components), problem.weeks))
    in_whole_units = not problem.components_limit_fills  # The limit counts on every fraction.
    for at, component in enumerate(components):
        required[at], receipts[at] = component.units_in(fills), component.receipts_in(problem.weeks)
        sold = component.units_in(sales)
        supply = plan_supply(component, required[at], sold, receipts[at], in_whole_units)
        returns[at], arrivals[at], closing[at] = supply.returns, supply.arrivals, supply.closing

    weeks = by_week(
        "component",
        [component.name for component in components],
        receipts=receipts,
        returns=returns,
        arrivals=arrivals,
        required=np.round(required, DECIMALS),
        closing_stock=closing,
        cause=_causes(problem),
    )
    if orders := np.count_nonzero(arrivals):
        log.info("Planned %d orders of components.", orders)
    return {"component_weeks": weeks}


def _causes(problem: Problem) -> np.ndarray:
    """By component and week: what a shortage would be due to."""
    causes = np.full((len(problem.components), problem.weeks), "lead_time", dtype="U12")
    row_of = {component.name: at for at, component in enumerate(problem.components)}
    for limit in problem.component_limits:
        is_overdrawn = limit.ordered > limit.supply + UNITS_TOLERANCE
        row = causes[row_of[limit.component.name]]
        row[: limit.weeks] = np.where(is_overdrawn, "firm_order", "lost_returns")
    return causes
