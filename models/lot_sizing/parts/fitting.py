"""From fills to a valid plan: pack each week onto the sites, and cut what does not fit."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from models.core import HOURS_TOLERANCE, Clock, Ints, Line, Lines, Plan, Problem
from models.core.timetable import time_line
from models.lot_sizing.parts.pricing import Pricer
from models.scheduling.packing import pack

_HURRIED_EFFORT = 0.02


def fit_to_sites(problem: Problem, fills: Ints, seed: int = 0) -> Plan:
    """A valid plan from fills that keep the rules for a lot, whatever hours they take."""
    fills = np.where(problem.rates.max(axis=1)[:, None] > 0, fills, 0)
    return cut_overtime(
        problem, Pricer(problem), pack_weeks(problem, fills, rng=np.random.default_rng(seed))
    )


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
    """Shrink or drop fills until only firm orders cause overtime."""
    fills = plan.fills.copy()
    lines = tuple(
        tuple(
            _cut_line(problem, pricer, fills, week, site, line) for site, line in enumerate(lines)
        )
        for week, lines in enumerate(plan.lines)
    )
    return Plan(fills, lines)


def _cut_line(
    problem: Problem, pricer: Pricer, fills: Ints, week: int, site: int, line: Line
) -> Line:
    """Cut `fills` in place, each time where an hour costs least. Returns the line that is left."""
    while chosen := [product for product in line if not problem.is_firm[product, week]]:
        end = time_line(problem, week, site, line, fills[:, week])[-1].end_hour
        overtime = end - problem.hours[site, week]
        if overtime <= HOURS_TOLERANCE:
            break
        products = np.array(chosen)
        jars, rates = fills[products, week], problem.rates[products, site]
        smallest, multiple = (
            pricer.rules.smallest_lot[products],
            pricer.rules.lot_multiple[products],
        )
        lots_over = np.ceil((overtime - HOURS_TOLERANCE / 2) * rates / multiple)
        cut = fills[products]
        cut[:, week] = np.where(
            jars > smallest, np.maximum(smallest, jars - lots_over * multiple), 0
        )
        loss = pricer.costs(products, cut) - pricer.costs(products, fills[products])
        cheapest = np.argmin(loss / np.minimum(overtime, (jars - cut[:, week]) / rates))
        fills[products[cheapest]] = cut[cheapest]
        line = tuple(product for product in line if fills[product, week])
    return line
