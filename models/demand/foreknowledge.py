"""What the planner knows of demand and the sales do not show.

Weeks count from the plan's first, so past ones are negative.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from models.core import Floats

Entries = Mapping[tuple[int, int], float]  # jars by (product, week)


class Event(NamedTuple):
    product: int | None  # None for all
    week: int
    name: str
    discount: float = 0.0
    factor: float | None = None  # the planner's own; else it is learnt


@dataclass(frozen=True, eq=False)
class Foreknowledge:
    events: tuple[Event, ...] = ()
    orders: Entries = field(default_factory=dict)  # these consume the forecast
    extra_orders: Entries = field(default_factory=dict)  # past ones too
    overrides: Entries = field(default_factory=dict)  # of the forecast, or of a past week's sales
    successors: Mapping[int, int] = field(default_factory=dict)  # by the product that is replaced
    country: str | None = None

    def from_week(self, week: int) -> "Foreknowledge":
        """The same, for a plan that starts in `week`."""

        def moved(entries: Entries) -> Entries:
            return {(product, then - week): jars for (product, then), jars in entries.items()}

        return replace(
            self,
            events=tuple(event._replace(week=event.week - week) for event in self.events),
            orders=moved(self.orders),
            extra_orders=moved(self.extra_orders),
            overrides=moved(self.overrides),
        )

    def as_known_then(self, then: "Foreknowledge | None") -> "Foreknowledge":
        """For replaying a past week. What was still to come is as a run of the time had it.

        Without such a run, no order or override was known, but events were, being planned ahead.
        """
        then = then or Foreknowledge()

        def mixed(now: Entries, was: Entries) -> Entries:
            past = {key: jars for key, jars in now.items() if key[1] < 0}
            return past | {key: jars for key, jars in was.items() if key[1] >= 0}

        coming = (event for event in then.events or self.events if event.week >= 0)
        return replace(
            self,
            events=(*(event for event in self.events if event.week < 0), *coming),
            orders=mixed({}, then.orders),
            extra_orders=mixed(self.extra_orders, then.extra_orders),
            overrides=mixed(self.overrides, then.overrides),
        )


def as_grid(entries: Entries, products: int, weeks: range, empty: float = 0.0) -> Floats:
    """By product and week."""
    grid = np.full((products, len(weeks)), empty)
    for (product, week), jars in entries.items():
        if week in weeks:
            grid[product, week - weeks.start] = jars
    return grid
