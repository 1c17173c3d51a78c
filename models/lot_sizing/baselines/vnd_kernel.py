"""The compiled descent of `vnd`. Every move takes one fill to another week.

A move is priced from the weeks whose stock it changes and the two weekly totals it touches, and
is placed on the real lines, so a valid plan stays valid. It never goes into extra hours.
"""

from typing import NamedTuple

import numpy as np
from numba import int64

from models.core import HOURS_TOLERANCE, Floats, Ints
from models.core.compiling import callee, kernel
from models.lot_sizing.parts.data import ProblemData

# What a move must lower. LATE_OVERTIME may be lowered by passing it on to an earlier week.
COST, DIFFERENCES, OVERTIME, LATE_OVERTIME = range(4)
_LEAST_GAIN = 1e-6


class State(NamedTuple):
    data: ProblemData
    fills: Ints  # by product and week
    closing: Ints  # in the week of release, as in ProblemData
    totals: Ints  # jars by week
    lines: Ints  # products by week, site and position
    lengths: Ints  # by week and site
    per_jar: Floats  # by product and limit on a component
    first: Ints  # by limit: the week from which it counts
    spare_units: Floats  # by limit and week: what the fills so far leave; inf if unlimited
    above_max_stock: Floats  # by week: jars, below 0 where there is room
    overflow_cost: float
    earlier: Ints  # by week: its neighbours in the smoothing band, or -1
    later: Ints
    low: Floats  # by week: the band around `earlier`
    high: Floats
    smoothing_cost: float


@kernel
def first_improvement(state: State, goal: int, merges: bool, reach: int, at: int) -> int:
    """Make the first move that helps, looking from product-week `at` onwards and round.

    `reach` is 1 for adjacent weeks, else from 2 to that many. Returns where it was, or -1.
    """
    data, (products, weeks) = state.data, state.fills.shape
    product, week = divmod(at, weeks)
    for _ in range(products * weeks):
        if state.fills[product, week] and data.is_open[product, week]:
            for step in range(2 * min(reach, 2), 2 * reach + 2):  # nearest first, earlier first
                target = week + step // 2 if step % 2 else week - step // 2
                if (
                    0 <= target < (week if goal == LATE_OVERTIME else weeks)
                    and data.is_open[product, target]
                    and merges == (state.fills[product, target] > 0)
                    and _helps(state, goal, product, week, target)
                    and _relocate(state, goal, product, week, target)
                ):
                    _replay(state, product, week, target)
                    return product * weeks + week
        week += 1
        if week == weeks:
            product, week = (product + 1) % products, 0
    return -1


@callee
def _helps(state: State, goal: int, product: int, week: int, target: int) -> bool:
    """Whether the move keeps every rule but that of hours, and lowers the goal."""
    data, jars = state.data, state.fills[product, week]
    if jars + state.fills[product, target] > data.largest_lot[product]:
        return False
    for limit, units in enumerate(state.per_jar[product]):
        for at in range(target, len(state.totals) if units else 0):
            if jars * units * _added(state, limit, week, target, at) > state.spare_units[limit, at]:
                return False
    excess, differences = _weekly_change(state, week, target, jars)
    if goal == DIFFERENCES and differences >= 0:
        return False

    first, last = min(week, target), max(week, target)
    was = now = state.closing[product, first - 1] if first else data.opening_stock[product]
    held = lost = lost_cost = short = overflow = 0.0
    release_weeks = len(state.totals) - data.held_weeks[product]
    for at in range(first, data.held_weeks[product]):
        filled = state.fills[product, at]
        moved = filled + jars * (at == target) - jars * (at == week)
        was, now = was + filled - data.demand[product, at], now + moved - data.demand[product, at]
        more_lost = max(0, -now) - max(0, -was)
        lost, lost_cost = lost + more_lost, lost_cost + data.stockout_cost[product, at] * more_lost
        was, now = max(0, was), max(0, now)
        if moved and data.is_open[product, at] and now > data.cover_limit[product, at]:
            return False
        held += now - was
        above = state.above_max_stock[at + release_weeks]
        overflow += max(0.0, above + now - was) - max(0.0, above)
        short += max(0, data.buffer[product, at] - now) - max(0, data.buffer[product, at] - was)
        if at >= last and now == was:
            break
    if goal != COST:  # the thesis's stock and buffer constraints are hard
        return lost <= 0 and short <= 0
    change = (
        data.holding_cost[product] * held
        + lost_cost
        + data.buffer_cost[product] * short
        - data.setup_cost[product, week] * (state.fills[product, target] > 0)
        + state.smoothing_cost * excess
        + state.overflow_cost * overflow
    )
    return change < -_LEAST_GAIN


@callee
def _added(state: State, limit: int, week: int, target: int, at: int) -> int:
    """What moving a jar from `week` to `target` adds to the jars that a limit counts up to `at`."""
    return int64(state.first[limit] <= target <= at) - int64(state.first[limit] <= week <= at)


@callee
def _weekly_change(state: State, week: int, target: int, jars: int) -> tuple[float, int]:
    """How the smoothing excess and the summed weekly differences change. Pairs go by later week."""
    totals, excess, differences = state.totals, 0.0, 0
    for index, later in enumerate((week, target, state.later[week], state.later[target])):
        is_counted = index >= 2 and later in (week, target)
        if later < 0 or state.earlier[later] < 0 or is_counted:
            continue
        earlier = state.earlier[later]
        for sign, moved in ((-1, 0), (1, jars)):
            a = totals[earlier] + moved * (earlier == target) - moved * (earlier == week)
            b = totals[later] + moved * (later == target) - moved * (later == week)
            excess += sign * max(0.0, a - state.high[later] * b, state.low[later] * b - a)
            differences += sign * abs(a - b)
    return excess, differences


@callee
def _relocate(state: State, goal: int, product: int, week: int, target: int) -> bool:
    """Move the job to the quickest place in `target` that has the hours, if there is one."""
    data, fills, lines, lengths = state.data, state.fills, state.lines, state.lengths
    origin, hours, relieved = _hours_without(state, product, week)
    available = data.hours[origin, week] + HOURS_TOLERANCE
    if relieved > max(available, hours) or (goal >= OVERTIME and hours <= max(available, relieved)):
        return False
    # A fill that is merged into may change its site too, unless that would overfill the old one.
    only_site = -1
    if fills[product, target]:
        site, hours, relieved = _hours_without(state, product, target)
        if relieved > max(data.hours[site, target] + HOURS_TOLERANCE, hours):
            only_site = site

    jars = fills[product, week] + fills[product, target]
    family, quickest, best_site, best_previous = data.family[product], np.inf, -1, -1
    for site in range(len(data.table)):
        if data.rates[product, site] == 0 or only_site not in (-1, site):
            continue
        table = data.changeovers[data.table[site]]
        room = data.hours[site, target] + HOURS_TOLERANCE / 2
        room -= _line_hours(state, target, site, product)
        previous, before = -1, -1
        for position in range(lengths[target, site] + 1):
            following = lines[target, site, position] if position < lengths[target, site] else -1
            if following == product:
                continue
            added = jars / data.rates[product, site] + table[before, family]
            if following >= 0:
                after = data.family[following]
                added += table[family, after] - table[before, after]
            if goal == LATE_OVERTIME and data.hours[site, target] > 0:
                added -= room  # any site will do, and the emptiest is best
            elif added > room:
                added = np.inf
            if added < quickest:
                quickest, best_site, best_previous = added, site, previous
            previous, before = following, data.family[following]
    if best_site < 0:
        return False
    _remove(state, product, week)
    _remove(state, product, target)
    line, position = lines[target, best_site], lengths[target, best_site]
    while position and line[position - 1] != best_previous:
        line[position] = line[position - 1]
        position -= 1
    line[position] = product
    lengths[target, best_site] += 1
    return True


@callee
def _hours_without(state: State, product: int, week: int) -> tuple[int, float, float]:
    """The product's site, and that site's hours with and without it."""
    for site in range(len(state.data.table)):
        for position in range(state.lengths[week, site]):
            if state.lines[week, site, position] == product:
                nobody = int64(-1)  # a literal would compile the callee twice
                hours = _line_hours(state, week, site, nobody)
                return site, hours, _line_hours(state, week, site, product)
    return -1, 0.0, 0.0


@callee
def _line_hours(state: State, week: int, site: int, skipped: int) -> float:
    data, hours, before = state.data, 0.0, -1
    for product in state.lines[week, site, : state.lengths[week, site]]:
        if product != skipped:
            hours += data.changeovers[data.table[site], before, data.family[product]]
            hours += state.fills[product, week] / data.rates[product, site]
            before = data.family[product]
    return hours


@callee
def _remove(state: State, product: int, week: int) -> None:
    for site in range(state.lengths.shape[1]):
        line, kept = state.lines[week, site], 0
        for position in range(state.lengths[week, site]):
            line[kept] = line[position]
            kept += line[position] != product
        state.lengths[week, site] = kept


@callee
def _replay(state: State, product: int, week: int, target: int) -> None:
    data, jars = state.data, state.fills[product, week]
    state.fills[product, week] = 0
    state.fills[product, target] += jars
    state.totals[week] -= jars
    state.totals[target] += jars
    for limit, units in enumerate(state.per_jar[product]):
        for at in range(len(state.totals) if units else 0):
            state.spare_units[limit, at] -= jars * units * _added(state, limit, week, target, at)
    stock, release_weeks = data.opening_stock[product], len(state.totals) - data.held_weeks[product]
    for at in range(data.held_weeks[product]):
        stock = max(0, stock + state.fills[product, at] - data.demand[product, at])
        state.above_max_stock[at + release_weeks] += stock - state.closing[product, at]
        state.closing[product, at] = stock
