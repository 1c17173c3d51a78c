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
            current = history.current_plan(db)
            heirs = database.rows(db, "from runs where is_final and previous_run_id = ?", run_id)
        out.print(f"Withdrew the plan from {run['first_week']}, run {run_id}.")
        if current:
            out.print(f"The current plan is from {current['first_week']}, run {current['run_id']}.")
        else:
            out.print("There is no current plan now.")
        for week in (heir["first_week"] for heir in heirs):
            out.print(f"The plan from {week} rolled from this one. To undo that, run {week} again.")
        try:
            postgres.catch_up_as_last_set(folder)
        except RunFailed as error:
            raise RunFailed(f"{error} It still shows that plan. Give this command again.") from None
