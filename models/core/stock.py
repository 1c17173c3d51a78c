"""Stock, replayed from the fills."""

from dataclasses import dataclass

import numpy as np

from models.core.arrays import Ints
from models.core.problem import Problem


@dataclass(frozen=True, eq=False)
class Stock:
    """Jars by product and week."""

    opening: Ints
    closing: Ints
    lost_sales: Ints
    shortfall: Ints


def replay(problem: Problem, fills: Ints, product: int | slice = slice(None)) -> Stock:
    """A jar in stock is always sold, and demand that finds none is lost.

    If one `product` is given, each row of `fills` is another way to fill that product.
    """
    added = fills - problem.demand[product]
    balance = problem.opening_stock[product, None] + np.cumsum(added, axis=1)
    lost_so_far = np.maximum(0, -np.minimum.accumulate(balance, axis=1))
    closing, lost = balance + lost_so_far, np.diff(lost_so_far, prepend=0)
    shortfall = np.maximum(0, problem.buffer[product] - closing)
    return Stock(closing - added - lost, closing, lost, shortfall)
