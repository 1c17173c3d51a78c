"""The cost of every plan of a tiny problem, with jars that wait, kits and dated components.

What a kit takes later decides what a part may hold now, so `brute_force` cannot merge such plans.
This follows all of them week by week, and shares no arithmetic of stock with the evaluator.
"""

from dataclasses import replace

import numpy as np

from models.core.smoothing import smoothing_band
from tests.models.brute_force import lost_jar_costs, valid_weeks
from tests.models.cases import tiny_plant


def every_plan(problem):
    """Fills by plan, product and week, and each plan's cost, which is inf if it is not valid."""
    weeks = [list(valid_weeks(problem, week)) for week in range(problem.weeks)]
    choices = np.indices(list(map(len, weeks))).reshape(problem.weeks, -1)
    jars, paid = (
        [np.array([one[at] for one in own])[c] for own, c in zip(weeks, choices, strict=True)]
        for at in range(2)
    )
    fills = np.stack(jars, axis=2)
    cost = sum(paid) + problem.smoothing_cost * smoothing_band(problem).excess(fills.sum(1)).sum(1)
    stock = 0
    for at in range(len(problem.products)):
        closing, own = _follow_product(problem, at, fills)
        stock, cost = stock + closing, cost + own
    if problem.max_stock is not None:
        cost += problem.overflow_cost * (stock - problem.max_stock).clip(0).sum(axis=1)
    for component in problem.components * problem.components_limit_fills:
        cost[_runs_out(component, fills)] = np.inf
    return fills, cost


def _follow_product(problem, at, fills):
    product, weeks, demand = problem.products[at], problem.weeks, problem.demand[at]
    chosen, wait = (fills > 0) & ~problem.is_firm, product.release_weeks
    taken, is_wanted = 0 * fills[:, at], 0 * fills[:, at]
    for kit, part, per_kit in problem.parts:
        if part == at:
            taken += np.ceil(per_kit * fills[:, kit]).astype(int)
            is_wanted += chosen[:, kit]
    coming = np.pad(fills[:, at], ((0, 0), (wait, 3)))
    left = _left_of(product.batches, demand + taken)
    for batch, unsold in zip(product.batches, left, strict=True):
        coming[:, batch.sellable_from] += batch.jars - unsold * (batch.weeks < weeks)
    cover = np.inf if product.max_cover_weeks is None else product.max_cover_weeks
    if product.shelf_life_weeks is not None:
        cover = min(cover, product.shelf_life_weeks - product.min_shelf_life_weeks - wait - 1)

    stock = product.opening_stock - sum(batch.jars for batch in product.batches)
    cost, closing = product.setup_cost * (fills[:, at] > 0).sum(axis=1, dtype=float), []
    for week, buffer in enumerate(problem.buffer[at]):
        stock = stock + coming[:, week] - taken[:, week]
        cost[(stock < 0) & (is_wanted[:, week] > 0)] = np.inf
        lost, stock = (demand[week] - stock).clip(0), (stock - demand[week]).clip(0)
        cost += lost * lost_jar_costs(problem, week)[at] + product.holding_cost * stock
        cost += product.buffer_cost * (buffer - stock).clip(0)
        if week >= wait and cover < np.inf:
            ahead = slice(week + 1, week + 1 + cover)
            covered = product.demand(ahead.stop)[ahead].sum() + taken[:, ahead].sum(axis=1)
            is_beyond = stock > np.maximum(covered, buffer + product.smallest_lot)
            cost[is_beyond & chosen[:, at, week - wait]] = np.inf
        closing.append(stock)
    return np.column_stack(closing), cost


def _left_of(batches, wanted):
    """Of each batch in the end. Each week takes from the earliest date that may be used in it."""
    left = [np.full(len(wanted), batch[1]) for batch in batches]
    for week, unmet in enumerate(wanted.T):
        for at, batch in sorted(enumerate(batches), key=lambda pair: pair[1].weeks):
            if getattr(batch, "sellable_from", 0) <= week < batch.weeks:
                used = np.minimum(left[at], unmet)
                left[at], unmet = left[at] - used, unmet - used
    return left


def _runs_out(component, fills):
    """For a problem with no firm orders and no returns."""
    used = sum(units * fills[:, at] for at, units in component.per_jar.items())
    is_out = np.zeros(len(fills), dtype=bool)
    for end in range(1, 1 + min(component.lead_time_weeks, fills.shape[2])):
        left = zip(component.batches, _left_of(component.batches, used[:, :end]), strict=True)
        expired = sum(units for batch, units in left if batch.weeks < end)
        supply = component.stock + sum(component.receipts[:end]) - expired
        is_out |= used[:, :end].sum(axis=1) > supply + 1e-9
    return is_out


def tiniest_plant(seed, rules):
    """Small enough for `every_plan`."""
    size = {"products": 2, "weeks": 4} if seed % 2 else {"products": 3, "weeks": 3}
    if "dated_components" in rules:
        size["firm_orders"] = ()
    problem = tiny_plant(seed, rules, sites=1, **size)
    return replace(problem, components=tuple(replace(c, return_rate=0) for c in problem.components))
