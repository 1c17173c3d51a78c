"""The limits that tie the products together, as named groups of rows, and their prices.

The sites' hours are one group, since a fill chooses its pool. Any other limit is a `JarLimit`, and
an entry in JAR_LIMITS is all that the bound and the annealing need of it.
"""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from scipy.linalg import block_diag

from models.core import Floats, Ints, Problem
from models.core.smoothing import smoothing_band
from models.lot_sizing.parts.capacity import Capacity
from models.lot_sizing.parts.pricing import Prices
from models.lot_sizing.parts.proposals import Proposals


@dataclass(frozen=True, eq=False)
class JarLimit:
    """The rows `factors @ totals <= allowed`, where `totals = per_jar @ fills` is by week."""

    per_jar: Floats  # by product: the units that one jar takes
    factors: Floats  # by row and week
    allowed: Floats  # by row
    price: float  # of a unit beyond. Above what the evaluator charges, the bound would be false


def _smoothing(problem: Problem) -> JarLimit:
    band, week = smoothing_band(problem), np.eye(problem.weeks)
    earlier, later = week[band.earlier], week[band.later]
    too_many, too_few = earlier - band.high[:, None] * later, band.low[:, None] * later - earlier
    rows = np.vstack([too_many, too_few]) if problem.smoothing_cost else week[:0]
    every_jar = np.ones(len(problem.products))
    return JarLimit(every_jar, rows, np.zeros(len(rows)), problem.smoothing_cost)


JAR_LIMITS = {"smoothing": _smoothing}


class SharedLimits:
    """`rows` gives each group's rows by its name: first those on jars, and last "hours"."""

    def __init__(self, problem: Problem, capacity: Capacity) -> None:
        self.capacity = capacity
        self._on_jars = {name: build(problem) for name, build in JAR_LIMITS.items()}
        on_jars = self._on_jars.values()
        sizes = [*(len(limit.allowed) for limit in on_jars), capacity.hours.size]
        spans = (slice(*span) for span in pairwise(accumulate(sizes, initial=0)))
        self.rows = dict(zip([*self._on_jars, "hours"], spans, strict=True))
        self.jar_rows = slice(self.rows["hours"].start)
        self.per_jar = np.column_stack([limit.per_jar for limit in on_jars])  # by product, limit
        self.factors = block_diag(*(limit.factors for limit in on_jars))  # by jar row and total
        self.allowed = np.hstack([*(limit.allowed for limit in on_jars), capacity.hours.ravel()])
        prices = [*(limit.price for limit in on_jars), _price_that_rules_out_overtime(problem)]
        self.highest_price = np.repeat(prices, sizes)
        jars = [*1 / self.per_jar.max(axis=0, initial=1e-9), max(1.0, problem.rates.mean())]
        self.jars_per_unit = np.repeat(jars, sizes)  # roughly: it sets the scale of a row's price

    def totals(self, products: Ints, fills: Ints) -> Floats:
        """For each row of fills: what it adds to the totals, which go by limit and then week."""
        return np.hstack([per_jar[:, None] * fills for per_jar in self.per_jar[products].T])

    def hour_prices(self, row_prices: Floats) -> Floats:
        """By week and pool."""
        return row_prices[self.rows["hours"]].reshape(self.capacity.hours.shape)

    def hour_values(self, row_prices: Floats) -> Floats:
        """By week: what one more hour would save, in the pool where it saves most."""
        return self.hour_prices(row_prices).max(axis=1)

    def prices(self, row_prices: Floats) -> Prices:
        hours = self.hour_prices(row_prices)
        by_total = (row_prices[self.jar_rows, None] * self.factors).sum(axis=0)
        return Prices(np.einsum("pl,lw->pw", self.per_jar, by_total.reshape(-1, len(hours))), hours)

    def priced_costs(self, proposals: Proposals, row_prices: Floats) -> Floats:
        prices = self.prices(row_prices)
        rows, pools, hours = self.capacity.hours_of(proposals)
        for_hours = np.bincount(rows, hours * prices.hours.ravel()[pools], len(proposals))
        for_jars = (proposals.fills * prices.jars[proposals.products]).sum(axis=1)
        return proposals.costs + for_jars + for_hours


def _price_that_rules_out_overtime(problem: Problem) -> float:
    """More than an hour of filling can save, even if it lets in one more fill."""
    per_jar = problem.per_product("stockout_cost") + 4.0 * problem.smoothing_cost
    per_jar += problem.weeks * (
        problem.per_product("buffer_cost") + problem.per_product("holding_cost")
    )
    per_jar += problem.per_product("setup_cost")
    return 10 * float((per_jar * problem.rates.max(axis=1)).max()) + 1
