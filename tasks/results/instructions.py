"""Advice in plain words: the firm orders to give, and what else they take."""

import math
from collections import defaultdict
from collections.abc import Iterator

from models.core import HOURS_TOLERANCE, Ints, Problem
from models.demand.risk import ACCEPTED_RISK
from models.explaining.advice import Advice, Order
from tasks.common.weeks import add_weeks
from tasks.report.words import count, joined, plain


class Instructions:
    def __init__(self, problem: Problem, fills: Ints, first_week: str, on_ordering: str) -> None:
        """`on_ordering` follows any advice to give a firm order."""
        self._problem, self._fills, self._on_ordering = problem, fills, on_ordering
        self._weeks = [add_weeks(first_week, week) for week in range(problem.weeks)]
        self._first_week = first_week

    def on_shortage(self, product: int, kind: str, advice: Advice) -> str:
        goal = "lose no sale" if kind == "stock_out" else "keep the buffer"
        text, given = self._say(product, goal, advice), self._problem.products[product]
        may_end = not given.is_delisted and not self._problem.levels[product]
        if advice.unsold_from is not None and given.safety_stock and may_end:
            return f"{text} If it is being phased out, give it a last_sale_week."
        return text

    def on_risk(self, product: int, advice: Advice) -> str:
        if not advice.weeks:
            return self.on_wait(product)
        return self._say(product, f"bring the chance down to {ACCEPTED_RISK:.0%}", advice)

    def on_wait(self, product: int) -> str:
        wait = self._problem.products[product].release_weeks
        return (
            f"A fill waits {count(wait, 'week')} for its release, so none is ready before "
            f"{add_weeks(self._first_week, wait)}."
        )

    def _say(self, product: int, goal: str, advice: Advice) -> str:
        if not advice.orders:
            return "Add no jars: what is in stock or planned covers the rest of its forecast."
        first, last = self._weeks[advice.weeks[0]], self._weeks[advice.weeks[-1]]
        when = f"in {first}" if first == last else f"from {first} to {last}"
        if advice.unsold_from is not None:
            when += ", as far as the jars will still be sold"
        text = f"To {goal} {when}, give {self._orders(product, advice)}."
        for part, own in advice.parts.items():
            text += (
                f" For the jars that go into it, give {self._sku(part)} {self._orders(part, own)}."
            )
        if needs := list(self._needs(advice)):
            text += f" That takes {_all_of(needs)}.{self._on_extra_hours(advice)}"
        text += _on_rules(advice)
        for part, own in advice.parts.items():
            text += _on_rules(own, f" of {self._sku(part)}")
        return text + self._on_ordering

    def _sku(self, product: int) -> str:
        return self._problem.products[product].sku

    def _orders(self, product: int, advice: Advice) -> str:
        what = "firm orders" if advice.orders[1:] else "a firm order"
        return f"{what} for {_all_of([self._order(product, order) for order in advice.orders])}"

    def _order(self, product: int, order: Order) -> str:
        planned = self._fills[product, order.week]
        instead = f" (in place of {planned:,})" if planned else ""
        return f"{count(order.jars)} {self._place(order)}{instead}"

    def _place(self, order: Order) -> str:
        return f"at {self._problem.sites[order.site].name} in {self._weeks[order.week]}"

    def _needs(self, advice: Advice) -> Iterator[str]:
        if "available_from" in advice.rules:
            yield f"its bulk by {self._weeks[advice.rules['available_from']]}"
        for part, own in advice.parts.items():
            if (week := own.rules.get("available_from")) is not None:
                yield f"the bulk of {self._sku(part)} by {self._weeks[week]}"
        for part, week, jars in advice.unreachable:
            more = f"{count(jars)} more of {self._sku(part)} by {self._weeks[week]}"
            yield f"{more} (which no fill can bring in time)"
        missing: defaultdict[str, float] = defaultdict(float)
        for order in _lacking_hours(advice):
            missing[self._place(order)] += order.hours_missing
        for place, hours in missing.items():
            yield f"{max(0.1, math.ceil(round(10 * hours, 6)) / 10):,.1f} h more {place}"
        if (cost := sum(order.extra_hour_cost for order in advice.all_orders)) >= 1:
            yield f"extra hours that cost {cost:,.0f}"
        for one in advice.deliveries:
            owed = " (with what firm orders already lack)" if one.is_owed else ""
            if one.expired_by is not None:
                owed += f" (some of its stock expires before {self._weeks[one.expired_by]})"
            yield f"{plain(one.units)} more of {one.component} by {self._weeks[one.week]}{owed}"

    def _on_extra_hours(self, advice: Advice) -> str:
        for order in _lacking_hours(advice):
            site = self._problem.sites[order.site]
            if site.extra_hours_in(order.week):
                return f" The hours are on top of the extra hours that {site.name} offers."
            if site.extra_hours and site.hours[order.week]:
                start = add_weeks(self._first_week, site.extra_notice_weeks)
                return f" Extra hours at {site.name} take notice, and start in {start}."
        return ""


def _on_rules(advice: Advice, of: str = "") -> str:
    rules, text = dict(advice.rules), ""
    rules.pop("available_from", None)
    # Nobody can just set a longer shelf life, so that is not advised.
    if life := rules.pop("shelf_life_weeks", None):
        text = (
            f" Some jars{of} would be too old to sell, unless its shelf_life_weeks can be {life:,}."
        )
    if eased := [f"{name} to {value:,}" for name, value in rules.items()]:
        sold = " that would all be sold" if {"min_lot", "lot_multiple"} & rules.keys() else ""
        return f" No allowed lot{of} was found{sold}: set its {_all_of(eased)}.{text}"
    return text


def _lacking_hours(advice: Advice) -> list[Order]:
    return [order for order in advice.all_orders if order.hours_missing > HOURS_TOLERANCE]


def _all_of(parts: list[str]) -> str:
    return joined(parts, most=len(parts))
