"""From fills to a valid plan: pack each week onto the sites, and cut what does not fit."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from models.core import HOURS_TOLERANCE, Clock, Floats, Ints, Line, Lines, Plan, Problem
from models.core.components import UNITS_TOLERANCE
from models.core.stock import lacking_for_kits, replay
from models.core.timetable import line_hours
from models.lot_sizing.parts.data import ProblemData, own_costs, problem_data
from models.scheduling.packing import pack

_HURRIED_EFFORT = 0.02  # of the quick scheduler, once the time is up


def fit_to_sites(problem: Problem, fills: Ints, seed: int = 0) -> Plan:
    """A valid plan from fills that keep the rules for a lot, whatever hours they take."""
    fills = np.where(problem.rates.max(axis=1)[:, None] > 0, fills, 0)
    data, rng = problem_data(problem), np.random.default_rng(seed)
    packed = pack_weeks(problem, cut_to_components(problem, data, fills), rng=rng)
    return cut_until_valid(problem, data, packed)


def pack_weeks(
    problem: Problem,
    fills: Ints,
    near: Plan | None = None,
    rng: np.random.Generator | None = None,
    effort: float = 1.0,
    threads: int = 1,
    clock: Clock | None = None,
) -> Plan:
    """Every fill on a site, with as little overtime as the quick scheduler finds from `near`."""
    seed = int(rng.integers(2**31)) if rng else 0

    def packed(week: int) -> Lines:
        now = _HURRIED_EFFORT if clock and clock.expired else effort
        return pack(problem, week, fills[:, week], near.lines[week] if near else None, seed, now)

    with ThreadPoolExecutor(threads) as executor:
        return Plan(fills, tuple(executor.map(packed, range(problem.weeks))))


def cut_until_valid(problem: Problem, data: ProblemData, plan: Plan) -> Plan:
    """Shrink or drop fills until parts and components suffice, and only orders cause overtime."""
    while True:
        if problem.has_kits_to_plan:
            data = problem_data(problem.taking(plan.fills))
        plan = _cut_to_hours(problem, data, plan)
        if (fills := cut_to_parts(problem, data, plan.fills)) is plan.fills:
            return plan
        plan = Plan(fills, plan.lines)


def _cut_to_hours(problem: Problem, data: ProblemData, plan: Plan) -> Plan:
    fills = cut_to_components(problem, data, plan.fills)

    def cut_to_hours(week: int, site: int, line: Line) -> Line:
        while True:
            line = tuple(product for product in line if fills[product, week])
            chosen = np.array([product for product in line if not problem.is_firm[product, week]])
            over = line_hours(problem, week, site, line, fills[:, week])
            over -= problem.most_hours[site, week]
            if not len(chosen) or over <= HOURS_TOLERANCE:
                return line
            weeks, per_jar = np.full(len(chosen), week), 1 / problem.rates[chosen, site]
            _cut_cheapest(data, fills, chosen, weeks, per_jar, over - HOURS_TOLERANCE / 2)

    lines = tuple(
        tuple(cut_to_hours(week, site, line) for site, line in enumerate(by_site))
        for week, by_site in enumerate(plan.lines)
    )
    return Plan(fills, lines)


def cut_to_components(problem: Problem, data: ProblemData, fills: Ints) -> Ints:
    """A copy of the fills that uses no more of any component than there is."""
    fills = fills.copy()
    for limit in problem.component_limits:
        while (lacking := limit.used(fills) - limit.allowed).max() > UNITS_TOLERANCE:
            last = int(np.argmax(lacking > UNITS_TOLERANCE))
            at = limit.products, slice(last + 1)
            users, weeks = np.nonzero(fills[at] * ~problem.is_firm[at] * limit.counts[: last + 1])
            over = lacking[last] - UNITS_TOLERANCE / 2
            _cut_cheapest(data, fills, limit.products[users], weeks, limit.per_jar[users], over)
    return fills


def cut_to_parts(problem: Problem, data: ProblemData, fills: Ints) -> Ints:
    """Fills in which no kit lacks jars, and no part is left beyond its cover for that.

    They are the same object if nothing had to be cut.
    """
    while problem.has_kits_to_plan:
        now, cut = problem.taking(fills), fills.copy()
        stock, is_chosen = replay(now, fills), (fills > 0) & problem.is_open
        lacking = lacking_for_kits(now, stock)
        for part in np.flatnonzero(lacking.any(axis=1)).tolist():
            own = ((one.kit, one.per_kit) for one in problem.parts if one.product == part)
            kits, per_kit = map(np.array, zip(*own, strict=True))
            weeks, users = np.nonzero((is_chosen[kits] * lacking[part]).T)
            # What is cut for one week or part may be enough for the others.
            if len(weeks) and np.array_equal(cut[kits], fills[kits]):
                users, weeks = users[weeks == weeks[0]], weeks[weeks == weeks[0]]
                over = lacking[part, weeks[0]]
                _cut_cheapest(data, cut, kits[users], weeks, per_kit[users], over)
        if np.array_equal(cut, fills):
            beyond = now.at_release(stock.closing - now.cover_limit).clip(0) * is_chosen
            if not beyond.any():
                break
            for part in np.flatnonzero(beyond.any(axis=1)).tolist():
                week = np.flatnonzero(beyond[part])[:1]
                _cut_cheapest(data, cut, np.array([part]), week, np.ones(1), beyond[part, week[0]])
        fills = cut
    return fills


def _cut_cheapest(
    data: ProblemData, fills: Ints, products: Ints, weeks: Ints, per_jar: Floats, over: float
) -> None:
    """Of these fills, shrink or drop the one that frees some of `over` units at the least cost."""
    smallest, multiple = data.smallest_lot[products], data.lot_multiple[products]
    jars, cut = fills[products, weeks], fills[products]
    shrunk = np.maximum(smallest, jars - np.ceil(over / per_jar / multiple) * multiple)
    left = cut[np.arange(len(cut)), weeks] = np.where(jars > smallest, shrunk, 0)
    loss = own_costs(data, products, cut)[0] - own_costs(data, products, fills[products])[0]
    cheapest = np.argmin(loss / np.minimum(over, (jars - left) * per_jar))
    fills[products[cheapest]] = cut[cheapest]
