"""The true optimum of a tiny problem, from every quantity, site and order of every week.

Plans that reach the same stock, with the same jars to smooth against and the same use of
components, have the same future, so only the cheapest of them is kept. Nothing else is pruned, and
the evaluator is not used.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from models.core.plan import Plan
from models.core.problem import HOURS_TOLERANCE
from models.core.smoothing import smoothing_band
from models.core.steadiness import steadiness_of
from tests.models.starts import charge


class Optimum(NamedTuple):
    cost: float  # with the deep cleans or the charges, if they were asked for
    plan: Plan


def brute_force(problem, deep_cleans=False, is_steady=False):
    """The least cost over all valid plans: alone, with deep cleans, or with charges for changes."""
    buffer = problem.buffer - is_steady * steadiness_of(problem).waived
    band = smoothing_band(problem)
    stock = np.array([[sellable_stock(problem, at) for at in range(len(problem.products))]])
    so_far, components = np.zeros_like(stock), problem.components * problem.components_limit_fills
    last_jars, cost, steps = np.zeros(1, dtype=int), np.zeros(1), []
    for week in range(problem.weeks):
        jars, paid, lines = zip(*valid_weeks(problem, week, deep_cleans), strict=True)
        jars, paid = np.array(jars), np.array(paid, dtype=float)
        if is_steady:
            paid += [sum(charge(problem, at, week, n) for at, n in enumerate(row)) for row in jars]
        state, choice = np.indices((len(cost), len(jars))).reshape(2, -1)
        filled, total = jars[choice], jars.sum(axis=1)[choice]
        left = stock[state] + filled - problem.demand[:, week]
        stock, last_jars = np.maximum(left, 0), last_jars[state]
        cost = (
            cost[state]
            + stock @ problem.per_product("holding_cost")
            + (filled > 0) @ problem.per_product("setup_cost")
            + (stock - left) @ lost_jar_costs(problem, week)
            + np.maximum(buffer[:, week] - stock, 0) @ problem.per_product("buffer_cost")
            + paid[choice]
        )
        if problem.max_stock is not None:
            cost += problem.overflow_cost * np.maximum(stock.sum(axis=1) - problem.max_stock, 0)
        so_far, still_matters = so_far[state] + filled, np.zeros(stock.shape[1], dtype=bool)
        for component in components:
            if week < component.lead_time_weeks:
                used = sum(units * so_far[:, at] for at, units in component.per_jar.items())
                cost[used > most_used(problem, component, week) + 1e-9] = np.inf
                still_matters[list(component.per_jar)] |= week + 1 < component.lead_time_weeks
        so_far *= still_matters
        for pair in np.flatnonzero(band.later == week):
            above, below = last_jars - band.high[pair] * total, band.low[pair] * total - last_jars
            cost += problem.smoothing_cost * (np.maximum(above, 0) + np.maximum(below, 0))
        if problem.smoothing_cost and week in band.earlier:
            last_jars = total
        chosen = (filled > 0) & ~problem.is_firm[:, week]
        cost[(chosen & (stock > problem.shelf_life_limit[:, week])).any(axis=1)] = np.inf
        for at, product in enumerate(problem.products):
            if product.last_sale_week is not None:
                added = never_sold(problem, at, week, stock[:, at]) - never_sold(problem, at, week)
                cost[chosen[:, at] & (added >= product.lot_multiple)] = np.inf
        keep = _cheapest_of_each(np.column_stack([stock, last_jars, so_far]), cost)
        stock, last_jars, so_far, cost = stock[keep], last_jars[keep], so_far[keep], cost[keep]
        steps.append((state[keep], choice[keep], jars, lines))

    at, weeks = int(cost.argmin()), []
    for state, choice, jars, lines in reversed(steps):
        weeks.insert(0, (jars[choice[at]], lines[choice[at]]))
        at = state[at]
    fills, lines = zip(*weeks, strict=True)
    return Optimum(float(cost.min()), Plan(np.column_stack(fills), lines))


def sellable_stock(problem, index):
    """Sell the dated jars one by one, and throw out those that are past their last week."""
    product = problem.products[index]
    shelf = sorted(weeks for weeks, jars, _ in product.batches for _ in range(jars))
    thrown_out = 0
    for week in range(problem.weeks):
        thrown_out += shelf.count(week)
        shelf = shelf[shelf.count(week) + problem.demand[index, week] :]
    return product.opening_stock - thrown_out


def never_sold(problem, index, week, stock=0):
    """What is left in the end, from that week's closing stock and the later firm orders."""
    product = problem.products[index]
    demand = product.demand(max(problem.weeks, product.last_sale_week + 1))
    for later in range(week + 1, len(demand)):
        ordered = max(0, problem.firm_quantity[index, later]) if later < problem.weeks else 0
        stock = np.maximum(0, stock + ordered - demand[later])
    return stock


def most_used(problem, component, week):
    """Of a component, by all fills up to and with that week."""
    supply, ordered = component.stock + sum(component.receipts[: week + 1]), 0
    for product, units in component.per_jar.items():
        sold = problem.demand[product, : max(0, week + 1 - component.return_lag_weeks)].sum()
        supply += component.return_rate * units * sold
        ordered += units * problem.firm_quantity[product, : week + 1].clip(0).sum()
    return max(supply, ordered)


def extra_on_offer(problem, week, site):
    place = problem.sites[site]
    return place.extra_hours * (place.hours[week] > 0 and week >= place.extra_notice_weeks)


def lost_jar_costs(problem, week):
    most = problem.tail_stockout_cost if week >= problem.weeks - problem.tail_weeks else np.inf
    return np.minimum(problem.per_product("stockout_cost"), most)


def valid_weeks(problem, week, deep_cleans=False):
    """Every (jars by product, least cost of its lines, lines) that fits the week's sites."""
    products, sites = range(len(problem.products)), range(len(problem.sites))
    lots = [_lots(problem, product, week) for product in products]
    best_line = functools.cache(functools.partial(_best_line, problem, week, deep_cleans))
    for jars in itertools.product(*lots):
        jobs = [(product, jars[product]) for product in products if jars[product]]
        packings = []
        for places in itertools.product(sites, repeat=len(jobs)):
            placed = list(zip(jobs, places, strict=True))
            found = [best_line(s, tuple(job for job, at in placed if at == s)) for s in sites]
            if None not in found:
                paid, lines = zip(*found, strict=True)
                packings.append((sum(paid), lines))
        if packings:
            yield jars, *min(packings)


def _lots(problem, index, week):
    product = problem.products[index]
    if problem.is_firm[index, week]:
        return [int(problem.firm_quantity[index, week])]
    if problem.too_early[index, week]:
        return [0]
    extra = [extra_on_offer(problem, week, site) for site in range(len(problem.sites))]
    most = int(max(problem.rates[index] * (problem.hours[:, week] + extra))) + 1
    lots = range(product.smallest_lot, min(most, product.max_lot or most) + 1, product.lot_multiple)
    return [0, *lots]


def may_fill(problem, week, site, product):
    if not problem.rates[product, site]:
        return False
    if (product, week) in problem.firm_sites:
        return problem.firm_sites[product, week] == site
    has_open_site = problem.rates[product] @ problem.hours[:, week] > 0
    return problem.hours[site, week] > 0 or not (has_open_site and problem.is_firm[product, week])


def _best_line(problem, week, deep_cleans, site, jobs):
    """(least cost, line) for (product, jars) jobs on one site; None if none is valid."""
    products = [product for product, _ in jobs]
    if not all(may_fill(problem, week, site, product) for product in products):
        return None
    filling = sum(jars / problem.rates[product, site] for product, jars in jobs)
    may_run_over = problem.is_firm[products, week].all()
    valid, extra = [], extra_on_offer(problem, week, site)
    for line in itertools.permutations(products):
        pairs = list(itertools.pairwise((None, *line)))
        hours = filling + sum(problem.changeover_hours(site, *pair) for pair in pairs)
        beyond = hours - problem.hours[site, week]
        if may_run_over or beyond <= extra + HOURS_TOLERANCE:
            cleans = deep_cleans * sum(problem.is_deep_clean(*pair) for pair in pairs)
            bought = problem.sites[site].extra_hour_cost * min(max(beyond, 0), extra)
            valid.append((problem.deep_clean_cost * cleans + bought, line))
    return min(valid, default=None)


def _cheapest_of_each(states, cost):
    keys = np.ravel_multi_index(states.T, states.max(axis=0) + 1)
    order = np.lexsort((cost, keys))
    keep = order[np.diff(keys[order], prepend=-1) != 0]
    return keep[np.isfinite(cost[keep])]
