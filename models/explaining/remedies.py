"""Changes to one product's fills that would remove a shortage: their cost, and what forbids them.

A remedy adds a fill, enlarges one, or brings the next one forward. It takes what it can off the
product's next fill, and leaves every other product's fills as they are. A kit's remedy takes its
jars from the stock of its parts.
"""

from dataclasses import dataclass, replace
from enum import IntFlag
from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Floats, Ints, Problem, Product
from models.core.declarations import Usage
from models.core.rules import TERMS
from models.core.steadiness import steadiness_of
from models.core.stock import Stock, replay
from models.core.supplies import Delivery, Supplies
from models.explaining.parts import draw_on
from models.explaining.room import Room

LOOK_BACK_WEEKS = 8
STABILITY = "stability_cost"  # which steers the search, and is no term of the cost
_OF_FILLS = [term for term in TERMS if term.is_minimised and term.reads != "schedule"]
COST_PARTS = (*(term.name for term in _OF_FILLS), STABILITY, "extra_hour_cost")
NO_FILL = NO_PART = -1
WORTH_SAVING = 0.005


class Obstacle(IntFlag):
    """What a remedy breaks. The name of the first, in lower case, is the shortage's reason."""

    FIRM_ORDER = 1
    COMPONENT = 2
    PART = 4
    NOT_ENOUGH_HOURS = 8
    COVER_RULE = 16
    DELISTING = 32
    LOT_RULE = 64


@dataclass(frozen=True)
class Remedy:
    week: int
    jars: int  # the size of that week's fill after the change
    next_week: int  # of the fill that shrinks in return, or NO_FILL
    next_jars: int
    breaks: Obstacle
    hours_missing: float  # beyond regular and extra hours
    site: int  # the cheapest that has the hours, or else the one with the most room
    is_contested: bool  # another product's remedy has taken free hours in that week
    costs: dict[str, float]  # the change in each of COST_PARTS
    part: int  # that cannot spare the jars, or NO_PART. The costs are then as if it could
    deliveries: tuple[Delivery, ...] = ()  # of the components that it lacks

    def applied_to(self, fills: Ints) -> Ints:
        """The product's fills by week, after the change."""
        changed = fills.copy()
        changed[self.week] = self.jars
        if self.next_week != NO_FILL:
            changed[self.next_week] = self.next_jars
        return changed

    @property
    def weeks(self) -> list[int]:
        """Those whose fills change."""
        return [week for week in (self.week, self.next_week) if week != NO_FILL]

    @property
    def saving(self) -> float:
        return -sum(self.costs.values())


class Remedies(NamedTuple):
    """The fields of Remedy as arrays, and the shortage that each one removes."""

    shortage: Ints
    week: Ints
    jars: Ints
    next_week: Ints
    next_jars: Ints
    breaks: Ints
    hours_missing: Floats
    site: Ints
    is_contested: Bools
    costs: Floats
    part: Ints
    ignores_smallest_lot: Bools

    def one(self, at: int) -> Remedy:
        own = {name: column[at].tolist() for name, column in self._asdict().items()}
        del own["shortage"], own["ignores_smallest_lot"]
        own["costs"] = dict(zip(COST_PARTS, own["costs"], strict=True))
        own["breaks"] = Obstacle(own["breaks"])
        return Remedy(**own)


class RemedyFinder:
    def __init__(self, problem: Problem, usage: Usage, room: Room) -> None:
        self._problem, self._usage, self._room = problem, usage, room
        self._now, self._fills = usage.by_product, usage.by_product.jars
        self._supplies = Supplies(problem, self._fills)
        self._prices = [np.asarray(term.price(problem), dtype=float) for term in _OF_FILLS]

    def find(self, product: int, weeks: Ints, is_stock_out: Bools) -> Remedies:
        """For some of a product's shortages, each in a week for which a fill can be chosen."""
        shortage, changes, is_loose = self._proposals(product, weeks, is_stock_out)
        week, jars, next_week, next_jars = changes
        rows = np.arange(len(week))
        # The extra column takes the NO_FILL entries.
        fills = np.tile(np.append(self._fills[product], 0), (len(week), 1))
        fills[rows, week], fills[rows, next_week] = jars, next_jars
        fills = fills[:, :-1]
        changed = replay(self._problem, fills, product)
        site, missing, bought = self._room.places(product, week, jars)
        bought += self._room.cost_of_shrinking(product, next_week, next_jars)

        is_firm, most = self._problem.is_firm[product], self._problem.products[product].max_lot
        after_fills = changed.closing * self._problem.on_release((fills > 0) & ~is_firm, product)
        too_old, unsold = (
            (after_fills > limit[product]).any(axis=1)
            for limit in (self._problem.shelf_life_limit, self._problem.delisting_limit)
        )
        costs, part = self._costs(product, changed, week, bought)
        breaks = (
            Obstacle.FIRM_ORDER.value * is_firm[week]
            + Obstacle.COMPONENT.value * self._supplies.lack(product, fills - self._fills[product])
            + Obstacle.PART.value * (part != NO_PART)
            + Obstacle.NOT_ENOUGH_HOURS.value * (missing > HOURS_TOLERANCE)
            + Obstacle.COVER_RULE.value * too_old
            + Obstacle.DELISTING.value * unsold
            + Obstacle.LOT_RULE.value * (is_loose | (~is_firm[week] & (jars > (most or np.inf))))
        )
        room = missing, site, self._room.is_claimed[week]
        return Remedies(
            shortage, week, jars, next_week, next_jars, breaks, *room, costs, part, is_loose
        )

    def with_deliveries(self, product: int, remedy: Remedy) -> Remedy:
        if Obstacle.COMPONENT not in remedy.breaks:
            return remedy
        more = remedy.applied_to(self._fills[product]) - self._fills[product]
        return replace(remedy, deliveries=self._supplies.deliveries([product], more[None]))

    def claim(self, product: int, remedies: list[Remedy]) -> None:
        """Keep the hours and components for any one of these from the products that ask later."""
        for remedy in remedies:
            self._room.claim(remedy.site, remedy.week, hours_left=-remedy.hours_missing)
        if remedies:
            now = self._fills[product]
            self._supplies.claim(product, np.array([one.applied_to(now) for one in remedies]) - now)

    def _proposals(
        self, product: int, weeks: Ints, is_stock_out: Bools
    ) -> tuple[Ints, Ints, Bools]:
        """Each one's shortage, its first four fields as in Remedy, and if its lot is too small."""
        problem, fills = self._problem, self._fills[product]
        given, is_firm = problem.products[product], problem.is_firm[product]
        latest = weeks - given.release_weeks
        shortage, week = self._weeks_to_fill_in(product, latest)
        next_week = self._next_fills(product)[latest][shortage]
        next_jars = np.where(next_week == NO_FILL, 0, fills[next_week])

        # A jar in stock is always sold, so new jars first go to the sales lost on the way.
        lost_so_far = np.cumsum(self._now.lost_sales[product])
        release = np.arange(problem.weeks + 1) + given.release_weeks  # by the week of a fill
        lost_before = np.append(0, lost_so_far).take(release, mode="clip")
        wanted = lost_so_far + self._now.shortfall[product]
        for_week = np.where(is_stock_out, lost_so_far[weeks], wanted[weeks])[shortage]
        for_spell = self._most_in_spell(product, wanted)[weeks][shortage]
        for_move = np.maximum(for_week, lost_before[next_week] + next_jars)
        for_move = np.where(next_week == NO_FILL, for_week, for_move)
        exact = fills[week] + np.stack([for_week, for_spell, for_move]) - lost_before[week]
        allowed = np.where(is_firm[week], exact, as_lots(given, exact))
        jars = np.concatenate([allowed, exact[:2]])
        is_loose = np.concatenate([np.zeros_like(exact, dtype=bool), (allowed != exact)[:2]])

        left_over = jars - fills[week] - (lost_before[next_week] - lost_before[week])
        smaller = next_jars - np.maximum(0, left_over)
        smaller = np.where(smaller > 0, as_lots(given, smaller), 0)
        is_new = is_loose.copy()
        is_new[0], is_new[1:3] = True, allowed[1:] != allowed[0]
        size, at = np.nonzero(is_new)
        changes = np.stack([week[at], jars[size, at], next_week[at], smaller[size, at]])
        return shortage[at], changes, is_loose[size, at]

    def _weeks_to_fill_in(self, product: int, weeks: Ints) -> tuple[Ints, Ints]:
        """Pairs of a shortage and a week: the last few in time, and that of the last fill."""
        every = np.arange(self._problem.weeks)
        last_fill = np.maximum.accumulate(np.where(self._fills[product] > 0, every, NO_FILL))
        is_near = (every <= weeks[:, None]) & (every >= weeks[:, None] - LOOK_BACK_WEEKS)
        is_open = ~self._problem.too_early[product]
        shortage, week = np.nonzero(is_open & (is_near | (every == last_fill[weeks, None])))
        return shortage, week

    def _next_fills(self, product: int) -> Ints:
        """By week: the week of the next fill after it, unless there is none or it has to stay."""
        filled, is_firm = np.flatnonzero(self._fills[product]), self._problem.is_firm[product]
        movable = [
            week if not is_firm[week] and self._room.can_leave(product, week) else NO_FILL
            for week in filled.tolist()
        ]
        following = np.searchsorted(filled, np.arange(self._problem.weeks), side="right")
        return np.array([*movable, NO_FILL])[following]

    def _most_in_spell(self, product: int, wanted: Ints) -> Ints:
        """By week: the most that is wanted from then until the product is no longer short."""
        is_short = (self._now.lost_sales[product] + self._now.shortfall[product]) > 0
        most = wanted.tolist()
        for week in np.flatnonzero(is_short[1:])[::-1].tolist():
            most[week] = max(most[week], most[week + 1])
        return np.array(most)

    def _costs(
        self, product: int, changed: Stock, weeks: Ints, bought: Floats
    ) -> tuple[Floats, Ints]:
        """For each row of `changed`: its `costs` and its `part`, as in Remedy."""
        alone = np.column_stack([*self._cost_changes({product: changed}), bought])
        if not self._problem.is_kit[product]:
            return alone, np.full(len(weeks), NO_PART)
        draws = {
            part.product: draw_on(self._problem, self._now, part, changed.jars, weeks)
            for part in self._problem.parts
            if part.kit == product
        }
        stocks, harm, lacking, breaks_cover = zip(*draws.values(), strict=True)
        everything = {product: changed} | dict(zip(draws, stocks, strict=True))
        in_full = np.column_stack([*self._cost_changes(everything), bought])
        would_pay, pays = (-costs.sum(axis=1) > WORTH_SAVING for costs in (alone, in_full))
        is_blocked = np.any(lacking, axis=0) | np.any(breaks_cover, axis=0)
        is_blocked |= would_pay & ~pays & (np.max(harm, axis=0) > 0)
        worst = np.array(list(draws))[np.lexsort((harm, breaks_cover, lacking), axis=0)[-1]]
        return np.where(is_blocked[:, None], alone, in_full), np.where(is_blocked, worst, NO_PART)

    def _cost_changes(self, changed: dict[int, Stock]) -> list[Floats]:
        """For each row of these products' stocks, the COST_PARTS that need no schedule."""
        # The first row is the plan as it is.
        stocks = {
            at: Stock._make(np.vstack([a[at], b]) for a, b in zip(self._now, rows, strict=True))
            for at, rows in changed.items()
        }
        fields = zip(self._usage.totals, *stocks.values(), strict=True)
        totals = Stock._make(total + sum(own - own[0] for own in each) for total, *each in fields)
        usages = [
            (at, self._usage._replace(by_product=own, totals=totals)) for at, own in stocks.items()
        ]
        changes = np.zeros((len(_OF_FILLS) + 1, len(totals.jars) - 1))
        for change, term, prices in zip(changes, _OF_FILLS, self._prices, strict=False):
            for at, usage in usages if term.reads == "by_product" else usages[:1]:
                amount = term.amount(self._problem, usage)
                more, price = amount[1:] - amount[0], prices[at] if prices.ndim else prices
                change += more @ price if price.size > 1 else price * more.sum(axis=1)
        for at, own in stocks.items():
            charges = steadiness_of(self._problem).charges(own, at)
            changes[-1] += charges[1:] - charges[0]
        return list(changes)


def as_lots(product: Product, jars: Ints) -> Ints:
    """The smallest lots that hold these jars, be they above max_lot."""
    multiple = product.lot_multiple
    return np.maximum(product.smallest_lot, -(-jars // multiple) * multiple)
