"""The published plans that a run is laid beside."""

from dataclasses import dataclass, field

import polars as pl
from duckdb import DuckDBPyConnection

from tasks.common.frames import fetch
from tasks.inputs.checks.across_weeks import PREVIOUS
from tasks.store import database, history
from tasks.store.folder import OutputFolder

_JOBS = """
    select sku, week, quantity, site, hours_available
    from schedule join site_load using (run_id, site, week) where run_id = ? order by week, sku
"""
_WEEKS = "select max(week), max(week) filter (phase <> 'tail') from site_load where run_id = ?"
_SOURCES = "select table_name, source from inputs.sources where run_id = ? and row_count > 0"
_WHOLE = {
    "previous_forecast": "inputs.forecast",
    "previous_receipts": "inputs.component_receipts",
    "previous_expiring": "expiring_stock",
    "previous_extra_hours": "extra_hours_plan",
}
_PROJECTIONS = {
    "previous_stock": "inventory_projection",
    "previous_components": "component_projection",
    "previous_orders": "purchase_plan",
}


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    run_id: str
    first_week: str
    last_week: str  # of its tail
    last_shown_week: str
    jobs: pl.DataFrame  # its schedule, with the hours that each job's site had
    sources: dict[str, str]  # of the input tables that had rows


@dataclass(frozen=True)
class Earlier:
    previous: EarlierPlan | None = None  # the newest plan of an earlier week
    replaced: EarlierPlan | None = None  # the newest plan of the same week
    previous_tables: dict[str, pl.DataFrame] = field(default_factory=dict)  # as in PREVIOUS


def earlier_plans(folder: OutputFolder, week: str) -> Earlier:
    if not folder.history.exists():
        return Earlier()
    with database.reading(folder) as db:
        runs = history.plan_before(db, week), history.plan_of(db, week)
        previous, replaced = (_plan(db, run) if run else None for run in runs)
        return Earlier(previous, replaced, _tables(db, previous.run_id, week) if previous else {})


def _plan(db: DuckDBPyConnection, run: database.Row) -> EarlierPlan:
    run_id = run["run_id"]
    [(last_week, last_shown_week)] = db.execute(_WEEKS, [run_id]).fetchall()
    jobs, sources = fetch(db, _JOBS, run_id), dict(db.execute(_SOURCES, [run_id]).fetchall())
    return EarlierPlan(run_id, run["first_week"], last_week, last_shown_week, jobs, sources)


def _tables(db: DuckDBPyConnection, run_id: str, week: str) -> dict[str, pl.DataFrame]:
    def rows(name: str, table: str, which: str = "", *values: str) -> pl.DataFrame:
        query = f"select {', '.join(PREVIOUS[name])} from {table} where run_id = ? {which}"
        return fetch(db, query, run_id, *values)

    return {name: rows(name, table) for name, table in _WHOLE.items()} | {
        name: rows(name, table, "and week < ?", week) for name, table in _PROJECTIONS.items()
    }
