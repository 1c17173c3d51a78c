"""Publishing and querying with ten years of weekly runs in the history.

python -m benchmarks.history build DIR      plan the example once, and repeat it for 520 weeks
python -m benchmarks.history measure DIR    publish one more run, and time the latest_ views
python -m benchmarks.history size DIR       store only the sales and past forecasts of 156 runs
"""

import logging
import statistics
import sys
import time
from pathlib import Path

import duckdb

import fillplan
from fillplan import launching
from tasks.common.weeks import add_weeks, monday_of
from tasks.example.folder import write_example
from tasks.report.documents import DOCUMENTS
from tasks.store import database, history, schema
from tasks.store.folder import OutputFolder

RUNS = 520
LAST_WEEK = "2026-W35"

# What the run of week number $now has for 400 products. Sales start two years before the first
# run, and a tenth of a week's rows are corrected a week later. Forecasts are those of the last 52
# runs, each for ten weeks.
_HISTORIES = (
    """
    create or replace table staging.sales_history as
    select 'P' || p as sku, label(w) as week, true as in_stock,
        (hash(p, w) % 500)::bigint + (w < $now - 1 and p % 10 = 0)::bigint as quantity
    from range(400) as products (p), range(-104, $now) as weeks (w) order by all
    """,
    """
    create or replace table staging.forecast_history as
    select 'P' || p as sku, label(w) as made_in, label(w + ahead) as week,
        (hash(p, w, ahead) % 500)::double as quantity
    from range(400) as products (p), range($now - 52, $now) as weeks (w), range(10) as _ (ahead)
    order by all
    """,
)


def build(folder: Path) -> None:
    write_example(folder / "input", LAST_WEEK, history=False)
    plan = _plan(folder, LAST_WEEK)
    out = OutputFolder(folder / "out")
    with out.locked(), database.updating(out, DOCUMENTS) as db:
        every_table = schema.tables(db) + schema.tables(db, "inputs")
        tables = [table for table in every_table if len(db.sql(f"from {table.path}"))]
        for table in tables:
            db.execute(f"create temp table one_{table.name} as from {table.path}")
            db.execute(f"delete from {table.path}")
        for age in reversed(range(RUNS)):
            run_id = f"{monday_of(add_weeks(LAST_WEEK, -age)):%Y%m%d}{plan.run_id[8:]}"
            for table in tables:
                changes = ", ".join(["? as run_id", *_aged(table, age)])
                copy = f"select * replace ({changes}) from one_{table.name}"
                db.execute(f"insert into {table.path} {copy}", [run_id])


def _aged(table: schema.Table, weeks: int) -> list[str]:
    """Earlier dates and other figures, or the copies would compress as real runs do not."""
    changes = []
    for column in table.columns:
        name = column.name
        if name == "first_week":
            changes.append(f"'{add_weeks(LAST_WEEK, -weeks)}' as {name}")
        elif name == "week" and "week_start" in table.column_names:
            changes.append(f"strftime(week_start - to_weeks({weeks}), '%G-W%V') as week")
        elif column.type in ("DATE", "TIMESTAMP"):
            changes.append(f"{name} - to_weeks({weeks}) as {name}")
        elif column.type in ("BIGINT", "DOUBLE") and weeks:
            changes.append(f"{name} * (0.8 + 0.4 * random()) as {name}")
    return changes


def size(folder: Path, runs: int = 156) -> None:
    out, work_db = OutputFolder(folder / "out"), folder / "work.duckdb"
    label = "create temp macro label(w) as strftime(date '2026-01-05' + 7 * w::integer, '%G-W%V')"
    with out.locked(), database.updating(out, {}) as db:
        for now in range(runs):
            with duckdb.connect(work_db) as work:
                work.execute(f"create schema if not exists staging; {label}")
                for table in _HISTORIES:
                    work.execute(table, {"now": now})
            week = add_weeks("2026-W02", now)
            times = dict.fromkeys(["started_at", "finished_at"], monday_of(week))
            run = {"run_id": week, "first_week": week, "status": "published", "version": ""}
            history.add_row(db, "runs", run | times)
            history.add_plan(db, week, work_db)
            db.execute("checkpoint")
    print(f"The histories of {runs} runs take {out.published.stat().st_size / 1e6:.0f} MB.")


def measure(folder: Path) -> None:
    published = folder / "out/fillplan.duckdb"
    logged_at: dict[str, float] = {}
    steps = logging.getLogger("tasks.steps")
    steps.setLevel(logging.INFO)
    steps.addFilter(lambda line: not logged_at.update({line.msg.split()[0]: line.created}))
    _plan(folder, add_weeks(LAST_WEEK, 1))
    print(f"Publishing took {logged_at['Published'] - logged_at['Scheduled']:.1f} s.")
    print(f"The file has {published.stat().st_size / 1e6:.0f} MB.")
    with duckdb.connect(published, read_only=True) as db:
        print(f"The history has {len(db.table('runs'))} runs.")
        views = [table.view for table in schema.tables(db)]
    for view in views:
        print(f"{view:32}{statistics.median(_query(published, view) for _ in range(5)):6.0f} ms")


def _query(published: Path, view: str) -> float:
    """Milliseconds for all rows, on a new connection so that DuckDB has cached nothing."""
    with duckdb.connect(published, read_only=True) as db:
        started = time.perf_counter()
        db.sql(f"from {view}").to_arrow_table()
        return 1000 * (time.perf_counter() - started)


def _plan(folder: Path, week: str) -> fillplan.Summary:
    settings: dict[str, object] = {"time_limit": 5}
    return launching.plan(folder / "input", folder / "out", week, settings, direct=True)


if __name__ == "__main__":
    {"build": build, "measure": measure, "size": size}[sys.argv[1]](Path(sys.argv[2]))
