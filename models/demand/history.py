"""Past sales and past forecasts, and which weeks of them show demand."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from models.core import Bools, Floats, Ints

_LEAST_CHANCE = 1 / 400  # weeks without a sale are a pause once they are less likely than this


@dataclass(frozen=True, eq=False)
class History:
    """By product and week, up to the week before the plan's first."""

    first_monday: date
    sales: Floats
    in_stock: Bools  # false also in a week that the history does not cover
    # By product, the week it was made in and weeks ahead; NaN where none is known.
    forecasts: Floats

    @property
    def weeks(self) -> int:
        return self.sales.shape[1]

    def before(self, week: int) -> "History":
        """All that was known when the plan from `week` was made."""
        return replace(
            self,
            sales=self.sales[:, :week],
            in_stock=self.in_stock[:, :week],
            forecasts=self.forecasts[:, :week],
        )

    @cached_property
    def on_sale(self) -> Bools:
        """From the first sale on, with stock on the shelf."""
        return self.in_stock & np.logical_or.accumulate(self.sales > 0, axis=1)

    @cached_property
    def idle_weeks(self) -> Ints:
        """For a week on sale that sold nothing, how many there are in its run; otherwise 0."""
        has_sold = self.sales > 0
        is_idle = self.on_sale & ~has_sold
        so_far = np.cumsum(is_idle, axis=1, dtype=np.int32)
        at_start = np.maximum.accumulate(so_far * has_sold, axis=1)
        at_end = np.minimum.accumulate(np.where(has_sold, so_far, so_far[:, -1:])[:, ::-1], axis=1)
        return (at_end[:, ::-1] - at_start) * is_idle

    @cached_property
    def idle_chance(self) -> Floats:
        """By product: that a week with sales is followed by one without. A pause counts once."""
        has_sold = self.sales > 0
        stops = np.count_nonzero(has_sold[:, :-1] & (self.idle_weeks[:, 1:] > 0), axis=1)
        return (stops + 0.5) / (np.count_nonzero(has_sold, axis=1) + 1)

    @cached_property
    def is_paused(self) -> Bools:
        """In a run without sales too long for chance: an empty shelf, off season or delisted."""
        longest = np.log(_LEAST_CHANCE) / np.log(self.idle_chance)
        return self.idle_weeks > longest[:, None]

    @cached_property
    def shows_demand(self) -> Bools:
        return self.on_sale & ~self.is_paused

    @cached_property
    def paused_weeks(self) -> Ints:
        """By product: the length of the pause that it is in now, or 0."""
        last = self.weeks - 1 - np.argmax((self.on_sale | (self.sales > 0))[:, ::-1], axis=1)
        return (self.idle_weeks * self.is_paused)[np.arange(len(last)), last]
