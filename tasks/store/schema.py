"""The store's format: its migrations, its tables as the catalogue has them, and their views."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from tasks.common.sql_files import SQL_FOLDER

MIGRATIONS = SQL_FOLDER / "migrations"

# The tables that trials fill, by the start of their names, and the status of such a run.
_TRIAL_TABLES = {
    "method_comparison": "compared",
    "scenario_": "explored",
    "backtest_": "backtested",
}

_SHARED_COMMENTS = {
    "run_id": "The run that made this row. Joins to runs.",
    "sku": "The product code.",
    "site": "The workshop.",
    "week": "The ISO week, such as 2026-W35.",
    "week_start": "The Monday of the week.",
    "phase": "frozen (firm orders only), planned, or tail (beyond the horizon).",
}


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    comment: str | None


@dataclass(frozen=True)
class Table:
    schema: str
    name: str
    comment: str | None
    columns: tuple[Column, ...]

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def path(self) -> str:
        return f"{identifier(self.schema)}.{identifier(self.name)}"

    @property
    def view(self) -> str:
        return f"latest_{self.name}"

    @property
    def trial_status(self) -> str | None:
        return next((s for start, s in _TRIAL_TABLES.items() if self.name.startswith(start)), None)


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    """For the statements that take no parameters, such as ATTACH and COMMENT ON."""
    return "'" + str(text).replace("'", "''") + "'"


def tables(db: DuckDBPyConnection, schema: str = "main") -> list[Table]:
    """One schema's tables, `runs` first. In `inputs`, a view counts as a table."""
    rows = db.execute(
        """
        select
            c.table_name, t.comment,
            list([c.column_name, c.data_type, c.comment] order by c.column_index)
        from duckdb_columns() as c left join duckdb_tables() as t using (database_oid, table_oid)
        where c.database_name = current_database() and c.schema_name = ?
            and (t.table_name is not null or c.schema_name = 'inputs')
        group by c.table_name, t.comment
        order by c.table_name <> 'runs', c.table_name
        """,
        [schema],
    ).fetchall()
    return [
        Table(schema, name, comment, tuple(Column(*column) for column in columns))
        for name, comment, columns in rows
    ]


def view_statements(table: Table) -> list[str]:
    """Make the table's latest_ view, in SQL that DuckDB and PostgreSQL both read."""
    about = f"The rows of {table.name} for the current plan"
    if table.name == "runs":
        rows = (
            "status = 'published' order by first_week desc, finished_at desc, run_id desc limit 1"
        )
    elif trial := table.trial_status:
        newest = "order by finished_at desc, run_id desc limit 1"
        rows = f"run_id = (select run_id from runs where status = {literal(trial)} {newest})"
        about = f"The rows of {table.name} for the newest run that has any"
    else:
        rows = "run_id = (select run_id from latest_runs)"
    if "phase" in table.column_names:
        rows += " and phase is distinct from 'tail'"
        about += ", without the tail"
    view = identifier(table.view)
    return [
        f"create or replace view {view} as select * from {identifier(table.name)} where {rows}",
        f"comment on view {view} is {literal(about + '.')}",
        *column_comments(table.view, table),
    ]


def column_comments(relation: str, table: Table) -> list[str]:
    return [
        f"comment on column {identifier(relation)}.{identifier(column.name)}"
        f" is {literal(column.comment)}"
        for column in table.columns
        if column.comment
    ]


def current_format() -> int:
    return max(int(file.name[:3]) for file in MIGRATIONS.glob("*.sql"))


def migrate(db: DuckDBPyConnection, from_format: int) -> None:
    """Bring the database in use up to date. Format 0 is an empty database."""
    db.begin()  # or each of the many statements would be written to disk by itself
    for file in sorted(MIGRATIONS.glob("*.sql")):
        if int(file.name[:3]) > from_format:
            db.execute(file.read_text(encoding="utf-8"))
    db.execute("update meta.store set format_version = ?", [current_format()])
    for table in tables(db):
        for column in table.columns:
            if column.comment is None and column.name in _SHARED_COMMENTS:
                about = literal(_SHARED_COMMENTS[column.name])
                db.execute(f"comment on column {table.path}.{column.name} is {about}")
    for table in tables(db):
        db.execute(";".join(view_statements(table)))
    db.commit()
