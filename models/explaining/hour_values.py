"""What one more hour would save."""

from collections.abc import Iterable

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Problem
from models.core.hours import extra_hours_used
from models.explaining.remedies import Obstacle
from models.explaining.shortages import Shortage


def hour_values(
    problem: Problem, hours_used: Floats, duals: Floats, shortages: Iterable[Shortage]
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
        if shortage.kind == "stock_out" and remedy and remedy.breaks == Obstacle.HOURS:
            per_hour = remedy.saving / max(1.0, remedy.hours_missing)
            values[remedy.week] = max(values[remedy.week], per_hour)
    return values
