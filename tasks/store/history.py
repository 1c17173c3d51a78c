"""Adding runs to the history, finding them, and removing them."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from fillplan_base.errors import RunFailed
from tasks.store.database import Row, rows
from tasks.store.schema import Table, identifier, literal, tables

_VALIDATION = ("validation_results", "validation_findings")
_PUBLISHED_FROM_STAGING = ("products", "sites", "input_totals", *_VALIDATION)
# In the schema inputs these are views. The schema versioned has their rows, each stored only once.
_VERSIONED = ("sales_history", "forecast_history")


def find_run(db: DuckDBPyConnection, run_id: str) -> Row | None:
    return next(iter(rows(db, "from runs where run_id = ?", run_id)), None)


def published_run(db: DuckDBPyConnection, run_id: str) -> Row:
    """The run that a user has named. It must have a plan, which may be a withdrawn one."""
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
    change = "status = 'withdrawn', withdrawn_at = timezone('UTC', now())"
    db.execute(f"update runs set {change} where run_id = ? and status = 'published'", [run_id])


def add_row(db: DuckDBPyConnection, table: str, row: Row) -> None:
    columns, marks = ", ".join(map(identifier, row)), ", ".join("?" * len(row))
    db.execute(f"insert into {table} ({columns}) values ({marks})", list(row.values()))


def add_plan(db: DuckDBPyConnection, run_id: str, work_db: Path) -> None:
    """Copy the tables and the cleaned inputs that a run has built in its working database."""
    db.execute("insert into versioned.runs select ?, count(*) + 1 from versioned.runs", [run_id])
    _add_tables(db, run_id, work_db, tables(db) + tables(db, "inputs"))


def add_validation_results(db: DuckDBPyConnection, run_id: str, work_db: Path) -> None:
    _add_tables(db, run_id, work_db, [table for table in tables(db) if table.name in _VALIDATION])


def _add_tables(db: DuckDBPyConnection, run_id: str, work_db: Path, targets: list[Table]) -> None:
    """Fill each table from the one of the same name in `work_db`, in the columns that both have."""
    db.execute(f"attach {literal(work_db)} as work (read_only)")
    query = "select schema_name, table_name, column_name from duckdb_columns()"
    built = set(db.execute(f"{query} where database_name = 'work'").fetchall())
    db.begin()  # or each table would be written to disk by itself
    for table in targets:
        schema = "staging" if table.schema == "inputs" or table.name in _VALIDATION else "main"
        source = f"work.{schema}.{identifier(table.name)}"
        shared = [identifier(c) for c in table.column_names if (schema, table.name, c) in built]
        if table.name in _VERSIONED:
            _add_changes(db, f"versioned.{table.name}", source, shared)
        elif shared:
            given = f"select ? as run_id, {', '.join(shared)} from {source}"
            db.execute(f"insert into {table.path} by name {given}", [run_id])
    db.execute("commit; detach work")


def _add_changes(db: DuckDBPyConnection, table: str, source: str, columns: list[str]) -> None:
    """Store how `source` differs from the last run's rows. A corrected row is removed and added."""
    names, last_rows = ", ".join(columns), f"{table} where removed_in is null"
    run_number = "(select max(run_number) from versioned.runs)"
    is_same = " and ".join(f"stored.{name} is not distinct from given.{name}" for name in columns)
    db.execute(
        f"""
        update {table} as stored set removed_in = {run_number}
        where removed_in is null and not exists (from {source} as given where {is_same});

        insert into {table} by name select *, {run_number} as added_in
        from (select {names} from {source} except select {names} from {last_rows})
        order by all
        """
    )


def copy_inputs(db: DuckDBPyConnection, run_id: str, work: DuckDBPyConnection) -> None:
    """Put a run's cleaned inputs back into the staging schema of a working database."""
    work.execute("create schema staging")
    published = [table for table in tables(db) if table.name in _PUBLISHED_FROM_STAGING]
    for table in published + tables(db, "inputs"):
        query = f"select * exclude (run_id) from {table.path} where run_id = ?"
        work.register("kept", db.sql(query, params=[run_id]).to_arrow_table())
        work.execute(f"create table staging.{identifier(table.name)} as from kept")


def prune(db: DuckDBPyConnection, plans_to_keep: int) -> None:
    """Remove the runs older than the newest plans, but none that the next run may roll from."""
    current = current_plan(db)
    previous = current and plan_before(db, current["first_week"])
    newly_pruned = """
        insert into meta.pruned_runs select run_id from runs
        where run_id not in ? and finished_at < (
            select finished_at from runs where status = 'published'
            order by finished_at desc limit 1 offset ?
        )
    """
    needed = [run["run_id"] for run in (current, previous) if run]
    db.execute(newly_pruned, [needed, plans_to_keep - 1])
    oldest_kept = "select min(run_number) from versioned.runs semi join runs using (run_id)"
    for table in tables(db) + tables(db, "inputs"):  # `runs` comes first
        if table.name in _VERSIONED:
            db.execute(f"delete from versioned.{table.name} where removed_in <= ({oldest_kept})")
        else:
            db.execute(f"delete from {table.path} where run_id in (from meta.pruned_runs)")
