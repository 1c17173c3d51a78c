"""The earlier plan that a search starts from. It goes by names, since products come and go."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

# The Lagrange multipliers of a plan's bound, by the name of the constraint and its week.
Multipliers = Mapping[tuple[str, int], float]
HOURS_AT = "hours at "  # and the name of a site


class Fill(NamedTuple):
    week: int  # counted from the first week of the new plan
    sku: str
    quantity: int
    site: str | None = None
    site_hours: float = 0.0  # the regular hours that the site had for that week


class ChangeCosts(NamedTuple):
    """What a change to one product's fills must save."""

    add_cost: float = 0.0  # for each new fill; a fill that moves is dropped and added
    drop_cost: float = 0.0
    resize_cost: float = 0.0  # for another quantity, site or place in the line
    buffer_leeway: float = 0.0  # the share of its buffer that it may lack, rather than change
    has_news: bool = True  # whether anything about it is not as the earlier plan expected


@dataclass(frozen=True)
class StartingPlan:
    """Without arguments, there is none. Without `costs`, only the frozen weeks keep their order."""

    fills: tuple[Fill, ...] = ()  # by week and site, in running order
    costs: Mapping[str, ChangeCosts] = field(default_factory=dict)  # by sku
    kept_weeks: int = 0  # the costs apply in the first so many weeks
    multipliers: Multipliers = field(default_factory=dict)
