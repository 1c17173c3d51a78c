"""From fills to a valid plan: pack each week onto the sites, and cut what does not fit."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from models.core import HOURS_TOLERANCE, Clock, Floats, Ints, Line, Lines, Plan, Problem
from models.core.components import UNITS_TOLERANCE
from models.core.timetable import line_hours
from models.lot_sizing.parts.pricing import Pricer
from models.scheduling.packing import pack

_HURRIED_EFFORT = 0.02


def fit_to_sites(problem: Problem, fills: Ints, seed: int = 0) -> Plan:
    """A valid plan from fills that keep the rules for a lot, whatever hours they take."""
    fills = np.where(problem.rates.max(axis=1)[:, None] > 0, fills, 0)
    pricer, rng = Pricer(problem), np.random.default_rng(seed)
    packed = pack_weeks(problem, cut_to_components(problem, pricer, fills), rng=rng)
    return cut_overtime(problem, pricer, packed)


def pack_weeks(
    problem: Problem,
    fills: Ints,
    start: Sequence[Lines] | None = None,
    rng: np.random.Generator | None = None,
    effort: float = 1.0,
    threads: int = 1,
    clock: Clock | None = None,
) -> Plan:
    """Every fill on a site, with as little overtime as the quick scheduler finds."""
    seed = int(rng.integers(2**31)) if rng else 0

    def packed(week: int) -> Lines:
        now = _HURRIED_EFFORT if clock and clock.expired else effort
        return pack(problem, week, fills[:, week], start[week] if start else None, seed, now)

    with ThreadPoolExecutor(threads) as executor:
        return Plan(fills, tuple(executor.map(packed, range(problem.weeks))))


def cut_overtime(problem: Problem, pricer: Pricer, plan: Plan) -> Plan:
    """Shrink or drop fills until the components suffice, and only firm orders cause overtime."""
    fills = cut_to_components(problem, pricer, plan.fills)
    lines = tuple(
        tuple(
            _cut_line(problem, pricer, fills, week, site, line) for site, line in enumerate(lines)
        )
        for week, lines in enumerate(plan.lines)
    )
    return Plan(fills, lines)


def cut_to_components(problem: Problem, pricer: Pricer, fills: Ints) -> Ints:
    """A copy of the fills, cut each time where a unit costs least."""
    fills = fills.copy()
    for limit in problem.component_limits:
        while (lacking := limit.used(fills) - limit.allowed).max() > UNITS_TOLERANCE:
            last = int(np.argmax(lacking > UNITS_TOLERANCE))
            at = limit.products, slice(last + 1)
            users, weeks = np.nonzero(fills[at] * ~problem.is_firm[at])
            over = lacking[last] - UNITS_TOLERANCE / 2
            _cut_cheapest(pricer, fills, limit.products[users], weeks, limit.per_jar[users], over)
    return fills


def _cut_line(
    problem: Problem, pricer: Pricer, fills: Ints, week: int, site: int, line: Line
) -> Line:
    """Cut `fills` in place, each time where an hour costs least. Returns the line that is left."""
    while True:
        line = tuple(product for product in line if fills[product, week])
        products = np.array([product for product in line if not problem.is_firm[product, week]])
        over = line_hours(problem, week, site, line, fills[:, week])
        over -= problem.most_hours[site, week]
        if not len(products) or over <= HOURS_TOLERANCE:
            return line
        weeks, per_jar = np.full(len(products), week), 1 / problem.rates[products, site]
        _cut_cheapest(pricer, fills, products, weeks, per_jar, over - HOURS_TOLERANCE / 2)


def _cut_cheapest(
    pricer: Pricer, fills: Ints, products: Ints, weeks: Ints, per_jar: Floats, over: float
) -> None:
    """Of these fills, shrink or drop the one that gives up some of `over` units most cheaply."""
    smallest, multiple = pricer.rules.smallest_lot[products], pricer.rules.lot_multiple[products]
    jars, cut = fills[products, weeks], fills[products]
    shrunk = np.maximum(smallest, jars - np.ceil(over / per_jar / multiple) * multiple)
    left = cut[np.arange(len(cut)), weeks] = np.where(jars > smallest, shrunk, 0)
    loss = pricer.costs(products, cut) - pricer.costs(products, fills[products])
    cheapest = np.argmin(loss / np.minimum(over, (jars - left) * per_jar))
    fills[products[cheapest]] = cut[cheapest]
