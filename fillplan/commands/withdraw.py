"""fillplan withdraw"""

from typing import Annotated

import typer

from fillplan.commands.options import DEFAULT_OUT, OutDir
from fillplan.commands.terminal import out, working
from fillplan_base.errors import RunFailed
from tasks.report.documents import DOCUMENTS
from tasks.store import database, history
from tasks.store.folder import OutputFolder


def withdraw(
    run_id: Annotated[str, typer.Argument(metavar="RUN_ID", help="As `fillplan runs` lists it.")],
    out_dir: OutDir = DEFAULT_OUT,
) -> None:
    """Take a plan out of use, in PostgreSQL too. Its rows stay in the history."""
    from tasks.store import postgres

    folder = OutputFolder(out_dir)
    with database.reading(folder) as db:
        run = history.published_run(db, run_id)
    with working(), folder.locked():
        with database.updating(folder, DOCUMENTS) as db:
            history.withdraw(db, run_id)
        out.print(
            f"Withdrew the plan from {run['first_week']}, run {run_id}.", *_after(folder, run_id)
        )
        try:
            postgres.catch_up_as_last_set(folder)
        except RunFailed as error:
            raise RunFailed(f"{error} It still shows that plan. Give this command again.") from None


def _after(folder: OutputFolder, run_id: str) -> list[str]:
    """How things stand now, in sentences."""
    with database.reading(folder) as db:
        current = history.current_plan(db)
        heirs = database.rows(db, "from runs where is_final and previous_run_id = ?", run_id)
    now = "There is no current plan now."
    if current:
        now = f"The current plan is from {current['first_week']}, run {current['run_id']}."
    return [
        now,
        *(
            f"The plan from {heir['first_week']} rolled from the withdrawn one: run it again to "
            "undo that."
            for heir in heirs
        ),
    ]
