"""The schedules that a bound is about: those that rank no worse before the objective."""

import math
from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Floats
from models.scheduling.week import Score, Week


class Allowance(NamedTuple):
    """The most that any of them has of these fields of `Score`."""

    overtime: float = 0.0
    extra_cost: float = math.inf
    below_minimum: float = math.inf

    def admits(self, score: Score) -> bool:
        return not score.overfull and all(
            getattr(score, field) <= most + HOURS_TOLERANCE
            for field, most in zip(self._fields, self, strict=True)
        )

    def hours(self, week: Week) -> Floats:
        """By site: the most that it can work, overtime aside."""
        affordable = np.full(week.sites, np.inf)
        np.divide(self.extra_cost, week.price, out=affordable, where=week.price > 0)
        return np.minimum(week.hours, week.regular + affordable)

    def limits_extra_cost(self, week: Week) -> bool:
        """Whether it does so beyond what `hours` says."""
        return 0 < self.extra_cost < math.inf and bool(week.price.any())

    def limits_below_minimum(self, week: Week) -> bool:
        return self.below_minimum < float(week.minimum.sum())


def allowance_of(score: Score) -> Allowance:
    """A schedule that is better in one field may be worse in any that follow.

    So the first field above 0 is the last that sets a limit. Then a better schedule never has a
    wider allowance, and what has been proven stays so.
    """
    if score.overfull or score.overtime:
        return Allowance(score.overtime)
    if score.extra_cost:
        return Allowance(0.0, score.extra_cost)
    return Allowance(0.0, 0.0, score.below_minimum)
