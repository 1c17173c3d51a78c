"""One product's fills: what an edit makes of them, and what that costs the product."""

import numpy as np
from numba import int64

from models.core.compiling import callee
from models.lot_sizing.decomposition.annealing.state import ANY_SITE, START, State
from models.lot_sizing.parts.rules import NONE


@callee
def stretch(
    state: State, product: int, week: int, until: int, supply: float
) -> tuple[float, float]:
    """The cost of the weeks from one fill until the next, and the supply at their end."""
    own, cells, week = state.products[product], state.cells, max(week, 0)
    if supply >= cells[product, until].needed:
        drawn = cells[product, until].drawn_before - cells[product, week].drawn_before
        return own.holding_cost * (supply * (until - week) - drawn), supply
    cost = 0.0
    for at in range(week, until):
        cell = cells[product, at]
        lost = max(0.0, cell.drawn - supply)
        supply += lost
        stock = supply - cell.drawn
        cost += own.holding_cost * stock + cell.stockout_cost * lost
        cost += own.buffer_cost * max(0.0, cell.buffer - stock)
    return cost, supply


@callee
def redraw(
    state: State, product: int, week: int, aims: int, resume: int, count: int
) -> tuple[int, float]:
    """Put the first `aims` in place of the fills between `week` and `resume`, in allowed lots.

    Later fills aim at the supply that they have. Lists the changes after the first `count`, and
    returns how many there are then, and what they cost.
    """
    own, cells, end = state.products[product], state.cells, state.cells.shape[1] - 1
    supply, cost = cells[product, week].supply, -cells[product, week].stretch_cost
    old, taken = int64(cells[product, week].after), 0
    while True:
        if taken < aims:
            until, wanted = int64(state.aims[taken].week), state.aims[taken].supply
        else:
            until, wanted = resume, cells[product, resume].supply
            resume = int64(cells[product, resume].after)
        taken += 1
        cell = cells[product, until]
        spent, left = stretch(state, product, week, until, supply)
        jars = 0.0
        if wanted > left and until < end:
            lots = np.ceil((wanted - left) / own.lot_multiple)
            jars = min(max(lots * own.lot_multiple, own.smallest_lot), cell.largest_lot)
            if left + jars > cell.most_supply:
                jars = np.floor((cell.most_supply - left) / own.lot_multiple) * own.lot_multiple
            if jars < own.smallest_lot:
                return count, np.inf
        while old <= until and old < end:
            gone = cells[product, old]
            cost -= gone.setup_cost + gone.stretch_cost
            if old < until or not jars:
                count = note(state, count, product, old, 0.0)
            old = int64(gone.after)
        if until == end:
            return count, cost + spent
        if jars:
            cost += spent + cell.setup_cost
            if jars != cell.jars:
                count = note(state, count, product, until, jars)
            week, supply = until, left + jars
            if taken > aims and supply == cell.supply:
                return count, cost + cell.stretch_cost


@callee
def note(state: State, count: int, product: int, week: int, jars: float) -> int:
    change = state.changes[count]
    change.product, change.week, change.jars = product, week, jars
    change.old_jars = state.cells[product, week].jars
    change.site = ANY_SITE if jars and not change.old_jars else NONE
    return count + 1


@callee
def refresh(state: State, product: int) -> None:
    """Work out the product's stretches from its jars."""
    cells, end = state.cells, state.cells.shape[1] - 1
    week, has_lost = int64(START), False
    for until in range(end + 1):
        cell = cells[product, until]
        cell.before = week
        if cell.jars or until == end:
            last = cells[product, week]
            last.stretch_cost, left = stretch(state, product, week, until, last.supply)
            last.after, week, has_lost = until, until, has_lost or left > last.supply
            if until < end:
                cell.supply = left + cell.jars
    if len(state.lost_factors) and (has_lost or state.products[product].has_lost):
        state.products[product].has_lost = has_lost
        _count_lost_sales(state, product)


@callee
def _count_lost_sales(state: State, product: int) -> None:
    """Bring the rows that count them up to date. Moves see only their price."""
    supply = state.cells[product, START].supply
    for week in range(len(state.weeks)):
        cell = state.cells[product, week]
        lost = max(0.0, cell.drawn - supply - cell.jars)
        supply += cell.jars + lost
        more = lost - state.lost_sales[product, week]
        if more:
            state.lost_sales[product, week] = lost
            state.costs[0] -= more * state.weeks[week].lost_price
            for row in range(len(state.rows)):
                state.rows[row].allowed -= more * state.lost_factors[week, row]
