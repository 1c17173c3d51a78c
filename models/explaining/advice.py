"""The firm orders that keep a product in stock through a run of weeks, and all that they take.

Advice only adds jars. Every other fill stays as it is, so it holds whatever else is carried out.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Ints, Plan, Problem
from models.core.evaluate import Evaluation
from models.core.stock import Stock, replay
from models.core.supplies import Delivery, Supplies
from models.explaining.remedies import LOOK_BACK_WEEKS, as_lots
from models.explaining.room import Room

_SHIFT_HOURS = 8.0  # One order may need a shift more before another week is asked to take a part.


class Aim(NamedTuple):
    """A week that is to lose no sale, and to close with at least so many jars."""

    week: int
    closing: int
    fill_week: int  # the first choice for its fill


class Order(NamedTuple):
    week: int
    jars: int  # the whole fill, in place of any that is planned
    site: int
    hours_missing: float  # beyond regular and extra hours; below 0, the hours that are left
    extra_hour_cost: float


@dataclass(frozen=True)
class Advice:
    weeks: range  # that it is about
    orders: tuple[Order, ...]
    deliveries: tuple[Delivery, ...]
    rules: Mapping[str, int]  # the fields of Product that must change to allow the orders
    unsold_from: int | None  # the first week whose aim was cut to the jars that will still sell


class Advisor:
    def __init__(self, problem: Problem, plan: Plan, evaluation: Evaluation) -> None:
        self._problem, self._fills = problem, plan.fills
        self._room, self._supplies = Room(problem, plan, evaluation), Supplies(problem, plan.fills)

    def advise(self, product: int, aims: Sequence[Aim]) -> Advice:
        """`aims` are for weeks in a row, and some site must be able to fill the product."""
        now, saleable = self._fills[product], self._problem.saleable(product)
        is_delisted, fills = self._problem.products[product].is_delisted, now
        most = self._problem.delisting_limit[product] if is_delisted else saleable
        for aim in aims:
            aim = aim._replace(closing=int(min(aim.closing, saleable[aim.week])))
            fills = self._meet(product, fills, aim, most[aim.week], aims[0].week)
        weeks = np.flatnonzero(fills != now)
        places = self._room.places(product, weeks, fills[weeks], stays=True) if len(weeks) else ()
        columns = (column.tolist() for column in (weeks, fills[weeks], *places))
        return Advice(
            range(aims[0].week, aims[-1].week + 1),
            tuple(Order(*row) for row in zip(*columns, strict=True)),
            self._supplies.deliveries(product, fills - now),
            _rules_to_allow(self._problem, product, fills, weeks.tolist()),
            next((aim.week for aim in aims if aim.closing > saleable[aim.week]), None),
        )

    def claim(self, product: int, advice: Sequence[Advice]) -> None:
        """Keep the free hours and components for any one of these from the products that follow."""
        more = np.zeros((len(advice), self._problem.weeks), dtype=np.int64)
        for row, one in zip(more, advice, strict=True):
            for order in one.orders:
                self._room.claim(order.site, order.week, max(0.0, -order.hours_missing))
                if not one.deliveries:
                    row[order.week] = order.jars - self._fills[product, order.week]
        self._supplies.claim(product, more)

    def _meet(self, product: int, before: Ints, aim: Aim, saleable: float, start: int) -> Ints:
        """The fills with one lot raised or, where max_lot asks for that, with several."""
        problem, given = self._problem, self._problem.products[product]
        step = given.lot_multiple
        largest = given.max_lot // step * step if given.max_lot else np.inf
        fills, in_one_lot = before.copy(), None
        stock = _stock(problem, product, fills)
        if not stock.lost_sales[aim.week] and stock.closing[aim.week] >= aim.closing:
            return before
        weeks = self._weeks_to_fill_in(product, fills, aim, start)
        while len(weeks):
            # A jar in stock is always sold, so new jars first go to the sales lost on the way.
            lost = np.cumsum(stock.lost_sales[aim.week :: -1])[aim.week - weeks]
            even = fills[weeks] + lost - stock.closing[aim.week]  # would close that week with 0
            lots = as_lots(given, even + aim.closing)
            that_sell = np.minimum(lots, even + saleable).astype(np.int64) // step * step
            jars = np.maximum(even + aim.closing, that_sell)
            closing = stock.closing[weeks] + jars - fills[weeks] - stock.lost_sales[weeks]
            missing = self._room.places(product, weeks, jars, stays=True)[1] - HOURS_TOLERANCE
            flaws = (  # the gravest last
                np.ceil(missing.clip(0) / _SHIFT_HOURS),
                [not problem.has_open_site(product, week) for week in weeks],
                closing > problem.cover_limit[product, weeks],
                jars < lots,
                (jars - largest).clip(0),
            )
            best = np.lexsort(flaws)[0]
            week, raised = weeks[best], fills.copy()
            raised[week] = jars[best]
            if jars[best] <= largest:
                return raised
            in_one_lot = raised if in_one_lot is None else in_one_lot
            fills[week], weeks = max(fills[week], largest), np.delete(weeks, best)
            stock = _stock(problem, product, fills)
        assert in_one_lot is not None
        return in_one_lot

    def _weeks_to_fill_in(self, product: int, fills: Ints, aim: Aim, start: int) -> Ints:
        """In order of choice: the advice's last order, the aim's own choice, then the latest."""
        problem, frozen = self._problem, self._problem.frozen_weeks
        first = max(
            aim.week - LOOK_BACK_WEEKS,
            min(start, problem.products[product].available_from),
            frozen if start >= frozen else 0,
        )
        # What was agreed for a frozen week may grow. Any other firm order was set on purpose.
        is_free = ~problem.is_firm[product] | ((np.arange(problem.weeks) < frozen) & (fills > 0))
        others = (
            week
            for week in range(aim.week, first - 1, -1)
            if is_free[week] and problem.has_open_site(product, week)
        )
        ordered = np.flatnonzero(fills != self._fills[product])[-1:].tolist()
        return np.array(list(dict.fromkeys([*ordered, aim.fill_week, *others])))


def aims_to_add(stock: Stock, product: int, first_week: int, jars: Ints) -> list[Aim]:
    """`jars` has, for each week from the first, how many more must have been filled by then."""
    weeks = range(first_week, first_week + len(jars))
    closing = stock.closing[product, weeks] + jars - np.cumsum(stock.lost_sales[product, weeks])
    return [Aim(week, max(0, int(left)), week) for week, left in zip(weeks, closing, strict=True)]


def _stock(problem: Problem, product: int, fills: Ints) -> Stock:
    return Stock._make(row for [row] in replay(problem, fills[None], product))


def _rules_to_allow(
    problem: Problem, product: int, fills: Ints, weeks: list[int]
) -> dict[str, int]:
    """The least changes to a product with which its fills in these weeks break no rule."""
    if not weeks:
        return {}
    given, lots = problem.products[product], fills[weeks].tolist()
    wanted = {
        "available_from": min(given.available_from, *weeks),
        "min_lot": min(given.min_lot, *lots),
        "lot_multiple": math.gcd(given.lot_multiple, *lots),
    }
    if given.max_lot is not None:
        wanted["max_lot"] = max(given.max_lot, *lots)
    if given.max_cover_weeks is not None:
        eased = replace(given, min_lot=wanted["min_lot"], lot_multiple=wanted["lot_multiple"])
        closing = _stock(problem, product, fills).closing
        demand = given.demand(max(problem.weeks, len(given.forecast)) + 1)
        to_sell = np.minimum(closing, given.still_to_sell(problem.weeks))
        covers = [
            _weeks_to_sell(int(to_sell[week]), demand[week + 1 :])
            for week in weeks
            if closing[week] > problem.buffer[product, week] + eased.smallest_lot
        ]
        wanted["max_cover_weeks"] = max([given.max_cover_weeks, *covers])
    return {name: value for name, value in wanted.items() if value != getattr(given, name)}


def _weeks_to_sell(jars: int, demand: Ints) -> int:
    """The last week's demand goes on."""
    sold = np.cumsum(demand)
    if jars <= sold[-1]:
        return int(np.searchsorted(sold, jars)) + 1
    return len(demand) + math.ceil((jars - sold[-1]) / demand[-1])
