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


def replay(problem: Problem, fills: Ints) -> Stock:
    """A jar in stock is always sold, and demand that finds none is lost."""
    opening, closing = np.empty_like(problem.demand), np.empty_like(problem.demand)
    stock = problem.opening_stock
    for week in range(problem.weeks):
        opening[:, week] = stock
        stock = closing[:, week] = np.maximum(0, stock + fills[:, week] - problem.demand[:, week])
    return Stock(
        opening,
        closing,
        lost_sales=np.maximum(0, problem.demand - opening - fills),
        shortfall=np.maximum(0, problem.buffer - closing),
    )
