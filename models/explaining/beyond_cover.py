"""Stock that the forecast does not sell within the product's max_cover_weeks."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.core import Ints, Problem
from models.core.stock import Stock

Cause = Literal["opening_stock", "firm_order", "lot_rule"]


@dataclass(frozen=True)
class BeyondCover:
    product: int
    week: int
    jars: int
    reason: Cause


def beyond_cover(problem: Problem, fills: Ints, stock: Stock) -> list[BeyondCover]:
    """Found where it arises, in the first week or that of a fill. A buffer is never too much."""
    found = []
    for index, product in enumerate(problem.products):
        if product.max_cover_weeks is None:
            continue
        sold = product.demand_ahead(problem.weeks, product.max_cover_weeks)
        excess = stock.closing[index] - np.maximum(sold, problem.buffer[index])
        for week in np.flatnonzero(excess > 0).tolist():
            if fills[index, week]:
                # The cover rule lets a chosen fill go beyond only by way of its smallest lot.
                cause: Cause = "firm_order" if problem.is_firm[index, week] else "lot_rule"
                found.append(BeyondCover(index, week, int(excess[week]), cause))
            elif week == 0:
                found.append(BeyondCover(index, week, int(excess[week]), "opening_stock"))
    return found
