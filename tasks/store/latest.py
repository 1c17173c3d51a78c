"""The folder latest/: the current plan as files."""

import glob
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from tasks.common.failures import only_warning
from tasks.store.schema import identifier, literal, tables

# Files and folders beside the Parquet mirror, by name. Each is written as
# write(store, run_id, path), which writes nothing for a plan that is to have none.
Documents = Mapping[str, Callable[[DuckDBPyConnection, str, Path], None]]


def build_latest(
    db: DuckDBPyConnection, target: Path, standing: Path, documents: Documents, afresh: bool
) -> None:
    """Write the folder that is to take the place of `standing`. Before any plan, there is none."""
    current = next(iter(db.execute("select run_id from latest_runs").fetchall()), None)
    if current is None and not standing.exists():
        return
    target.mkdir()
    if current and not afresh and holds_plan(db, standing, current[0]):
        shutil.copytree(standing, target, dirs_exist_ok=True)  # Only trials can have changed.
    for table in tables(db):
        file = target / f"{table.name}.parquet"
        if table.trial_status or not file.exists():
            db.execute(f"copy {identifier(table.view)} to {literal(file)} (format parquet)")
    if current is None:
        return  # The last plan is withdrawn, and the mirror is as empty as the views.
    for name, write in documents.items():
        if not (target / name).exists():
            with only_warning(f"The plan is published without {name}."):
                write(db, current[0], draft := target.with_name(name))
                if draft.exists():
                    draft.replace(target / name)


def holds_plan(db: DuckDBPyConnection, folder: Path, run_id: str) -> bool:
    """Whether the folder has the whole Parquet mirror of that run."""
    try:
        runs = db.read_parquet(glob.escape(str(folder / "runs.parquet"))).select("run_id")
        return runs.fetchall() == [(run_id,)] and all(
            (folder / f"{table.name}.parquet").is_file() for table in tables(db)
        )
    except duckdb.Error:
        return False
