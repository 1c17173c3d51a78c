"""What ties the products together, and what it costs to draw on it."""

import numpy as np

from models.arrays import Bools, Floats
from models.lot_sizing.capacity import Capacity
from models.lot_sizing.pricing import Prices
from models.lot_sizing.proposals import Proposals
from models.problem import Problem
from models.smoothing import smoothing_band


class SharedLimits:
    """The few rows that tie the products together: the smoothing band, then each pool's hours."""

    def __init__(self, problem: Problem, capacity: Capacity) -> None:
        self.capacity = capacity
        band, week = smoothing_band(problem), np.eye(problem.weeks)
        earlier, later = week[band.earlier], week[band.later]
        too_many = earlier - band.high[:, None] * later
        too_few = band.low[:, None] * later - earlier
        self.smoothing = np.vstack([too_many, too_few]) if problem.smoothing_cost else week[:0]
        self.is_hours: Bools = np.arange(len(self.smoothing) + capacity.hours.size) >= len(
            self.smoothing
        )
        self.allowed = np.concatenate([np.zeros(len(self.smoothing)), capacity.hours.ravel()])
        self.highest_price = np.where(
            self.is_hours, _price_that_rules_out_overtime(problem), problem.smoothing_cost
        )

    def prices(self, row_prices: Floats) -> Prices:
        hours = row_prices[self.is_hours].reshape(self.capacity.hours.shape)
        return Prices((row_prices[~self.is_hours, None] * self.smoothing).sum(axis=0), hours)

    def used_by(self, proposals: Proposals) -> Floats:
        """The left-hand side of each row."""
        _, pools, hours = self.capacity.hours_of(proposals)
        by_pool = np.bincount(pools, hours, minlength=self.capacity.hours.size)
        return np.concatenate([(self.smoothing * proposals.fills.sum(axis=0)).sum(axis=1), by_pool])

    def priced_costs(self, proposals: Proposals, row_prices: Floats) -> Floats:
        prices = self.prices(row_prices)
        rows, pools, hours = self.capacity.hours_of(proposals)
        for_hours = np.bincount(rows, hours * prices.hours.ravel()[pools], len(proposals))
        return proposals.costs + (proposals.fills * prices.jars).sum(axis=1) + for_hours


def _price_that_rules_out_overtime(problem: Problem) -> float:
    """More than an hour of filling can save, even if it lets in one more fill."""
    per_jar = problem.per_product("stockout_cost") + 4 * problem.smoothing_cost
    per_jar += problem.weeks * (
        problem.per_product("buffer_cost") + problem.per_product("holding_cost")
    )
    per_jar += problem.per_product("setup_cost")
    return 10 * float((per_jar * problem.rates.max(axis=1)).max()) + 1
