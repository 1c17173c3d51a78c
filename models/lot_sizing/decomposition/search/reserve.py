"""The hours to keep free, so that fills sized against pooled hours fit the real sites."""

import numpy as np

from models.core import Floats, Plan
from models.core.timetable import time_line
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.root import Root


def reserved_hours(root: Root, plan: Plan, row_prices: Floats, affordable: float) -> Floats:
    """By week and pool: what the plan's changeovers take beyond the shortest, and some to spare.

    Where hours are cheap enough to be `affordable`, the spare ones cover further deep cleans.
    """
    problem, capacity = root.problem, root.limits.capacity
    longer, speeds = np.zeros_like(capacity.hours), np.bincount(capacity.pool_of, capacity.speed)
    for week, lines in enumerate(plan.lines):
        for site, line in enumerate(lines):
            pool = capacity.pool_of[site]
            for job in time_line(problem, week, site, line, plan.fills[:, week]):
                if not problem.is_firm[job.product, week]:
                    longer[week, pool] += job.changeover_hours * capacity.speed[site]
                    longer[week, pool] -= capacity.access.changeovers[job.product, week, pool]
    price = np.maximum(1e-9, root.limits.hour_prices(row_prices))
    cleans = max(1.0, speeds.sum() / tuning.RESERVE_SITES_PER_CLEAN)
    spare = (
        cleans * speeds / speeds.sum() * np.minimum(problem.deep_clean_hours, affordable / price)
    )
    spare = np.maximum(tuning.RESERVE_HOURS * speeds, spare)
    return np.clip(longer + spare, 0, capacity.hours)
