"""Why a fill differs from an earlier plan's, as far as the data of the two runs show it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Floats, Ints, Problem
from models.core.cost import cost_of
from models.core.rules import TERMS
from models.core.smoothing import smoothing_band
from models.core.stock import lacking_for_kits, replay
from models.previous_plan.changes import Pair, Slot

_ENOUGH = 0.1  # News of fewer jars than this share of a change does not explain it.
# News is the jars that a product needs more than before. Each kind is named by its sign.
_NAMES = {
    "sales": ("sold_more", "sold_less"),
    "fills": ("fill_missed", "fill_missed"),
    "stock": ("stock_lower", "stock_higher"),
    "forecast": ("forecast_rose", "forecast_fell"),
    "buffer": ("buffer_rose", "buffer_fell"),
    "waiting": ("stock_lower", "stock_higher"),
    "kits": ("kit_fill", "kit_fill"),
    "orders": ("edit", "edit"),
    "other_fills": ("other_fill", "other_fill"),
}


@dataclass(frozen=True, eq=False)
class Before:
    """What the earlier run knew and planned, by this run's products and weeks."""

    weeks: int  # that both plans show
    fills: Ints
    demand: Ints
    buffer: Ints
    has_order: Bools  # that a user gave, and that was not just carried
    hours: Mapping[tuple[str, int], tuple[float, float]]  # by site and week: regular, and used
    stock_news: Mapping[str, Floats]  # by product: the jars that its opening stock lacks, by cause
    has_other_data: Bools  # by product
    has_other_settings: bool
    # By product and week: with the earlier fills, how many more jars now wait for their release.
    waits_longer: Ints | int = 0


class Reasons:
    def __init__(self, problem: Problem, fills: Ints, hours_used: Floats, before: Before) -> None:
        problem = problem.taking(fills)
        self._problem, self._fills, self._before = problem, fills, before
        self._product_at = {product.sku: at for at, product in enumerate(problem.products)}
        self._site_at = {site.name: at for at, site in enumerate(problem.sites)}
        self._free_hours = problem.hours - hours_used
        more_hours = problem.hours.sum(axis=0)
        for (_, week), (hours, _) in before.hours.items():
            more_hours[week] -= hours
        self._more_hours = more_hours.round(6)
        self._more_with_components = problem.jars_with_components(fills)
        self._band, self._totals = smoothing_band(problem), fills.sum(axis=0)
        self._more = fills - before.fills
        self._more_taken = problem.taken - problem.taking(before.fills).taken
        self._waits_longer = np.broadcast_to(before.waits_longer, fills.shape)
        leaves_jars = replay(problem, before.fills).closing > problem.delisting_limit
        self._leaves_jars = problem.at_release(leaves_jars, beyond=False) | problem.too_late
        self._is_edited = np.where(problem.is_firm, self._more != 0, before.has_order)
        self._saves = self._own_cost(fills) < self._own_cost(before.fills) - 1e-6

    def of(self, pair: Pair) -> str:
        """The first reason that the data bear out. What forces a change comes before what pays."""
        if (at := self._product_at.get(pair.sku)) is None:
            return "product_data"
        if pair.old and pair.new and pair.change in ("relocated", "reordered"):
            return next(self._for_place(at, pair.old, pair.new), "replanned")
        return next(self._for_jars(at, pair), "replanned")

    def _for_jars(self, at: int, pair: Pair) -> Iterator[str]:
        problem, before, old, new = self._problem, self._before, pair.old, pair.new
        if self._is_edited[at, pair.weeks].any():
            yield "edit"
        if old and before.has_other_data[at] and not self._allows(at, old):
            yield "product_data"
        if old and pair.jars_taken_out and self._lost_hours(old):
            yield "hours"
        if old and old.week < problem.frozen_weeks:
            yield "edit"  # It would have been carried, had the orders not left it out.
        yield from self._news(at, pair)
        around = self._up_to_its_neighbours(at, pair)
        if self._is_edited[at, around].any():
            yield "edit"
        yield from self._other_data(at)
        if old and (jars := pair.jars_taken_out):
            if jars > self._more_with_components[at, old.week] or self._lacks_parts(at, old):
                yield "component"
            if not self._has_room(at, old.week, jars).any():
                yield "hours" if self._more_hours[old.week] < 0 else "making_room"
        if new and pair.jars_put_in and self._more_hours[new.week] > 0:
            yield "hours"
        if self._more_taken[at, around.start : around.stop + problem.release_weeks[at]].any():
            yield "kit_fill"
        if self._saves[at]:
            yield "cheaper"
        if problem.smoothing_cost and self._evens_weeks(pair):
            yield "smoothing"
        if np.count_nonzero(self._more[at, around]) > len(pair.weeks):
            yield "other_fill"

    def _for_place(self, at: int, old: Slot, new: Slot) -> Iterator[str]:
        if old.site != new.site:
            # A carried fill names its site too, and goes back to it when its hours do.
            is_named = (at, new.week) in self._problem.firm_sites and self._more_hours[
                new.week
            ] <= 0
            if is_named or self._is_edited[at, new.week]:
                yield "edit"
            site = self._site_at.get(old.site)
            if site is None or self._lost_hours(old):
                yield "hours"
            elif self._problem.rates[at, site] and not self._has_room(at, old.week, old.jars)[site]:
                yield "hours" if self._more_hours[old.week] < 0 else "making_room"
            if self._more_hours[new.week]:
                yield "hours"
        yield from self._other_data(at)
        if self._more[:, new.week].any() or self._more_hours[new.week]:
            yield "other_jobs"

    def _news(self, at: int, pair: Pair) -> Iterator[str]:
        """The largest piece of the product's own news, if all together point the change's way."""
        problem, before = self._problem, self._before
        first, last = min(pair.weeks), max(pair.weeks)
        next_fill = self._up_to_its_neighbours(at, pair).stop - 1
        release = problem.release_weeks[at]
        usual = (problem.demand[at] + problem.taken[at])[: next_fill + release + 1].mean()
        usual = max(1, round(usual))
        # Each way in which it changed: as jars needed more, and the week up to which that counts.
        changes = [(pair.jars_put_in - pair.jars_taken_out, max(next_fill, last + 1))]
        if pair.old and pair.new and first < last:
            changes.insert(0, ((pair.old.week - pair.new.week) * usual, last))
        elif not (pair.old and pair.new):  # A little news can tip a whole lot in or out.
            changes = [(np.clip(jars, -usual, usual), end) for jars, end in changes]
        filled_more, is_edited = self._more[at, :first], self._is_edited[at, :first]
        for size, fill_week in changes:
            end = min(fill_week + release, problem.weeks)
            news = {cause: jars[at] for cause, jars in before.stock_news.items()} | {
                "forecast": (problem.demand[at, :end] - before.demand[at, :end]).sum(),
                "buffer": problem.buffer[at, end - 1] - before.buffer[at, end - 1],
                "waiting": 0 if before.has_other_data[at] else self._waits_longer[at, end - 1],
                "kits": 0 if before.has_other_data[at] else self._more_taken[at, :end].sum(),
                "orders": -filled_more[is_edited].sum(),
                "other_fills": -filled_more[~is_edited].sum(),
            }
            if size and sum(news.values()) / size >= _ENOUGH:
                yield _NAMES[max(news, key=lambda cause: news[cause] * size)][int(size < 0)]

    def _other_data(self, at: int) -> Iterator[str]:
        if self._before.has_other_data[at]:
            yield "product_data"
        if self._before.has_other_settings:
            yield "settings"

    def _up_to_its_neighbours(self, at: int, pair: Pair) -> slice:
        """The weeks from the product's fill before this one to the fill after it."""
        weeks = np.flatnonzero(self._fills[at]).tolist()
        start = max((week for week in weeks if week < min(pair.weeks)), default=0)
        stop = min((week for week in weeks if week > max(pair.weeks)), default=self._problem.weeks)
        return slice(start, stop + 1)

    def _allows(self, at: int, fill: Slot) -> bool:
        product = self._problem.products[at]
        is_lot = product.min_lot <= fill.jars <= (product.max_lot or fill.jars)
        is_lot &= fill.jars % product.lot_multiple == 0 and not self._leaves_jars[at, fill.week]
        can_fill = fill.week >= product.available_from and self._problem.rates[at].any()
        return bool(can_fill and (is_lot or fill.week < self._problem.frozen_weeks))

    def _lacks_parts(self, at: int, fill: Slot) -> bool:
        """Whether a kit's fill would lack jars of a part, too soon for any new fill of that."""
        problem = self._problem
        if not problem.is_kit[at]:
            return False
        fills = self._fills.copy()
        fills[at, fill.week] = fill.jars
        lacking = lacking_for_kits(problem, replay(problem, fills))[:, fill.week]
        is_in_time = problem.on_release(problem.is_open, before=False)[:, : fill.week + 1]
        parts = [part.product for part in problem.parts if part.kit == at]
        return bool((lacking * ~is_in_time.any(axis=1))[parts].any())

    def _lost_hours(self, fill: Slot) -> bool:
        """Whether its site has lost so many that the earlier line no longer fits."""
        site = self._site_at.get(fill.site)
        hours = 0.0 if site is None else self._problem.hours[site, fill.week]
        return hours < min(self._before.hours[fill.site, fill.week]) - HOURS_TOLERANCE

    def _has_room(self, at: int, week: int, jars: int) -> Bools:
        """By site: whether its regular hours that are left would take the jars."""
        free = self._free_hours[:, week] - self._problem.products[at].setup_hours
        return free * self._problem.rates[at] >= jars

    def _evens_weeks(self, pair: Pair) -> bool:
        undone = self._totals.copy()
        for slot, sign in ((pair.old, 1), (pair.new, -1)):
            if slot:
                undone[slot.week] += sign * slot.jars
        return self._band.excess(undone).sum() >= self._band.excess(self._totals).sum() + 0.5

    def _own_cost(self, fills: Ints) -> Floats:
        """By product, on today's data, over the weeks that both plans show."""
        problem, usage = self._problem, cost_of(self._problem, fills).usage
        terms = (term for term in TERMS if term.reads == "by_product")
        costs = [np.asarray(term.price(problem)) * term.amount(problem, usage) for term in terms]
        return np.sum(costs, axis=0)[:, : self._before.weeks].sum(axis=1)
