"""The band that keeps the total jars of neighbouring weeks close, and the price of leaving it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.core.arrays import Floats, Ints
from models.core.problem import Problem
from models.core.product import Product

# A jar outside the band costs as much as this many weeks in stock. Ordinary weeks then stay in the
# band, and it does not pay to step down from a peak by filling jars that nobody buys.
DEFAULT_WEEKS = 10


def default_price(products: Iterable[Product]) -> float:
    """The `smoothing_cost` if none is given. It is 0 if most stock is free to hold: any other price
    would then be saved by filling jars for nobody.
    """
    return _weeks_in_stock(DEFAULT_WEEKS, [product.holding_cost for product in products])


def highest_money_price(holding_costs: ArrayLike) -> float:
    """Nobody would pay more than a year in stock to even out a jar: such a price only ranks."""
    return _weeks_in_stock(52, holding_costs)


def _weeks_in_stock(weeks: int, holding_costs: ArrayLike) -> float:
    price = weeks * np.median(np.asarray(holding_costs))
    return float(f"{price:.12g}")  # 0.7, and not 0.7000000000000001


@dataclass(frozen=True, eq=False)
class SmoothingBand:
    """For each pair of neighbours: low * jars[later] <= jars[earlier] <= high * jars[later]."""

    earlier: Ints
    later: Ints
    low: Floats
    high: Floats

    def excess(self, jars: np.ndarray) -> Floats:
        """The jars outside the band, by pair. The last axis of `jars` is the week."""
        earlier, later = jars[..., self.earlier], jars[..., self.later]
        too_few, too_many = earlier - self.high * later, self.low * later - earlier
        return np.maximum(0, too_few) + np.maximum(0, too_many)

    def excess_by_week(self, jars: np.ndarray) -> Floats:
        """A pair's excess is charged to its later week."""
        excess = np.zeros(jars.shape)
        excess[..., self.later] = self.excess(jars)
        return excess


def smoothing_band(problem: Problem) -> SmoothingBand:
    """Link the open weeks, from the last open frozen one if firm orders put jars in it."""
    hours = problem.hours.sum(axis=0)
    open_weeks = np.flatnonzero(hours > 0)
    anchor = open_weeks[open_weeks < problem.frozen_weeks][-1:]
    anchor = anchor[(problem.firm_quantity[:, anchor] > 0).any(axis=0)]
    linked = np.concatenate([anchor, open_weeks[open_weeks >= problem.frozen_weeks]])
    earlier, later = linked[:-1], linked[1:]
    ratio = hours[earlier] / hours[later]
    return SmoothingBand(
        earlier,
        later,
        low=(1 - problem.smoothing) * np.minimum(1, ratio),
        high=(1 + problem.smoothing) * np.maximum(1, ratio),
    )
