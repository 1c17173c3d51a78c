"""The earlier plan that a search starts from, and the price of changing it.

That price only steers the search. It is no part of the cost.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from models.core.arrays import Bools, Floats, Ints
from models.core.plan import Plan


class Fill(NamedTuple):
    """A fill of an earlier plan. It goes by names, since products and sites come and go."""

    week: int  # counted from the first week of the new plan
    sku: str
    quantity: int
    site: str | None = None
    site_hours: float = 0.0  # the regular hours that the site had for that week


class ChangeCosts(NamedTuple):
    """Those of one product."""

    stability_cost: float = 0.0  # for each fill that is added or dropped
    resize_cost: float = 0.0  # for each that gets another quantity, site or place in its line
    has_news: bool = True  # whether anything about it is not as the earlier plan expected


@dataclass(frozen=True, eq=False)
class Steadiness:
    """A `StartingPlan` by the positions of one problem's products, sites and weeks."""

    plan: Plan  # which need not be valid any more
    surcharge: Floats  # by product and week: a charge for a new fill, and a reward for a kept one
    resize_cost: Floats  # by product and week; 0 where there is no fill to keep
    move_cost: Floats  # by product: of another site, or another place in its line
    has_news: Bools  # by product

    @property
    def rewards(self) -> float:
        """With these added, `charges` are those for each fill added, dropped or resized."""
        return float(np.maximum(0, -self.surcharge).sum())

    def charges(self, fills: Ints, products: Ints | int | slice = slice(None)) -> Floats:
        """For each row of `fills`, which are those of these products."""
        resized = self.resize_cost[products] * (fills != self.plan.fills[products])
        return ((self.surcharge[products] + resized) * (fills > 0)).sum(axis=1)


@dataclass(frozen=True)
class StartingPlan:
    """Without arguments, there is none. Without `costs`, only the frozen weeks keep their order."""

    fills: tuple[Fill, ...] = ()  # by week and site, in running order
    costs: Mapping[str, ChangeCosts] = field(default_factory=dict)  # by sku
    kept_weeks: int = 0  # the costs apply in the first so many weeks

    def by_position(self, skus: Sequence[str], sites: Sequence[str], is_open: Bools) -> Steadiness:
        """`is_open` is by product and week: whether a method may choose a fill there."""
        product_at, weeks = {sku: at for at, sku in enumerate(skus)}, is_open.shape[1]
        fills = np.zeros(is_open.shape, dtype=np.int64)
        lines: list[dict[str | None, list[int]]] = [{} for _ in range(weeks)]
        for fill in self.fills:
            if fill.sku in product_at and fill.week < weeks:
                fills[product_at[fill.sku], fill.week] = fill.quantity
                lines[fill.week].setdefault(fill.site, []).append(product_at[fill.sku])
        in_order = tuple(tuple(tuple(week.get(site, ())) for site in sites) for week in lines)
        stability, resize, has_news = np.array([self.costs.get(s, ChangeCosts()) for s in skus]).T
        is_priced = is_open & (np.arange(weeks) < self.kept_weeks)
        return Steadiness(
            Plan(fills, in_order),
            surcharge=stability[:, None] * is_priced * np.where(fills > 0, -1, 1),
            resize_cost=resize[:, None] * is_priced * (fills > 0),
            move_cost=resize,
            has_news=has_news > 0,
        )
