"""Jars, lids and bulk, and the limit that they put on fills until a new order can arrive."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from models.core.arrays import Floats, Ints

# Quantities may be fractions, as of a crate or a kilogram, and their sums carry rounding error.
UNITS_TOLERANCE = 5e-7


@dataclass(frozen=True)
class Component:
    name: str
    stock: float = 0.0
    min_order: float = 0.0
    order_multiple: float = 1.0
    lead_time_weeks: int = 0
    order_cost: float = 0.0
    holding_cost: float = 0.0
    unit_cost: float = 0.0
    return_rate: float = 0.0
    return_lag_weeks: int = 0
    safety_stock: float = 0.0  # Orders keep it, and fills may use it.
    per_jar: Mapping[int, float] = field(default_factory=dict)  # by product; each is above 0
    receipts: tuple[float, ...] = ()  # by week, as far as there are any

    def receipts_in(self, weeks: int) -> Floats:
        return np.array((*self.receipts, *(0.0,) * weeks)[:weeks], dtype=np.float64)

    def with_receipts(self, first_week: int, units: Floats) -> "Component":
        """With more `units`, which are by week from `first_week` on."""
        receipts = self.receipts_in(max(len(self.receipts), first_week + len(units)))
        receipts[first_week : first_week + len(units)] += units
        return replace(self, receipts=tuple(receipts.tolist()))

    def units_in(self, jars: Ints) -> Floats:
        """By week: how much of it is in these jars, which are by product and week."""
        return np.array(list(self.per_jar.values())) @ jars[list(self.per_jar)]


@dataclass(frozen=True, eq=False)
class ComponentLimit:
    """The arrays by week cover the weeks inside the component's lead time, and run from week 0."""

    component: Component
    products: Ints  # that use it
    per_jar: Floats  # of each of them
    supply: Floats  # by week: stock, receipts and returns so far
    ordered: Floats  # by week: what firm orders have used so far

    @property
    def weeks(self) -> int:
        return len(self.supply)

    @property
    def allowed(self) -> Floats:
        """By week: the most that all fills may have used so far. Firm orders always stand."""
        return np.maximum(self.supply, self.ordered)

    @property
    def free(self) -> Floats:
        """By week: the most that chosen fills may have used, and leave later firm orders theirs."""
        return np.minimum.accumulate((self.allowed - self.ordered)[::-1])[::-1]

    def used(self, fills: Ints) -> Floats:
        """By week: what the fills have used so far."""
        return np.cumsum(self.per_jar @ fills[self.products, : self.weeks])

    def left(self, fills: Ints) -> Floats:
        """By week: how much more a fill in it could use. Below 0, the fills break the limit."""
        spare = self.allowed + UNITS_TOLERANCE - self.used(fills)
        return np.minimum.accumulate(spare[::-1])[::-1]


def limit_of(component: Component, demand: Ints, ordered: Ints) -> ComponentLimit:
    """Returns count on `demand`, not on sales, so that no plan can change the limit."""
    products, per_jar = map(np.array, zip(*sorted(component.per_jar.items()), strict=True))
    weeks = min(component.lead_time_weeks, demand.shape[1])
    sold = np.append(np.zeros(component.return_lag_weeks), per_jar @ demand[products, :weeks])
    coming = component.receipts_in(weeks) + component.return_rate * sold[:weeks]
    used = np.cumsum(per_jar @ ordered[products, :weeks])
    return ComponentLimit(component, products, per_jar, component.stock + np.cumsum(coming), used)
