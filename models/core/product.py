"""One product: its rules, its costs, its demand and its buffer. Weeks are counted from 0."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.core.arrays import Floats, Ints
from models.core.expiry import Batch

BufferAim = Literal["service_level", "least_cost", "default"]


@dataclass(frozen=True)
class Product:
    """One product. `forecast` is whole jars for each week that the forecast table covers."""

    sku: str
    forecast: tuple[int, ...]
    opening_stock: int = 0  # with the jars that wait or will expire, unlike Problem.opening_stock
    jars_per_hour: float = 300.0
    allergens: frozenset[str] = frozenset()
    category: str = "C"
    unit_cost: float = 0.0
    min_lot: int = 1
    max_lot: int | None = None
    lot_multiple: int = 1
    safety_stock: int = 0
    max_cover_weeks: int | None = None
    available_from: int = 0
    holding_cost: float = 0.04
    setup_cost: float = 200.0
    stockout_cost: float = 10_000.0
    buffer_cost: float = 10.0
    buffer_weeks: int = 1
    setup_hours: float = 0.25
    buffer_aim: BufferAim = "default"
    service_level: float | None = None
    learnt_buffer: tuple[int, ...] = ()  # by week; if there is one, it replaces `buffer_weeks`
    batches: tuple[Batch, ...] = ()  # what has a date or waits, of `opening_stock`; earliest first
    ordered: tuple[int, ...] = ()  # by week: the part of demand that customers have ordered
    first_sale_week: int = 0
    last_sale_week: int | None = None  # below 0 if it has passed
    release_weeks: int = 0  # from a fill until its jars can be sold
    shelf_life_weeks: int | None = None
    min_shelf_life_weeks: int = 0

    @property
    def smallest_lot(self) -> int:
        return max(1, -(-self.min_lot // self.lot_multiple)) * self.lot_multiple

    @property
    def fresh_weeks(self) -> int | None:
        """The weeks after that of its release in which a fill has shelf life enough to be sold."""
        if self.shelf_life_weeks is None:
            return None
        return self.shelf_life_weeks - self.min_shelf_life_weeks - self.release_weeks - 1

    @property
    def cover_weeks(self) -> int | None:
        """The most weeks of demand that a fill may cover. It may be 0."""
        limits = (weeks for weeks in (self.max_cover_weeks, self.fresh_weeks) if weeks is not None)
        return min(limits, default=None)

    @property
    def is_delisted(self) -> bool:
        """Now or in some later week."""
        return self.last_sale_week is not None

    def demand(self, weeks: int) -> Ints:
        """Demand by week; past the forecast, the mean of its last four weeks, rounded half up."""
        last = self.forecast[-4:] or (0,)
        demand = np.full(weeks, (2 * sum(last) + len(last)) // (2 * len(last)), dtype=np.int64)
        if self.last_sale_week is not None:
            demand[max(0, self.last_sale_week + 1) :] = 0
        demand[: len(self.forecast)] = self.forecast[:weeks]
        return demand

    def still_to_sell(self, weeks: int) -> Floats:
        """For each week, all the demand that follows it; inf if that has no end."""
        end = np.inf if self.last_sale_week is None else self.last_sale_week + 1
        demand = self.demand(max(weeks, len(self.forecast)) + 1)
        demand[np.arange(len(demand)) >= end] = 0
        beyond = demand[-1] * (end - len(demand)) if demand[-1] else 0
        return float(demand.sum() + beyond) - np.cumsum(demand[:weeks], dtype=float)

    def covered(self, taken: Ints) -> Ints:
        """For each week, what goes out in the `cover_weeks` after it, if kits take so many."""
        ahead = self.cover_weeks or 0
        outflow = self.demand(len(taken) + ahead)
        outflow[: len(taken)] += taken
        return _sums_ahead(outflow, ahead)

    def unordered(self, weeks: int) -> Ints:
        """By week, the demand that no customer order has made certain."""
        ordered = np.zeros(weeks, dtype=np.int64)
        ordered[: len(self.ordered)] = self.ordered[:weeks]
        return np.maximum(0, self.demand(weeks) - ordered)

    def unordered_ahead(self, weeks: int, ahead: int) -> Ints:
        """For each week, that of the `ahead` weeks after it. Buffers are for this part alone."""
        return _sums_ahead(self.unordered(weeks + ahead), ahead)

    def buffer(self, weeks: int) -> Ints:
        """The closing stock wanted, by week. A learnt buffer's last week goes on."""
        if self.learnt_buffer:
            wanted = np.take(self.learnt_buffer, np.arange(weeks), mode="clip")
        else:
            wanted = self.unordered_ahead(weeks, self.buffer_weeks)
        wanted = np.maximum(wanted, self.safety_stock)
        wanted[: max(0, self.first_sale_week - 1)] = 0
        if self.is_delisted:
            wanted = np.minimum(wanted, self.still_to_sell(weeks)).astype(np.int64)
        return wanted


def _sums_ahead(weekly: Ints, ahead: int) -> Ints:
    total = np.cumsum(weekly)
    return total[ahead:] - total[: len(total) - ahead]
