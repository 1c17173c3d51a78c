"""What a set of fills costs, and how far that can be from the best."""

from dataclasses import dataclass

import numpy as np

from models.core.arrays import Floats, Ints
from models.core.problem import HOURS_TOLERANCE, Problem
from models.core.smoothing import smoothing_band
from models.core.stock import Stock, replay


@dataclass(frozen=True, eq=False)
class Cost:
    """Each part by week. A pair's smoothing excess is charged to its later week."""

    holding: Floats
    setup: Floats
    stockout: Floats
    buffer: Floats
    smoothing: Floats
    extra_hours: Floats
    overflow: Floats
    excess_jars: Floats
    unavoidable: float

    @property
    def total(self) -> float:
        of_products = self.holding + self.setup + self.stockout + self.buffer
        return float(np.sum(of_products + self.smoothing + self.extra_hours + self.overflow))

    def gap(self, lower_bound: float) -> float:
        """The share of the avoidable cost that the bound leaves open."""
        avoidable = self.total - self.unavoidable
        # The two sums round differently, so "nothing avoidable" needs a margin.
        if avoidable <= 1e-12 * self.total:
            return 0.0
        return max(0.0, self.total - lower_bound) / avoidable


def extra_hours_used(problem: Problem, hours_used: Floats) -> Floats:
    """By site and week. A site in overtime has used all of its own."""
    beyond = hours_used - problem.hours
    return np.where(beyond > HOURS_TOLERANCE, np.minimum(beyond, problem.extra_hours), 0.0)


def overflow_jars(problem: Problem, jars_in_stock: np.ndarray) -> Floats:
    """For each total of closing stock: the jars above `max_stock`."""
    room = np.inf if problem.max_stock is None else float(problem.max_stock)
    return np.maximum(0.0, jars_in_stock - room)


def cost_of(
    problem: Problem, fills: Ints, stock: Stock | None = None, hours_used: Floats | None = None
) -> Cost:
    """Extra hours depend on the schedule. Without its `hours_used`, they are left out."""
    stock = stock or replay(problem, fills)
    stockout = problem.stockout_cost * stock.lost_sales
    buffer = problem.per_product("buffer_cost")[:, None] * stock.shortfall.astype(float)
    band = smoothing_band(problem)
    excess = np.zeros(problem.weeks)
    excess[band.later] = band.excess(fills.sum(axis=0))
    extra = extra_hours_used(problem, problem.hours if hours_used is None else hours_used)
    return Cost(
        holding=(problem.per_product("holding_cost")[:, None] * stock.closing.astype(float)).sum(0),
        setup=(problem.per_product("setup_cost")[:, None] * (fills > 0).astype(float)).sum(0),
        stockout=stockout.sum(axis=0),
        buffer=buffer.sum(axis=0),
        smoothing=problem.smoothing_cost * excess,
        extra_hours=problem.extra_hour_cost @ extra,
        overflow=problem.overflow_cost * overflow_jars(problem, stock.closing.sum(axis=0)),
        excess_jars=excess,
        unavoidable=float((stockout + buffer)[problem.too_early].sum()),
    )
