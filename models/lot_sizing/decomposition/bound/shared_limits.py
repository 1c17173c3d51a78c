"""All that ties the products together, as the rows of one table, and what their prices mean.

A row on jars weighs *totals*. The first totals are each week's jars. Where a limit counts products
unequally, each of its rows has a total of its own.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, csc_array, csr_array, eye_array, hstack

from models.core import Floats, Ints, Problem
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound import jar_limits
from models.lot_sizing.parts.capacity import Capacity
from models.lot_sizing.parts.pricing import Prices
from models.lot_sizing.parts.proposals import Proposals


class Circle(NamedTuple):
    """The few products of a *narrow* row, and all rows that concern no other product."""

    products: tuple[int, ...]
    rows: tuple[int, ...]


class SharedLimits:
    """The `jar_rows` come first, and then the `hour_rows`, by week and pool."""

    def __init__(self, problem: Problem, capacity: Capacity) -> None:
        self.capacity, self._shape = capacity, problem.demand.shape
        limits = [limit for build in jar_limits.JAR_LIMITS for limit in build(problem)]
        limits = sorted(filter(_has_rows, limits), key=lambda limit: limit.per_jar is not None)
        sizes = [len(limit.allowed) for limit in limits]
        self.jar_rows, self.hour_rows = slice(sum(sizes)), slice(sum(sizes), None)
        self.allowed = np.hstack([*(limit.allowed for limit in limits), capacity.hours.ravel()])
        weekly = [limit.factors for limit in limits if limit.per_jar is None]
        on_weeks = csr_array(np.vstack([np.zeros((0, problem.weeks)), *weekly]))
        self.first_own_row, self._by_total = on_weeks.shape[0], _own_totals(limits, problem)
        self.uses = self._by_total.tocsr()  # a jar's units, by product and week, and by own total
        self.factors = csr_array(block_diag([on_weeks, eye_array(self.uses.shape[1])]))
        users = {
            row: frozenset(self._cells_of(row)[0].tolist())
            for row in range(self.first_own_row, sum(sizes))
        }
        self.circles = _circles(users)
        # By jar row and week: what a lost jar counts for.
        self.lost_factors = np.vstack(
            [np.zeros((0, problem.weeks)), *(one.factors * one.counts_lost_sales for one in limits)]
        )

        units = [np.ones(1) if one.per_jar is None else one.per_jar for one in limits]
        sizes.append(capacity.hours.size)
        most_jars = [*(1 / one[one > 0].min() for one in units), problem.rates.max()]
        # By row: what a unit beyond it costs a plan, and the highest price that it is given.
        self.fines = np.repeat([*(limit.price for limit in limits), np.inf], sizes)
        ruling_out = 10 * _most_that_a_jar_saves(problem) * np.repeat(most_jars, sizes) + 1
        self.highest_price = np.where(self.fines < np.inf, self.fines, ruling_out)
        jars = [*(1 / one.max() for one in units), max(1.0, problem.rates.mean())]
        self.jars_per_unit = np.repeat(jars, sizes)  # roughly: it sets the scale of a row's price

    def totals(self, products: Ints, fills: Ints) -> csr_array:
        """For each row of fills: what it adds to each total."""
        row, week = np.nonzero(fills)
        jars, cell = fills[row, week].astype(float), products[row] * self._shape[1] + week
        by_week = csr_array((jars, (row, week)), shape=fills.shape)
        if not self.uses.shape[1]:
            return by_week
        by_cell = csr_array((jars, (row, cell)), shape=(len(fills), self.uses.shape[0]))
        return hstack([by_week, by_cell @ self.uses], format="csr")

    def used_by(self, fills: Ints) -> Floats:
        """By jar row: what a plan's fills take of it, without any lost sales."""
        return self.factors @ np.append(fills.sum(axis=0), fills.ravel() @ self.uses)

    def units_in(self, circle: Circle) -> Floats:
        """What a jar counts for, by the circle's row, its product and week."""
        units = np.zeros((len(circle.rows), len(circle.products), self._shape[1]))
        for own, row in zip(units, circle.rows, strict=True):
            products, weeks, per_jar = self._cells_of(row)
            own[np.searchsorted(circle.products, products), weeks] = per_jar
        return units

    def _cells_of(self, row: int) -> tuple[Ints, Ints, Floats]:
        matrix, total = self._by_total, row - self.first_own_row
        own = slice(*matrix.indptr[total : total + 2])
        return *np.divmod(matrix.indices[own], self._shape[1]), matrix.data[own]

    def hour_prices(self, row_prices: Floats) -> Floats:
        """By week and pool."""
        return row_prices[self.hour_rows].reshape(self.capacity.hours.shape)

    def hour_values(self, row_prices: Floats) -> Floats:
        """By week: what one more hour would save, in the pool where it saves most."""
        return self.hour_prices(row_prices).max(axis=1)

    def prices(self, row_prices: Floats) -> Prices:
        on_jars = row_prices[self.jar_rows]
        by_week, others = np.split(self.factors.T @ on_jars, [self._shape[1]])
        jars = by_week + (self.uses @ others).reshape(self._shape)
        return Prices(jars, self.hour_prices(row_prices), self.lost_prices(on_jars))

    def lost_prices(self, jar_row_prices: Floats) -> Floats:
        """By week."""
        return (jar_row_prices[:, None] * self.lost_factors).sum(axis=0)

    def priced_costs(self, proposals: Proposals, prices: Prices) -> Floats:
        rows, pools, hours = self.capacity.hours_of(proposals)
        for_hours = np.bincount(rows, hours * prices.hours.ravel()[pools], len(proposals))
        for_jars = (proposals.fills * prices.jars[proposals.products]).sum(axis=1)
        for_lost_sales = (proposals.lost_sales * prices.lost_sales).sum(axis=1)
        return proposals.costs + for_jars + for_hours + for_lost_sales

    def refunds(self, row_prices: Floats, allowed: Floats | None = None) -> Floats:
        """Terms that, added to the products' priced costs, are at most the plan's true cost.

        All that is allowed is refunded at its price, as is the gain on extra hours that cost less.
        """
        extra = self.capacity.extra
        gains = self.hour_prices(row_prices)[:, self.capacity.pool_of] - extra.price
        refunded = row_prices * (self.allowed if allowed is None else allowed)
        return np.hstack([-refunded, -(gains * extra.hours)[gains > 0], extra.paid])


def _circles(users: dict[int, frozenset[int]]) -> list[Circle]:
    """Of the products of each row. No circle lies inside another."""
    rows_of: dict[frozenset[int], list[int]] = {}
    circles_of: dict[int, list[frozenset[int]]] = defaultdict(list)
    for row, own in sorted(users.items(), key=lambda item: -len(item[1])):
        if len(own) <= tuning.NARROW_PRODUCTS:
            around = [circle for circle in circles_of[min(own)] if own <= circle]
            for product in () if around else own:
                circles_of[product].append(own)
            for circle in around or [own]:
                rows_of.setdefault(circle, []).append(row)
    return [Circle(tuple(sorted(products)), tuple(rows)) for products, rows in rows_of.items()]


def _has_rows(limit: jar_limits.JarLimit) -> bool:
    return len(limit.allowed) > 0


def _own_totals(limits: list[jar_limits.JarLimit], problem: Problem) -> csc_array:
    cells, units = [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
    for limit in limits:
        if limit.per_jar is not None:
            users = np.flatnonzero(limit.per_jar)
            for factors in limit.factors:
                weeks = np.flatnonzero(factors)
                cells.append(np.add.outer(users * problem.weeks, weeks).ravel())
                units.append(np.outer(limit.per_jar[users], factors[weeks]).ravel())
    entries = np.concatenate(units), np.concatenate(cells), np.cumsum(list(map(len, cells)))
    return csc_array(entries, shape=(problem.demand.size, len(cells) - 1))


def _most_that_a_jar_saves(problem: Problem) -> float:
    """Even if it lets in one more fill."""
    a_week = problem.per_product("buffer_cost") + problem.per_product("holding_cost")
    if problem.max_stock is not None:
        a_week = a_week + problem.overflow_cost
    once = problem.per_product("stockout_cost") + problem.per_product("setup_cost")
    return float((once + 4.0 * problem.smoothing_cost + problem.weeks * a_week).max())
