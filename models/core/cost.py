"""What a set of fills costs, and how far that can be from the best."""

from dataclasses import dataclass

import numpy as np

from models.core.arrays import Floats, Ints
from models.core.problem import Problem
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
    excess_jars: Floats
    unavoidable: float

    @property
    def total(self) -> float:
        return float(
            np.sum(self.holding + self.setup + self.stockout + self.buffer + self.smoothing)
        )

    def gap(self, lower_bound: float) -> float:
        """The share of the avoidable cost that the bound leaves open."""
        avoidable = self.total - self.unavoidable
        # The two sums round differently, so "nothing avoidable" needs a margin.
        if avoidable <= 1e-12 * self.total:
            return 0.0
        return max(0.0, self.total - lower_bound) / avoidable


def cost_of(problem: Problem, fills: Ints, stock: Stock | None = None) -> Cost:
    stock = stock or replay(problem, fills)
    stockout = problem.stockout_cost * stock.lost_sales
    buffer = problem.per_product("buffer_cost")[:, None] * stock.shortfall.astype(float)
    band = smoothing_band(problem)
    excess = np.zeros(problem.weeks)
    excess[band.later] = band.excess(fills.sum(axis=0))
    return Cost(
        holding=(problem.per_product("holding_cost")[:, None] * stock.closing.astype(float)).sum(0),
        setup=(problem.per_product("setup_cost")[:, None] * (fills > 0).astype(float)).sum(0),
        stockout=stockout.sum(axis=0),
        buffer=buffer.sum(axis=0),
        smoothing=problem.smoothing_cost * excess,
        excess_jars=excess,
        unavoidable=float((stockout + buffer)[problem.too_early].sum()),
    )
