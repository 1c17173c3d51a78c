"""Single-item lot-sizing at given prices, by a dynamic programme over the product's stock.

The cost-to-go is a piecewise-linear function of stock, so the work depends on the number of weeks
and not on the number of jars. A stock *level* is a count of lot multiples above a remainder, which
only a stock-out can change: with crates of 12, a stock of 29 is level 2 and remainder 5.
"""

from typing import Any, NamedTuple

import numpy as np

from models.core import Floats, Ints
from models.core.compiling import callee, kernel
from models.lot_sizing.parts.capacity import Capacity
from models.lot_sizing.parts.data import ProblemData
from models.lot_sizing.parts.piecewise import SLOPE, START, VALUE, append, coarsen, lowest, value_at

# One way to fill in a week.
_OPTION = [(name, float) for name in ("per_fill", "per_jar", "least_jars", "most_jars", "pool")]
REMAINDER, SHIFT, LEAST, MOST, PIECES = range(5)  # of a week's stock levels
_MAX_PASSES = 24
_Function = tuple[Floats, int]  # its pieces, and how many there are


class Subproblems(NamedTuple):
    """One for each of `products`. The next five arrays are by subproblem and week."""

    products: Ints
    setup_cost: Floats
    stockout_cost: Floats
    jar_price: Floats
    least_jars: Floats  # in a fill
    most_jars: Floats
    hour_price: Floats  # by week and pool


class Tables(NamedTuple):
    """Working memory, which one subproblem after another uses. All but the queue are by week."""

    stockout_cost: Floats
    options: Any  # records
    option_count: Ints
    levels: Floats
    from_empty: Floats  # a lower bound on the cost-to-go of a week that opens with no stock
    came_from: Ints  # where the pass began that ran out of stock before this week
    functions: Floats  # the cost by closing level, and then three functions for scratch work
    queue: Ints


def new_tables(weeks: int, pools: int, max_pieces: int) -> Tables:
    return Tables(
        stockout_cost=np.empty(weeks),
        options=np.empty((weeks, 2 * pools), _OPTION),
        option_count=np.empty(weeks, np.int64),
        levels=np.empty((weeks + 1, 5)),
        from_empty=np.zeros(weeks + 1),
        came_from=np.empty(weeks + 1, np.int64),
        # Joining two functions gives at most 12 pieces for each of theirs, before coarsening.
        functions=np.empty((weeks + 3, 12 * max_pieces + 40, 3)),
        queue=np.empty(max_pieces + 4, np.int64),
    )


@kernel
def solve_subproblems(
    data: ProblemData, capacity: Capacity, given: Subproblems, rows: Ints, tables: Tables, out: Any
) -> None:
    """For those subproblems, write the fills, their pools and a bound on the objective to `out`.

    The fills reach the bound unless the limit on pieces or on passes cuts in.
    """
    (fills, chosen_pools, bounds), weeks, came_from = out, len(tables.options), tables.came_from
    for row in rows:
        product, own_fills, own_pools = given.products[row], fills[row], chosen_pools[row]
        for week in range(weeks):
            tables.stockout_cost[week] = given.stockout_cost[row, week]
            tables.from_empty[week] = -np.inf
            _list_options(data, capacity, given, row, week, tables)
        first, opening, settled = _skip_fixed_weeks(data, product, tables, own_fills, own_pools)
        # With multiples, a first pass in single jars bounds the cost after each stock-out. One on
        # the chosen path gets a pass of its own, and if that raises its cost the path steps back.
        week, step, passes, bounds[row] = first, 1.0, 0, settled
        while week < weeks:
            stock, expected = opening if week == first else 0.0, tables.from_empty[week]
            value = _backward_pass(data, product, week, stock, step, tables)
            passes += 1
            if week == first:
                bounds[row] = settled + value
            if step != data.lot_multiple[product]:
                step = data.lot_multiple[product]
            elif week > first and value > expected + 1e-12 * abs(value) and passes < _MAX_PASSES:
                week = came_from[week]
            else:
                after = _forward_pass(data, product, week, tables, own_fills, own_pools)
                came_from[after], week = week, after
        for week in range(weeks):
            if data.firm_quantity[product, week] > 0:
                for_jars = given.jar_price[row, week] * own_fills[week]
                bounds[row] += given.setup_cost[row, week] + for_jars


@callee
def _list_options(
    data: ProblemData, capacity: Capacity, given: Subproblems, row: int, week: int, tables: Tables
) -> None:
    """For each pool, a fill of any size and one of the size to keep, unless they are dominated."""
    product, options, pools = given.products[row], tables.options, given.hour_price.shape[1]
    count, smallest, multiple = 0, given.least_jars[row, week], data.lot_multiple[product]
    kept, resize_cost = data.kept_jars[product, week], data.resize_cost[product, week]
    for turn in range(2 * pools if resize_cost and kept % multiple == 0 else pools):
        pool = (turn + product + week) % pools  # spreads ties over the pools
        rate, changeover = capacity.rates[product, pool], capacity.changeovers[product, week, pool]
        if changeover == np.inf:
            continue
        least, most = smallest, (capacity.longest_job[week, pool] - changeover) * rate
        most = np.floor(min(most, given.most_jars[row, week]) / multiple) * multiple
        per_fill = given.setup_cost[row, week] + given.hour_price[week, pool] * changeover
        per_jar = given.jar_price[row, week] + given.hour_price[week, pool] / rate
        if turn < pools:
            per_fill += resize_cost
        else:
            least, most = max(least, kept), min(most, kept)
        useful = most >= least
        for at in range(count):
            other = options[week, at]
            extra, dearer = per_fill - other.per_fill, per_jar - other.per_jar
            if most <= other.most_jars:
                useful &= min(extra + dearer * least, extra + dearer * most) < 0
        if useful:
            option, count = options[week, count], count + 1
            option.per_fill, option.per_jar, option.pool = per_fill, per_jar, pool
            option.least_jars, option.most_jars = least, most
    tables.option_count[week] = count


@callee
def _skip_fixed_weeks(
    data: ProblemData, product: int, tables: Tables, fills: Ints, pools: Ints
) -> tuple[int, float, float]:
    """Play out the first weeks that leave no choice. Returns the next week, its stock, the cost."""
    week, stock, cost = 0, data.opening_stock[product], data.early_cost[product]
    while week < len(fills) and not tables.option_count[week]:
        fills[week], pools[week] = max(0.0, data.firm_quantity[product, week]), -1
        stock += fills[week] - data.demand[product, week]
        cost += tables.stockout_cost[week] * max(0.0, -stock)
        stock = max(0.0, stock)
        cost += _holding_cost(data, product, week) * stock
        cost += data.buffer_cost[product] * max(0.0, data.buffer[product, week] - stock)
        week += 1
    return week, stock, cost


@callee
def _holding_cost(data: ProblemData, product: int, week: int) -> float:
    return data.holding_cost[product] if week < data.held_weeks[product] else 0.0


@callee
def _backward_pass(
    data: ProblemData, product: int, first_week: int, stock: float, step: float, tables: Tables
) -> float:
    """The least cost from `first_week` on. Leaves each week's cost by closing level in `tables`."""
    levels, functions, weeks = tables.levels, tables.functions, len(tables.options)
    levels[first_week, LEAST] = levels[first_week, MOST] = np.floor(stock / step)
    levels[first_week, REMAINDER] = stock - step * levels[first_week, LEAST]
    for week in range(first_week, weeks):
        drawn = data.demand[product, week] - max(0.0, data.firm_quantity[product, week])
        shift = levels[week, SHIFT] = -np.floor((levels[week, REMAINDER] - drawn) / step)
        most_jars = 0.0
        for at in range(tables.option_count[week]):
            most_jars = max(most_jars, tables.options[week, at].most_jars)
        levels[week + 1, REMAINDER] = levels[week, REMAINDER] - drawn + shift * step
        levels[week + 1, LEAST] = max(0.0, levels[week, LEAST] - shift)
        levels[week + 1, MOST] = max(0.0, levels[week, MOST] - shift + most_jars / step)

    to_go, spare, max_pieces = functions[weeks], functions[weeks + 1], len(tables.queue) - 4
    count = append(to_go, 0, levels[weeks, LEAST], 0.0, 0.0)
    to_go[count, START] = levels[weeks, MOST] + 1
    for week in range(weeks - 1, first_week - 1, -1):
        closing, shift = functions[week], levels[week, SHIFT]
        pieces = _add_week_costs(data, product, week, step, (to_go, count), tables)
        levels[week, PIECES] = pieces
        # Without a fill, the cost is that of the closing level which the opening one leads to.
        count, high = 0, levels[week, MOST] - shift
        while count < pieces and closing[count, START] <= high:
            for column in range(3):
                to_go[count, column] = closing[count, column]
            count += 1
        to_go[count, START] = high + 1
        highest = np.floor((data.cover_limit[product, week] - levels[week + 1, REMAINDER]) / step)
        for at in range(tables.option_count[week]):
            count = _min_with_option((to_go, count), week, at, step, highest, tables, spare)
            to_go, spare = spare, to_go
            count = coarsen(to_go, count, max_pieces)
        count = coarsen(to_go, count, max_pieces)
        for piece in range(count + 1):
            to_go[piece, START] += shift
        if levels[week, REMAINDER] == 0 and levels[week, LEAST] == 0:
            tables.from_empty[week] = max(tables.from_empty[week], to_go[0, VALUE])
    return to_go[0, VALUE]


@callee
def _add_week_costs(
    data: ProblemData, product: int, week: int, step: float, later: _Function, tables: Tables
) -> int:
    """Add the week's own costs to the cost-to-go. Levels below 0 stand for lost sales."""
    to_go, count = later
    holding, stockout = _holding_cost(data, product, week), tables.stockout_cost[week]
    thin, buffer = data.buffer_cost[product], data.buffer[product, week]
    levels, closing, pieces = tables.levels, tables.functions[week], 0
    remainder, low = levels[week + 1, REMAINDER], levels[week, LEAST] - levels[week, SHIFT]
    enough = np.ceil((buffer - remainder) / step)
    if low < 0:
        value = tables.from_empty[week + 1] + thin * buffer - stockout * (remainder + low * step)
        pieces = append(closing, pieces, low, value, -stockout * step)
    for piece in range(count):
        level, end = to_go[piece, START], to_go[piece + 1, START]
        while level < end:
            stock, is_thin = remainder + level * step, level < enough
            value = value_at(to_go, piece, level) + holding * stock
            value += thin * max(0.0, buffer - stock)
            slope = to_go[piece, SLOPE] + step * (holding - thin if is_thin else holding)
            pieces = append(closing, pieces, level, value, slope)
            level = enough if is_thin else end
    closing[pieces, START] = to_go[count, START]
    return pieces


@callee
def _min_with_option(
    so_far: _Function, week: int, at: int, step: float, top: float, tables: Tables, result: Floats
) -> int:
    """The lesser of the cost `so_far` and that of filling by option `at`, up to level `top`.

    The best fill is the smallest, the largest, or ends at a joint between two pieces. The cheapest
    joint within reach is a sliding-window minimum, which is kept at the head of a queue.
    """
    best, best_count = so_far
    option, queue, joints = tables.options[week, at], tables.queue, tables.functions[-1]
    fewest, most = option.least_jars / step, option.most_jars / step
    per_fill, per_step = option.per_fill, option.per_jar * step
    closing, pieces = tables.functions[week], int(tables.levels[week, PIECES])
    end = min(closing[pieces, START], top + 1)
    while pieces and closing[pieces - 1, START] >= end:
        pieces -= 1
    for piece in range(pieces):
        after = joints[piece, START] = min(closing[piece + 1, START], end)
        value = value_at(closing, piece, after - 1) + per_step * (after - 1)
        if piece + 1 < pieces:
            value = min(value, closing[piece + 1, VALUE] + per_step * after)
        joints[piece, VALUE] = value
    count = own = near = far = head = tail = 0
    level, stop = best[0, START], best[best_count, START]
    while level < stop:
        while best[own + 1, START] <= level:
            own += 1
        while near < pieces and joints[near, START] <= level + fewest:
            near += 1
        while far < pieces and joints[far, START] <= level + most:
            while tail > head and joints[queue[tail - 1], VALUE] >= joints[far, VALUE]:
                tail -= 1
            queue[tail] = far
            tail += 1
            far += 1
        while head < tail and queue[head] < near:
            head += 1
        until = best[own + 1, START]
        smallest = largest = inside = np.inf
        smallest_slope = largest_slope = 0.0
        if near < pieces:
            until = min(until, joints[near, START] - fewest)
            smallest = per_fill + per_step * fewest + value_at(closing, near, level + fewest)
            smallest_slope = closing[near, SLOPE]
        if far < pieces:
            until = min(until, joints[far, START] - most)
            largest = per_fill + per_step * most + value_at(closing, far, level + most)
            largest_slope = closing[far, SLOPE]
        if head < tail:
            inside = per_fill - per_step * level + joints[queue[head], VALUE]
        values = (value_at(best, own, level), smallest, inside, largest)
        slopes = (best[own, SLOPE], smallest_slope, -per_step, largest_slope)
        count = lowest(result, count, level, until - level, values, slopes)
        level = until
    result[count, START] = stop
    return count


@callee
def _forward_pass(
    data: ProblemData, product: int, first_week: int, tables: Tables, fills: Ints, pools: Ints
) -> int:
    """Write the best fills until a stock-out changes the remainder. Returns the week after."""
    levels, step = tables.levels, data.lot_multiple[product]
    level = levels[first_week, LEAST]
    for week in range(first_week, len(fills)):
        closing, remainder = tables.functions[week], levels[week + 1, REMAINDER]
        level -= levels[week, SHIFT]
        highest = np.floor((data.cover_limit[product, week] - remainder) / step)
        least, chosen, pool = np.inf, level, -1.0
        for piece in range(int(levels[week, PIECES])):
            start, last = closing[piece, START], closing[piece + 1, START] - 1
            if start <= level <= last:
                least = value_at(closing, piece, level)
            for at in range(tables.option_count[week]):
                option = tables.options[week, at]
                low = max(start, level + option.least_jars / step)
                high = min(min(last, highest), level + option.most_jars / step)
                per_step = option.per_jar * step
                target = low if closing[piece, SLOPE] + per_step >= 0 else high
                cost = option.per_fill + per_step * (target - level)
                cost += value_at(closing, piece, target)
                if low <= high and cost < least:
                    least, chosen, pool = cost, target, option.pool
        fills[week] = max(step * (chosen - level), data.firm_quantity[product, week])
        pools[week] = pool
        if chosen < 0 and remainder != 0:
            return week + 1
        level = max(0.0, chosen)
    return len(fills)
