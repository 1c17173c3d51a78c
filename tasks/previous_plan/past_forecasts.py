"""The forecasts that earlier runs were given, staged so that a replay has them too."""

import duckdb

from tasks.common.frames import fetch
from tasks.common.weeks import add_weeks
from tasks.runs.run import Run
from tasks.store import database

_WEEKS = 52
_BEYOND_FROZEN = 8  # weeks, so that a forecast also serves the weeks that had no run

_STORED = """
    select sku, first_week as made_in, week, quantity::double as quantity
    from inputs.forecast join runs using (run_id)
    where is_final and list_contains($1, first_week)
        and list_position($2, week) - list_position($2, first_week) < $3
"""
_STAGE = """
    insert into staging.forecast_history by name
    from stored
    semi join staging.products using (sku)
    anti join staging.forecast_history using (made_in)
    order by all
"""


def stage_past_forecasts(run: Run) -> None:
    """Only for the weeks that the user's `forecast_history` has no forecast from."""
    with duckdb.connect(run.work_db) as work:
        [(is_needed,)] = work.execute(
            "select exists (from staging.sales_history) and exists (from staging.forecast)"
        ).fetchall()
        if is_needed and run.folder.history.exists():
            reach = run.settings.frozen_weeks + _BEYOND_FROZEN
            weeks = [add_weeks(run.first_week, week) for week in range(-_WEEKS, reach)]
            with database.reading(run.folder) as db:
                work.register("stored", fetch(db, _STORED, weeks[:_WEEKS], weeks, reach))
            work.execute(_STAGE)
