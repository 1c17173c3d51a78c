"""What a set of fills leaves of the components, and the deliveries that more jars would take."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.core.arrays import Bools, Ints
from models.core.components import UNITS_TOLERANCE
from models.core.problem import Problem


class Delivery(NamedTuple):
    component: str
    units: float  # rounded up to a hundredth
    week: int  # by which they must be there
    lead_time_weeks: int
    is_owed: bool  # firm orders lack some of it already, and they come first
    is_contested: bool  # another product has claimed some of what was spare
    expired_by: int | None  # the week, if less would do but for stock that has expired by then


class Supplies:
    """Components are counted as in `component_limits`. `more` is jars added or taken, by week."""

    def __init__(self, problem: Problem, fills: Ints) -> None:
        self._limits = problem.component_limits
        self.per_jar = np.zeros((len(fills), len(self._limits)))  # by product and limit
        self.first = np.array([limit.first for limit in self._limits], dtype=np.int64)
        self._counts = np.arange(problem.weeks) >= self.first[:, None]  # by limit and week
        # By limit and week: what the fills up to then leave. An order can cover later weeks.
        self.spare = np.full((len(self._limits), problem.weeks), np.inf)
        self._is_claimed = np.zeros(len(self._limits), dtype=np.bool_)
        for at, limit in enumerate(self._limits):
            self.per_jar[limit.products, at] = limit.per_jar
            self.spare[at, : limit.weeks] = limit.allowed + UNITS_TOLERANCE - limit.used(fills)

    def lack(self, product: int, more: Ints) -> Bools:
        """For each row of `more`: whether it takes more of some component than is spare."""
        if not self._limits:
            return np.zeros(len(more), dtype=np.bool_)
        used = np.flatnonzero(self.per_jar[product])
        most = self.spare[used] / self.per_jar[product, used, None]
        return (self._so_far(more, used) > most).any(axis=(1, 2))

    def deliveries(self, products: Sequence[int], more: Ints) -> tuple[Delivery, ...]:
        """The least and latest that allow these jars. The one for the most jars comes first.

        `more` has a row for each of the products.
        """
        found, per_jars = [], self.per_jar[list(products)]
        for at in np.flatnonzero(per_jars.any(axis=0)).tolist():
            limit, per_jar = self._limits[at], per_jars[:, at]
            so_far = per_jar @ np.cumsum(more * self._counts[at], axis=1)
            weeks = np.flatnonzero(so_far > self.spare[at])
            if len(weeks):
                owed = (limit.allowed - limit.supply)[weeks]
                units = (so_far[weeks] - self.spare[at, weeks] + owed).max()
                has_expired = any(one.weeks <= limit.first for one in limit.component.batches)
                delivery = Delivery(
                    limit.component.name,
                    math.ceil(100 * (units + UNITS_TOLERANCE / 2)) / 100,
                    int(weeks[0]),
                    limit.component.lead_time_weeks,
                    bool(owed.max() > UNITS_TOLERANCE),
                    bool(self._is_claimed[at]),
                    limit.first if has_expired else None,
                )
                found.append(((-units / per_jar.max(), delivery.component), delivery))
        by_component: dict[str, Delivery] = {}
        # One that expires has several limits, and a delivery counts towards each.
        for _, one in sorted(found, key=lambda pair: pair[0]):
            largest = by_component.get(one.component, one)
            by_component[one.component] = largest._replace(week=min(largest.week, one.week))
        return tuple(by_component.values())

    def claim(self, product: int, more: Ints) -> None:
        """Keep enough for any one row of `more` from the products that ask later."""
        used = np.flatnonzero(self.per_jar[product])
        taken = self.per_jar[product, used, None] * self._so_far(more, used).max(axis=0, initial=0)
        self._is_claimed[used] |= ((taken > 0) & np.isfinite(self.spare[used])).any(axis=1)
        self.spare[used] -= taken

    def _so_far(self, more: Ints, limits: Ints) -> Ints:
        """By row of `more`, limit and week."""
        return np.cumsum(more[:, None] * self._counts[limits], axis=2)
