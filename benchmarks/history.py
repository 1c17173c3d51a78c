"""Publishing and querying with ten years of weekly runs in the history.

python -m benchmarks.history build DIR      plan the example once, and repeat it for 520 weeks
python -m benchmarks.history measure DIR    publish one more run, and time the latest_ views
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
from tasks.store import database, schema
from tasks.store.folder import OutputFolder

RUNS = 520
LAST_WEEK = "2026-W35"


def build(folder: Path) -> None:
    write_example(folder / "input", LAST_WEEK, history=False)
    plan = _plan(folder, LAST_WEEK)
    out = OutputFolder(folder / "out")
    with out.locked(), database.updating(out, DOCUMENTS) as db:
        tables = schema.tables(db) + schema.tables(db, "inputs")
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
    {"build": build, "measure": measure}[sys.argv[1]](Path(sys.argv[2]))
