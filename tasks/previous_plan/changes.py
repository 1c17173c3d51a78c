"""A run's fills beside those of the earlier plans, over the weeks that both show."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from models.core import Ints, Problem
from models.previous_plan.changes import match_fills
from tasks.common.frames import frame
from tasks.common.weeks import weeks_between
from tasks.previous_plan.earlier import Earlier, EarlierPlan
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
    rows = [
        (is_rerun, *pair)
        for is_rerun, plan in [(False, earlier.previous), (True, earlier.replaced)]
        if plan
        for pair in _pairs(plan, settings, problem, fills)
    ]
    return frame(rows, **FILL_PAIR_COLUMNS)


def _pairs(plan: EarlierPlan, settings: Settings, problem: Problem, fills: Ints) -> Iterator[tuple]:
    assert settings.first_week
    shown = weeks_between(settings.first_week, plan.last_shown_week) + 1
    shared = max(0, min(shown, settings.horizon_weeks))
    before: dict[str, dict[Any, tuple[int, str | None]]] = defaultdict(dict)
    for sku, label, jars, site in plan.jobs.select("sku", "week", "quantity", "site").iter_rows():
        if 0 <= (week := weeks_between(settings.first_week, label)) < shared:
            before[sku][week] = jars, site
    now: dict[str, dict[Any, int]] = defaultdict(dict)
    for product, week in np.argwhere(fills[:, :shared]).tolist():
        now[problem.products[product].sku][week] = int(fills[product, week])
    near = range(settings.frozen_weeks, settings.frozen_weeks + settings.stability_weeks)
    for sku in sorted({*before, *now}):
        for old, new in match_fills(before[sku], now[sku]):
            was = before[sku].get(old, (0, None))
            yield sku, new, now[sku].get(new, 0), old, *was, new in near or old in near
