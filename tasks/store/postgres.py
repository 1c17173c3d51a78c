"""Copies the history to a PostgreSQL schema, so that it shows the same plans as the store."""

import logging
from collections.abc import Iterable
from typing import Any

from duckdb import DuckDBPyConnection

from fillplan_base.errors import RunFailed
from tasks.common.failures import interruption_behind
from tasks.common.passwords import masked
from tasks.inputs.findings import listed
from tasks.inputs.readers.database import resolve_address
from tasks.inputs.readers.postgres import connection_string
from tasks.store import database
from tasks.store.folder import OutputFolder
from tasks.store.schema import Table, column_comments, identifier, literal, tables, view_statements

log = logging.getLogger(__name__)

_ARRIVING = "fillplan_arriving"  # the table that rows are loaded into first
_UNTRANSLATABLE = "22P05"  # the SQLSTATE of a character that the database cannot hold
_TYPES = {"VARCHAR": "text", "DOUBLE": "double precision"}
# Only these columns change once a run is in the history.
_STATES = "select run_id, status, is_final, withdrawn_at from runs"
_SHOWN_BY_NO_VIEW = ("withdrawn", "rejected", "failed", "orphaned")


def catch_up(folder: OutputFolder, url: str, schema: str) -> None:
    """Make the schema follow the store, in one transaction."""
    address = url
    try:
        from adbc_driver_postgresql import dbapi

        address = resolve_address(url)
        with (
            database.reading(folder) as store,
            dbapi.connect(connection_string(address)) as connection,
            connection.cursor() as cursor,
        ):
            copied = _follow(store, cursor, schema)
            connection.commit()
    except Exception as error:
        if interruption_behind(error):
            raise
        reason = " ".join(masked(_in_words(error), address).split()).rstrip(".")
    else:
        log.info("PostgreSQL's schema %s is up to date. Runs copied: %d.", schema, copied)
        return
    # Raised out here, so that the driver's unmasked text is not attached.
    raise RunFailed(f"Could not publish to PostgreSQL: {reason}.")


def catch_up_as_last_set(folder: OutputFolder) -> None:
    """Catch up where the current plan was published, and the plan last made or withdrawn."""
    query = """
        select distinct settings ->> 'postgres_url' as url, settings ->> 'postgres_schema'
        from (
            select settings from latest_runs union all
            select arg_max(settings, coalesce(withdrawn_at, finished_at)) from runs
            where status in ('published', 'withdrawn')
        )
        where url is not null order by all
    """
    with database.reading(folder) as store:
        targets = store.execute(query).fetchall()
    for url, schema in targets:
        catch_up(folder, url, schema)


def _in_words(error: Exception) -> str:
    if isinstance(error, ImportError):
        return 'its driver is missing. Install fillplan with the extra "postgres"'
    if getattr(error, "sqlstate", None) == _UNTRANSLATABLE:
        return (
            "the database's encoding lacks a character of the plan. Publish to a database "
            f"with the encoding UTF8. It answered: {error}"
        )
    return str(error) or type(error).__name__


def _follow(store: DuckDBPyConnection, cursor: Any, schema: str) -> int:
    """Copy the runs that are new or changed, and return their number."""
    published = tables(store)
    _enter(cursor, schema)
    is_complete = _has_every_column(cursor, published)
    if not is_complete:
        for table in published:
            for statement in _definition(table):
                cursor.execute(statement)
    ours, theirs = _rows(store, _STATES), _rows(cursor, _STATES)
    # Every run is copied again when there are new tables or columns to fill.
    changed = _run_ids(ours - theirs if is_complete else ours)
    pruned = _run_ids(theirs) & _run_ids(_rows(store, "from meta.pruned_runs"))
    for table in published:
        copied = changed & _run_ids(_rows(store, f"select distinct run_id from {table.path}"))
        if copied or pruned:
            cursor.execute(f"delete from {identifier(table.name)} where {_is_in(copied | pruned)}")
        if copied:
            _append(store, cursor, table, copied)
    shown = _run_ids(run for run in theirs if run[1] not in _SHOWN_BY_NO_VIEW)
    if orphans := shown - _run_ids(ours) - pruned:
        # If the store that has them is put back, their state differs and they are copied again.
        cursor.execute(
            f"update runs set status = 'orphaned', is_final = false where {_is_in(orphans)}"
        )
        log.warning(
            "PostgreSQL has runs that the store lacks, as after restoring a backup: %s. Their rows "
            "stay, with the status orphaned, and the latest_ views leave them out.",
            listed(sorted(orphans)),
        )
    return len(changed)


def _enter(cursor: Any, schema: str) -> None:
    """Wait for any other run that publishes to the schema, and make it the one in use."""
    cursor.execute("set local lock_timeout = '2min'")
    cursor.execute("set local client_min_messages = error")
    _rows(cursor, f"select 1 from pg_advisory_xact_lock(hashtext({literal(schema)}))")
    # "if not exists" would need the right to create schemas, even when this one is there.
    if (schema,) not in _rows(cursor, "select nspname::text from pg_namespace"):
        cursor.execute(f"create schema {identifier(schema)}")
    cursor.execute(f"set local search_path = {identifier(schema)}")


def _has_every_column(cursor: Any, published: list[Table]) -> bool:
    """If so, nothing needs a lock that would wait for a dashboard, or hold one up."""
    query = "select table_name::text, column_name::text from information_schema.columns"
    found = _rows(cursor, f"{query} where table_schema = current_schema()")
    return all(
        (relation, column) in found
        for table in published
        for relation in (table.name, table.view)
        for column in table.column_names
    )


def _definition(table: Table) -> list[str]:
    name = identifier(table.name)
    additions = ", ".join(
        f"add column if not exists {identifier(column.name)} {_TYPES.get(column.type, column.type)}"
        for column in table.columns
    )
    return [
        f"create table if not exists {name} ()",
        f"alter table {name} {additions}",
        f"create index if not exists {identifier(f'{table.name}_run_id')} on {name} (run_id)",
        f"comment on table {name} is {literal(table.comment or '')}",
        *column_comments(table.name, table),
        *view_statements(table),
    ]


def _append(store: DuckDBPyConnection, cursor: Any, table: Table, run_ids: Iterable[str]) -> None:
    # ADBC copies binary values without checking their types, so it fills a table of its own first.
    rows = store.sql(f"from {table.path} where {_is_in(run_ids)}").to_arrow_reader()
    [(temporary,)] = _rows(cursor, "select has_database_privilege(current_database(), 'temporary')")
    cursor.adbc_ingest(_ARRIVING, rows, mode="create", temporary=temporary)
    name, columns = identifier(table.name), ", ".join(map(identifier, table.column_names))
    cursor.execute(f"insert into {name} ({columns}) select {columns} from {_ARRIVING}")
    cursor.execute(f"drop table {_ARRIVING}")
    cursor.execute(f"analyze {name}")


def _is_in(run_ids: Iterable[str]) -> str:
    return f"run_id in ({', '.join(map(literal, run_ids))})"


def _rows(cursor: Any, query: str) -> set[tuple]:
    cursor.execute(query)
    return set(cursor.fetchall())


def _run_ids(rows: Iterable[tuple]) -> set[str]:
    return {row[0] for row in rows}
