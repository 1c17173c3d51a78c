"""A buffer for each product and week, and what other service levels would take.

Every aim comes down to a price on a lost sale: the user's, or the lowest that meets the level.
"""

from dataclasses import dataclass

import numpy as np

from models.core import Bools, Floats, Ints, Problem, Product
from models.demand.cycles import Cycles, cycles_of
from models.demand.errors import Errors

DEFAULT_SERVICE_LEVEL = 0.99
MOST_WEEKS = 13  # of coming demand in a buffer
_LEVELS = (0.9, 0.95, 0.97, 0.98, 0.99, 0.995, 0.998, 0.999)
_PRICES = np.geomspace(0.1, 1e5, 35)  # times the mean holding cost
_NEAR_WEEKS = 8  # in which a service level is aimed at; later plans will see to the rest


@dataclass(frozen=True)
class Choice:
    """A service level for all products, or None for the aims as they are, in the long run."""

    service_level: float | None
    fill_rate: float
    buffer_jars: float
    buffer_value: float


@dataclass(frozen=True, eq=False)
class Buffers:
    jars: Ints  # by product and week
    is_limited: Bools  # the same: coming demand or the cover rule allows no more
    price: Floats  # by product, of a lost sale
    fill_rate: Floats  # by product, in the long run
    cycles: Cycles
    choices: tuple[Choice, ...]


def size_buffers(problem: Problem, errors: Errors, service_level: float | None) -> Buffers:
    """Products at the general `service_level` meet it together; one with its own, by itself."""
    cycles, most = cycles_of(problem, errors), _most(problem, errors)
    floor = problem.per_product("safety_stock")[:, None]
    weeks = slice(problem.first_free_week, problem.first_free_week + _NEAR_WEEKS, 2)
    curves = _Curves(
        cycles.in_weeks(weeks), floor, most[:, weeks], problem.per_product("unit_cost")
    )
    price = problem.per_product("stockout_cost").astype(float)
    groups: dict[tuple[float, int | None], list[int]] = {}
    for at, product in enumerate(problem.products):
        if product.buffer_aim != "least_cost":
            level = product.service_level or DEFAULT_SERVICE_LEVEL
            alone = None if product.service_level in (None, service_level) else at
            groups.setdefault((level, alone), []).append(at)
    for (level, _), members in groups.items():
        price[members] = curves.price_for(level, members)
    wanted = cycles.cheapest_buffer(price[:, None]).round()
    jars = np.minimum(wanted, most)
    lost = curves.lost(jars[:, weeks])
    choices = [curves.choice(level, curves.buffer(curves.price_for(level))) for level in _LEVELS]
    return Buffers(
        jars=jars.astype(np.int64),
        is_limited=wanted > most,
        price=price,
        fill_rate=_share_met(lost, curves.demand),
        cycles=cycles,
        choices=(curves.choice(None, jars[:, weeks]), *choices),
    )


def weeks_at_most(product: Product) -> int:
    """So that a slow mover does not drown, and the last jars of a delisted one are sold."""
    return min(product.max_cover_weeks or MOST_WEEKS, MOST_WEEKS)


def _most(problem: Problem, errors: Errors) -> Floats:
    demand = [p.demand_ahead(problem.weeks, weeks_at_most(p)) for p in problem.products]
    return np.array(demand, dtype=float) * errors.is_listed


def _share_met(lost: Floats, demand: Floats) -> Floats:
    return (1 - lost / np.maximum(demand, 1e-9)).clip(0, 1)


class _Curves:
    """Each product's lost sales against the price, from a few weeks."""

    def __init__(self, cycles: Cycles, floor: Floats, most: Floats, unit_cost: Floats) -> None:
        self._cycles, self._floor, self._most, self._unit_cost = cycles, floor, most, unit_cost
        self.demand = cycles.demand.mean(axis=1)
        self._prices = _PRICES * cycles.holding_cost.mean()
        self._lost = np.array([self.lost(self.buffer(price)) for price in self._prices])

    def buffer(self, price: float) -> Floats:
        return np.minimum(self._cycles.cheapest_buffer(np.array(price)).round(), self._most)

    def lost(self, buffer: Floats) -> Floats:
        return self._cycles.lost(np.maximum(buffer, self._floor)).mean(axis=1)

    def price_for(self, level: float, products: list[int] | slice = slice(None)) -> float:
        lost = self._lost[:, products].sum(axis=1)
        # Where the level is out of reach, the last tenth of a percent is not worth any stock.
        allowed = max((1 - level) * self.demand[products].sum(), 1.05 * lost[-1])
        first = int(np.argmax(lost <= allowed))
        if first == 0:
            return 0.0
        share = (lost[first - 1] - allowed) / (lost[first - 1] - lost[first])
        return float(self._prices[first - 1] ** (1 - share) * self._prices[first] ** share)

    def choice(self, level: float | None, buffer: Floats) -> Choice:
        jars = np.maximum(buffer, self._floor).mean(axis=1)
        fill_rate = _share_met(self.lost(buffer).sum(), self.demand.sum())
        return Choice(level, float(fill_rate), float(jars.sum()), float(jars @ self._unit_cost))
