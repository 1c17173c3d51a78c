"""Stock, replayed from the fills."""

from typing import NamedTuple

import numpy as np

from models.core.arrays import Ints
from models.core.expiry import unsold
from models.core.problem import ALL, Problem, Rows


class Stock(NamedTuple):
    """What is filled and the stock that follows, by product and week."""

    jars: Ints  # that are filled
    fills: Ints  # 1 where there is a fill
    opening: Ints
    closing: Ints
    lost_sales: Ints  # beyond a week's demand, they are jars that a kit lacks
    shortfall: Ints  # below the buffer


def replay(problem: Problem, fills: Ints, product: Rows = ALL) -> Stock:
    """Kits take their jars first. Any other jar in stock is sold, and unmet demand is lost.

    If a `product` is given, the kits take from it what the problem has as `taken`.
    """
    problem = problem.taking(fills) if product is ALL else problem
    return stock_after(problem, fills, product, problem.net_demand[product])


def stock_after(problem: Problem, fills: Ints, product: Rows, net_demand: Ints) -> Stock:
    """As `replay`, for any net demand."""
    added = problem.on_release(fills, product) - net_demand
    balance = problem.opening_stock[product, None] + np.cumsum(added, axis=1)
    lost_so_far = np.maximum(0, -np.minimum.accumulate(balance, axis=1))
    closing, lost = balance + lost_so_far, np.diff(lost_so_far, prepend=0)
    shortfall = np.maximum(0, problem.buffer[product] - closing)
    return Stock(
        fills, (fills > 0).astype(np.int64), closing - added - lost, closing, lost, shortfall
    )


def released(problem: Problem, fills: Ints) -> Ints:
    """By product and week: the jars that can be sold from then on, and could not before."""
    return problem.on_release(fills) + problem.taking(fills).opening_waiting[:, :-1]


def waiting(problem: Problem, fills: Ints) -> Ints:
    """By product and week: the jars that still wait for their release at its end."""
    at_first = problem.taking(fills).opening_waiting.sum(axis=1, keepdims=True)
    return at_first + np.cumsum(fills - released(problem, fills), axis=1)


def lacking_for_kits(problem: Problem, stock: Stock) -> Ints:
    """By product and week: the jars that kits take and that are not there."""
    return np.maximum(0, stock.lost_sales - problem.demand)


def expiring_fills(problem: Problem, fills: Ints) -> Ints:
    """By product and week of a fill: its jars that pass their shelf life, though stock counts them.

    The opening stock is sold first, and then one fill after another.
    """
    problem, jars = problem.taking(fills), np.zeros_like(fills)
    for at, product in enumerate(problem.products):
        if product.fresh_weeks is not None and (weeks := np.flatnonzero(fills[at])).size:
            starts = (weeks + product.release_weeks).tolist()
            ends = (start + product.fresh_weeks + 1 for start in starts)
            batches = zip(ends, fills[at, weeks], starts, strict=True)
            [unmet] = replay(problem, 0 * fills[at, None], at).lost_sales
            jars[at, weeks] = list(unsold(batches, unmet))
    return jars
