"""Past sales and past forecasts, and the weeks in which sales were not censored by supply."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from models.core import Bools, Floats, Ints

_PAUSE_PROBABILITY = 1 / 400  # a run of weeks without a sale that is less likely is a pause


@dataclass(frozen=True, eq=False)
class History:
    """By product and week, up to the week before the plan's first."""

    first_monday: date
    sales: Floats  # as they came, a week with more returns than sales is negative
    in_stock: Bools  # false also in a week that the history does not cover
    forecasts: Floats  # by product, the week it was made in and weeks ahead; NaN if unknown

    @property
    def weeks(self) -> int:
        return self.sales.shape[1]

    def before(self, week: int) -> "History":
        """All that was known when the plan from `week` was made."""
        sales, in_stock = self.sales[:, :week], self.in_stock[:, :week]
        return History(self.first_monday, sales, in_stock, self.forecasts[:, :week])

    @cached_property
    def is_launched(self) -> Bools:
        """From the first sale on."""
        return np.logical_or.accumulate(self.sales > 0, axis=1)

    @cached_property
    def on_sale(self) -> Bools:
        return self.in_stock & self.is_launched

    @cached_property
    def zero_runs(self) -> Ints:
        """For a week on sale that sold nothing, the length of its run of such weeks; else 0."""
        has_sold = self.sales > 0
        is_zero = self.on_sale & ~has_sold
        so_far = np.cumsum(is_zero, axis=1, dtype=np.int32)
        at_start = np.maximum.accumulate(so_far * has_sold, axis=1)
        at_end = np.minimum.accumulate(np.where(has_sold, so_far, so_far[:, -1:])[:, ::-1], axis=1)
        return (at_end[:, ::-1] - at_start) * is_zero

    @cached_property
    def zero_probability(self) -> Floats:
        """By product: the probability that a week with sales is followed by one without."""
        has_sold = self.sales > 0
        stops = np.count_nonzero(has_sold[:, :-1] & (self.zero_runs[:, 1:] > 0), axis=1)
        return (stops + 0.5) / (np.count_nonzero(has_sold, axis=1) + 1)

    @cached_property
    def is_paused(self) -> Bools:
        """In a run without sales too long for chance: an empty shelf, off season or delisted."""
        longest = np.log(_PAUSE_PROBABILITY) / np.log(self.zero_probability)
        return self.zero_runs > longest[:, None]

    @cached_property
    def shows_demand(self) -> Bools:
        return self.on_sale & ~self.is_paused

    @cached_property
    def paused_weeks(self) -> Ints:
        """By product: the length of the pause that it is in now, or 0."""
        last = self.weeks - 1 - np.argmax((self.on_sale | (self.sales > 0))[:, ::-1], axis=1)
        return (self.zero_runs * self.is_paused)[np.arange(len(last)), last]
