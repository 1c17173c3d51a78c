"""Jars, lids and bulk, and the limit that they put on fills until a new order can arrive."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from models.core.arrays import Bools, Floats, Ints
from models.core.expiry import unsold

# Quantities may be fractions, as of a crate or a kilogram, and their sums carry rounding error.
UNITS_TOLERANCE = 5e-7


class DatedStock(NamedTuple):
    weeks: int  # from the first, in which it can still be used; it may be 0
    units: float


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
    batches: tuple[DatedStock, ...] = ()  # the part of `stock` that has a date, earliest first

    def expiring(self, required: Floats) -> list[float]:
        """By batch: what is left of it after its last week, if fills use so much each week."""
        return list(unsold(((weeks, units, 0) for weeks, units in self.batches), required))

    def expired(self, required: Floats) -> Floats:
        """The same by week. It leaves the stock in the week after its last."""
        units = np.zeros(len(required))
        for batch, left in zip(self.batches, self.expiring(required), strict=True):
            units[batch.weeks : batch.weeks + 1] += left if left > UNITS_TOLERANCE else 0
        return units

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
    """On the use from the week `first` on, of what has not expired by then.

    The arrays by week cover the weeks inside the component's lead time, and run from week 0.
    """

    component: Component
    first: int
    products: Ints  # that use it
    per_jar: Floats  # of each of them
    supply: Floats  # by week: stock, receipts and returns so far
    ordered: Floats  # by week: what firm orders have used so far

    @property
    def weeks(self) -> int:
        return len(self.supply)

    @property
    def counts(self) -> Bools:
        """By week: whether its use counts."""
        return np.arange(self.weeks) >= self.first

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
        return np.cumsum(self.per_jar @ fills[self.products, : self.weeks] * self.counts)

    def left(self, fills: Ints) -> Floats:
        """By week: how much more a fill in it could use. Below 0, the fills break the limit."""
        spare = self.allowed + UNITS_TOLERANCE - self.used(fills)
        return np.where(self.counts, np.minimum.accumulate(spare[::-1])[::-1], np.inf)


def limits_of(component: Component, demand: Ints, ordered: Ints) -> Iterator[ComponentLimit]:
    """One from the first week on, and one from each week in which a batch has expired.

    Together they allow just the fills that find enough, if the earliest date is used first.
    Returns count on `demand`, not on sales, so that no plan can change a limit.
    """
    products, per_jar = map(np.array, zip(*sorted(component.per_jar.items()), strict=True))
    weeks = min(component.lead_time_weeks, demand.shape[1])
    sold = np.append(np.zeros(component.return_lag_weeks), per_jar @ demand[products, :weeks])
    coming = component.receipts_in(weeks) + component.return_rate * sold[:weeks]
    for first in sorted({0, *(one.weeks for one in component.batches if one.weeks < weeks)}):
        expired = sum(one.units for one in component.batches if one.weeks <= first)
        supply = max(0, component.stock - expired) if expired else component.stock
        used = np.cumsum(per_jar @ ordered[products, :weeks] * (np.arange(weeks) >= first))
        yield ComponentLimit(component, first, products, per_jar, supply + np.cumsum(coming), used)
