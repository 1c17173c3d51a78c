"""What the planner knows of demand and the sales do not show.

Weeks count from the plan's first, so past ones are negative.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from models.core import Floats

Entries = Mapping[tuple[int, int], float]  # jars by (product, week)
NOTICE_WEEKS = 6  # that a past plan is taken to have had of an event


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

    def as_known_in(self, week: int, then: "Foreknowledge | None") -> "Foreknowledge":
        """For a plan from a past `week`. What was still to come is as a run of the time had it.

        Without such a run no order or override was known, and events only a few weeks ahead.
        """
        events = [event._replace(week=event.week - week) for event in self.events]
        noticed = (event for event in events if event.week < min(-week, NOTICE_WEEKS))
        then = then or Foreknowledge(tuple(noticed))

        def mixed(now: Entries, was: Entries) -> Entries:
            past = {(product, at - week): jars for (product, at), jars in now.items() if at < week}
            return past | {key: jars for key, jars in was.items() if key[1] >= 0}

        return replace(
            self,
            events=(*(e for e in events if e.week < 0), *(e for e in then.events if e.week >= 0)),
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
