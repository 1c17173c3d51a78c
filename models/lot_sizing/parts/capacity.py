"""The sites' hours as lot-sizing sees them: pools that fills draw on."""

from dataclasses import dataclass

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Ints, Plan, Problem
from models.core.cost import extra_hours_used
from models.lot_sizing.parts.dynamic_programme import Access
from models.lot_sizing.parts.proposals import Proposals
from models.lot_sizing.parts.rules import largest_lots

_MOST_POOLS = 6  # each is a row of the master in every week


@dataclass(frozen=True, eq=False)
class ExtraHours:
    """What each site can add to its pool, counted in the pool's hours."""

    hours: Floats  # by week and site
    price: Floats  # by site
    paid: float  # for those that firm orders take in any plan


@dataclass(frozen=True, eq=False)
class Capacity:
    """Hours for the fills that a method chooses: those of firm orders are already taken off."""

    access: Access
    hours: Floats  # regular ones, by week and pool
    extra: ExtraHours
    pool_of: Ints  # by site
    speed: Floats  # by site: the pool's hours that one of its own counts for

    def hours_of(self, proposals: Proposals) -> tuple[Ints, Ints, Floats]:
        """For each chosen fill: its row, its position in the flattened `hours`, and its hours."""
        rows, weeks = np.nonzero(proposals.pools >= 0)
        product, pool = proposals.products[rows], proposals.pools[rows, weeks]
        hours = proposals.fills[rows, weeks] / self.access.rates[product, pool]
        hours += self.access.changeovers[product, weeks, pool]
        return rows, weeks * self.hours.shape[1] + pool, hours


def relaxed_capacity(problem: Problem) -> Capacity:
    """Capacity that every valid plan respects, so that a bound built on it is proven.

    Sites whose rates differ at most by a factor may share a pool, counted in hours of the fastest.
    A fill is charged the shortest changeover that could come before it.
    """
    pool_of, speed = site_pools(problem)
    shortest, placed = shortest_changeovers(problem), _hours_of_placed_orders(problem)
    left, taken = np.maximum(0, problem.hours - placed), extra_hours_used(problem, placed)
    on_offer = speed[:, None] * (problem.extra_hours - taken)
    paid = float((problem.extra_hour_cost @ taken).sum())
    shape = problem.weeks, pool_of.max() + 1
    hours, longest_job = np.empty(shape), np.empty(shape)
    rates, changeovers = np.empty((2, len(problem.products), shape[1]))
    for pool in range(shape[1]):
        sites = np.flatnonzero(pool_of == pool)
        by_site = speed[sites, None] * (left[sites] + HOURS_TOLERANCE)
        hours[:, pool], longest_job[:, pool] = (
            by_site.sum(axis=0),
            (by_site + on_offer[sites]).max(axis=0),
        )
        rates[:, pool] = (problem.rates[:, sites] / speed[sites]).max(axis=1)
        changeovers[:, pool] = (shortest[:, sites] * speed[sites]).min(axis=1)
    changeovers[rates == 0] = np.inf
    if shape[1] == 1:
        # Orders with no site may all go to one site in overtime, which costs only its own hours.
        ordered = np.zeros(problem.weeks)
        for order in problem.firm_orders:
            if order.site is None and order.quantity and rates[order.product, 0]:
                ordered[order.week] += order.quantity / rates[order.product, 0]
                ordered[order.week] += changeovers[order.product, 0]
        hours[:, 0] -= np.minimum(ordered, (speed[:, None] * left).min(axis=0))
        longest_job = np.minimum(longest_job, hours + on_offer.sum(axis=0)[:, None])
    barred = problem.too_early | problem.is_firm
    by_week = np.where(barred[:, :, None], np.inf, changeovers[:, None, :])
    most_jars = problem.jars_with_components(np.maximum(0, problem.firm_quantity))
    most_jars = most_jars.clip(0, largest_lots(problem)[:, None])
    least_jars = np.outer(problem.per_product("smallest_lot"), np.ones(problem.weeks))
    access = Access(rates, by_week, longest_job, least_jars, most_jars)
    extra = ExtraHours(on_offer.T, problem.extra_hour_cost / speed, paid)
    return Capacity(access, hours, extra, pool_of, speed)


def site_pools(problem: Problem) -> tuple[Ints, Floats]:
    """Each site's pool, and its speed as a share of the fastest site in that pool."""
    level = problem.rates.max(axis=0)
    level[level == 0] = 1
    profiles = np.round(problem.rates / level, 9)
    pool_of = np.unique(profiles, axis=1, return_inverse=True)[1].ravel()
    finer = np.unique(problem.rates, axis=1, return_inverse=True)[1].ravel()
    # A pool charges every set-up as at its slowest site, so speeds stay apart where that is cheap.
    # But only a single pool is charged for the firm orders that may go to any site.
    has_loose_orders = any(
        o.site is None and o.quantity and o.week >= problem.frozen_weeks
        for o in problem.firm_orders
    )
    if finer.max() < _MOST_POOLS and (pool_of.any() or not has_loose_orders):
        pool_of = finer
    fastest = np.zeros(pool_of.max() + 1)
    np.maximum.at(fastest, pool_of, level)
    return pool_of, level / fastest[pool_of]


def shortest_changeovers(problem: Problem) -> Floats:
    """By product and site: no changeover before that job can be shorter."""
    count, sites = problem.rates.shape
    listed = np.full((count, sites + 1), np.inf)  # the last column stands for any site
    rows = np.zeros(listed.shape, dtype=np.int64)
    for (site, previous, product), hours in problem.changeovers.items():
        if previous != product:
            column = sites if site is None else site
            listed[product, column] = min(listed[product, column], hours)
            rows[product, column] += 1
    # The product's own set-up applies unless every predecessor, and the clean start, has a row.
    is_complete = np.maximum(rows[:, :-1], rows[:, -1:]) == count
    default = np.where(is_complete, np.inf, problem.per_product("setup_hours")[:, None])
    return np.minimum(default, np.minimum(listed[:, :-1], listed[:, -1:]))


def _hours_of_placed_orders(problem: Problem) -> Floats:
    """By site and week: the least that the firm orders take which can only go to that site."""
    shortest, hours = shortest_changeovers(problem), np.zeros_like(problem.hours)
    for order in problem.firm_orders:
        product, site = order.product, order.site
        if site is not None and order.quantity and problem.rates[product, site]:
            hours[site, order.week] += order.quantity / problem.rates[product, site]
            hours[site, order.week] += shortest[product, site]
    return hours


def hours_beyond_the_shortest(problem: Problem, capacity: Capacity, plan: Plan) -> Floats:
    """By week and pool: what the plan's changeovers take that the capacity does not charge."""
    beyond = np.zeros_like(capacity.hours)
    for week, lines in enumerate(plan.lines):
        for site, line in enumerate(lines):
            pool = capacity.pool_of[site]
            for previous, product in zip((None, *line), line, strict=False):
                if not problem.is_firm[product, week]:
                    beyond[week, pool] += capacity.speed[site] * problem.changeover_hours(
                        site, previous, product
                    )
                    beyond[week, pool] -= capacity.access.changeovers[product, week, pool]
    return np.clip(beyond, 0, capacity.hours)
