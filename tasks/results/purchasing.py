"""From a run's components and fills to each component's stock and orders, for sql/marts."""

import logging

import numpy as np

from models.core import Ints, Problem
from models.core.stock import Stock
from models.purchasing import DECIMALS, plan_supply
from tasks.results.marts import Frames
from tasks.results.solved import by_week

log = logging.getLogger(__name__)


def purchase_frames(problem: Problem, fills: Ints, stock: Stock) -> Frames:
    components, sales = problem.components, problem.demand - stock.lost_sales
    required, receipts, returns, arrivals, closing = np.zeros((5, len(components), problem.weeks))
    for at, component in enumerate(components):
        required[at], receipts[at] = component.units_in(fills), component.receipts_in(problem.weeks)
        supply = plan_supply(component, required[at], component.units_in(sales), receipts[at])
        returns[at], arrivals[at], closing[at] = supply.returns, supply.arrivals, supply.closing

    weeks = by_week(
        "component",
        [component.name for component in components],
        receipts=receipts,
        returns=returns,
        arrivals=arrivals,
        required=np.round(required, DECIMALS),
        closing_stock=closing,
    )
    if orders := np.count_nonzero(arrivals):
        log.info("Planned %d orders of components.", orders)
    return {"component_weeks": weeks}
