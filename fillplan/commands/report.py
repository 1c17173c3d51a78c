"""fillplan report"""

from pathlib import Path
from typing import Annotated

import typer

from fillplan.commands.options import DEFAULT_OUT, OutDir
from fillplan.commands.terminal import out
from fillplan_base.errors import RunFailed
from tasks.report.documents import DOCUMENTS
from tasks.store import database, history
from tasks.store.folder import OutputFolder


def report(
    run_id: Annotated[
        str | None,
        typer.Argument(
            metavar="[RUN_ID]", help="As `fillplan runs` lists it. Without it, the current plan."
        ),
    ] = None,
    out_dir: OutDir = DEFAULT_OUT,
    to_dir: Annotated[
        Path | None,
        typer.Option(
            "--to",
            metavar="DIR",
            help="Where to write, if not to reports/RUN_ID in the output folder.",
        ),
    ] = None,
) -> None:
    """Write the report and the workbook of any published run."""
    folder = OutputFolder(out_dir)
    with database.reading(folder, migrated=True) as db:
        run = history.published_run(db, run_id) if run_id else history.current_plan(db)
        if run is None:
            raise RunFailed(f"No run in {folder.root} has a plan. `fillplan runs` says why.")
        target = to_dir.expanduser() if to_dir else folder.root / "reports" / run["run_id"]
        target.mkdir(parents=True, exist_ok=True)
        for name, write in DOCUMENTS.items():
            draft = target / f".{name}.part"
            try:
                write(db, run["run_id"], draft)
                draft.replace(target / name)
            finally:
                draft.unlink(missing_ok=True)
            out.print(str(target / name))
