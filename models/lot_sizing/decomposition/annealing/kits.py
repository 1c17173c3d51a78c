"""An edit of a kit changes the demand for its parts, so their fills follow in the same move.

The new demand is written to the parts' cells at once. A move that is undone gives it back.
"""

import numpy as np
from numba import int64

from models.core.compiling import callee
from models.core.kits import ROUNDING
from models.lot_sizing.decomposition.annealing.state import START, State
from models.lot_sizing.parts.data import NONE


@callee
def take_parts(state: State, first: int, count: int, sign: float) -> None:
    """Add what these changes take from their parts, or give it back."""
    for at in range(first, count):
        change = state.changes[at]
        if change.jars == change.old_jars:
            continue
        for term in _parts_of(state, change.product):
            part, per_kit = state.parts[term].total, state.parts[term].factor
            more = np.ceil(per_kit * change.jars - ROUNDING)
            more -= np.ceil(per_kit * change.old_jars - ROUNDING)
            state.sales[part, change.week].taken += sign * more
            state.products[part].is_stale = True


@callee
def next_part(state: State, first: int, count: int) -> int:
    """The highest of those whose cells are stale, so that all its kits have had their turn."""
    found = int64(NONE)
    for at in range(first, count):
        for term in _parts_of(state, state.changes[at].product):
            part = int64(state.parts[term].total)
            own = state.products[part]
            if own.is_stale and (found == NONE or own.level < state.products[found].level):
                found = part
    return found


@callee
def _parts_of(state: State, product: int) -> range:
    return range(state.first_part[product], state.first_part[product + 1])


@callee
def restock(state: State, part: int) -> tuple[int, int, float]:
    """Work a part's cells out anew from what the kits take, as `Problem.taking` would.

    Returns the first and the last week that this concerns, and what it adds to the `early_cost`.
    """
    own, sales, cells, weeks = state.products[part], state.sales, state.cells, len(state.weeks)
    _draw_on_batches(state, part)
    first, last, wait = int64(weeks), int64(START), weeks - own.held_weeks
    supply, net, taken, cost = own.opening_stock, 0.0, 0.0, 0.0
    for week in range(weeks):
        sale = sales[part, week]
        net += sale.drawn
        taken += sale.taken
        sale.taken_so_far = taken
        most_lost = sale.demand if sale.taken > sale.ordered else np.inf
        if week < wait:
            lost = max(0.0, net - supply)
            supply += lost
            cost += np.inf if lost > most_lost else sale.stockout_cost * lost
            cost += own.holding_cost * (supply - net)
            cost += own.buffer_cost * max(0.0, sale.buffer - supply + net)
        else:
            at, cell = week - wait, cells[part, week - wait]
            sale.more = net - cell.net_demand
            if sale.more or most_lost != cell.most_lost:
                first, last = min(first, at), at
            cell.net_demand, cell.most_lost = net, most_lost
    for at in range(weeks):
        cell, following = cells[part, at], cells[part, at + 1]
        if at < own.held_weeks:
            sale, until = sales[part, at + wait], min(at + wait + own.cover_weeks, weeks - 1)
            covered = sale.covered + sales[part, until].taken_so_far - sale.taken_so_far
            cell.most_supply = cell.net_demand + max(covered, sale.least_cover)
            if cell.jars and cell.supply > cell.most_supply:
                first, last = min(first, at), max(last, at)
        else:
            cell.net_demand = net
        following.net_demand_sum = cell.net_demand_sum + cell.net_demand
        following.needed = max(cell.needed, cell.net_demand + cell.buffer)
    if supply != cells[part, START].supply:
        first, cells[part, START].supply = int64(0), supply
    added, own.early_cost, own.is_stale = cost - own.early_cost, cost, False
    return first, last, added


@callee
def _draw_on_batches(state: State, part: int) -> None:
    """Set each week's `drawn`. Of a batch, only the jars that go out in time count."""
    sales, weeks = state.sales, len(state.weeks)
    for week in range(weeks):
        sale = sales[part, week]
        sale.unmet = sale.demand + sale.taken
        sale.drawn = sale.unmet - sale.released
    for at in range(state.first_batch[part], state.first_batch[part + 1]):
        batch = state.batches[at]
        left = batch.jars
        for week in range(batch.sellable_from, min(batch.weeks, weeks)):
            used = min(left, sales[part, week].unmet)
            sales[part, week].unmet -= used
            left -= used
        if batch.sellable_from < weeks:
            sales[part, batch.sellable_from].drawn -= batch.jars - left * (batch.weeks < weeks)


@callee
def give_back(state: State, first: int, count: int) -> None:
    """Undo what these changes took."""
    if len(state.parts):
        take_parts(state, first, count, -1.0)
        for at in range(first, count):
            for term in _parts_of(state, state.changes[at].product):
                if state.products[state.parts[term].total].is_stale:
                    restock(state, int64(state.parts[term].total))
