"""Adding runs to the history, finding them, and removing them."""

from collections.abc import Collection, Mapping
from pathlib import Path

from duckdb import DuckDBPyConnection

from fillplan_base.errors import RunFailed
from tasks.store.database import Row, attached, rows
from tasks.store.schema import Table, identifier, tables

_VALIDATION = ("validation_results", "validation_findings")
_PUBLISHED_FROM_STAGING = ("products", "sites", "input_totals", *_VALIDATION)


def find_run(db: DuckDBPyConnection, run_id: str) -> Row | None:
    return next(iter(rows(db, "from runs where run_id = ?", run_id)), None)


def published_run(db: DuckDBPyConnection, run_id: str) -> Row:
    """The run that a user has named, which must have a plan, be it a withdrawn one."""
    run = find_run(db, run_id)
    if run is None:
        raise RunFailed(
            f"There is no run {run_id} in the history. `fillplan runs` lists the runs. If "
            "PostgreSQL still shows it, as after restoring a backup, run `fillplan republish`."
        )
    if run["status"] not in ("published", "withdrawn"):
        raise RunFailed(f"Run {run_id} has no plan: its status is {run['status']}.")
    return run


def current_plan(db: DuckDBPyConnection) -> Row | None:
    return next(iter(rows(db, "from latest_runs")), None)


def plan_before(db: DuckDBPyConnection, week: str) -> Row | None:
    """The newest published plan of an earlier week."""
    query = """
        from runs where status = 'published' and first_week < ?
        order by first_week desc, finished_at desc, run_id desc limit 1
    """
    return next(iter(rows(db, query, week)), None)


def plan_of(db: DuckDBPyConnection, week: str) -> Row | None:
    """The newest published plan of that week."""
    return next(iter(rows(db, "from runs where is_final and first_week = ?", week)), None)


def withdraw(db: DuckDBPyConnection, run_id: str) -> None:
    db.execute(
        """
        update runs set status = 'withdrawn', withdrawn_at = timezone('UTC', now())
        where run_id = ? and status = 'published'
        """,
        [run_id],
    )


def add_row(db: DuckDBPyConnection, table: str, row: Mapping[str, object]) -> None:
    columns, marks = ", ".join(map(identifier, row)), ", ".join("?" * len(row))
    db.execute(f"insert into {table} ({columns}) values ({marks})", list(row.values()))


def add_plan(db: DuckDBPyConnection, run_id: str, work_db: Path) -> None:
    """Copy the tables and the cleaned inputs that a run has built in its working database."""
    with attached(db, work_db, "work"):
        db.begin()  # or each table would be written to disk by itself
        _add_rows(db, run_id, tables(db), "main")
        _add_rows(db, run_id, tables(db, "inputs"), "staging")
        db.commit()


def add_validation_results(db: DuckDBPyConnection, run_id: str, work_db: Path) -> None:
    results = [table for table in tables(db) if table.name in _VALIDATION]
    with attached(db, work_db, "work"):
        _add_rows(db, run_id, results, "staging")


def _add_rows(db: DuckDBPyConnection, run_id: str, targets: list[Table], work_schema: str) -> None:
    query = """
        select table_name, column_name from duckdb_columns()
        where database_name = 'work' and schema_name = ?
    """
    built = set(db.execute(query, [work_schema]).fetchall())
    for table in targets:
        if columns := [identifier(c) for c in table.column_names if (table.name, c) in built]:
            db.execute(
                f"insert into {table.path} by name select ? as run_id, {', '.join(columns)}"
                f" from work.{work_schema}.{identifier(table.name)}",
                [run_id],
            )


def copy_inputs(db: DuckDBPyConnection, run_id: str, work: DuckDBPyConnection) -> None:
    """Put a run's cleaned inputs back into the staging schema of a working database."""
    work.execute("create schema staging")
    published = [table for table in tables(db) if table.name in _PUBLISHED_FROM_STAGING]
    for table in published + tables(db, "inputs"):
        query = f"select * exclude (run_id) from {table.path} where run_id = ?"
        work.register("kept", db.sql(query, params=[run_id]).to_arrow_table())
        work.execute(f"create table staging.{identifier(table.name)} as from kept")


def prune(db: DuckDBPyConnection, plans_to_keep: int) -> int:
    """Remove the runs older than the newest plans, but none that the next run may roll from."""
    current = current_plan(db)
    previous = current and plan_before(db, current["first_week"])
    needed = {run["run_id"] for run in (current, previous) if run}
    older = db.execute(
        """
        select run_id from runs where finished_at < (
            select finished_at from runs where status = 'published'
            order by finished_at desc limit 1 offset ?
        )
        """,
        [plans_to_keep - 1],
    ).fetchall()
    run_ids = [run_id for (run_id,) in older if run_id not in needed]
    remove_runs(db, run_ids)
    return len(run_ids)


def remove_runs(db: DuckDBPyConnection, run_ids: Collection[str]) -> None:
    if run_ids:
        for table in tables(db) + tables(db, "inputs"):
            db.execute(f"delete from {table.path} where run_id in ?", [list(run_ids)])
        db.execute("insert into meta.pruned_runs select unnest(?)", [list(run_ids)])
