"""The sites' hours, relaxed to pools. A pool is one site, or several that work alike."""

from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Ints, Plan, Problem
from models.core.kits import ROUNDING
from models.core.stock import replay
from models.core.timetable import extra_hours_used
from models.lot_sizing.parts.data import largest_lots

_MOST_POOLS = 6  # each is a row of the master in every week


class Capacity(NamedTuple):
    """What is left for chosen fills after the firm orders, in hours of a pool's fastest site."""

    rates: Floats  # by product and pool
    changeovers: Floats  # by product, week and pool; inf where the fill is not allowed
    longest_job: Floats  # by week and pool: hours, changeover included
    most_jars: (
        Floats  # in one fill, by product and week: what `max_lot`, parts and components allow
    )
    hours: Floats  # regular ones, by week and pool
    extra_hours: Floats  # that can be bought, by week and site
    extra_hour_cost: Floats  # by site
    sunk_cost: float  # of the extra hours that firm orders take in any plan
    pool_of: Ints  # by site
    speed: Floats  # by site: the pool's hours that one of its own counts for


def relaxed_capacity(problem: Problem) -> Capacity:
    """Capacity that every valid plan respects, so that a bound built on it is proven.

    Sites whose rates differ at most by a factor may share a pool. A fill is charged the shortest
    changeover that could come before it.
    """
    pool_of, speed = _site_pools(problem)
    shortest, placed = shortest_changeovers(problem), np.zeros_like(problem.hours)
    for order in problem.firm_orders:
        product, site = order.product, order.site
        if site is not None and order.quantity and problem.rates[product, site]:
            placed[site, order.week] += order.quantity / problem.rates[product, site]
            placed[site, order.week] += shortest[product, site]
    left, taken = np.maximum(0, problem.hours - placed), extra_hours_used(problem, placed)
    on_offer = speed[:, None] * (problem.extra_hours - taken)
    count = pool_of.max() + 1
    hours, longest_job = np.empty((2, problem.weeks, count))
    rates, changeovers = np.empty((2, len(problem.products), count))
    for pool in range(count):
        sites = np.flatnonzero(pool_of == pool)
        by_site = speed[sites, None] * (left[sites] + HOURS_TOLERANCE)
        hours[:, pool] = by_site.sum(axis=0)
        longest_job[:, pool] = (by_site + on_offer[sites]).max(axis=0)
        rates[:, pool] = (problem.rates[:, sites] / speed[sites]).max(axis=1)
        changeovers[:, pool] = (shortest[:, sites] * speed[sites]).min(axis=1)
    changeovers[rates == 0] = np.inf
    if count == 1:
        # Orders with no site may all go to one site in overtime, which costs only its own hours.
        ordered = np.zeros(problem.weeks)
        for order in problem.firm_orders:
            if order.site is None and order.quantity and rates[order.product, 0]:
                ordered[order.week] += order.quantity / rates[order.product, 0]
                ordered[order.week] += changeovers[order.product, 0]
        hours[:, 0] -= np.minimum(ordered, (speed[:, None] * left).min(axis=0))
        longest_job = np.minimum(longest_job, hours + on_offer.sum(axis=0)[:, None])
    most_jars = problem.jars_with_components(np.maximum(0, problem.firm_quantity))
    most_jars = _with_parts(problem, most_jars.clip(0, largest_lots(problem)[:, None]))
    return Capacity(
        rates,
        np.where(problem.is_open[:, :, None], changeovers[:, None, :], np.inf),
        longest_job,
        most_jars,
        hours,
        extra_hours=on_offer.T,
        extra_hour_cost=problem.extra_hour_cost / speed,
        sunk_cost=float((problem.extra_hour_cost @ taken).sum()),
        pool_of=pool_of,
        speed=speed,
    )


def _with_parts(problem: Problem, most: Floats) -> Floats:
    """No kit is larger than its parts allow, even if those get their largest fill in every week."""
    for kit, part, per_kit in reversed(problem.parts_top_down):
        fills = np.where(problem.is_open[part], most[part], problem.firm_quantity[part].clip(0))
        stock = replay(problem, fills[None].astype(np.int64), part)
        spare = stock.closing[0] - stock.lost_sales[0] + problem.demand[part]
        spare += problem.set_aside[part]
        most[kit] = np.minimum(most[kit], np.floor((spare.clip(0) + ROUNDING) / per_kit))
    return most


def _site_pools(problem: Problem) -> tuple[Ints, Floats]:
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


def uncharged_hours(problem: Problem, capacity: Capacity, plan: Plan) -> Floats:
    """By week and pool: what the plan's changeovers take beyond the shortest ones."""
    beyond = np.zeros_like(capacity.hours)
    for week, lines in enumerate(plan.lines):
        for site, line in enumerate(lines):
            pool = capacity.pool_of[site]
            for previous, product in zip((None, *line), line, strict=False):
                if not problem.is_firm[product, week]:
                    hours = problem.changeover_hours(site, previous, product)
                    beyond[week, pool] += capacity.speed[site] * hours
                    beyond[week, pool] -= capacity.changeovers[product, week, pool]
    return np.clip(beyond, 0, capacity.hours)
