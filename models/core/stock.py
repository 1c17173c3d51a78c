"""Stock, replayed from the fills."""

from typing import NamedTuple

import numpy as np

from models.core.arrays import Ints
from models.core.problem import Problem


class Stock(NamedTuple):
    """What is filled and the stock that follows, by product and week."""

    jars: Ints  # that are filled
    fills: Ints  # 1 where there is a fill
    opening: Ints
    closing: Ints
    lost_sales: Ints
    shortfall: Ints  # below the buffer


def replay(problem: Problem, fills: Ints, product: int | slice = slice(None)) -> Stock:
    """A jar in stock is always sold, and demand that finds none is lost.

    If one `product` is given, each row of `fills` is another way to fill that product.
    """
    added = fills - problem.demand[product]
    balance = problem.opening_stock[product, None] + np.cumsum(added, axis=1)
    lost_so_far = np.maximum(0, -np.minimum.accumulate(balance, axis=1))
    closing, lost = balance + lost_so_far, np.diff(lost_so_far, prepend=0)
    shortfall = np.maximum(0, problem.buffer[product] - closing)
    return Stock(
        fills, (fills > 0).astype(np.int64), closing - added - lost, closing, lost, shortfall
    )
