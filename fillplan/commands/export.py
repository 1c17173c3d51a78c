"""The command that writes the current plan's orders for an ERP."""

from pathlib import Path
from typing import Annotated

import typer

from fillplan.commands.options import DEFAULT_OUT, Assignments, OutDir, overrides_from
from fillplan.commands.terminal import out
from fillplan_base.errors import InputRejected, RunFailed
from tasks.store import database, history
from tasks.store.folder import OutputFolder

Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write the files.")]
Format = Annotated[str, typer.Option("--to", metavar="FORMAT", help="csv, odoo or erpnext.")]


def export(
    target: Folder, to: Format = "csv", out_dir: OutDir = DEFAULT_OUT, given: Assignments = None
) -> None:
    """Write the current plan's orders to release, as files that an ERP imports."""
    from pydantic import ValidationError

    from tasks.export import folder as orders
    from tasks.settings.export import ExportSettings

    folder, target = OutputFolder(out_dir), target.expanduser()
    if target.resolve().is_relative_to(folder.latest.resolve()):
        raise RunFailed(
            f"Each run replaces {folder.latest}. Choose another folder, or set export_to."
        )
    if target.is_file():
        raise RunFailed(f"{target} is a file. Name a folder to write to.")
    orders.clear(target)  # first, so that a failure leaves none of last week's orders to import
    with database.reading(folder, migrated=True) as db:
        run = history.current_plan(db)
        if run is None:
            raise RunFailed(f"No run in {folder.root} has a plan. `fillplan runs` says why.")
        values = orders.settings_of(db, run["run_id"]) | overrides_from(given) | {"export_to": to}
        try:
            settings = ExportSettings.model_validate(values)
        except ValidationError as error:
            faults = (_fault(it["loc"][0], it["type"], it["msg"]) for it in error.errors())
            raise InputRejected(faults) from None
        written = orders.write(db, run["run_id"], settings, target)
    out.print(f"The orders of the plan from {run['first_week']}, run {run['run_id']}:")
    for path, count in written.items():
        out.print(f"  {path}  {count:,} row(s)")


def _fault(key: object, kind: str, message: str) -> str:
    problem = message.removeprefix("Value error, ").removeprefix("Input ")
    if kind == "value_error":
        return (
            f"--to erpnext {problem}. Give each with --set, or in fillplan.toml for the next run."
        )
    if kind == "extra_forbidden":
        return f"{key} is not a setting of the export."
    return f"{'--to' if key == 'export_to' else key}: {problem}."
