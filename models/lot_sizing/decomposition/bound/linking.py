"""The linking constraints, which tie the products together, as the rows of one table.

A row on jars is a weighted sum of *totals*. The first totals are each week's jars. Where a
constraint counts products unequally, as a component does, each of its rows has a total of its own.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, eye_array, hstack

from models.core import Floats, Ints, Problem
from models.core.components import UNITS_TOLERANCE
from models.core.smoothing import smoothing_band
from models.core.starting_plan import HOURS_AT, Multipliers
from models.lot_sizing.parts.capacity import Capacity
from models.lot_sizing.parts.data import before_any_release
from models.lot_sizing.parts.pricing import Prices


@dataclass(frozen=True, eq=False)
class JarConstraint:
    """The rows `factors @ totals <= rhs`, where `totals = per_jar @ fills` is by week."""

    labels: list[tuple[str, int]]  # by row: a name and a week, by which a later plan knows it
    factors: Floats  # by row and week
    rhs: Floats  # by row
    violation_cost: float  # that the evaluator charges for a unit; inf if the constraint is hard
    per_jar: Floats | None = None  # by product: the units that a jar takes, unless each takes one
    lost_factors: Floats | float = 0.0  # by row and week: what a lost jar counts for
    # By product: what its jars count for beyond that, by row and week.
    corrections: Mapping[int, Floats] = field(default_factory=dict)

    @property
    def has_own_totals(self) -> bool:
        return self.per_jar is not None or bool(self.corrections)

    def own_units(self) -> Iterator[tuple[int, Floats]]:
        """For each product in the rows' own totals: what its jar adds to them, by row and week."""
        yield from self.corrections.items()
        if self.per_jar is not None:
            for product in np.flatnonzero(self.per_jar).tolist():
                yield product, self.per_jar[product] * self.factors


def jar_constraints(problem: Problem, max_cluster: int) -> Iterator[JarConstraint]:
    if problem.smoothing_cost:
        band, week = smoothing_band(problem), np.eye(problem.weeks)
        earlier, later = week[band.earlier], week[band.later]
        too_many = earlier - band.high[:, None] * later
        rows = np.vstack([too_many, band.low[:, None] * later - earlier])
        labels = [(way, week) for way in ("step down", "step up") for week in band.later.tolist()]
        yield JarConstraint(labels, rows, np.zeros(len(rows)), problem.smoothing_cost)

    if problem.max_stock is not None and problem.overflow_cost:
        yield _storage(problem, float(problem.max_stock))

    for limit in problem.component_limits:
        so_far = np.tri(problem.weeks) * (np.arange(problem.weeks) >= limit.first)
        # Use only grows, so a week needs a row only if the next one has more to give.
        weeks = np.flatnonzero(np.diff(limit.free, append=np.inf) > 0)
        weeks = weeks[weeks >= max(problem.frozen_weeks, limit.first)]
        allowed = (limit.ordered + limit.free)[weeks] + UNITS_TOLERANCE
        per_jar = np.zeros(len(problem.products))
        per_jar[limit.products] = limit.per_jar
        name = f"supply of {limit.component.name}" + f" from week {limit.first}" * (limit.first > 0)
        labels = [(name, week) for week in weeks.tolist()]
        if np.ptp(per_jar) or len(per_jar) <= max_cluster:
            yield JarConstraint(labels, so_far[weeks], allowed, np.inf, per_jar)
        else:  # every jar takes the same, so the weekly totals serve
            yield JarConstraint(labels, so_far[weeks], allowed / per_jar[0], np.inf)


def _storage(problem: Problem, max_stock: float) -> JarConstraint:
    """Closing stock is the opening stock, plus the jars released or lost so far, less demand."""
    weeks, waits = problem.weeks, problem.release_weeks
    drawn = (problem.net_demand - before_any_release(problem).lost_sales).sum(axis=0)
    room = max_stock + (np.cumsum(drawn) - problem.opening_stock.sum())
    usual, so_far = int(np.bincount(waits).argmax()), np.tri(weeks)
    released = np.tri(weeks, k=-usual)
    corrections = {
        at: np.tri(weeks, k=-waits[at]) - released for at in np.flatnonzero(waits != usual).tolist()
    }
    for kit, _, per_kit in problem.parts:  # What firm orders take is in the demand.
        if problem.is_open[kit].any():
            corrections[kit] = corrections.get(kit, 0) - per_kit * so_far * problem.is_open[kit]
    labels = [("storage", week) for week in range(weeks)]
    return JarConstraint(labels, released, room, problem.overflow_cost, None, so_far, corrections)


class Cluster(NamedTuple):
    """The few products that use a component, and all rows that concern no other product."""

    products: tuple[int, ...]
    rows: tuple[int, ...]


class LinkingConstraints:
    """The `jar_rows` come first, and then the `hour_rows`, by week and pool."""

    def __init__(self, problem: Problem, capacity: Capacity, max_cluster: int) -> None:
        self.capacity, self._weeks = capacity, problem.weeks
        found = [one for one in jar_constraints(problem, max_cluster) if len(one.rhs)]
        found.sort(key=lambda one: one.has_own_totals)
        sizes, no_rows = [len(one.rhs) for one in found], np.zeros((0, problem.weeks))
        self.jar_rows, self.hour_rows = slice(sum(sizes)), slice(sum(sizes), None)
        self.rhs = np.hstack([*(one.rhs for one in found), capacity.hours.ravel()])
        pools = [problem.sites[at].name for at in np.unique(capacity.pool_of, return_index=True)[1]]
        self.labels = [label for one in found for label in one.labels]
        self.labels += [(HOURS_AT + pool, week) for week in range(problem.weeks) for pool in pools]
        on_weeks = np.vstack([no_rows, *(one.factors * (one.per_jar is None) for one in found)])
        self._by_total = _own_totals(found, problem)
        self.first_own_row = len(on_weeks) - self._by_total.shape[1]
        self.uses = self._by_total.tocsr()  # a jar's units, by product and week, and by own total
        # By jar row: what each total counts for, and what a lost jar does in each week.
        on_own = eye_array(len(on_weeks), format="csc")[:, self.first_own_row :]
        self.factors = hstack([csr_array(on_weeks), on_own], format="csr")
        self.lost_factors = np.vstack([no_rows, *(0 * c.factors + c.lost_factors for c in found)])
        own_rows = np.flatnonzero(np.repeat([c.per_jar is not None for c in found], sizes)).tolist()
        users = {row: frozenset(self._entries_of(row)[0].tolist()) for row in own_rows}
        self.clusters = _clusters({r: own for r, own in users.items() if len(own) <= max_cluster})

        units = [np.ones(1) if one.per_jar is None else one.per_jar for one in found]
        sizes.append(capacity.hours.size)
        self.violation_cost = np.repeat([*(one.violation_cost for one in found), np.inf], sizes)
        # A soft row's dual is at most its violation cost. A hard row's may rule out every fill.
        most_jars = [*(1 / one[one > 0].min() for one in units), problem.rates.max()]
        prohibitive = 10 * _most_that_a_jar_saves(problem) * np.repeat(most_jars, sizes) + 1
        self.max_dual = np.where(self.violation_cost < np.inf, self.violation_cost, prohibitive)
        jars = [*(1 / one.max() for one in units), max(1.0, problem.rates.mean())]
        self.jars_per_unit = np.repeat(jars, sizes)  # roughly: it sets the scale of a row's dual

    def duals_from(self, multipliers: Multipliers) -> Floats:
        return np.minimum([multipliers.get(label, 0.0) for label in self.labels], self.max_dual)

    def totals(self, products: Ints, fills: Ints) -> csr_array:
        """For each row of fills: what it adds to each total."""
        row, week = np.nonzero(fills)
        jars, cell = fills[row, week].astype(float), products[row] * self._weeks + week
        by_week = csr_array((jars, (row, week)), shape=fills.shape)
        if not self.uses.shape[1]:
            return by_week
        by_cell = csr_array((jars, (row, cell)), shape=(len(fills), self.uses.shape[0]))
        return hstack([by_week, by_cell @ self.uses], format="csr")

    def slack(self, fills: Ints) -> Floats:
        """By jar row: what a plan's fills leave of it, without any lost sales."""
        totals = np.append(fills.sum(axis=0), fills.ravel() @ self.uses)
        return self.rhs[self.jar_rows] - self.factors @ totals

    def units_in(self, cluster: Cluster) -> Floats:
        """What a jar counts for, by the cluster's row, its product and week."""
        units = np.zeros((len(cluster.rows), len(cluster.products), self._weeks))
        for own, row in zip(units, cluster.rows, strict=True):
            products, weeks, per_jar = self._entries_of(row)
            own[np.searchsorted(cluster.products, products), weeks] = per_jar
        return units

    def _entries_of(self, row: int) -> tuple[Ints, Ints, Floats]:
        """The products, weeks and units in a row with a total of its own."""
        matrix, total = self._by_total, row - self.first_own_row
        own = slice(*matrix.indptr[total : total + 2])
        return *np.divmod(matrix.indices[own], self._weeks), matrix.data[own]

    def prices(self, duals: Floats) -> Prices:
        on_jars = duals[self.jar_rows]
        by_week, others = np.split(self.factors.T @ on_jars, [self._weeks])
        jars = by_week + (self.uses @ others).reshape(-1, self._weeks)
        return Prices(jars, self.hour_prices(duals), self.lost_prices(on_jars))

    def hour_prices(self, duals: Floats) -> Floats:
        """By week and pool."""
        return duals[self.hour_rows].reshape(self.capacity.hours.shape)

    def lost_prices(self, jar_duals: Floats) -> Floats:
        """By week."""
        return (jar_duals[:, None] * self.lost_factors).sum(axis=0)

    def constant_terms(self, duals: Floats, rhs: Floats | None = None) -> Floats:
        """What the Lagrangian adds to the subproblems' objectives.

        That is minus each dual times its right-hand side, minus the gain on extra hours that cost
        less than their dual, plus the cost of those that every plan buys.
        """
        capacity, rhs = self.capacity, self.rhs if rhs is None else rhs
        gains = self.hour_prices(duals)[:, capacity.pool_of] - capacity.extra_hour_cost
        gained = (gains * capacity.extra_hours)[gains > 0]
        return np.hstack([-(duals * rhs), -gained, capacity.sunk_cost])


def _clusters(users: dict[int, frozenset[int]]) -> list[Cluster]:
    """From the products of each row. No cluster lies inside another, but two may overlap."""
    rows_of: dict[frozenset[int], list[int]] = defaultdict(list)
    clusters_of: dict[int, list[frozenset[int]]] = defaultdict(list)
    for row, own in sorted(users.items(), key=lambda item: -len(item[1])):
        around = [cluster for cluster in clusters_of[min(own)] if own <= cluster]
        for product in () if around else own:
            clusters_of[product].append(own)
        for cluster in around or [own]:
            rows_of[cluster].append(row)
    return [Cluster(tuple(sorted(products)), tuple(rows)) for products, rows in rows_of.items()]


def _own_totals(constraints: list[JarConstraint], problem: Problem) -> csc_array:
    entries, totals = [(np.zeros(0), *np.zeros((2, 0), dtype=np.int64))], 0
    for constraint in constraints:
        for product, units in constraint.own_units():
            row, week = np.nonzero(units)
            entries.append((units[row, week], product * problem.weeks + week, totals + row))
        totals += len(constraint.rhs) * constraint.has_own_totals
    units, *at = map(np.concatenate, zip(*entries, strict=True))
    return coo_array((units, at), shape=(problem.demand.size, totals)).tocsc()


def _most_that_a_jar_saves(problem: Problem) -> float:
    """An upper limit on what room for one more jar is worth, even if it lets in a whole fill."""
    a_week = problem.per_product("buffer_cost") + problem.per_product("holding_cost")
    if problem.max_stock is not None:
        a_week = a_week + problem.overflow_cost
    once = problem.per_product("stockout_cost") + problem.per_product("setup_cost")
    return float((once + 4.0 * problem.smoothing_cost + problem.weeks * a_week).max())
