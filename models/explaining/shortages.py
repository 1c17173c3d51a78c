"""The reason for each stock-out and thin buffer, and for stock beyond a product's cover."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Ints, Plan, Problem
from models.core.cost import cost_of
from models.core.evaluate import Evaluation
from models.core.rules import SMOOTHING
from models.core.stock import Stock, expiring_fills, lacking_for_kits, replay
from models.core.timetable import extra_hours_used
from models.explaining.advice import Advice
from models.explaining.remedies import (
    COST_PARTS,
    WORTH_SAVING,
    Obstacle,
    Remedies,
    Remedy,
    RemedyFinder,
)
from models.explaining.room import Room

_SHORTAGES_AT_A_TIME = 64  # bounds the memory on a long horizon
Cause = Literal["opening_stock", "firm_order", "lot_rule"]


@dataclass(frozen=True)
class Shortage:
    kind: Literal["stock_out", "thin_buffer"]
    product: int
    week: int
    jars: int
    reason: str  # an Obstacle, cheaper, not_optimal, or why no fill comes in time
    remedy: Remedy | None  # the trial that gave the reason; None when no fill could come in time
    advice: Advice | None = None  # for its whole spell, once `with_advice` has been asked
    causes: tuple["Shortage", ...] = ()  # likewise: those of `behind_the_part`, for its first week

    @property
    def part(self) -> int | None:
        """The one that is the reason."""
        return self.remedy.part if self.remedy and self.reason == "part" else None

    @property
    def component(self) -> str | None:
        """The one that is the reason. Of several, it is lacking for the most jars."""
        if self.remedy is None or self.reason != "component":
            return None
        return self.remedy.deliveries[0].component


def explain_shortages(
    problem: Problem,
    plan: Plan,
    evaluation: Evaluation,
    weeks: int | None = None,
) -> list[Shortage]:
    """Of the first `weeks`, or of all.

    The products with the dearest shortages come first, and have first claim on any free hours and
    components. Otherwise the few that a poor plan leaves would hide that there are too few for all.
    """
    problem = problem.taking(plan.fills)
    stock, room = evaluation.stock, Room(problem, plan, evaluation)
    finder = RemedyFinder(problem, evaluation.cost.usage, room)
    lost = stock.lost_sales - lacking_for_kits(problem, stock)
    jars = np.stack([lost, stock.shortfall], axis=2)[:, :weeks]
    costs = problem.stockout_cost * stock.lost_sales
    costs += problem.per_product("buffer_cost")[:, None] * stock.shortfall
    by_cost = np.argsort(-costs.sum(axis=1), kind="stable")
    shortages: list[Shortage] = []
    for product in by_cost[jars[by_cost].any(axis=(1, 2))].tolist():
        found = list(_of_product(problem, finder, product, jars[product]))
        missed = [one.remedy for one in found if one.reason == "not_optimal" and one.remedy]
        finder.claim(product, missed)
        shortages += found
    return shortages


def behind_the_part(
    problem: Problem, fills: Ints, room: Room, found: Shortage
) -> Iterator[Shortage]:
    """The shortage that a kit's remedy would give its part, and so on down the parts."""
    while (part := found.part) is not None and found.remedy:
        remedy, week = found.remedy, found.remedy.week
        if reason := _why_no_fill_comes_in_time(problem, part, week):
            yield Shortage("stock_out", part, week, 0, reason, None)
            return
        before, fills = replay(problem, fills[part, None], part), fills.copy()
        fills[found.product] = remedy.applied_to(fills[found.product])
        hours_left = max(0.0, -remedy.hours_missing)
        room = copy(room)
        room.add_job(found.product, week, remedy.jars, remedy.site, hours_left)
        problem = problem.taking(fills)
        usage = cost_of(problem, fills).usage
        lost = usage.by_product.lost_sales[part] - before.lost_sales[0]
        thinner = usage.by_product.shortfall[part] - before.shortfall[0]
        is_thin, jars = int(lost.max() <= 0), np.zeros((problem.weeks, 2), dtype=np.int64)
        worse = thinner if is_thin else lost
        if worse.max() <= 0:
            return
        first = np.argmax(worse > 0)
        jars[first, is_thin] = worse[first]
        [found] = _of_product(problem, RemedyFinder(problem, usage, room), part, jars)
        yield found


def _of_product(
    problem: Problem, finder: RemedyFinder, product: int, jars: Ints
) -> Iterator[Shortage]:
    """`jars` has the lost sales and the shortfall of each week."""

    def shortage(week: int, is_thin: int, reason: str, remedy: Remedy | None) -> Shortage:
        kind: Literal["stock_out", "thin_buffer"] = "thin_buffer" if is_thin else "stock_out"
        return Shortage(kind, product, week, int(jars[week, is_thin]), reason, remedy)

    fillable = []
    for week, is_thin in np.argwhere(jars).tolist():
        if reason := _why_no_fill_comes_in_time(problem, product, week):
            yield shortage(week, is_thin, reason, None)
        else:
            fillable.append((week, is_thin))
    lot_fits = _smallest_lot_ever_fits(problem, product)
    for start in range(0, len(fillable), _SHORTAGES_AT_A_TIME):
        batch = fillable[start : start + _SHORTAGES_AT_A_TIME]
        weeks, are_thin = np.array(batch).T
        remedies = finder.find(product, weeks, are_thin == 0)
        for found, (reason, remedy) in zip(batch, _verdicts(remedies, lot_fits), strict=True):
            yield shortage(*found, reason, finder.with_deliveries(product, remedy))


def _why_no_fill_comes_in_time(problem: Problem, product: int, week: int) -> str | None:
    """Of several causes, the one that a planner can do least about."""
    bulk_week = problem.products[product].available_from
    if not problem.rates[product].any():
        return "no_site"
    week -= problem.products[product].release_weeks  # the last in which a fill would help
    if week < 0:
        return "release"
    if week < bulk_week:
        return "bulk_not_available"
    if week < problem.frozen_weeks:
        all_firm = problem.is_firm[product, bulk_week : week + 1].all()
        return "firm_order" if all_firm else "frozen_weeks"
    return None


def _smallest_lot_ever_fits(problem: Problem, product: int) -> bool:
    given = problem.products[product]
    hours = problem.most_hours.max(axis=1) - given.setup_hours + HOURS_TOLERANCE
    return bool((hours * problem.rates[product] >= given.smallest_lot).any())


def _verdicts(remedies: Remedies, lot_fits: bool) -> Iterator[tuple[str, Remedy]]:
    """For each shortage, the first of these that applies:

    1. A remedy breaks no rule and saves money, so the method missed it.
    2. A remedy would save money but for a rule. That rule is the reason.
    3. The rules leave no remedy, and one would pay for itself apart from smoothing, which filling
       more in the weeks around it would restore. Its rule is the reason.
    4. No remedy is worth its cost.
    """
    saving = -remedies.costs.sum(axis=1)
    is_allowed = remedies.breaks == 0
    has_allowed = np.bincount(remedies.shortage, is_allowed)[remedies.shortage] > 0
    pays = saving > WORTH_SAVING
    # A rule is not to blame if breaking it would pay only by evening out the weeks.
    is_worthwhile = saving + remedies.costs[:, COST_PARTS.index(SMOOTHING.name)] > WORTH_SAVING
    cases = [pays & is_allowed, pays & is_worthwhile, is_worthwhile & ~has_allowed]
    case = np.select(cases, [1, 2, 3], 4)
    # When hours are short, a lot below the minimum would still fit into some gap in the schedule.
    is_far_fetched = remedies.ignores_smallest_lot == lot_fits
    is_blocked = (case == 2) | (case == 3)
    order = np.lexsort(
        (
            np.where(is_blocked, remedies.jars, -saving),
            is_blocked * np.maximum(0, remedies.hours_missing),
            is_blocked * -remedies.week,
            is_blocked & is_far_fetched,
            np.bitwise_count(remedies.breaks),
            case,
            remedies.shortage,
        )
    )
    for at in order[np.diff(remedies.shortage[order], prepend=-1) > 0].tolist():
        remedy = remedies.one(at)
        if is_blocked[at]:
            yield str(next(iter(remedy.breaks)).name).lower(), remedy
        else:
            yield "not_optimal" if case[at] == 1 else "cheaper", remedy


def hour_values(
    problem: Problem, hours_used: Floats, duals: Floats, shortages: list[Shortage]
) -> Floats:
    """By week: the master's dual, or more if the plan shows that a regular hour would save more.

    A dual prices the hours that products compete for. It is 0 where one fill alone outgrows a site,
    so that it takes extra hours or loses sales.
    """
    spared = np.minimum(1, extra_hours_used(problem, hours_used))
    spared *= hours_used <= problem.most_hours + HOURS_TOLERANCE  # or the hour would go on overtime
    values = np.maximum(duals, (problem.extra_hour_cost[:, None] * spared).max(axis=0))
    for shortage in shortages:
        remedy = shortage.remedy
        if shortage.kind == "stock_out" and remedy and remedy.breaks == Obstacle.NOT_ENOUGH_HOURS:
            per_hour = remedy.saving / max(1.0, remedy.hours_missing)
            values[remedy.week] = max(values[remedy.week], per_hour)
    return values


@dataclass(frozen=True)
class BeyondCover:
    product: int
    week: int
    jars: int
    reason: Cause


def beyond_cover(problem: Problem, fills: Ints, stock: Stock) -> list[BeyondCover]:
    """Found where it arises, in the first week or that of a release. A buffer is never too much."""
    problem, found = problem.taking(fills), []
    released, is_firm, expiring = map(
        problem.on_release, (fills, problem.is_firm, expiring_fills(problem, fills))
    )
    for index, product in enumerate(problem.products):
        if product.cover_weeks is None:
            continue
        sold = product.covered(problem.taken[index])
        excess = stock.closing[index] - np.maximum(sold, problem.buffer[index])
        # These are reported as left over, where the cover outlasts the product, and as expiring.
        excess[np.isinf(problem.shelf_life_limit[index]) | (expiring[index] > 0)] = 0
        excess[excess <= np.cumsum(expiring[index])] = 0  # The stock still counts earlier ones.
        for week in np.flatnonzero(excess > 0).tolist():
            if released[index, week]:
                # The cover rule lets a chosen fill go beyond only by way of its smallest lot.
                cause: Cause = "firm_order" if is_firm[index, week] else "lot_rule"
                found.append(BeyondCover(index, week, int(excess[week]), cause))
            elif week == 0 or problem.opening_waiting[index, week]:
                found.append(BeyondCover(index, week, int(excess[week]), "opening_stock"))
    return found
