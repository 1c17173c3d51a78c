"""What this week's plan takes over from the previous one.

The weekly run, the backtest and the benchmarks all go through `roll`.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple, Self

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Plan, Problem
from models.core.problem import FirmOrder

_UNKNOWN = -1  # in place of the position of a product


class Fill(NamedTuple):
    """A fill of the previous plan. It goes by names, since products and sites come and go."""

    week: int  # counted from the first week of the new plan
    sku: str
    quantity: int
    site: str | None = None
    site_hours: float = 0.0  # the regular hours that the site had for that week


@dataclass(frozen=True)
class PreviousPlan:
    """What is still ahead of an earlier plan. Without arguments, there was no such plan."""

    fills: tuple[Fill, ...] = ()  # by week and site, in running order
    skus: frozenset[str] = frozenset()  # all that it planned, with or without a fill
    weeks: int = 0  # how far it reaches into the new plan

    @classmethod
    def a_week_after(cls, problem: Problem, plan: Plan) -> Self:
        skus = [product.sku for product in problem.products]
        fills = (
            Fill(week - 1, skus[at], int(plan.fills[at, week]), site.name, site.hours[week])
            for week in range(1, problem.weeks)
            for site, line in zip(problem.sites, plan.lines[week], strict=True)
            for at in line
        )
        return cls(tuple(fills), frozenset(skus), problem.weeks - 1)


class Stability(NamedTuple):
    cost: float = 0.0  # for each fill that is added to the near weeks or dropped from them
    weeks: int = 0  # how many weeks after the frozen ones are near


class DropReason(StrEnum):
    NOT_PLANNED = "it is no longer a planned product"
    NO_SITE = "no site may fill it now"
    SITES_CLOSED = "every site that may fill it is closed"
    LATE_BULK = "its bulk now arrives later"


@dataclass(frozen=True, eq=False)
class Rolled:
    problem: Problem  # with the carried fills among its firm orders
    surcharge: Floats | None  # by product and week: what stability adds to the cost of a fill
    carried: list[Fill]
    dropped: dict[Fill, DropReason]  # frozen fills that can no longer be made


def roll(
    previous: PreviousPlan,
    problem: Problem,
    stability: Stability,
    carry_fills: bool = True,
    cancelled: Collection[tuple[str, int]] = (),
) -> Rolled:
    """Make the previous plan's frozen fills firm, and put a price on changing its near ones.

    A firm order overrules the fill of its product and week, and so does a (sku, week) in
    `cancelled`. Turn `carry_fills` off if the firm orders already are all that is frozen.
    """
    product_at = {product.sku: at for at, product in enumerate(problem.products)}
    orders = {(order.product, order.week): order for order in problem.firm_orders}
    frozen = [fill for fill in previous.fills if carry_fills and fill.week < problem.frozen_weeks]
    carried, dropped = [], {}
    for fill in frozen:
        product = product_at.get(fill.sku, _UNKNOWN)
        reason = _reason_to_drop(problem, product, fill.week)
        if order := orders.get((product, fill.week)):
            # The work lists are out, so an order for no more than was agreed stays at its site.
            if not reason and order.site is None and 0 < order.quantity <= fill.quantity:
                orders[product, fill.week] = replace(order, site=_site(problem, product, fill))
        elif (fill.sku, fill.week) in cancelled:
            continue
        elif reason:
            dropped[fill] = reason
        else:
            site = _site(problem, product, fill)
            orders[product, fill.week] = FirmOrder(product, fill.week, fill.quantity, site)
            carried.append(fill)
    problem = replace(problem, firm_orders=tuple(orders[key] for key in sorted(orders)))
    return Rolled(problem, _surcharge(previous, problem, stability), carried, dropped)


def _reason_to_drop(problem: Problem, product: int, week: int) -> DropReason | None:
    if product == _UNKNOWN:
        return DropReason.NOT_PLANNED
    if not problem.rates[product].any():
        return DropReason.NO_SITE
    if not problem.has_open_site(product, week):
        return DropReason.SITES_CLOSED
    if week < problem.products[product].available_from:
        return DropReason.LATE_BULK
    return None


def _site(problem: Problem, product: int, fill: Fill) -> int | None:
    """A fill keeps its site, unless that is gone, may no longer fill it or has lost hours."""
    for at, site in enumerate(problem.sites):
        has_hours = site.hours[fill.week] > max(0, fill.site_hours - HOURS_TOLERANCE)
        if site.name == fill.site and has_hours and problem.rates[product, at] > 0:
            return at
    return None


def _surcharge(previous: PreviousPlan, problem: Problem, stability: Stability) -> Floats | None:
    """A charge for a new fill, and a reward for a kept one.

    That differs only by a constant from a charge for each fill that is added or dropped.
    """
    filled = {(fill.sku, fill.week) for fill in previous.fills}
    end = min(problem.frozen_weeks + stability.weeks, previous.weeks, problem.weeks)
    surcharge = np.zeros((len(problem.products), problem.weeks))
    for at, product in enumerate(problem.products):
        for week in range(problem.frozen_weeks, end) if product.sku in previous.skus else ():
            surcharge[at, week] = stability.cost * (-1 if (product.sku, week) in filled else 1)
    return surcharge if surcharge.any() else None
