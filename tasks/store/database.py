"""Reading the history, and changing it: a copy is changed, and then takes its place."""

import datetime as dt
import logging
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from fillplan_base.errors import RunFailed
from tasks.store import files, schema
from tasks.store.folder import OutputFolder
from tasks.store.latest import Documents, build_latest

log = logging.getLogger(__name__)

# BI drivers embed DuckDB 1.x, which cannot read the storage of later versions.
_WRITE = "storage_version 'v1.0.0'"
# Every table takes a block, so the usual 256 kB bloat a small store. 16 kB bloat a large one.
_CREATE = f"{_WRITE}, block_size 65536"
_MARK_FINAL_RUNS = """
    update runs set is_final = run_id in (
        select arg_max(run_id, (finished_at, run_id)) from runs
        where status = 'published' group by first_week
    )
"""
Row = dict[str, Any]


@dataclass(frozen=True)
class _StoreFile:
    path: Path
    format: int
    last_finished: dt.datetime


def rows(db: DuckDBPyConnection, query: str, *parameters: object, **named: object) -> list[Row]:
    cursor = db.execute(query, named or parameters)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


@contextmanager
def reading(folder: OutputFolder, migrated: bool = False) -> Iterator[DuckDBPyConnection]:
    """The history as it is now. It needs no lock, since a run swaps files and never edits one.

    It may be of an older format. With `migrated`, a temporary copy of that is brought up to date.
    """
    found = _newest_store(folder)
    if found is None:
        raise RunFailed(f"Nothing has been published to {folder.root}. Is --out the right folder?")
    if not migrated or found.format == schema.current_format():
        with _opened(found.path, "read_only") as db:
            yield db
        return
    with tempfile.TemporaryDirectory(prefix="fillplan-") as scratch:
        copy = shutil.copyfile(found.path, Path(scratch) / "copy.duckdb")
        found = _describe(copy)  # again, since a run may have migrated the file meanwhile
        with _opened(copy, _WRITE) as db:
            schema.migrate(db, found.format)
            db.execute(_MARK_FINAL_RUNS)
            yield db


def shows_plan(file: Path, run_id: str) -> bool:
    """Whether a reader that opens the file now finds that run as the current plan."""
    try:
        with _opened(file, "read_only") as db:
            return db.execute("select run_id from latest_runs").fetchall() == [(run_id,)]
    except duckdb.Error:
        return False


def needs_update(folder: OutputFolder) -> bool:
    """Whether there is a store that must go through `updating` before a run can read it."""
    found = _newest_store(folder)
    return found is not None and (
        found.format < schema.current_format() or found.path != folder.history
    )


@contextmanager
def updating(
    folder: OutputFolder, documents: Documents, afresh: bool = False
) -> Iterator[DuckDBPyConnection]:
    """Change the history and publish it: all, or on any error nothing. Hold the folder's lock.

    The published file and latest/ are written anew from the history, which also mends whatever a
    killed run left behind. The current plan's own files are reused, except with `afresh`.
    """
    history, published = folder.next / folder.history.name, folder.next / folder.published.name
    latest = folder.next / folder.latest.name
    found = _newest_store(folder)
    shutil.rmtree(folder.next, ignore_errors=True)
    folder.next.mkdir()
    try:
        is_outdated = found is None or found.format < schema.current_format()
        if found:
            if is_outdated:
                _back_up(found, folder)
            shutil.copyfile(found.path, history)
        with _opened(history, _WRITE if found else _CREATE) as db:
            if is_outdated:
                schema.migrate(db, found.format if found else 0)
            yield db
            db.execute(f"{_MARK_FINAL_RUNS}; checkpoint")
            build_latest(db, latest, folder.latest, documents, afresh or is_outdated)
        shutil.copyfile(history, published)
        files.sync(*folder.next.rglob("*"))
        with files.signals_held():
            history.replace(folder.history)
            # The folder first: its swap frees no space, so the database follows with no delay.
            if latest.exists():
                files.replace_folder(latest, folder.latest)
            files.replace_database(published, folder.published)
            files.sync(folder.private, folder.root)
    finally:
        shutil.rmtree(folder.next, ignore_errors=True)


def _back_up(store: _StoreFile, folder: OutputFolder) -> None:
    backup = folder.backups / f"fillplan-format-{store.format}.duckdb"
    folder.backups.mkdir(exist_ok=True)
    draft = shutil.copyfile(store.path, folder.next / backup.name)
    files.sync(draft)
    draft.replace(backup)
    log.info("Migrating the store to format %d. Backup: %s", schema.current_format(), backup)


@contextmanager
def _opened(file: Path, options: str) -> Iterator[DuckDBPyConnection]:
    # Attached rather than connected to: DuckDB would reuse this process's connection to that path,
    # and go on reading a file that has since been swapped out.
    with duckdb.connect(config={"temp_directory": f"{file}.tmp"}) as db:
        db.execute(f"attach {schema.literal(file)} as store ({options}); use store")
        yield db


def _newest_store(folder: OutputFolder) -> _StoreFile | None:
    """The history, unless it is lost or the published file has a later run."""
    found, unreadable = [], []
    for path in filter(Path.exists, (folder.history, folder.published)):
        try:
            stat = path.stat()
            found.append(_describe(path, (stat.st_ino, stat.st_size, stat.st_ctime_ns)))
        except duckdb.Error as error:
            unreadable.append(f"{path} ({str(error).splitlines()[0]})")
    if unreadable and not found:
        raise RunFailed(
            f"Cannot read {' or '.join(unreadable)} as a fillplan store. Nothing was changed. "
            "Close the program that has it open, restore it, or use another output folder."
        )
    return max(found, key=lambda store: store.last_finished, default=None)


@lru_cache(maxsize=8)
def _describe(path: Path, _state: tuple[int, ...] = ()) -> _StoreFile:
    """Cached until the file's `_state` changes, since a run asks often and opening is slow."""
    with _opened(path, "read_only") as db:
        [(version,)] = db.execute("select max(format_version) from meta.store").fetchall()
        if version > schema.current_format():
            raise RunFailed(
                f"{path} has format {version}, and this fillplan knows formats up to "
                f"{schema.current_format()}. Nothing was changed. Upgrade fillplan."
            )
        [(last_finished,)] = db.execute("select max(finished_at) from runs").fetchall()
    return _StoreFile(path, version, last_finished or dt.datetime.min)
