"""The folder of files to import. It never has a part of a file, or a file of an earlier export."""

import datetime as dt
import json
from pathlib import Path
from typing import Any

import polars as pl
from duckdb import DuckDBPyConnection

from fillplan_base.errors import RunFailed
from tasks.export.tables import tables
from tasks.settings.export import ExportSettings
from tasks.store import files, history
from tasks.store.database import rows

# All formats share the names, so that none can leave a file behind for another.
_PREFIX = "fillplan_"
_NAMES = ("fills.csv", "fills.xlsx", "purchases.csv", "purchases.xlsx", "by_hand.csv")


def settings_of(db: DuckDBPyConnection, run_id: str) -> dict[str, Any]:
    given = json.loads(history.published_run(db, run_id)["settings"])
    return {key: given[key] for key in ExportSettings.model_fields if key in given}


def write_as_set(db: DuckDBPyConnection, run_id: str, folder: Path) -> None:
    """As the run's own settings ask."""
    settings = ExportSettings(**settings_of(db, run_id))
    if settings.export_to:
        write(db, run_id, settings, folder)


def clear(folder: Path) -> None:
    for name in _NAMES:
        (folder / f"{_PREFIX}{name}").unlink(missing_ok=True)


def write(
    db: DuckDBPyConnection, run_id: str, settings: ExportSettings, folder: Path
) -> dict[Path, int]:
    """Into a folder that is cleared. Returns each file with its number of rows."""
    if not rows(db, "from inputs.order_series where run_id = ? and last_serial > 0", run_id):
        raise RunFailed(
            f"Run {run_id} was made by an older fillplan, which did not number its orders. "
            "Plan the week again with `fillplan run`, and then export."
        )
    contents = {
        folder / f"{_PREFIX}{name}": table for name, table in tables(db, run_id, settings).items()
    }
    drafts = {path: path.with_name(f".{path.name}.part") for path in contents}
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for path, table in contents.items():
            _save(table, path.name, drafts[path])
        files.sync(*drafts.values())
        with files.signals_held():
            for path, draft in drafts.items():
                draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return {path: table.height for path, table in contents.items()}


def _save(table: pl.DataFrame, name: str, path: Path) -> None:
    if name.endswith(".csv"):
        # Excel needs the mark to read UTF-8, and an importer may take it for part of the header.
        table.write_csv(path, float_scientific=False, include_bom=name.endswith("by_hand.csv"))
        return
    from xlsxwriter import Workbook

    options = {"strings_to_formulas": False, "strings_to_urls": False}
    with Workbook(path, options) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1)})  # the same bytes each time
        table.write_excel(book, autofit=True)
