"""The firm orders that keep a product in stock through a run of weeks, and all that they take.

Advice only adds jars. Every other fill stays as it is, so it holds whatever else is carried out,
unless that takes the same spare jars of a part.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Ints, Plan, Problem
from models.core.evaluate import Evaluation
from models.core.stock import Stock, replay
from models.core.supplies import Delivery, Supplies
from models.explaining.parts import parts_within
from models.explaining.remedies import LOOK_BACK_WEEKS, as_lots
from models.explaining.room import Room

_SHIFT_HOURS = 8.0  # One order may need a shift more before another week is asked to take a part.


class Aim(NamedTuple):
    """A week that is to lose no sale, and to close with at least so many jars."""

    week: int
    closing: int
    fill_week: int  # the first choice for its fill, or else the last week that is in time


class Order(NamedTuple):
    week: int
    jars: int  # the whole fill, in place of any that is planned
    site: int
    hours_missing: float  # beyond regular and extra hours; below 0, the hours that are left
    extra_hour_cost: float


class Unreachable(NamedTuple):
    """Jars of a part that a kit's orders take, and that no fill can bring in time."""

    part: int
    week: int
    jars: int


@dataclass(frozen=True)
class Advice:
    weeks: range  # that it is about
    orders: tuple[Order, ...]
    rules: Mapping[str, int]  # the fields of Product that must change to allow the orders
    unsold_from: int | None  # the first week whose aim was cut to the jars that will still sell
    deliveries: tuple[Delivery, ...] = ()  # for its parts' orders too
    parts: Mapping[int, "Advice"] = field(default_factory=dict)  # to any depth; none loses a sale
    unreachable: tuple[Unreachable, ...] = ()

    @property
    def all_orders(self) -> list[Order]:
        return [order for own in (self, *self.parts.values()) for order in own.orders]

    def applied_to(self, fills: Ints) -> Ints:
        """The product's fills by week, with its orders."""
        changed = fills.copy()
        for order in self.orders:
            changed[order.week] = order.jars
        return changed


class Advisor:
    def __init__(self, problem: Problem, plan: Plan, evaluation: Evaluation) -> None:
        self._problem, self._fills = problem.taking(plan.fills), plan.fills
        self._room, self._supplies = Room(problem, plan, evaluation), Supplies(problem, plan.fills)
        self._lost = evaluation.stock.lost_sales
        self._draft = _Draft(self._problem, self._fills, self._room)

    def advise(self, product: int, aims: Sequence[Aim]) -> Advice:
        """`aims` are for weeks in a row. Those that no fill can reach are left out."""
        advice, parts, unreachable = self._draft.orders(product, aims), {}, []
        if advice.orders and self._problem.is_kit[product]:
            after = self._draft.with_orders(product, advice)
            for part in parts_within(self._problem, product):
                lost = self._newly_lost(part, after)
                weeks = np.flatnonzero(lost > 0).tolist()
                own = after.orders(part, [Aim(week, 0, week) for week in weeks])
                if missed := [week for week in weeks if week not in own.weeks]:
                    unreachable.append(Unreachable(part, missed[0], int(lost[missed].sum())))
                if own.orders:
                    parts[part], after = own, after.with_orders(part, own)
        advice = replace(advice, parts=parts, unreachable=tuple(unreachable))
        more = self._more_jars(product, advice)
        deliveries = self._supplies.deliveries(list(more), np.array(list(more.values())))
        return replace(advice, deliveries=deliveries)

    def claim(self, product: int, advice: Sequence[Advice]) -> None:
        """Keep the free hours and components for any one of these from the products that follow."""
        more = defaultdict(list)
        for one in advice:
            for order in one.all_orders:
                self._room.claim(order.site, order.week, max(0.0, -order.hours_missing))
            for at, jars in self._more_jars(product, one).items() if not one.deliveries else ():
                more[at].append(jars)
        for at, rows in more.items():
            self._supplies.claim(at, np.array(rows))

    def _newly_lost(self, part: int, after: "_Draft") -> Ints:
        """By week. An order for a kit also needs the jars that firm ones lack in its week."""
        kits = [one.kit for one in self._problem.parts if one.product == part]
        is_ordered, lost = (after.fills != self._fills)[kits].any(axis=0), self._lost[part]
        accepted = np.where(is_ordered, np.minimum(lost, self._problem.demand[part]), lost)
        return _stock(after.problem, part, self._fills[part]).lost_sales - accepted

    def _more_jars(self, product: int, advice: Advice) -> dict[int, Ints]:
        """By product and week: what the orders add."""
        return {
            at: own.applied_to(self._fills[at]) - self._fills[at]
            for at, own in {product: advice, **advice.parts}.items()
        }


@dataclass(frozen=True, eq=False)
class _Draft:
    """A plan to which orders are added, one product after another."""

    problem: Problem  # with what its kits take
    fills: Ints
    room: Room

    def with_orders(self, product: int, advice: Advice) -> "_Draft":
        fills, room = self.fills.copy(), copy(self.room)
        fills[product] = advice.applied_to(fills[product])
        for week, jars, site, missing, _ in advice.orders:
            room.add_job(product, week, jars, site, max(0.0, -missing))
        return _Draft(self.problem.taking(fills), fills, room)

    def orders(self, product: int, aims: Sequence[Aim]) -> Advice:
        """The product's own, without the deliveries and the parts that they take."""
        problem, now = self.problem, self.fills[product]
        aims = [aim for aim in aims if aim.week >= problem.release_weeks[product]]
        if not aims or not problem.rates[product].any():
            return Advice(range(0), (), {}, None)
        fills, saleable = now, problem.saleable(product)
        most = problem.delisting_limit[product] if problem.runs_down[product] else saleable
        for aim in aims:
            aim = aim._replace(closing=int(min(aim.closing, saleable[aim.week])))
            fills = self._meet(product, fills, aim, most[aim.week], aims[0].week)
        weeks = np.flatnonzero(fills != now)
        places = self.room.places(product, weeks, fills[weeks], stays=True) if len(weeks) else ()
        columns = (column.tolist() for column in (weeks, fills[weeks], *places))
        return Advice(
            range(aims[0].week, aims[-1].week + 1),
            tuple(Order(*row) for row in zip(*columns, strict=True)),
            _rules_to_allow(problem, product, fills, weeks.tolist()),
            next((aim.week for aim in aims if aim.closing > saleable[aim.week]), None),
        )

    def _meet(self, product: int, before: Ints, aim: Aim, saleable: float, start: int) -> Ints:
        """The fills with one lot raised or, where max_lot asks for that, with several."""
        problem, given = self.problem, self.problem.products[product]
        step = given.lot_multiple
        largest = given.max_lot // step * step if given.max_lot else np.inf
        fills, in_one_lot = before.copy(), None
        stock = _stock(problem, product, fills)
        if not stock.lost_sales[aim.week] and stock.closing[aim.week] >= aim.closing:
            return before
        weeks = self._weeks_to_fill_in(product, fills, aim, start)
        while len(weeks):
            # A jar in stock is always sold, so new jars first go to the sales lost on the way.
            sales = weeks + given.release_weeks
            lost = np.cumsum(stock.lost_sales[aim.week :: -1])[aim.week - sales]
            even = fills[weeks] + lost - stock.closing[aim.week]  # would close that week with 0
            lots = as_lots(given, even + aim.closing)
            that_sell = np.minimum(lots, even + saleable).astype(np.int64) // step * step
            jars = np.maximum(even + aim.closing, that_sell)
            closing = stock.closing[sales] + jars - fills[weeks] - stock.lost_sales[sales]
            missing = self.room.places(product, weeks, jars, stays=True)[1] - HOURS_TOLERANCE
            flaws = (  # the gravest last
                np.ceil(missing.clip(0) / _SHIFT_HOURS),
                [not problem.has_open_site(product, week) for week in weeks],
                closing > problem.cover_limit[product, sales],
                jars < lots,
                (jars - largest).clip(0),
                sales < problem.lead_weeks[product],  # before a fill of its parts can be there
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
        problem, frozen = self.problem, self.problem.frozen_weeks
        wait = problem.products[product].release_weeks
        last, start = aim.week - wait, start - wait
        first = max(
            last - LOOK_BACK_WEEKS,
            min(start, problem.products[product].available_from),
            frozen if start >= frozen else 0,
        )
        # What was agreed for a frozen week may grow. Any other firm order was set on purpose.
        is_free = ~problem.is_firm[product] | ((np.arange(problem.weeks) < frozen) & (fills > 0))
        others = (
            week
            for week in range(last, first - 1, -1)
            if is_free[week] and problem.has_open_site(product, week)
        )
        ordered = np.flatnonzero(fills != self.fills[product])[-1:].tolist()
        return np.array(list(dict.fromkeys([*ordered, min(aim.fill_week, last), *others])))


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
    if given.cover_weeks is not None:
        eased = replace(given, min_lot=wanted["min_lot"], lot_multiple=wanted["lot_multiple"])
        closing = _stock(problem, product, fills).closing
        demand = given.demand(max(problem.weeks, len(given.forecast)) + 1)
        taken = problem.taken[product]
        demand[: problem.weeks] += taken
        still_to_take = taken.sum() - np.cumsum(taken)
        to_sell = np.minimum(closing, given.still_to_sell(problem.weeks) + still_to_take)
        covers = [
            _weeks_to_sell(int(to_sell[week]), demand[week + 1 :])
            for week in np.add(weeks, given.release_weeks)
            if closing[week] > problem.buffer[product, week] + eased.smallest_lot
        ]
        if given.max_cover_weeks is not None:
            wanted["max_cover_weeks"] = max([given.max_cover_weeks, *covers])
        if given.shelf_life_weeks is not None and given.fresh_weeks is not None:
            longer = max([given.fresh_weeks, *covers]) - given.fresh_weeks
            wanted["shelf_life_weeks"] = given.shelf_life_weeks + longer
    return {name: value for name, value in wanted.items() if value != getattr(given, name)}


def _weeks_to_sell(jars: int, demand: Ints) -> int:
    """The last week's demand goes on."""
    sold = np.cumsum(demand)
    if jars <= sold[-1]:
        return int(np.searchsorted(sold, jars)) + 1
    return len(demand) + math.ceil((jars - sold[-1]) / demand[-1])
