"""fillplan republish"""

from fillplan.commands.options import DEFAULT_OUT, OutDir
from fillplan.commands.terminal import out, working
from tasks.runs.journal import record_ended_runs
from tasks.store import database
from tasks.store.folder import OutputFolder


def republish(out_dir: OutDir = DEFAULT_OUT) -> None:
    """Write the published files again from the history, and let PostgreSQL catch up."""
    from tasks.store import postgres

    folder = OutputFolder(out_dir)
    with database.reading(folder):
        pass  # A mistyped folder is refused before the lock would make it.
    with working(), folder.locked():
        record_ended_runs(folder, afresh=True)
        out.print(f"Published the history to {folder.root} again.")
        postgres.catch_up_as_last_set(folder)
