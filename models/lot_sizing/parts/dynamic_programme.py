"""The best fills for one product at given prices, by a dynamic programme over its stock.

The cost still to come is a piecewise-linear function of stock, so the work depends on the number
of weeks and not on the number of jars.

Stock is counted in lot multiples above a remainder, which only a stock-out can change.
"""

from typing import NamedTuple

import numpy as np

from models.core import Floats, Ints
from models.core.compiling import allocating_kernel, callee
from models.lot_sizing.parts.piecewise import (
    SLOPE,
    START,
    VALUE,
    append,
    coarsen,
    lowest_of,
    value_at,
)
from models.lot_sizing.parts.rules import Rules

PER_FILL, PER_JAR, LEAST_JARS, MOST_JARS, POOL = range(5)  # of an offer: one way to fill in a week
REMAINDER, SHIFT, LEAST, MOST, PIECES = range(5)  # of a week's stock levels
_MOST_PASSES = 24


class Access(NamedTuple):
    """Where a fill may take its hours from. A pool is one site, or several that work alike."""

    rates: Floats  # by product and pool
    changeovers: Floats  # by product, week and pool; inf where the fill is not allowed
    longest_job: Floats  # by week and pool: hours, changeover included
    least_jars: Floats  # in a fill, by product and week
    most_jars: Floats  # likewise: what `max_lot` and the components allow


@allocating_kernel()
def price_products(
    rules: Rules,
    access: Access,
    jar_prices: Floats,
    hour_prices: Floats,
    most_pieces: int,
    products: Ints,
    fills: Ints,
    pools: Ints,
    bounds: Floats,
) -> None:
    """For each of `products`, write its fills, their pools and a bound on its priced cost.

    The fills reach the bound unless `most_pieces` or the limit on passes cut in.
    """
    weeks, pool_count = hour_prices.shape
    offers = np.empty((weeks, pool_count + 1, 5))
    levels = np.empty((weeks + 1, 5))
    # Joining two functions gives at most 12 pieces for each of theirs, before coarsening.
    functions = np.empty((weeks + 3, 12 * most_pieces + 40, 3))
    queue = np.empty(most_pieces + 4, np.int64)
    from_empty, came_from = np.empty(weeks + 1), np.empty(weeks + 1, np.int64)
    for row in range(len(products)):
        product = products[row]
        multiple = rules.lot_multiple[product]
        _list_offers(rules, access, jar_prices, hour_prices, product, offers)
        for week in range(weeks):
            from_empty[week] = -np.inf
        from_empty[weeks] = 0.0
        first, opening, settled = _run_down(rules, product, offers, fills[row], pools[row])
        # With multiples, a first pass in single jars bounds the cost after each stock-out. One on
        # the chosen path gets a pass of its own, and if that raises its cost the path steps back.
        week, step, passes, bounds[row] = first, 1.0, 0, settled
        while week < weeks:
            stock, expected = opening if week == first else 0.0, from_empty[week]
            value = _look_back(
                rules, product, week, stock, step, offers, levels, functions, queue, from_empty
            )
            passes += 1
            if week == first:
                bounds[row] = settled + value
            if step != multiple:
                step = multiple
            elif week > first and value > expected + 1e-12 * abs(value) and passes < _MOST_PASSES:
                week = came_from[week]
            else:
                after = _walk(
                    rules, product, week, offers, levels, functions, fills[row], pools[row]
                )
                came_from[after], week = week, after
        for week in range(weeks):
            if rules.firm_quantity[product, week] > 0:
                for_jars = jar_prices[product, week] * fills[row, week]
                bounds[row] += rules.setup_cost[product, week] + for_jars


@callee
def _list_offers(
    rules: Rules,
    access: Access,
    jar_prices: Floats,
    hour_prices: Floats,
    product: int,
    offers: Floats,
) -> None:
    """List each week's offers that no other beats. The last row has their count."""
    weeks, pool_count = hour_prices.shape
    multiple = rules.lot_multiple[product]
    for week in range(weeks):
        count, smallest = 0, access.least_jars[product, week]
        for turn in range(pool_count):
            pool = (turn + product + week) % pool_count  # spreads ties over the pools
            rate, changeover = access.rates[product, pool], access.changeovers[product, week, pool]
            if changeover == np.inf:
                continue
            most = (access.longest_job[week, pool] - changeover) * rate
            most = np.floor(min(most, access.most_jars[product, week]) / multiple) * multiple
            per_fill = rules.setup_cost[product, week] + hour_prices[week, pool] * changeover
            per_jar = jar_prices[product, week] + hour_prices[week, pool] / rate
            useful = most >= smallest
            for other in range(count):
                extra = per_fill - offers[week, other, PER_FILL]
                dearer = per_jar - offers[week, other, PER_JAR]
                if most <= offers[week, other, MOST_JARS]:
                    useful &= min(extra + dearer * smallest, extra + dearer * most) < 0
            if useful:
                offers[week, count, PER_FILL], offers[week, count, PER_JAR] = per_fill, per_jar
                offers[week, count, LEAST_JARS], offers[week, count, MOST_JARS] = smallest, most
                offers[week, count, POOL] = pool
                count += 1
        offers[week, pool_count, 0] = count


@callee
def _run_down(
    rules: Rules, product: int, offers: Floats, fills: Ints, pools: Ints
) -> tuple[int, float, float]:
    """Play out the first weeks that leave no choice. Returns the next week, its stock, the cost."""
    week, stock, cost = 0, rules.opening_stock[product], 0.0
    while week < len(offers) and not offers[week, -1, 0]:
        fills[week], pools[week] = max(0.0, rules.firm_quantity[product, week]), -1
        stock += fills[week] - rules.demand[product, week]
        cost += rules.stockout_cost[product, week] * max(0.0, -stock)
        stock = max(0.0, stock)
        cost += rules.holding_cost[product] * stock
        cost += rules.buffer_cost[product] * max(0.0, rules.buffer[product, week] - stock)
        week += 1
    return week, stock, cost


@callee
def _look_back(
    rules: Rules,
    product: int,
    first_week: int,
    stock: float,
    step: float,
    offers: Floats,
    levels: Floats,
    functions: Floats,
    queue: Ints,
    from_empty: Floats,
) -> float:
    """The least cost from `first_week` on. Leaves each week's cost by closing level behind."""
    weeks = len(offers)
    levels[first_week, LEAST] = levels[first_week, MOST] = np.floor(stock / step)
    levels[first_week, REMAINDER] = stock - step * levels[first_week, LEAST]
    for week in range(first_week, weeks):
        drawn = rules.demand[product, week] - max(0.0, rules.firm_quantity[product, week])
        shift = levels[week, SHIFT] = -np.floor((levels[week, REMAINDER] - drawn) / step)
        most_jars = 0.0
        for offer in range(int(offers[week, -1, 0])):
            most_jars = max(most_jars, offers[week, offer, MOST_JARS])
        levels[week + 1, REMAINDER] = levels[week, REMAINDER] - drawn + shift * step
        levels[week + 1, LEAST] = max(0.0, levels[week, LEAST] - shift)
        levels[week + 1, MOST] = max(0.0, levels[week, MOST] - shift + most_jars / step)

    to_come, spare, joints = functions[weeks], functions[weeks + 1], functions[weeks + 2]
    count = append(to_come, 0, levels[weeks, LEAST], 0.0, 0.0)
    to_come[count, START] = levels[weeks, MOST] + 1
    for week in range(weeks - 1, first_week - 1, -1):
        closing, shift = functions[week], levels[week, SHIFT]
        remainder, emptied = levels[week + 1, REMAINDER], from_empty[week + 1]
        low, high = levels[week, LEAST] - shift, levels[week, MOST] - shift
        pieces = _add_week_costs(
            rules, product, week, step, remainder, low, emptied, to_come, count, closing
        )
        levels[week, PIECES] = pieces
        # Without a fill, the cost is that of the closing level which the opening one leads to.
        count = 0
        while count < pieces and closing[count, START] <= high:
            for column in range(3):
                to_come[count, column] = closing[count, column]
            count += 1
        to_come[count, START] = high + 1
        highest = np.floor((rules.cover_limit[product, week] - remainder) / step)
        for offer in range(int(offers[week, -1, 0])):
            count = _or_fill(
                to_come, count, closing, pieces, highest,
                offers[week, offer, LEAST_JARS] / step, offers[week, offer, MOST_JARS] / step,
                offers[week, offer, PER_FILL], offers[week, offer, PER_JAR] * step,
                joints, queue, spare,
            )  # fmt: skip
            to_come, spare = spare, to_come
            count = coarsen(to_come, count, len(queue) - 4)
        count = coarsen(to_come, count, len(queue) - 4)
        for piece in range(count + 1):
            to_come[piece, START] += shift
        if levels[week, REMAINDER] == 0 and levels[week, LEAST] == 0:
            from_empty[week] = max(from_empty[week], to_come[0, VALUE])
    return to_come[0, VALUE]


@callee
def _add_week_costs(
    rules: Rules,
    product: int,
    week: int,
    step: float,
    remainder: float,
    low: float,
    from_empty: float,
    to_come: Floats,
    count: int,
    closing: Floats,
) -> int:
    """Add the week's own costs to the cost to come. Levels below 0 stand for lost sales."""
    holding, stockout = rules.holding_cost[product], rules.stockout_cost[product, week]
    thin, buffer = rules.buffer_cost[product], rules.buffer[product, week]
    enough = np.ceil((buffer - remainder) / step)
    pieces = 0
    if low < 0:
        value = from_empty + thin * buffer - stockout * (remainder + low * step)
        pieces = append(closing, pieces, low, value, -stockout * step)
    for piece in range(count):
        level, end = to_come[piece, START], to_come[piece + 1, START]
        while level < end:
            stock, is_thin = remainder + level * step, level < enough
            value = (
                value_at(to_come, piece, level) + holding * stock + thin * max(0.0, buffer - stock)
            )
            slope = to_come[piece, SLOPE] + step * (holding - thin if is_thin else holding)
            pieces = append(closing, pieces, level, value, slope)
            level = enough if is_thin else end
    closing[pieces, START] = to_come[count, START]
    return pieces


@callee
def _or_fill(
    best: Floats,
    best_count: int,
    closing: Floats,
    pieces: int,
    highest: float,
    fewest: float,
    most: float,
    per_fill: float,
    per_step: float,
    joints: Floats,
    queue: Ints,
    result: Floats,
) -> int:
    """The lesser of `best` and of filling `fewest` to `most` steps, up to level `highest`.

    The best fill is the smallest, the largest, or ends at a joint between two pieces. A sweep
    keeps the joints within reach in a queue whose head is the cheapest.
    """
    end = min(closing[pieces, START], highest + 1)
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
        count = lowest_of(result, count, level, until - level, values, slopes)
        level = until
    result[count, START] = stop
    return count


@callee
def _walk(
    rules: Rules,
    product: int,
    first_week: int,
    offers: Floats,
    levels: Floats,
    functions: Floats,
    fills: Ints,
    pools: Ints,
) -> int:
    """Write the best fills until a stock-out changes the remainder. Returns the week after."""
    step, level = rules.lot_multiple[product], levels[first_week, LEAST]
    for week in range(first_week, len(offers)):
        closing, remainder = functions[week], levels[week + 1, REMAINDER]
        level -= levels[week, SHIFT]
        highest = np.floor((rules.cover_limit[product, week] - remainder) / step)
        least, chosen, pool = np.inf, level, -1.0
        for piece in range(int(levels[week, PIECES])):
            start, last = closing[piece, START], closing[piece + 1, START] - 1
            if start <= level <= last:
                least = value_at(closing, piece, level)
            for offer in range(int(offers[week, -1, 0])):
                low = max(start, level + offers[week, offer, LEAST_JARS] / step)
                high = min(min(last, highest), level + offers[week, offer, MOST_JARS] / step)
                per_step = offers[week, offer, PER_JAR] * step
                target = low if closing[piece, SLOPE] + per_step >= 0 else high
                cost = offers[week, offer, PER_FILL] + per_step * (target - level)
                cost += value_at(closing, piece, target)
                if low <= high and cost < least:
                    least, chosen, pool = cost, target, offers[week, offer, POOL]
        fills[week] = max(step * (chosen - level), rules.firm_quantity[product, week])
        pools[week] = pool
        if chosen < 0 and remainder != 0:
            return week + 1
        level = max(0.0, chosen)
    return len(offers)
