"""The compiled moves of `annealing`.

A move redraws the fills of one product, or of two that meet in a week, and puts them on the real
lines. Overtime and uneven weeks are allowed at a price, which rises for as long as they last.
"""

from typing import NamedTuple

import numpy as np
from numba import int64  # a bare constant would have its callee compiled once more

from models.core import HOURS_TOLERANCE, Bools, Floats, Ints
from models.core.compiling import RngState, callee, kernel, random_int, random_share
from models.lot_sizing.parts.rules import NONE, Rules

UNEVEN, OVERTIME = range(2)

_SECOND_PRODUCT, _FURTHER_EDIT, _ADDING = 0.55, 0.25, 0.1  # chances
_DROP, _SHIFT, _RESIZE = 0.08, 0.45, 0.95  # cumulative chances; otherwise only the site changes
_FURTHEST_SHIFT = 6
_DEAREST_HOUR = 1e18


class State(NamedTuple):
    rng: RngState
    fills: Floats  # by product and week, as are the next two
    largest_fill: Floats  # that hours and shelf life allow
    needed_before: Floats  # the chosen jars that keep the buffer until then; has one more week
    lines: Ints  # by week and site: how many jobs, and then their products
    costs: Floats  # by product
    totals: Floats  # jars by week
    excess: Floats  # by UNEVEN or OVERTIME and week: jars or hours
    prices: Floats  # of those
    best_fills: Floats  # the cheapest valid plan so far
    best_lines: Ints
    best_cost: Floats  # one number


class Move(NamedTuple):
    """Room for one move, and for undoing it."""

    products: Ints  # its one or two products, by which the next three go
    costs: Floats
    old_fills: Floats  # and by week
    is_changed: Bools  # and by week
    wanted: Floats  # by week: the chosen jars up to and with that week's fill, or NONE
    excess: Floats
    old_lines: Ints


@kernel
def anneal(
    rules: Rules,
    state: State,
    move: Move,
    sweeps: int,
    heat: float,
    share_kept: float,
    pace: float,
    least_prices: Floats,
) -> None:
    """Each sweep steers the prices so that a share of the limits is kept, and then tries moves."""
    products, weeks = state.fills.shape
    rng, excess, prices = state.rng, state.excess, state.prices
    for product in range(products):
        state.costs[product] = _product_cost(rules, state, product)
    for week in range(weeks):
        excess[UNEVEN, week] = _unevenness(rules, state, week)
        excess[OVERTIME, week] = _overtime(rules, state, week)
    for _ in range(sweeps):
        for kind, most in enumerate((rules.smoothing_cost, _DEAREST_HOUR)):
            for week in range(weeks):
                price = prices[kind, week] * (1 + pace * (share_kept - (excess[kind, week] == 0)))
                prices[kind, week] = min(max(price, least_prices[kind]), most)
        for _ in range(1 + products * weeks // 2):
            count, change = _propose(rules, state, move)
            if _settle(rules, state, move, count, change + heat * np.log(random_share(rng))):
                _keep_if_best(rules, state)


@callee
def _propose(rules: Rules, state: State, move: Move) -> tuple[int, float]:
    """Change the fills. Returns of how many products, and what that costs apart from limits."""
    rng, fills, (products, weeks) = state.rng, state.fills, state.fills.shape
    product, week, towards, jars = (
        random_int(rng, products),
        random_int(rng, weeks),
        int64(NONE),
        0.0,
    )
    count, change = int64(0), 0.0
    for at in range(weeks):
        move.is_changed[1, at] = False
    while True:
        move.products[count] = product
        _redraw(rules, state, move, count, week, towards, jars)
        move.costs[count] = _product_cost(rules, state, product)
        change += move.costs[count] - state.costs[product]
        count += 1
        if count == 2 or change == np.inf or random_share(rng) > _SECOND_PRODUCT:
            break
        # Another product gives way in the week that gained most, towards the one that lost most.
        towards, fewest = week, 0.0
        for at in range(weeks):
            more = fills[product, at] - move.old_fills[0, at]
            if more > jars:
                week, jars = at, more
            if more < fewest:
                towards, fewest = at, more
        site = random_int(rng, len(rules.table))
        jobs = state.lines[week, site, 0]
        other = state.lines[week, site, 1 + random_int(rng, jobs)]
        if not jobs or other == product:
            break
        product = other
    return count, change


@callee
def _settle(rules: Rules, state: State, move: Move, count: int, change: float) -> bool:
    """Add the limits' prices to the change. Keep the move if that is below 0, or else undo it."""
    weeks, prices, is_changed = len(state.totals), state.prices, move.is_changed
    for week in range(weeks):
        move.excess[UNEVEN, week] = _unevenness(rules, state, week)
        move.excess[OVERTIME, week] = state.excess[OVERTIME, week]
        change += prices[UNEVEN, week] * (move.excess[UNEVEN, week] - state.excess[UNEVEN, week])
        if is_changed[0, week] or is_changed[1, week]:
            change -= prices[OVERTIME, week] * state.excess[OVERTIME, week]
    placed = int64(0)  # most moves fail before any line is touched
    while placed < weeks and change < 0:
        if is_changed[0, placed] or is_changed[1, placed]:
            _copy_week(state.lines, move.old_lines, placed)
            move.excess[OVERTIME, placed] = _place(rules, state, move, placed)
            change += prices[OVERTIME, placed] * move.excess[OVERTIME, placed]
        placed += 1

    if change < 0:
        for slot in range(count):
            state.costs[move.products[slot]] = move.costs[slot]
        for week in range(weeks):
            for kind in range(2):
                state.excess[kind, week] = move.excess[kind, week]
        return True
    for week in range(weeks):
        if is_changed[0, week] or is_changed[1, week]:
            for slot in range(count):
                _set_fill(state, move.products[slot], week, move.old_fills[slot, week])
            if week < placed:
                _copy_week(move.old_lines, state.lines, week)
    return False


@callee
def _redraw(
    rules: Rules, state: State, move: Move, slot: int, week: int, towards: int, jars: float
) -> None:
    """Edit a product's fills from one week outwards, and then round them to allowed lots."""
    product, wanted, weeks = move.products[slot], move.wanted, len(move.wanted)
    so_far = 0.0
    for at in range(weeks):
        move.old_fills[slot, at], wanted[at] = state.fills[product, at], NONE
        if rules.is_open[product, at] and state.fills[product, at]:
            so_far += state.fills[product, at]
            wanted[at] = so_far
    while True:
        edited = _edit(rules, state, wanted, product, week, towards, jars)
        week, towards, jars = _next_fill(wanted, edited, _sign(state.rng)), int64(NONE), 0.0
        if not 0 <= week < weeks or random_share(state.rng) > _FURTHER_EDIT:
            break

    so_far, multiple = 0.0, rules.lot_multiple[product]
    for at in range(weeks):
        lot = 0.0
        if rules.is_open[product, at]:
            if wanted[at] > so_far:
                lot = multiple * np.ceil((wanted[at] - so_far) / multiple)
                lot = min(max(lot, rules.smallest_lot[product]), state.largest_fill[product, at])
            so_far += lot
            _set_fill(state, product, at, lot)
        is_resized = state.fills[product, at] != move.old_fills[slot, at]
        move.is_changed[slot, at] = is_resized or (at == edited and lot > 0)


@callee
def _edit(
    rules: Rules, state: State, wanted: Floats, product: int, week: int, towards: int, jars: float
) -> int:
    """Add, drop, shift or resize one fill in `wanted`, and return its week."""
    rng, weeks, needed = state.rng, len(wanted), state.needed_before
    if wanted[week] == NONE and random_share(rng) > _ADDING:
        near = _next_fill(wanted, week, _sign(rng))
        week = near if 0 <= near < weeks else week
    before, after = _next_fill(wanted, week, int64(-1)), _next_fill(wanted, week, int64(1))
    earlier, kind = wanted[before] if before >= 0 else 0.0, random_share(rng)

    if wanted[week] == NONE:
        if rules.is_open[product, week]:
            wanted[week] = max(earlier, needed[product, after])
            if _one_in(rng, 3):
                later = wanted[after] if after < weeks else wanted[week]
                wanted[week] = earlier + random_share(rng) * (later - earlier) + 1
            if before >= 0 and not _one_in(rng, 4):
                wanted[before] = min(earlier, max(1.0, needed[product, week]))
    elif kind < _DROP:
        if before >= 0 and not _one_in(rng, 4):
            wanted[before] = wanted[week]
        wanted[week] = NONE
    elif kind < _SHIFT:
        if towards == NONE or towards == week:  # noqa: SIM109 (a tuple compiles slowly)
            towards = week + _sign(rng) * (1 + int(random_share(rng) ** 3 * _FURTHEST_SHIFT))
        if before < towards < after and rules.is_open[product, towards]:
            wanted[towards], wanted[week] = wanted[week], NONE
            # The fill before it stays, keeps its surplus, or grows only if it must.
            how, longer = random_share(rng), needed[product, towards] - needed[product, week]
            if before >= 0 and how < 1 / 3:
                wanted[before] = max(0.0, earlier + longer)
            elif before >= 0 and how < 2 / 3:
                wanted[before] = max(earlier, needed[product, towards])
            week = towards
    elif kind < _RESIZE:
        more = _more_jars(rules, state, product, week, wanted[week] - earlier, jars)
        if not jars and _one_in(rng, 5):
            more = needed[product, after] - wanted[week]
        # The jars come from the next fill, the one before, one further back, or are extra.
        first, end, how = week, after, random_share(rng)
        if how < 0.4 and before >= 0:
            first, end, more = before, week, -more
        elif how < 0.55:
            end = weeks
        elif how < 0.65:
            first, end, more = random_int(rng, week), week, -more
        for at in range(first, end):
            if wanted[at] != NONE:
                wanted[at] = max(0.0, wanted[at] + more)
    return week


@callee
def _more_jars(
    rules: Rules, state: State, product: int, week: int, lot: float, intruding: float
) -> float:
    """A change to a lot: one that makes room for another product, ends overtime, or any."""
    rng, multiple, how = state.rng, rules.lot_multiple[product], random_share(state.rng)
    if intruding and how < 0.7:
        return -intruding
    too_many = (
        state.excess[OVERTIME, week]
        / rules.hours_per_jar[product, random_int(rng, len(rules.table))]
    )
    if too_many and how > 0.8:
        return -multiple * np.ceil(too_many / multiple)
    return _sign(rng) * multiple * np.ceil(abs(lot) ** random_share(rng) / multiple)


@callee
def _place(rules: Rules, state: State, move: Move, week: int) -> float:
    """Take the changed jobs off their lines and put each where it fits best. Returns overtime."""
    lines, sites = state.lines, len(rules.table)
    first = move.products[0] if move.is_changed[0, week] else NONE
    second = move.products[1] if move.is_changed[1, week] else NONE
    for site in range(sites):
        kept = 0
        for position in range(1, 1 + lines[week, site, 0]):
            product = lines[week, site, 1 + kept] = lines[week, site, position]
            kept += (product != first) & (product != second)
        lines[week, site, 0] = kept
    for product in (first, second):
        if product != NONE and state.fills[product, week]:
            site, position = _best_place(rules, state, week, product)
            if site == NONE:
                return np.inf
            for at in range(lines[week, site, 0], position - 1, -1):
                lines[week, site, at + 1] = lines[week, site, at]
            lines[week, site, position] = product
            lines[week, site, 0] += 1
    return _overtime(rules, state, week)


@callee
def _best_place(rules: Rules, state: State, week: int, product: int) -> tuple[int, int]:
    """The site and position that add least overtime, and then fewest hours."""
    sites, family, changeovers = len(rules.table), rules.family[product], rules.changeovers
    shunned = random_int(state.rng, 6 * sites)  # now and then, so that jobs can trade sites
    least, best_site, best_position = np.inf, int64(NONE), int64(0)
    for site in range(sites):
        table, jobs, before = rules.table[site], state.lines[week, site, 0], int64(NONE)
        filling = state.fills[product, week] * rules.hours_per_jar[product, site]
        over = _hours_over(rules, state, week, site)
        handicap = 1e6 * (site == shunned) + 1e-3 * random_share(state.rng)
        for position in range(1, jobs + 2):
            added = filling + changeovers[table, before, family]
            if position <= jobs:
                after = rules.family[state.lines[week, site, position]]
                added += changeovers[table, family, after] - changeovers[table, before, after]
                before = after
            harm = max(0.0, over + added) - max(0.0, over) + 0.01 * added + handicap
            if harm < least:
                least, best_site, best_position = harm, site, position
    return best_site, best_position


@callee
def _product_cost(rules: Rules, state: State, product: int) -> float:
    stock, held, lost, short, cost = rules.opening_stock[product], 0.0, 0.0, 0.0, 0.0
    for week in range(len(state.totals)):
        jars = state.fills[product, week]
        stock += jars - rules.demand[product, week]
        lost += rules.stockout_cost[product, week] * max(0.0, -stock)
        stock = max(0.0, stock)
        held += stock
        short += max(0.0, rules.buffer[product, week] - stock)
        if jars:
            cost += rules.setup_cost[product, week]
            if rules.is_open[product, week] and stock > rules.cover_limit[product, week]:
                cost = np.inf
    cost += rules.holding_cost[product] * held + rules.buffer_cost[product] * short
    return cost + lost


@callee
def _unevenness(rules: Rules, state: State, week: int) -> float:
    if rules.earlier[week] == NONE:
        return 0.0
    earlier, later = state.totals[rules.earlier[week]], state.totals[week]
    return max(0.0, earlier - rules.high[week] * later, rules.low[week] * later - earlier)


@callee
def _overtime(rules: Rules, state: State, week: int) -> float:
    """A line of firm orders alone may run over."""
    overtime = 0.0
    for site in range(len(rules.table)):
        over = _hours_over(rules, state, week, site)
        if over > HOURS_TOLERANCE / 2:
            for position in range(1, 1 + state.lines[week, site, 0]):
                if rules.is_open[state.lines[week, site, position], week]:
                    overtime += over
                    break
    return overtime


@callee
def _hours_over(rules: Rules, state: State, week: int, site: int) -> float:
    hours, before = -rules.hours[site, week], int64(NONE)
    for position in range(1, 1 + state.lines[week, site, 0]):
        product = state.lines[week, site, position]
        hours += rules.changeovers[rules.table[site], before, rules.family[product]]
        hours += state.fills[product, week] * rules.hours_per_jar[product, site]
        before = rules.family[product]
    return hours


@callee
def _keep_if_best(rules: Rules, state: State) -> None:
    (products, weeks), cost = state.fills.shape, 0.0
    for week in range(weeks):
        if state.excess[OVERTIME, week]:
            return
        cost += rules.smoothing_cost * state.excess[UNEVEN, week]
    for product in range(products):
        cost += state.costs[product]
    if cost < state.best_cost[0]:
        state.best_cost[0] = cost
        for week in range(weeks):
            _copy_week(state.lines, state.best_lines, week)
            for product in range(products):
                state.best_fills[product, week] = state.fills[product, week]


@callee
def _set_fill(state: State, product: int, week: int, jars: float) -> None:
    state.totals[week] += jars - state.fills[product, week]
    state.fills[product, week] = jars


@callee
def _copy_week(source: Ints, target: Ints, week: int) -> None:
    for site in range(source.shape[1]):
        for position in range(1 + source[week, site, 0]):
            target[week, site, position] = source[week, site, position]


@callee
def _next_fill(wanted: Floats, week: int, step: int) -> int:
    """The week of the nearest fill in that direction, or the first week beyond the plan."""
    week += step
    while 0 <= week < len(wanted) and wanted[week] == NONE:
        week += step
    return week


@callee
def _sign(rng: RngState) -> int:
    return 1 if random_share(rng) < 0.5 else -1


@callee
def _one_in(rng: RngState, count: int) -> bool:
    return random_share(rng) * count < 1
