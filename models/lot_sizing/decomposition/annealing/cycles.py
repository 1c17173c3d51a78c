"""One product's replenishment cycles: what an edit makes of them, and what that costs."""

import numpy as np
from numba import int64

from models.core.compiling import callee, random_int
from models.lot_sizing.decomposition.annealing.state import ANY_SITE, CURRENT, START, Record, State
from models.lot_sizing.parts.data import NONE


@callee
def cycle_cost(
    state: State, product: int, week: int, until: int, supply: float
) -> tuple[float, float]:
    """The cost of the weeks from one fill until the next, and the supply at their end."""
    own, cells = state.products[product], state.cells
    until = min(until, int64(own.held_weeks))
    week = min(max(week, 0), until)
    if supply >= cells[product, until].needed:
        demand = cells[product, until].net_demand_sum - cells[product, week].net_demand_sum
        return own.holding_cost * (supply * (until - week) - demand), supply
    cost = 0.0
    for at in range(week, until):
        cell = cells[product, at]
        lost = max(0.0, cell.net_demand - supply)
        if lost > cell.most_lost:
            return np.inf, supply
        supply += lost
        stock = supply - cell.net_demand
        cost += own.holding_cost * stock + cell.stockout_cost * lost
        cost += own.buffer_cost * max(0.0, cell.buffer - stock)
    return cost, supply


@callee
def replace_fills(
    state: State, product: int, week: int, requests: int, resume: int, count: int
) -> tuple[int, float]:
    """Put so many `requests` in place of the fills between `week` and `resume`, in allowed lots.

    Later fills are resized to keep their supply, or by chance get the size of the starting plan.
    The changes are appended to the first `count`. Returns their new count, and what they cost.
    """
    own, cells, end = state.products[product], state.cells, state.cells.shape[1] - 1
    supply, cost = cells[product, week].supply, -cells[product, week].cycle_cost
    old, taken = int64(cells[product, week].after), 0
    while True:
        if taken < requests:
            until, wanted = int64(state.requests[taken].week), state.requests[taken].supply
        else:
            until, wanted = resume, cells[product, resume].supply
            resume = int64(cells[product, resume].after)
        taken += 1
        cell = cells[product, until]
        spent, left = cycle_cost(state, product, week, until, supply)
        jars = 0.0
        if wanted > left and until < end:
            keeps_size = cell.resize_cost and random_int(state.rng, 2)
            lots = np.ceil((cell.kept_jars if keeps_size else wanted - left) / own.lot_multiple)
            jars = min(max(lots * own.lot_multiple, own.smallest_lot), cell.largest_lot)
            if left + jars > cell.most_supply:
                jars = np.floor((cell.most_supply - left) / own.lot_multiple) * own.lot_multiple
            if jars < own.smallest_lot:
                return count, np.inf
        while old <= until and old < end:
            gone = cells[product, old]
            cost -= _fill_cost(gone, gone.jars) + gone.cycle_cost
            if old < until or not jars:
                count = add_change(state, count, product, old, 0.0)
            old = int64(gone.after)
        if until == end:
            return count, cost + spent
        if jars:
            cost += spent + _fill_cost(cell, jars)
            if jars != cell.jars:
                count = add_change(state, count, product, until, jars)
            week, supply = until, left + jars
            if taken > requests and supply == cell.supply:
                return count, cost + cell.cycle_cost


@callee
def _fill_cost(cell: Record, jars: float) -> float:
    return cell.setup_cost + (cell.resize_cost if jars != cell.kept_jars else 0.0)


@callee
def add_change(state: State, count: int, product: int, week: int, jars: float) -> int:
    change = state.changes[count]
    change.product, change.week, change.jars = product, week, jars
    change.old_jars = state.cells[product, week].jars
    change.site = ANY_SITE if jars and not change.old_jars else NONE
    return count + 1


@callee
def refresh(state: State, product: int) -> None:
    """Work out the product's cycles from its jars."""
    cells, end = state.cells, state.cells.shape[1] - 1
    week, has_lost = int64(START), False
    for until in range(end + 1):
        cell = cells[product, until]
        cell.before = week
        if cell.jars or until == end:
            last = cells[product, week]
            last.cycle_cost, left = cycle_cost(state, product, week, until, last.supply)
            last.after, week, has_lost = until, until, has_lost or left > last.supply
            if until < end:
                cell.supply = left + cell.jars
    if len(state.lost_factors) and (has_lost or state.products[product].has_lost):
        state.products[product].has_lost = has_lost
        _count_lost_sales(state, product)


@callee
def _count_lost_sales(state: State, product: int) -> None:
    """Update the rows that count lost sales. Moves see those only through `lost_price`."""
    supply = state.cells[product, START].supply
    release_weeks = len(state.weeks) - state.products[product].held_weeks
    for week in range(release_weeks, len(state.weeks)):
        cell = state.cells[product, week - release_weeks]
        lost = max(0.0, cell.net_demand - supply - cell.jars)
        supply += cell.jars + lost
        more = lost - state.lost_sales[product, week]
        if more:
            state.lost_sales[product, week] = lost
            state.costs[CURRENT] -= more * state.weeks[week].lost_price
            for row in range(len(state.rows)):
                state.rows[row].rhs -= more * state.lost_factors[week, row]
