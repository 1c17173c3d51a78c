"""Advice in plain words: the firm orders to give, and what else they take."""

import math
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
        if advice.unsold_from is not None and given.safety_stock and not given.is_delisted:
            return f"{text} If it is being phased out, give it a last_sale_week."
        return text

    def on_risk(self, product: int, advice: Advice) -> str:
        return self._say(product, f"bring the chance down to {ACCEPTED_RISK:.0%}", advice)

    def _say(self, product: int, goal: str, advice: Advice) -> str:
        if not advice.orders:
            return "Add no jars: what is in stock or planned covers the rest of its forecast."
        first, last = self._weeks[advice.weeks[0]], self._weeks[advice.weeks[-1]]
        when = f"in {first}" if first == last else f"from {first} to {last}"
        if advice.unsold_from is not None:
            when += ", as far as the jars will still be sold"
        orders = _all_of([self._order(product, order) for order in advice.orders])
        what = "firm orders" if advice.orders[1:] else "a firm order"
        text = f"To {goal} {when}, give {what} for {orders}."
        if needs := list(self._needs(advice)):
            text += f" That takes {_all_of(needs)}.{self._on_extra_hours(advice)}"
        rules = advice.rules.items()
        if eased := [f"{name} to {value:,}" for name, value in rules if name != "available_from"]:
            unsold = {"min_lot", "lot_multiple"} & advice.rules.keys()
            sold = " that would all be sold" if unsold else ""
            text += f" No allowed lot was found{sold}: set its {_all_of(eased)}."
        return text + self._on_ordering

    def _order(self, product: int, order: Order) -> str:
        planned = self._fills[product, order.week]
        instead = f" (in place of {planned:,})" if planned else ""
        return f"{count(order.jars)} {self._place(order)}{instead}"

    def _place(self, order: Order) -> str:
        return f"at {self._problem.sites[order.site].name} in {self._weeks[order.week]}"

    def _needs(self, advice: Advice) -> Iterator[str]:
        if "available_from" in advice.rules:
            yield f"its bulk by {self._weeks[advice.rules['available_from']]}"
        for order in _lacking_hours(advice):
            hours = max(0.1, math.ceil(round(10 * order.hours_missing, 6)) / 10)
            yield f"{hours:,.1f} h more {self._place(order)}"
        if (cost := sum(order.extra_hour_cost for order in advice.orders)) >= 1:
            yield f"extra hours that cost {cost:,.0f}"
        for one in advice.deliveries:
            owed = " (with what firm orders already lack)" if one.is_owed else ""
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


def _lacking_hours(advice: Advice) -> list[Order]:
    return [order for order in advice.orders if order.hours_missing > HOURS_TOLERANCE]


def _all_of(parts: list[str]) -> str:
    return joined(parts, most=len(parts))
