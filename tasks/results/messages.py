"""A finding about a product in plain words: what happens, why, and what would help."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from models.core import Ints, Problem
from models.core.rules import BUFFER, STOCKOUT, TERMS
from models.core.stock import Stock
from models.core.supplies import Delivery, Supplies
from models.explaining.remedies import STABILITY, Obstacle, Remedy
from models.explaining.shortages import BeyondCover, Shortage
from tasks.common.weeks import add_weeks
from tasks.report.words import count, joined, plain

_SHORTAGES = STOCKOUT.name, BUFFER.name
_SPENT_ON = {term.name: term.label.lower() for term in TERMS} | {
    STABILITY: "changing the previous plan"
}
_OR_ELSE = {term.name: f", or {term.alternative}" for term in TERMS if term.alternative}
_ALSO = {
    Obstacle.NOT_ENOUGH_HOURS: "more hours",
    Obstacle.COVER_RULE: "a longer cover",
    Obstacle.LOT_RULE: "other lot rules",
}


def _money(amount: float) -> str:
    return f"{amount:z,.0f}" if abs(amount) >= 100 else f"{round(amount, 2):zg}"


def on_ordering(firm_orders_mode: str) -> str:
    """Whoever follows the advice must not lose the carried fills by it."""
    if firm_orders_mode == "add":
        return ""
    return ' Unless firm_orders lists every order, set firm_orders_mode = "add".'


def in_deliveries(deliveries: Sequence[Delivery], first_week: str) -> str:
    """As in "300 more of LID by 2026-W41 and 12.5 more of OATS by 2026-W42"."""
    each = [
        f"{plain(one.units)} more of {one.component} by {add_weeks(first_week, one.week)}"
        for one in deliveries
    ]
    owed = " (with what firm orders already lack)" if any(d.is_owed for d in deliveries) else ""
    return joined(each, most=len(each)) + owed


class Messages:
    def __init__(
        self, problem: Problem, fills: Ints, stock: Stock, first_week: str, on_ordering: str = ""
    ) -> None:
        """`on_ordering` follows any advice to give a firm order."""
        self._problem, self._fills, self._stock = problem, fills, stock
        self._first_week, self._on_ordering = first_week, on_ordering

    def _week(self, index: int) -> str:
        return add_weeks(self._first_week, index)

    def shortage(self, found: Shortage) -> str:
        at = found.product, found.week
        if found.kind == "stock_out":
            what = f"Sales of {count(found.jars)} out of {self._problem.demand[at]:,} are lost."
        else:
            buffer = self._problem.buffer[at]
            what = f"Stock closes {count(found.jars)} below its buffer of {buffer:,}."
        what += self._set_aside(found.product)
        if found.remedy is None:
            return f"{what} {self._no_fill_in_time(found)}"
        return f"{what} {self._what_stops(found, found.remedy)}"

    def _set_aside(self, product: int) -> str:
        jars = sum(self._problem.expiring[product])
        return f" Its stock leaves out {count(jars)} that will expire unsold." if jars else ""

    @cached_property
    def _left_by_firm_orders(self) -> Supplies:
        """A new firm order comes before every fill that a method chose."""
        return Supplies(self._problem, np.maximum(0, self._problem.firm_quantity))

    def _no_fill_in_time(self, found: Shortage) -> str:
        problem, week = self._problem, found.week
        bulk_week = problem.products[found.product].available_from
        is_frozen = week < problem.frozen_weeks
        if found.reason == "no_site":
            return (
                "No site may fill it. Allow its allergens at a site, or give it a rate above 0."
                + (" The week is frozen too." if is_frozen else "")
                + (" Its bulk is not there yet either." if week < bulk_week else "")
            )
        if found.reason == "bulk_not_available":
            and_order = f", and add a firm order, since that week is frozen.{self._on_ordering}"
            return (
                f"Its bulk is not there before {self._week(bulk_week)}. "
                f"Get it by {self._week(week)}{and_order if is_frozen else '.'}"
            )
        # A firm order in the week itself would do; one before it goes to earlier demand first.
        more = found.jars
        if found.kind == "thin_buffer":
            more += int(self._stock.lost_sales[found.product, week])
        ordered = int(self._fills[found.product, week])
        order = f"Add a firm order for {count(more)} or more in {self._week(week)}."
        if problem.is_firm[found.product, week]:
            order = f"Raise its firm order in {self._week(week)} to {count(ordered + more)}."
        added = more * (np.arange(problem.weeks) == week)
        if lacking := self._left_by_firm_orders.deliveries(found.product, added):
            order += f" That also takes {in_deliveries(lacking, self._first_week)}."
        order += self._on_ordering
        if found.reason == "firm_order":
            return f"Firm orders fix every fill up to then. {order}"
        return f"The weeks before {self._week(problem.frozen_weeks)} are frozen. {order}"

    def _what_stops(self, found: Shortage, remedy: Remedy) -> str:
        change = self._change(found.product, remedy)
        if found.reason == "not_optimal":
            return (
                f"The search missed a better plan: {change} would save {_money(remedy.saving)}. "
                'Give that as a firm order, or search on with lot_sizing = "auto", a lower '
                f"target_gap and a higher time_limit.{self._on_ordering}"
            )
        if found.reason == "cheaper":
            return self._cheaper(found, remedy, change)
        first, *others = remedy.breaks
        if first is Obstacle.COMPONENT:
            why = self._components(found, remedy.deliveries, change)
        else:
            why = self._rule(first, found.product, remedy, change)
        also = [
            _ALSO.get(rule) or in_deliveries(remedy.deliveries, self._first_week) for rule in others
        ]
        return f"{why} It would also take {' and '.join(also)}." if also else why

    def _components(self, found: Shortage, deliveries: Sequence[Delivery], change: str) -> str:
        names = joined([one.component for one in deliveries], most=len(deliveries))
        is_contested = any(one.is_contested for one in deliveries)
        after = ", once worse shortages get what is spare" if is_contested else ""
        arrival = max(one.lead_time_weeks for one in deliveries)
        orders = (
            "Orders placed now arrive by" if deliveries[1:] else "An order placed now arrives in"
        )
        why = (
            f"The plan leaves too little of {names} for {change}{after}. "
            f"Get {in_deliveries(deliveries, self._first_week)}. "
            f"{orders} {self._week(arrival)}"
        )
        if found.week >= arrival:
            return f"{why}, and a fill from then on would not pay or would break another rule."
        return f"{why}."

    def _change(self, product: int, remedy: Remedy) -> str:
        week, now = self._week(remedy.week), int(self._fills[product, remedy.week])
        if now:
            return f"raising the fill in {week} from {now:,} to {count(remedy.jars)}"
        if remedy.next_week > remedy.week and not remedy.next_jars:
            return (
                f"filling {count(remedy.jars)} in {week} instead of {self._week(remedy.next_week)}"
            )
        return f"filling {count(remedy.jars)} in {week}"

    def _cheaper(self, found: Shortage, remedy: Remedy, change: str) -> str:
        saved = -sum(remedy.costs[name] for name in _SHORTAGES)
        dearest = max(
            (n for n in remedy.costs if n not in _SHORTAGES), key=remedy.costs.__getitem__
        )
        own = "stockout_cost" if found.kind == "stock_out" else "buffer_cost"
        if saved < 0.005 or remedy.saving > 0:
            return f"At its {own}, that is not worth a fill. Raise it if this matters."
        return (
            f"That is the cheaper choice: {change} would save {_money(saved)} and cost "
            f"{_money(saved - remedy.saving)}, mostly for {_SPENT_ON[dearest]}. If it matters "
            f"more than that, raise {own} or lower {dearest}{_OR_ELSE.get(dearest, '')}."
        )

    def _rule(self, rule: Obstacle, product: int, remedy: Remedy, change: str) -> str:
        given, week = self._problem.products[product], self._week(remedy.week)
        if rule is Obstacle.FIRM_ORDER:
            fixed = int(self._fills[product, remedy.week])
            does = (
                f"fixes the fill in {week} at {count(fixed)}"
                if fixed
                else f"forbids a fill in {week}"
            )
            advice = f"Raise it to {remedy.jars:,}, or remove it.{self._on_ordering}"
            return f"A firm order {does}. {advice}"
        if rule is Obstacle.NOT_ENOUGH_HOURS:
            hours = math.ceil(round(10 * remedy.hours_missing, 6)) / 10
            site = self._problem.sites[remedy.site].name
            is_closed = not self._problem.has_open_site(product, remedy.week)
            after = ", once worse shortages get the free ones" if remedy.is_contested else ""
            lack = "Closed sites rule out" if is_closed else "No site has the hours for"
            add = f"Add {max(hours, 0.1):,.1f} h at {site} in that week"
            return f"{lack} {change}{after}. {add}{self._on_extra_hours(remedy.site, remedy.week)}."
        if rule is Obstacle.COVER_RULE:
            return (
                f"Its max_cover_weeks of {given.max_cover_weeks} rules out {change}. Raise that, "
                "or make room for a later fill."
            )
        if given.max_lot is not None and remedy.jars > given.max_lot:
            return f"Its max_lot of {given.max_lot:,} rules out {change}. Raise that."
        name = "min_lot" if remedy.jars < given.min_lot else "lot_multiple"
        return f"Its {name} of {getattr(given, name):,} rules out {change}. Lower that."

    def _on_extra_hours(self, at: int, week: int) -> str:
        site = self._problem.sites[at]
        if on_offer := site.extra_hours_in(week):
            return f", on top of its {plain(round(on_offer, 2))} h of extra hours"
        if site.extra_hours and site.hours[week]:
            return (
                f". Its extra hours take notice, and start in {self._week(site.extra_notice_weeks)}"
            )
        return ""

    def beyond_cover(self, found: BeyondCover) -> str:
        given = self._problem.products[found.product]
        assert given.max_cover_weeks is not None
        why = {
            "opening_stock": "It is in stock already. Promote the product, or check its forecast.",
            "firm_order": "A firm order fills them. Reduce the order, or move it to a later week.",
            "lot_rule": f"Its smallest lot is {count(given.smallest_lot)}. Lower min_lot.",
        }[found.reason]
        closing = self._stock.closing[found.product, found.week]
        return (
            f"Stock closes at {closing:,}, which is {count(found.jars)} more than sells within "
            f"its cover of {count(given.max_cover_weeks, 'week')}. {why}"
            f"{self._set_aside(found.product)}"
        )
