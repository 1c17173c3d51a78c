"""The limits that products share, other than hours.

An entry in JAR_LIMITS is all that the bound and the annealing need of one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from models.core import Floats, Problem
from models.core.components import UNITS_TOLERANCE
from models.core.smoothing import smoothing_band
from models.lot_sizing import tuning


@dataclass(frozen=True, eq=False)
class JarLimit:
    """The rows `factors @ totals <= allowed`, where `totals = per_jar @ fills` is by week."""

    factors: Floats  # by row and week
    allowed: Floats  # by row
    price: float  # that the evaluator charges for a unit beyond; inf if no valid plan has any
    per_jar: Floats | None = None  # by product: the units that a jar takes, unless each takes one
    counts_lost_sales: bool = False  # every lost jar, like one that is filled


def _smoothing(problem: Problem) -> Iterator[JarLimit]:
    if problem.smoothing_cost:
        band, week = smoothing_band(problem), np.eye(problem.weeks)
        earlier, later = week[band.earlier], week[band.later]
        too_many = earlier - band.high[:, None] * later
        rows = np.vstack([too_many, band.low[:, None] * later - earlier])
        yield JarLimit(rows, np.zeros(len(rows)), problem.smoothing_cost)


def _storage(problem: Problem) -> Iterator[JarLimit]:
    """Closing stock is the opening stock, plus the jars filled or lost so far, less the demand."""
    if problem.max_stock is not None and problem.overflow_cost:
        drawn = np.cumsum(problem.demand.sum(axis=0)) - problem.opening_stock.sum()
        room = float(problem.max_stock) + drawn
        yield JarLimit(np.tri(problem.weeks), room, problem.overflow_cost, counts_lost_sales=True)


def _components(problem: Problem) -> Iterator[JarLimit]:
    for limit in problem.component_limits:
        # Use only grows, so a week needs a row only if the next one has more to give.
        weeks = np.flatnonzero(np.diff(limit.free, append=np.inf) > 0)
        weeks = weeks[weeks >= problem.frozen_weeks]
        so_far, per_jar = np.tri(problem.weeks)[weeks], np.zeros(len(problem.products))
        allowed = (limit.ordered + limit.free)[weeks] + UNITS_TOLERANCE
        per_jar[limit.products] = limit.per_jar
        if np.ptp(per_jar) or len(per_jar) <= tuning.NARROW_PRODUCTS:
            yield JarLimit(so_far, allowed, np.inf, per_jar)
        else:  # on the weekly totals, which smoothing steers too
            yield JarLimit(so_far, allowed / per_jar[0], np.inf)


JAR_LIMITS: tuple[Callable[[Problem], Iterator[JarLimit]], ...] = _smoothing, _storage, _components
