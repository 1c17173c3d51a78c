"""The linking constraints other than hours. The bound and annealing take them from here alone."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.core import Floats, Problem
from models.core.components import UNITS_TOLERANCE
from models.core.smoothing import smoothing_band


@dataclass(frozen=True, eq=False)
class JarConstraint:
    """The rows `factors @ totals <= rhs`, where `totals = per_jar @ fills` is by week."""

    factors: Floats  # by row and week
    rhs: Floats  # by row
    violation_cost: float  # that the evaluator charges for a unit; inf if the constraint is hard
    per_jar: Floats | None = None  # by product: the units that a jar takes, unless each takes one
    counts_lost_sales: bool = False  # whether a lost jar counts like one that is filled


def jar_constraints(problem: Problem, max_cluster: int) -> Iterator[JarConstraint]:
    if problem.smoothing_cost:
        band, week = smoothing_band(problem), np.eye(problem.weeks)
        earlier, later = week[band.earlier], week[band.later]
        too_many = earlier - band.high[:, None] * later
        rows = np.vstack([too_many, band.low[:, None] * later - earlier])
        yield JarConstraint(rows, np.zeros(len(rows)), problem.smoothing_cost)

    so_far = np.tri(problem.weeks)
    if problem.max_stock is not None and problem.overflow_cost:
        # Closing stock is the opening stock, plus the jars filled or lost so far, less the demand.
        drawn = np.cumsum(problem.demand.sum(axis=0)) - problem.opening_stock.sum()
        room = float(problem.max_stock) + drawn
        yield JarConstraint(so_far, room, problem.overflow_cost, counts_lost_sales=True)

    for limit in problem.component_limits:
        # Use only grows, so a week needs a row only if the next one has more to give.
        weeks = np.flatnonzero(np.diff(limit.free, append=np.inf) > 0)
        weeks = weeks[weeks >= problem.frozen_weeks]
        allowed = (limit.ordered + limit.free)[weeks] + UNITS_TOLERANCE
        per_jar = np.zeros(len(problem.products))
        per_jar[limit.products] = limit.per_jar
        if np.ptp(per_jar) or len(per_jar) <= max_cluster:
            yield JarConstraint(so_far[weeks], allowed, np.inf, per_jar)
        else:  # every jar takes the same, so the weekly totals serve
            yield JarConstraint(so_far[weeks], allowed / per_jar[0], np.inf)
