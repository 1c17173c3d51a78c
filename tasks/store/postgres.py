"""Keeps a PostgreSQL schema level with the history."""

import logging
from typing import Any

from duckdb import DuckDBPyConnection

from fillplan_base.errors import RunFailed
from tasks.common.failures import cause_of, interruption_behind
from tasks.common.passwords import masked
from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.database import PassingFault, resolve_address
from tasks.inputs.readers.postgres_address import connection_string
from tasks.store import database
from tasks.store.folder import OutputFolder
from tasks.store.schema import Table, column_comments, identifier, literal, tables, view_statements

log = logging.getLogger(__name__)

_ARRIVING = "fillplan_arriving"  # in the schema, for a role that may not make temporary tables
_UNTRANSLATABLE = "22P05"
_TYPES = {"VARCHAR": "text", "DOUBLE": "double precision"}


def catch_up(folder: OutputFolder, url: str, schema: str) -> None:
    """Add the runs that the schema lacks, update others and remove the pruned ones, at once."""
    try:
        from adbc_driver_postgresql import dbapi
    except ImportError:
        raise _failure(
            'its driver is missing. Install fillplan with the extra "postgres"'
        ) from None
    try:
        address = resolve_address(url)
        target = connection_string(address)
    except Exception as error:
        if interruption_behind(error):
            raise
        is_explained = isinstance(error, Unreadable | PassingFault)
        raise _failure(str(error) if is_explained else cause_of(error)) from None
    try:
        with (
            database.reading(folder) as store,
            dbapi.connect(target) as connection,
            connection.cursor() as cursor,
        ):
            added = _copy(store, cursor, schema)
            connection.commit()
    except (dbapi.Error, OSError) as error:
        reason = masked(str(error), address)
        if getattr(error, "sqlstate", None) == _UNTRANSLATABLE:
            reason = (
                "the database's encoding lacks a character of the plan. Publish to a database "
                f"with the encoding UTF8. It answered: {reason}"
            )
    else:
        log.info("PostgreSQL's schema %s is up to date. Runs added: %d.", schema, added)
        return
    raise _failure(reason)  # out here, so that the driver's unmasked text is not attached


def catch_up_as_last_set(folder: OutputFolder) -> None:
    """For a command that has no input: as set for the current plan, and the last touched."""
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


def _failure(reason: str) -> RunFailed:
    return RunFailed(f"Could not publish to PostgreSQL: {' '.join(reason.split()).rstrip('.')}.")


def _copy(store: DuckDBPyConnection, cursor: Any, schema: str) -> int:
    published = tables(store)
    _enter(cursor, schema)
    kept = _first_column(store, "select run_id from runs")
    unwanted = _first_column(store, "select run_id from meta.pruned_runs")
    if not _has_every_column(cursor, published):
        for table in published:
            for statement in _definition(table):
                cursor.execute(statement)
        unwanted |= kept  # They are copied afresh, to fill the tables and columns that are new.
    present = _first_column(cursor, "select run_id from runs")
    removed, added = present & unwanted, kept - (present - unwanted)
    for table in published:
        _exchange(store, cursor, table, removed, added)
    # Only these columns change once a run is in the history.
    states = "select concat_ws(' ', run_id, status, is_final::text) from runs"
    differing = _first_column(store, states) - _first_column(cursor, states)
    changed = {state.split()[0] for state in differing}
    _exchange(store, cursor, published[0], changed, changed)
    return len(added)


def _exchange(
    store: DuckDBPyConnection, cursor: Any, table: Table, removed: set[str], added: set[str]
) -> None:
    if removed:
        listed = ", ".join(map(literal, removed))
        cursor.execute(f"delete from {identifier(table.name)} where run_id in ({listed})")
    if added:
        _append(store, cursor, table, sorted(added))


def _enter(cursor: Any, schema: str) -> None:
    """Wait for any other run that publishes to the schema, and make it the one in use."""
    cursor.execute("set local lock_timeout = '2min'")
    cursor.execute("set local client_min_messages = error")
    _first_column(cursor, f"select 1 from pg_advisory_xact_lock(hashtext({literal(schema)}))")
    # "if not exists" would need the right to create schemas, even when this one is there.
    if schema not in _first_column(cursor, "select nspname::text from pg_namespace"):
        cursor.execute(f"create schema {identifier(schema)}")
    cursor.execute(f"set local search_path = {identifier(schema)}")


def _has_every_column(cursor: Any, published: list[Table]) -> bool:
    """If so, nothing needs a lock that would wait for a dashboard, or hold one up."""
    found = _first_column(
        cursor,
        "select table_name || '.' || column_name from information_schema.columns"
        " where table_schema = current_schema()",
    )
    return all(
        f"{relation}.{column}" in found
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


def _append(store: DuckDBPyConnection, cursor: Any, table: Table, run_ids: list[str]) -> None:
    # By way of a table of ADBC's making: it copies binary values without checking their types.
    rows = store.sql(f"from {table.path} where run_id in ?", params=[run_ids]).to_arrow_reader()
    may = "select has_database_privilege(current_database(), 'temporary')"
    cursor.adbc_ingest(_ARRIVING, rows, mode="create", temporary=True in _first_column(cursor, may))
    name, columns = identifier(table.name), ", ".join(map(identifier, table.column_names))
    cursor.execute(f"insert into {name} ({columns}) select {columns} from {_ARRIVING}")
    cursor.execute(f"drop table {_ARRIVING}")
    cursor.execute(f"analyze {name}")


def _first_column(cursor: Any, query: str) -> set[Any]:
    cursor.execute(query)
    return {row[0] for row in cursor.fetchall()}
