"""A run's fills beside those of the earlier plans, over the weeks that both show."""

import numpy as np
import polars as pl

from models.core import Ints, Problem
from models.previous_plan.changes import match_fills
from tasks.common.frames import frame
from tasks.previous_plan.earlier import Earlier
from tasks.settings import Settings

FILL_PAIR_COLUMNS = {
    "is_rerun": bool,  # against the last run of the same week, and not the previous plan
    "sku": str,
    "week_index": int,
    "quantity": int,
    "previous_index": int,
    "previous_quantity": int,
    "previous_site": str,
    "is_near": bool,
}


def paired_fills(
    earlier: Earlier, settings: Settings, problem: Problem, fills: Ints
) -> pl.DataFrame:
    """For each earlier plan, a row for each fill of it or of this one. A shared one counts once."""
    near = range(settings.frozen_weeks, settings.frozen_weeks + settings.stability_weeks)
    rows = []
    for run in filter(None, (earlier.previous, earlier.replaced)):
        weeks = min(run.shown_weeks, settings.horizon_weeks)
        before = {(f.sku, f.week): (f.quantity, f.site) for f in run.plan.fills if f.week < weeks}
        filled = np.argwhere(fills[:, :weeks]).tolist()
        now = {(problem.products[at].sku, week): int(fills[at, week]) for at, week in filled}
        for sku, old, new in match_fills(before, now):
            jars = 0 if new is None else now[sku, new]
            was = (0, None) if old is None else before[sku, old]
            is_near = new in near or old in near
            rows.append((run is earlier.replaced, sku, new, jars, old, *was, is_near))
    return frame(rows, **FILL_PAIR_COLUMNS)
