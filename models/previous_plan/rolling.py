"""The fills that this week's plan takes over from the previous one, in its frozen weeks.

The weekly run, the backtest and the benchmarks all go through `roll`.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Self

from models.core import HOURS_TOLERANCE, Plan, Problem
from models.core.problem import FirmOrder
from models.core.starting_plan import Fill, Multipliers
from models.core.stock import replay

_UNKNOWN = -1  # in place of the position of a product


@dataclass(frozen=True)
class PreviousPlan:
    """What is still ahead of an earlier plan. Without arguments, there was no such plan."""

    fills: tuple[Fill, ...] = ()  # by week and site, in running order
    # By sku, for all that it planned: the closing stock by week, or None if the data has changed.
    expected: Mapping[str, Sequence[int] | None] = field(default_factory=dict)
    weeks: int = 0  # how far it reaches into the new plan
    multipliers: Multipliers = field(default_factory=dict)
    # By week, for all sites together: its regular hours, and those with the extra ones it asked for.
    hours: Sequence[tuple[float, float]] = ()

    @classmethod
    def of(
        cls, problem: Problem, plan: Plan, multipliers: Multipliers, weeks_later: int = 0
    ) -> Self:
        skus, jars = [product.sku for product in problem.products], plan.fills
        fills = (
            Fill(week - weeks_later, skus[at], int(jars[at, week]), site.name, site.hours[week])
            for week in range(weeks_later, problem.weeks)
            for site, line in zip(problem.sites, plan.lines[week], strict=True)
            for at in line
        )
        closing = replay(problem, jars).closing[:, weeks_later:].tolist()
        expected = dict(zip(skus, closing, strict=True))
        return cls(
            tuple(fills),
            expected,
            problem.weeks - weeks_later,
            shifted(multipliers, weeks_later, problem.weeks),
            [(hours, hours) for hours in problem.hours.sum(axis=0)[weeks_later:].tolist()],
        )

    def with_news(self, skus: Collection[str]) -> Self:
        expected = {sku: None if sku in skus else own for sku, own in self.expected.items()}
        return replace(self, expected=expected)


def shifted(multipliers: Multipliers, weeks_later: int, weeks: int) -> Multipliers:
    """For a later plan. Those of its first half go by the date, and the rest by the plan's end."""
    by_date = {(name, week - weeks_later): value for (name, week), value in multipliers.items()}
    first = {label: value for label, value in by_date.items() if 0 <= label[1] < weeks // 2}
    return first | {label: value for label, value in multipliers.items() if label[1] >= weeks // 2}


class DropReason(StrEnum):
    NOT_PLANNED = "it is no longer a planned product"
    NO_SITE = "no site may fill it now"
    SITES_CLOSED = "every site that may fill it is closed"
    LATE_BULK = "its bulk now arrives later"


@dataclass(frozen=True, eq=False)
class Rolled:
    problem: Problem  # with the carried fills among its firm orders
    carried: list[Fill]
    dropped: dict[Fill, DropReason]  # frozen fills that can no longer be made


def roll(
    previous: PreviousPlan,
    problem: Problem,
    carry_fills: bool = True,
    cancelled: Collection[tuple[str, int]] = (),
) -> Rolled:
    """Make the previous plan's frozen fills firm.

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
    return Rolled(problem, carried, dropped)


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
