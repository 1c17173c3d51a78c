"""A buffer (safety stock) for each product and week.

Each buffer minimises the cost of stock and lost sales, at a price for a lost sale. That price is
the user's stockout_cost, or else the lowest at which the service level (a fill rate) is met.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.core import Bools, Floats, Ints, Problem, Product
from models.demand.cycles import Cycles, cycles_of
from models.demand.errors import Errors

DEFAULT_SERVICE_LEVEL = 0.99
MOST_WEEKS = 13  # a buffer is at most the demand of so many coming weeks
_PRICES = np.geomspace(0.1, 1e5, 35)  # tried for a lost sale, times the mean holding cost
_NEAR_WEEKS = 8  # after the frozen ones, which get a price of their own
_PEAKS = 3  # and so many times the jars that events and spikes add, unless those would not keep
_SAMPLES = 4  # weeks that stand for the near ones, and as many for the rest
_REACHABLE = 1.05  # no level asks for fewer lost sales than this times the fewest possible


@dataclass(frozen=True, eq=False)
class Buffers:
    jars: Ints  # by product and week
    is_limited: Bools  # by product and week: it is at its cap, and would else be larger
    price: Floats  # of a lost sale, by product and week
    fill_rate: Floats  # by product, in the long run
    cycles: Cycles
    sizer: "Sizer"


def size_buffers(problem: Problem, errors: Errors, service_level: float | None) -> Buffers:
    return Sizer(problem, errors).sized(problem.products, service_level)


class Sizer:
    """Holds what the aims do not change, so that sizing for other aims is quick."""

    def __init__(self, problem: Problem, errors: Errors) -> None:
        self._cycles, self._cap = cycles_of(problem, errors), _caps(problem, errors)
        first, weeks = problem.first_free_week, np.arange(problem.weeks)
        # A buffer first counts when the first free fill is released.
        released = np.minimum(weeks + problem.release_weeks[:, None], weeks[-1])
        near = released[:, first : first + _NEAR_WEEKS : _NEAR_WEEKS // _SAMPLES]
        far_from = min(first + _NEAR_WEEKS, problem.weeks - 1)
        far = released[:, far_from :: -(-(problem.weeks - far_from) // _SAMPLES)]
        self._soon, self._later = (
            _ExchangeCurves(problem, self._cycles, self._cap, sample) for sample in (near, far)
        )
        # Stock that is there anyway serves the near weeks, so they may need a lower price.
        self._lateness = ((weeks - released[:, first, None]) / _NEAR_WEEKS - 0.5).clip(0, 1)

    def sized(self, products: Sequence[Product], service_level: float | None) -> Buffers:
        """Products at the general `service_level` meet it together; one with its own, by itself."""
        price = np.ones_like(self._lateness) * [[p.stockout_cost] for p in products]
        for (level, _), members in _groups(products, service_level).items():
            prices = self._soon.price_for(level, members), self._later.price_for(level, members)
            price[members] = np.interp(self._lateness[members], (0, 1), prices)
        wanted = self._cycles.cheapest_buffer(price).round()
        jars = np.minimum(wanted, self._cap)
        met = _fill_rate(self._later.lost(self._later.sampled(jars)), self._later.demand)
        return Buffers(jars.astype(np.int64), wanted > self._cap, price, met, self._cycles, self)

    def fill_rate(self, jars: Ints) -> float:
        """Of all products together, in the long run."""
        lost = self._later.lost(self._later.sampled(jars.astype(float)))
        return float(_fill_rate(lost.sum(), self._later.demand.sum()))

    def reached(self, level: float, products: list[int]) -> float:
        """The fill rate of those products in the long run, if they aim at that level together."""
        lost = self._later.lost(self._later.buffer(self._later.price_for(level, products)))
        return float(_fill_rate(lost[products].sum(), self._later.demand[products].sum()))


def _groups(
    products: Sequence[Product], general: float | None
) -> dict[tuple[float, int | None], list[int]]:
    groups = defaultdict(list)
    for at, product in enumerate(products):
        if product.buffer_aim != "least_cost":
            alone = None if product.service_level in (None, general) else at
            groups[product.service_level or DEFAULT_SERVICE_LEVEL, alone].append(at)
    return groups


def weeks_at_most(product: Product) -> int:
    """A cap, so that a slow mover is not overstocked and a buffer does not expire."""
    return MOST_WEEKS if product.cover_weeks is None else min(product.cover_weeks, MOST_WEEKS)


def _caps(problem: Problem, errors: Errors) -> Floats:
    demand = [p.unordered_ahead(problem.weeks, weeks_at_most(p)) for p in problem.products]
    keeps = np.array([[weeks_at_most(product) == MOST_WEEKS] for product in problem.products])
    return (demand + (_PEAKS * errors.peak * keeps).round()) * errors.is_listed


def _fill_rate(lost: Floats, demand: Floats) -> Floats:
    return (1 - lost / np.maximum(demand, 1e-9)).clip(0, 1)


class _ExchangeCurves:
    """Each product's lost sales as a function of their price, from a sample of weeks."""

    def __init__(self, problem: Problem, cycles: Cycles, cap: Floats, weeks: Ints) -> None:
        self._weeks = weeks  # a row for each product
        self._cycles, self._cap = cycles.in_weeks(weeks), self.sampled(cap)
        self._floor = problem.per_product("safety_stock")[:, None]
        self._prices = _PRICES * cycles.holding_cost.mean()
        self.demand = self._cycles.demand.mean(axis=1)

    @cached_property
    def _lost(self) -> Floats:
        return np.array([self.lost(self.buffer(price)) for price in self._prices])

    def sampled(self, weekly: Floats) -> Floats:
        return np.take_along_axis(weekly, self._weeks, axis=1)

    def buffer(self, price: float) -> Floats:
        return np.minimum(self._cycles.cheapest_buffer(np.array(price)).round(), self._cap)

    def lost(self, buffer: Floats) -> Floats:
        return self._cycles.lost(np.maximum(buffer, self._floor)).mean(axis=1)

    def price_for(self, level: float, products: list[int]) -> float:
        lost = self._lost[:, products].sum(axis=1)
        allowed = max((1 - level) * self.demand[products].sum(), _REACHABLE * lost[-1])
        first = int(np.argmax(lost <= allowed))
        if first == 0:
            return 0.0
        share = (lost[first - 1] - allowed) / (lost[first - 1] - lost[first])
        return float(self._prices[first - 1] ** (1 - share) * self._prices[first] ** share)
