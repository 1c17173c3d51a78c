"""`woi`: the weeks-of-inventory rule that planners follow by hand, as a baseline.

A product is filled when its stock would otherwise fall below the buffer, with enough for its
category's weeks of cover. Like a planner, the rule also watches the hours. When coming weeks will
be too full, the next products due are filled early. When this week is, every cover is shortened
to what is due, extra hours are bought for that, and then the least urgent fills wait. Scarce
components go to the most urgent products. A delisted product's last lot takes what is left to
sell. The rule looks at neither smoothing nor `max_stock`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from models.core import Budget, Floats, Ints, Lines, Plan, Problem
from models.core.stock import replay
from models.core.supplies import Supplies
from models.core.timetable import fits
from models.lot_sizing.milp.scope import Scope, whole_scope
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult
from models.scheduling.packing import pack

_SHARES_OF_COVER = np.linspace(0.9, 0, 10)
_SHARE_THAT_WAITS = 0.05
_SHARE_FOR_FILLING = 0.8  # of coming hours; the rest goes on changeovers and on cover


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    incumbent = Incumbent(problem, budget)
    rule = WeeksOfInventory(problem, options.woi_cover_weeks, budget.seed)
    fills, lines = np.zeros_like(problem.demand), []
    for week in range(problem.weeks):
        fills[:, week], packed = rule.fill(week, fills, in_haste=incumbent.clock.expired)
        lines.append(packed)
    incumbent.offer(Plan(fills, tuple(lines)), "woi")
    return incumbent.result("woi")


def cover_weeks(problem: Problem, given: Mapping[str, int]) -> Floats:
    """Each product's weeks of cover: as given, or its category's cheapest common cycle."""
    categories, cover = problem.per_product("category"), np.empty(len(problem.products))
    weekly = (problem.demand + problem.taken).mean(axis=1)
    holding = problem.per_product("holding_cost") * weekly
    for category in np.unique(categories).tolist():
        members = categories == category
        setups = problem.per_product("setup_cost")[members & (weekly > 0)].sum()
        held = holding[members].sum()
        economic = np.sqrt(2 * setups / held) if held else problem.weeks
        cover[members] = given.get(category) or np.clip(np.round(economic), 1, problem.weeks)
    return cover


class WeeksOfInventory:
    def __init__(
        self, problem: Problem, covers: Mapping[str, int], seed: int, most_jobs: int | None = None
    ) -> None:
        self._problem, self._seed = problem, seed
        self._regular = problem  # without its extra hours
        if problem.extra_hours.any():
            sites = (replace(site, extra_hours=0, agreed_extra_hours=()) for site in problem.sites)
            self._regular = replace(problem, sites=tuple(sites))
        self._most_jobs = most_jobs or len(problem.products)  # on one site
        self._scope, self._cover = whole_scope(problem), cover_weeks(problem, covers)
        able = (problem.rates > 0) @ problem.hours.sum(axis=1)
        speed = problem.rates @ problem.hours.sum(axis=1)
        self._hours_per_jar = np.divide(able, speed, out=np.zeros(len(able)), where=speed > 0)
        self._setup_hours = problem.per_product("setup_hours")

    def fill(self, week: int, fills: Ints, in_haste: bool = False) -> tuple[Ints, Lines]:
        """The week's jars by product and its lines, given the `fills` of the weeks before it."""
        is_firm = self._problem.is_firm[:, week]
        so_far = np.where(np.arange(self._problem.weeks) < week, fills, self._scope.least)
        for jars, problem in self._ever_fewer_jars(week, so_far):
            is_several = np.count_nonzero(jars[~is_firm]) > 1
            if is_several and self._hours(jars)[~is_firm].sum() > problem.most_hours[:, week].sum():
                continue  # not worth packing
            lines = pack(problem, week, jars, seed=self._seed, effort=0.0 if in_haste else 0.3)
            crowded = (line for line in lines if len(line) > self._most_jobs)
            if fits(problem, week, jars, lines) and all(is_firm[list(c)].all() for c in crowded):
                return jars, lines
        raise AssertionError("The last choice holds firm orders only, which always fit.")

    def _ever_fewer_jars(self, week: int, fills: Ints) -> Iterator[tuple[Ints, Problem]]:
        """Each with the problem whose hours it may use."""
        problem, regular = self._problem, self._regular
        opening = problem.at_release(replay(problem, fills).opening)
        needs = _Needs(problem, self._scope, week, opening[:, week])
        needs.share_out_components(problem, week, fills, self._cover)
        firm, lots = self._scope.least[:, week], needs.lots(self._cover)
        jars = np.where(needs.is_due, lots, firm)
        early = self._early_fills(week, needs, jars, lots)
        for count in np.unique(np.linspace(0, len(early), 11).astype(int))[::-1]:
            yield np.where(np.isin(np.arange(len(jars)), early[:count]), lots, jars), regular
        for share in _SHARES_OF_COVER:
            jars = np.where(needs.is_due, needs.lots(share * self._cover), firm)
            yield jars, regular
        if problem.extra_hours[:, week].any():
            yield jars, problem
        due = needs.by_urgency[needs.is_due[needs.by_urgency]]
        while len(due):
            due, waiting = np.split(due, [int((1 - _SHARE_THAT_WAITS) * len(due))])
            jars = jars.copy()
            jars[waiting] = 0
            yield jars, problem

    def _early_fills(self, week: int, needs: "_Needs", jars: Ints, lots: Ints) -> list[int]:
        """The products to fill before they are due, so that the coming weeks' hours suffice."""
        hours = self._problem.hours[:, week:].sum(axis=0)
        spare, lot_hours = hours[0] - self._hours(jars).sum(), self._hours(lots)
        to_fill = np.maximum(0, needs.missing - (needs.is_due * lots)[:, None])
        overload = self._hours_per_jar @ to_fill - _SHARE_FOR_FILLING * (hours.cumsum() - hours[0])
        early = []
        for product in needs.by_urgency[~needs.is_due[needs.by_urgency]].tolist():
            relief = np.minimum(to_fill[product], lots[product]) * self._hours_per_jar[product]
            if lot_hours[product] <= spare and relief[overload > 0].any():
                early.append(product)
                spare, overload = spare - lot_hours[product], overload - relief
        return early

    def _hours(self, jars: Ints) -> Floats:
        return jars * self._hours_per_jar + (jars > 0) * self._setup_hours


class _Needs:
    """What a planner reads off the stock projection in one week, from its fills' release on."""

    def __init__(self, problem: Problem, scope: Scope, week: int, stock: Ints) -> None:
        demand, buffer = map(problem.at_release, (problem.net_demand, problem.buffer))
        cover_limit, delisting_limit = (
            problem.at_release(limit, beyond=np.inf)[:, week]
            for limit in (problem.cover_limit, problem.delisting_limit)
        )
        left = stock[:, None] + np.cumsum((scope.least - demand)[:, week:], axis=1)
        # By product and coming week: the jars that keep the buffer until then.
        self.missing = np.maximum.accumulate(buffer[:, week:] - left, axis=1)
        self._multiple = problem.per_product("lot_multiple")
        self._smallest = problem.per_product("smallest_lot")
        most = np.minimum(scope.most[:, week], cover_limit - left[:, 0])
        self._most = most.astype(np.int64) // self._multiple * self._multiple
        # The jars that a delisted product can still take, in whole multiples.
        room = delisting_limit - left[:, 0]
        self._last_lot = np.floor(room / self._multiple) * self._multiple
        may_fill = scope.is_open[:, week] & (self._most >= self._smallest)

        # A holiday or a firm order may put off the next chance to fill.
        later = np.pad(scope.is_open[:, week + 1 :], ((0, 0), (0, 1)), constant_values=True)
        self._to_next_chance = 1 + later.argmax(axis=1)
        self._weeks_in_hand = (self.missing <= 0).sum(axis=1)
        self.is_due = may_fill & (self._weeks_in_hand < self._to_next_chance)
        order = np.lexsort((stock / np.maximum(1, demand[:, week]), self._weeks_in_hand))
        self.by_urgency = order[may_fill[order]]

    def lots(self, cover: Floats) -> Ints:
        """By product: the allowed lot that adds so many weeks of cover."""
        return self._lots_to_last(self._weeks_in_hand + np.round(cover).astype(int))

    def share_out_components(self, problem: Problem, week: int, fills: Ints, cover: Floats) -> None:
        """Cap the lots, so that the components suffice for all of them together.

        What is due comes first, then what falls due before a new order can arrive, and then cover.
        """
        waits = [limit.weeks - week for limit in problem.component_limits]
        if max(waits, default=0) <= 0:
            return
        supplies = Supplies(problem, fills)
        per_jar, left = supplies.per_jar, supplies.spare[:, week:].min(axis=1)
        left[supplies.first > week] = np.inf
        to_wait = ((per_jar > 0) * waits).max(axis=1)
        lots, shares = self.lots(cover), np.zeros_like(self._most)
        for wanted in (
            self.is_due * self.lots(0 * cover),
            (self._weeks_in_hand < to_wait) * np.minimum(lots, self._lots_to_last(to_wait)),
            lots,
        ):
            for product in self.by_urgency[(wanted > shares)[self.by_urgency]].tolist():
                units, step = per_jar[product], self._multiple[product]
                more = np.min(left[units > 0] / units[units > 0], initial=np.inf)
                jars = int(min(wanted[product], shares[product] + more)) // step * step
                if jars >= max(self._smallest[product], shares[product]):
                    left -= (jars - shares[product]) * units
                    shares[product] = jars
        self._most, self.is_due = shares, self.is_due & (shares > 0)
        self.by_urgency = self.by_urgency[shares[self.by_urgency] > 0]

    def _lots_to_last(self, weeks: Ints) -> Ints:
        weeks = np.clip(weeks, self._to_next_chance, self.missing.shape[1])
        wanted = -(-self.missing[np.arange(len(weeks)), weeks - 1] // self._multiple)
        lots = np.clip(wanted * self._multiple, self._smallest, self._most)
        # A rest below the smallest lot would be lost: take it along, or else leave a whole lot.
        last, smallest = self._last_lot, self._smallest
        other = np.where(last <= self._most, last, last - smallest)
        is_stranded = (lots < last) & (last < lots + smallest) & (other >= smallest)
        return np.where(is_stranded, other, lots).astype(np.int64)
