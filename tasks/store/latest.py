"""The folder latest/: the current plan as files."""

import glob
import logging
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from tasks.common.failures import cause_of, interruption_behind
from tasks.store.folder import OutputFolder
from tasks.store.schema import identifier, literal, tables

log = logging.getLogger(__name__)

# Files beside the Parquet mirror, by name. Each is written as write(store, run_id, path).
Documents = Mapping[str, Callable[[DuckDBPyConnection, str, Path], None]]


def build_latest(
    db: DuckDBPyConnection, target: Path, standing: Path, documents: Documents, afresh: bool
) -> bool:
    """Write the current plan's files to take the place of `standing`, if that needs it."""
    current = db.execute("select run_id from latest_runs").fetchone()
    if current is None and not standing.exists():
        return False
    if current and not afresh and holds_plan(db, standing, current[0], documents):
        return False
    target.mkdir()
    for table in tables(db):
        file = literal(target / f"{table.name}.parquet")
        db.execute(f"copy {identifier(table.view)} to {file} (format parquet)")
    if current is None:
        return True  # The last plan is withdrawn, and the mirror is as empty as the views.
    for name, write in documents.items():
        try:
            write(db, current[0], target / name)
        except Exception as error:
            if interruption_behind(error):
                raise
            (target / name).unlink(missing_ok=True)
            log.warning("The plan is published without %s. %s", name, cause_of(error))
    return True


def refresh_mirror(db: DuckDBPyConnection, folder: OutputFolder, names: Iterable[str]) -> None:
    """Rewrite some tables' Parquet files, and leave the plan's other files as they are."""
    for name in names if folder.latest.is_dir() else ():
        draft = folder.private / f"{name}.parquet"
        db.execute(f"copy {identifier(f'latest_{name}')} to {literal(draft)} (format parquet)")
        draft.replace(folder.latest / draft.name)


def holds_plan(
    db: DuckDBPyConnection, folder: Path, run_id: str, documents: Iterable[str] = ()
) -> bool:
    """Whether the folder has the whole Parquet mirror of that run, and the documents."""
    names = [*(f"{table.name}.parquet" for table in tables(db)), *documents]
    if not all((folder / name).is_file() for name in names):
        return False
    try:
        found = db.execute(
            "select run_id from read_parquet(?)", [glob.escape(str(folder / "runs.parquet"))]
        )
        return found.fetchall() == [(run_id,)]
    except duckdb.Error:
        return False
