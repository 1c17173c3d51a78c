"""Builds a run's published tables in its working database, from the files in sql/marts."""

from pathlib import Path

import duckdb
import polars as pl

from tasks.common.frames import store
from tasks.common.sql_files import read_sql

Frames = dict[str, pl.DataFrame]  # tables of the schema `solved`, by name

# Each may read the schemas staging and solved, and the marts before it.
MARTS = (
    "products",
    "sites",
    "validation_results",
    "validation_findings",
    "production_plan",
    "kit_parts",
    "schedule",
    "inventory_projection",
    "site_load",
    "plan_costs",
    "plan_figures",
    "kpi_weekly",
    "kpi_run",
    "fill_changes",
    "plan_changes",
    "rerun_changes",
    "fill_reasons",
    "capacity_outlook",
    "extra_hours_plan",
    "expiring_stock",
    "input_totals",
    "purchase_plan",
    "component_projection",
    "plant_exceptions",
    "exceptions",
    "demand_forecast",
    "sales_corrections",
    "buffer_reasons",
    "service_tradeoff",
    "stockout_risks",
    "fill_actions",
    "purchase_actions",
    "plant_actions",
    "actions",
)
ACTUALS = ("plan_vs_actual", "kpi_actuals")  # only if there is a past to look back on


def build_marts(
    work_db: Path, solved: Frames, marts: tuple[str, ...] = MARTS, up_to: str | None = None
) -> None:
    """A mart with a `week` and no `week_start` gets that and its `phase` here."""
    with duckdb.connect(work_db) as db:
        db.begin()  # or each statement would be written to disk by itself
        db.execute(f"create schema if not exists solved; {read_sql('macros.sql')}")
        for name, frame in solved.items():
            store(db, f"solved.{name}", frame)
        for name in marts[: marts.index(up_to) + 1] if up_to else marts:
            db.execute(f"create or replace table main.{name} as {read_sql(f'marts/{name}.sql')}")
            columns = db.table(f"main.{name}").columns
            if "week" in columns and "week_start" not in columns:
                db.execute(
                    f"""
                    create or replace table main.{name} as
                    select mart.*, week_start, phase
                    from main.{name} as mart left join solved.weeks using (week)
                    order by mart.rowid
                    """
                )
        db.commit()
