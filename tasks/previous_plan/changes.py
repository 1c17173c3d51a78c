"""A run's fills beside those of the previous plan, over the weeks that both show."""

from collections import defaultdict
from typing import Any

import numpy as np
import polars as pl

from models.core import Ints, Problem
from models.previous_plan.changes import match_fills
from tasks.common.frames import frame
from tasks.common.weeks import weeks_between
from tasks.runs.run import Run
from tasks.store import database

Fills = dict[str, dict[Any, int]]  # jars by sku and week
FILL_PAIR_COLUMNS = {
    "sku": str,
    "week_index": int,
    "quantity": int,
    "previous_index": int,
    "previous_quantity": int,
    "is_near": bool,
}


def paired_fills(run: Run, problem: Problem, fills: Ints) -> pl.DataFrame | None:
    """A row for each fill of either plan, where one that both have counts once."""
    previous_id = run.journal.row.get("previous_run_id")
    if previous_id is None:
        return None
    before, shared_weeks = _previous_fills(run, previous_id)
    now: Fills = defaultdict(dict)
    for product, week in np.argwhere(fills[:, :shared_weeks]).tolist():
        now[problem.products[product].sku][week] = int(fills[product, week])
    first = run.settings.frozen_weeks
    near = range(first, first + run.settings.stability_weeks)
    rows = [
        (sku, new, now[sku].get(new, 0), old, before[sku].get(old, 0), new in near or old in near)
        for sku in sorted({*before, *now})
        for old, new in match_fills(before[sku], now[sku])
    ]
    return frame(rows, **FILL_PAIR_COLUMNS)


def _previous_fills(run: Run, run_id: str) -> tuple[Fills, int]:
    """Those in the weeks that both plans show, and the number of these weeks."""
    with database.reading(run.folder) as db:
        shown = "select max(week) from kpi_weekly where run_id = ?"
        [(last_week,)] = db.execute(shown, [run_id]).fetchall()
        query = "select sku, week, quantity from production_plan where run_id = ?"
        rows = db.execute(query, [run_id]).fetchall()
    shared = max(0, min(weeks_between(run.first_week, last_week) + 1, run.settings.horizon_weeks))
    fills: Fills = defaultdict(dict)
    for sku, label, quantity in rows:
        if 0 <= (week := weeks_between(run.first_week, label)) < shared:
            fills[sku][week] = quantity
    return fills, shared
