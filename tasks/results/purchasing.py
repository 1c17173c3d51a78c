"""From a run's components and fills to each component's stock and orders, for sql/marts."""

import logging
from collections import defaultdict

import numpy as np

from models.core import Floats, Ints, Problem
from models.core.components import UNITS_TOLERANCE, Component
from models.core.stock import Stock
from models.purchasing import DECIMALS, OpenOrder, plan_supply
from tasks.common.frames import frame
from tasks.common.weeks import weeks_between
from tasks.results.marts import Frames
from tasks.results.solved import by_week
from tasks.runs.run import Run

log = logging.getLogger(__name__)

_OPEN = """
    select component, week, quantity, is_fixed, order_id from staging.listed_orders
    where component is not null and state = 'open' and quantity > 0 order by all
"""
_REVIEWED: dict[str, type] = {"component": str, "order_id": str, "due_index": int}
_REVIEWED |= {"quantity": float, "needed_index": int, "counted_index": int, "short": float}


def open_orders(run: Run) -> dict[str, list[OpenOrder]]:
    """By component, in the order in which they are due."""
    orders = defaultdict(list)
    for component, week, *rest in run.rows(_OPEN):
        orders[component].append(OpenOrder(weeks_between(run.first_week, week), *rest))
    return orders


def purchase_frames(
    problem: Problem, fills: Ints, stock: Stock, on_order: dict[str, list[OpenOrder]], horizon: int
) -> Frames:
    components, weeks = problem.components, problem.weeks
    sales = np.maximum(0, problem.demand - stock.lost_sales)  # What kits lack was never for sale.
    grids = np.zeros((6, len(components), weeks))
    required, expired, receipts, returns, arrivals, closing = grids
    in_whole_units = not problem.components_limit_fills  # The limit counts on every fraction.
    purchases, reviewed = [], []
    for at, component in enumerate(components):
        name, lead_time = component.name, component.lead_time_weeks
        used, sold = (
            np.append(component.units_in(jars), _units_beyond(problem, component, usual, horizon))
            for jars, usual in ((fills, problem.demand + problem.taken), (sales, problem.demand))
        )
        supply = plan_supply(component, used, sold, on_order.get(name, ()), in_whole_units)
        own = (
            *np.round([used, supply.expired], DECIMALS),
            supply.receipts,
            supply.returns,
            supply.arrivals,
        )
        grids[:, at] = np.array([*own, supply.closing])[:, :weeks]
        for week in np.flatnonzero(supply.arrivals).tolist():
            units = supply.arrivals[week]
            short = min(units, max(0, units - supply.closing[week]))
            purchases.append((name, week - lead_time, units, short))
        for one in supply.reviews:
            reviewed.append(
                (name, one.order.order_id, one.order.week, one.order.quantity, *one[1:])
            )

    if purchases:
        log.info("Planned %d orders of components.", len(purchases))
    return {
        "component_weeks": by_week(
            "component",
            [component.name for component in components],
            receipts=receipts,
            returns=returns,
            arrivals=arrivals,
            required=required,
            expired=expired,
            closing_stock=closing,
            cause=_causes(problem),
        ),
        "purchases": frame(purchases, component=str, week_index=int, quantity=float, short=float),
        "open_orders": frame(reviewed, **_REVIEWED),
    }


def _units_beyond(problem: Problem, component: Component, jars: Ints, horizon: int) -> Floats:
    """If no order can arrive within the plan: its mean week, up to the horizon's last order."""
    if component.lead_time_weeks < problem.weeks:
        return np.zeros(0)
    goes_on = np.array([[not product.is_delisted] for product in problem.products])
    usual = component.units_in(jars * goes_on).mean()
    return np.full(component.lead_time_weeks + horizon - problem.weeks, usual)


def _causes(problem: Problem) -> np.ndarray:
    """By component and week: what a shortage would be due to."""
    causes = np.full((len(problem.components), problem.weeks), "lead_time", dtype="U12")
    row_of = {component.name: at for at, component in enumerate(problem.components)}
    for limit in problem.component_limits:
        is_overdrawn = limit.ordered > limit.supply + UNITS_TOLERANCE
        row = causes[row_of[limit.component.name], : limit.weeks]
        # A component with dated stock has several limits, and one that is overdrawn is enough.
        row[:] = np.where(is_overdrawn | (row == "firm_order"), "firm_order", "lost_returns")
    return causes
