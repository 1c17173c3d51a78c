"""fillplan republish"""

import json

from fillplan.commands.options import DEFAULT_OUT, OutDir
from fillplan.commands.terminal import out, working
from tasks.runs.journal import record_ended_runs
from tasks.store import database, history
from tasks.store.folder import OutputFolder


def republish(out_dir: OutDir = DEFAULT_OUT) -> None:
    """Write the published files again from the history, and let PostgreSQL catch up."""
    from tasks.store import postgres

    folder = OutputFolder(out_dir)
    with database.reading(folder) as db:
        current = history.current_plan(db)
    with working(), folder.locked():
        record_ended_runs(folder, afresh=True)
        out.print(f"Published the history to {folder.root} again.")
        settings = json.loads(current["settings"]) if current else {}
        if settings.get("postgres_url"):
            postgres.catch_up(folder, settings["postgres_url"], settings["postgres_schema"])
