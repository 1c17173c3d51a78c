"""Reads from the store the published plans that a run follows or replaces."""

import json
from dataclasses import dataclass, field
from typing import Any

import polars as pl
from duckdb import DuckDBPyConnection

from models.core.starting_plan import Fill
from models.previous_plan.rolling import PreviousPlan, shifted
from tasks.common.frames import fetch
from tasks.common.weeks import weeks_between
from tasks.inputs.checks.across_weeks import PREVIOUS
from tasks.store import database, history
from tasks.store.folder import OutputFolder

_FILLS = """
    select week, sku, quantity, site, hours_available
    from schedule join site_load using (run_id, site, week)
    where run_id = ? and week >= ? order by week, site, position
"""
_EXPECTED = """
    select sku, list(closing_stock order by week) filter (week >= $2) from inventory_projection
    where run_id = $1 group by sku
"""
_MULTIPLIERS = "select (name, week_index), value from inputs.multipliers where run_id = ?"
_WEEKS = "select max(week), max(week) filter (phase <> 'tail') from site_load where run_id = ?"
_HOURS = """
    select sum(site_load.hours_available), sum(coalesce(calendar_hours, site_load.hours_available))
    from site_load left join extra_hours_plan using (run_id, site, week)
    where run_id = ? and week >= ? group by week order by week
"""
_SOURCES = "select table_name, source from inputs.sources where run_id = ? and row_count > 0"
# Where the store has each table of PREVIOUS: those taken whole, and those of the past weeks only.
_WHOLE = {
    "previous_forecast": "inputs.forecast",
    "previous_receipts": "inputs.component_receipts",
    "previous_expiring": "(from expiring_stock where fill_week is null)",
    "previous_extra_hours": "extra_hours_plan",
    "previous_added": "(from inputs.carried_stock where not is_counted)",
}
_PROJECTIONS = {
    "previous_stock": "inventory_projection",
    "previous_components": "component_projection",
    "previous_orders": "purchase_plan",
}


@dataclass(frozen=True)
class EarlierRun:
    run_id: str
    first_week: str
    plan: PreviousPlan
    shown_weeks: int  # those of the plan's weeks that were not its tail
    sources: dict[str, str]  # of the input tables that had rows
    settings: dict[str, Any]
    was_cut_short: bool  # by time_limit


@dataclass(frozen=True)
class Earlier:
    previous: EarlierRun | None = None  # the newest plan of an earlier week
    replaced: EarlierRun | None = None  # the newest plan of the same week
    previous_tables: dict[str, pl.DataFrame] = field(default_factory=dict)  # as in PREVIOUS

    @property
    def previous_plan(self) -> PreviousPlan:
        return self.previous.plan if self.previous else PreviousPlan()


def earlier_plans(folder: OutputFolder, week: str) -> Earlier:
    if not folder.history.exists():
        return Earlier()
    with database.reading(folder) as db:
        runs = history.plan_before(db, week), history.plan_of(db, week)
        previous, replaced = (_run(db, run, week) if run else None for run in runs)
        return Earlier(previous, replaced, _tables(db, previous.run_id, week) if previous else {})


def _run(db: DuckDBPyConnection, run: database.Row, week: str) -> EarlierRun:
    run_id = run["run_id"]
    rows = db.execute(_FILLS, [run_id, week]).fetchall()
    fills = tuple(Fill(weeks_between(week, label), *rest) for label, *rest in rows)
    expected = dict(db.execute(_EXPECTED, [run_id, week]).fetchall())
    [last_weeks] = db.execute(_WEEKS, [run_id]).fetchall()
    weeks, shown = (weeks_between(week, last) + 1 for last in last_weeks)
    later = weeks_between(run["first_week"], week)
    multipliers = shifted(dict(db.execute(_MULTIPLIERS, [run_id]).fetchall()), later, weeks + later)
    hours = db.execute(_HOURS, [run_id, week]).fetchall()
    plan = PreviousPlan(fills, expected, weeks, multipliers, hours)
    sources = dict(db.execute(_SOURCES, [run_id]).fetchall())
    search = json.loads(run["settings"]), run["lot_sizing_status"] == "time_limit"
    return EarlierRun(run_id, run["first_week"], plan, max(0, shown), sources, *search)


def _tables(db: DuckDBPyConnection, run_id: str, week: str) -> dict[str, pl.DataFrame]:
    def rows(name: str, table: str, which: str = "", *values: str) -> pl.DataFrame:
        query = f"select {', '.join(PREVIOUS[name])} from {table} where run_id = ? {which}"
        return fetch(db, query, run_id, *values)

    return {name: rows(name, table) for name, table in _WHOLE.items()} | {
        name: rows(name, table, "and week < ?", week) for name, table in _PROJECTIONS.items()
    }
