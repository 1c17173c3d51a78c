"""Tables that come from a query on PostgreSQL, SQLite or DuckDB. Every query is read-only."""

import logging
import os
import re
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from fillplan_base.errors import RunFailed, SourceUnavailable
from tasks.common.failures import interruption_behind
from tasks.common.passwords import masked
from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.arrow import grid_of_table
from tasks.inputs.readers.grid import Grid, most_rows
from tasks.inputs.readers.postgres import connection_string, converting, is_postgres
from tasks.inputs.readers.records import grid_of_values
from tasks.runtime.prefect_server import CredentialsRefused, prefect_server
from tasks.settings.inputs import InputSettings

logger = logging.getLogger(__name__)

_fault = partial(Unreadable, starts_with_verb=False)
_LONGEST_WAIT = 600
# SQLSTATE: connection lost, transaction conflict, out of resources, lock, server shutting down.
_PASSING_STATES = ("08", "40", "53", "55P03", "57P")
_NOT_UTF8 = "22021"  # from a database that declares no encoding
_LASTING_REFUSALS = re.compile(
    r"authentication|password|does not exist|pg_hba|permission denied|not permitted|invalid|URI"
    r"|percent-encoded|connection info string"
)


class PassingFault(Exception):
    """The database is down or busy, and may not be in a moment."""


def read_query(database: str, query: str, folder: Path, settings: InputSettings) -> Grid:
    """Run the query, waiting out passing faults. No message holds the resolved address."""
    retry = 0
    while True:
        try:
            return _run(database, query, folder, settings.query_timeout)
        except PassingFault as fault:
            if retry == settings.database_retries:
                raise SourceUnavailable(
                    f"The database {database} did not answer in {retry + 1} tries: {fault}. "
                    "Run again when it is back, or raise database_retries."
                ) from None
            wait = min(settings.database_retry_seconds * 2**retry, _LONGEST_WAIT)
            logger.warning("The database %s: %s. Trying again in %g s.", database, fault, wait)
        time.sleep(wait)
        retry += 1


def resolve_address(database: str) -> str:
    """The address that `env:NAME` or `secret:BLOCK` stands for; any other text is the address."""
    kind, _, name = database.partition(":")
    if kind == "env":
        if not os.environ.get(name):
            raise _fault(f"the environment variable {name} is not set.", "Put the address in it.")
        return os.environ[name].strip()
    return _secret(name) if kind == "secret" else database


def _secret(name: str) -> str:
    import httpx
    from prefect.blocks.system import Secret

    try:
        with prefect_server():
            block: Any = Secret.load(name)
    except ValueError:
        raise _fault(
            f"Prefect has no Secret block named {name}.",
            "Create it, with the address as its value.",
        ) from None
    except CredentialsRefused:
        raise
    except (httpx.HTTPError, RunFailed) as error:
        raise PassingFault(f"Prefect did not give the block ({type(error).__name__})") from None
    return str(block.get()).strip()


def _run(database: str, query: str, folder: Path, timeout: float) -> Grid:
    address = resolve_address(database)
    if is_postgres(address):
        return _query_postgres(address, query, timeout)
    path = folder / re.sub(r"^(sqlite|duckdb):///", "", address)
    try:
        with path.open("rb") as file:
            signature = file.read(16)
    except (OSError, ValueError):
        signature = b""
    if signature.startswith(b"SQLite format 3"):
        return _query_sqlite(path, query, timeout)
    if signature[8:12] == b"DUCK":
        return _query_duckdb(path, query, timeout)
    raise _fault(
        f"the database {database} is neither a postgresql:// address nor a SQLite or DuckDB file "
        "that can be opened.",
        "Correct the database setting.",
    )


def _failed(reason: str) -> Unreadable:
    return _fault(f"the database answered: {reason}.", "Correct the query or the database setting.")


def _no_select() -> Unreadable:
    return Unreadable("is not a SELECT.", "Write a query that only reads.")


def _timed_out(timeout: float) -> Unreadable:
    return Unreadable(f"took more than {timeout:g} s.", "Make it faster, or raise query_timeout.")


def _one_line(error: object) -> str:
    return " ".join(str(error).split())[:400].rstrip(".")


@contextmanager
def _interrupted_after(seconds: float, interrupt: Callable[[], None]) -> Iterator[None]:
    is_late = threading.Event()

    def expire() -> None:
        is_late.set()
        interrupt()

    timer = threading.Timer(seconds, expire)
    timer.start()
    try:
        yield
    except Exception:
        if is_late.is_set():
            raise _timed_out(seconds) from None
        raise
    finally:
        timer.cancel()


def _query_sqlite(path: Path, query: str, timeout: float) -> Grid:
    uri = f"{path.resolve().as_uri()}?mode=ro"
    try:
        with (
            closing(sqlite3.connect(uri, uri=True, timeout=1)) as connection,
            _interrupted_after(timeout, connection.interrupt),
        ):
            connection.execute("PRAGMA query_only = ON")
            cursor = connection.execute(query)
            headers = [column[0] for column in cursor.description or ()]
            return grid_of_values(headers, cursor.fetchmany(most_rows(len(headers)) + 1))
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorname", "")
        if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            raise PassingFault(_one_line(error)) from None
        raise _failed(_one_line(error)) from None


def _query_duckdb(path: Path, query: str, timeout: float) -> Grid:
    config: dict[str, Any] = {"autoinstall_known_extensions": False}
    try:
        with (
            duckdb.connect(path, read_only=True, config=config) as connection,
            _interrupted_after(timeout, connection.interrupt),
        ):
            if any(each.type.name != "SELECT" for each in duckdb.extract_statements(query)):
                raise _no_select()
            connection.execute("SET TimeZone = 'UTC'")
            rows = connection.sql(query)
            table = rows.limit(most_rows(len(rows.columns)) + 1).to_arrow_table()
            return grid_of_table(table.rename_columns(rows.columns))  # `limit` renames twins.
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        if interruption_behind(error):
            raise
        if re.search("set lock on file|used by another process", str(error)):
            raise PassingFault("another program has the file open for writing") from None
        raise _failed(_one_line(error)) from None


def _query_postgres(address: str, query: str, timeout: float) -> Grid:
    try:
        from adbc_driver_postgresql import dbapi
    except ImportError:
        raise Unreadable("needs the PostgreSQL driver.", 'Install "fillplan[postgres]".') from None

    connected = False
    try:
        with dbapi.connect(connection_string(address)) as connection, connection.cursor() as cursor:
            connected = True
            cursor.execute("SET TRANSACTION READ ONLY")
            cursor.execute(f"SET LOCAL statement_timeout = {max(1, round(timeout * 1000))}")
            query = query.strip().rstrip(";") + "\n"
            if not (schema := cursor.adbc_execute_schema(query)):
                raise _no_select()
            cursor.execute(converting(query, schema))
            # Whole, since the driver's stream of batches drops the SQLSTATE of an error.
            return grid_of_table(cursor.fetch_arrow_table().rename_columns(schema.names))
    except (dbapi.Error, OSError) as error:
        said, state = str(error), getattr(error, "sqlstate", None) or ""
    # Raised out here, so that the driver's exception and its unmasked text are not attached.
    reason = _one_line(masked(said, address))
    if "statement timeout" in said:
        raise _timed_out(timeout)
    if state == _NOT_UTF8:
        raise Unreadable(
            f"selects text that the database cannot give as UTF-8: {reason}.",
            "Leave that column out, or name its encoding: "
            "convert(convert_to(name, 'SQL_ASCII'), 'WIN1252', 'UTF8').",
        )
    is_unreachable = not state if connected else not _LASTING_REFUSALS.search(said)
    if is_unreachable or state.startswith(_PASSING_STATES):
        raise PassingFault(reason)
    raise _failed(reason)
