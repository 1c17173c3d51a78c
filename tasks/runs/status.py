"""How an output folder stands: its runs, and whether its plan can be relied on."""

import datetime as dt

from fillplan_base.summary import Summary
from tasks.common.weeks import week_at, weeks_between
from tasks.runs.journal import unrecorded
from tasks.runs.summary import summarise
from tasks.store import database, history
from tasks.store.database import Row, rows
from tasks.store.folder import OutputFolder
from tasks.store.latest import holds_plan

# The statuses of weekly runs. A trial that came later must not hide that one of them failed.
_OF_A_PLAN = ("published", "rejected", "failed", "running")
Status = tuple[Summary | None, Row | None, list[str]]  # the plan, the last run, and what is wrong


def list_runs(folder: OutputFolder) -> list[Row]:
    """Newest first, with any run that is under way, or that the next run has yet to record."""
    pending = [journal.row for journal in unrecorded(folder)]
    if pending and folder.is_in_use():
        pending[-1] |= {"status": "running", "error": None}
    runs = {
        row["run_id"]: row | {"started_at": dt.datetime.fromisoformat(row["started_at"])}
        for row in pending
    }
    if not pending or folder.history.exists() or folder.published.exists():
        query = """
            select runs.*, money, penalties,
                run_id in (select run_id from latest_runs) as is_current
            from runs left join kpi_run using (run_id)
        """
        with database.reading(folder, migrated=True) as db:
            runs |= {row["run_id"]: row for row in rows(db, query)}
    return sorted(runs.values(), key=lambda row: row["started_at"], reverse=True)


def status_of(folder: OutputFolder, moment: dt.datetime, grace_hours: int = 0) -> Status:
    """The plan is up to date if it starts in the week of `moment`, or a few weeks later."""
    from tasks.settings import Settings  # late, since every command imports this module

    last_run = next((run for run in list_runs(folder) if run["status"] in _OF_A_PLAN), None)
    with database.reading(folder, migrated=True) as db:
        current = history.current_plan(db)
        if current is None:
            return None, last_run, ["No plan has been published yet, or all are withdrawn."]
        plan = summarise(db, folder, current["run_id"])
    with database.reading(folder) as db:  # The mirror has the tables of the store's own format.
        is_mirrored = holds_plan(db, folder.latest, plan.run_id)
    faults = []
    settings = Settings.model_validate_json(current["settings"])
    week = week_at(moment, settings.timezone)
    starts = f"it starts in {plan.first_week}, and this is {week}"
    if plan.first_week < week_at(moment - dt.timedelta(hours=grace_hours), settings.timezone):
        faults.append(f"The plan is stale: {starts}.")
    if weeks_between(week, plan.first_week) > settings.max_weeks_ahead:
        faults.append(
            f"The plan is far in the future: {starts}. No run of an earlier week displaces it. If "
            f"its week is a slip, `fillplan withdraw {plan.run_id}` takes it out of use."
        )
    is_swapping = last_run is not None and last_run["run_id"] == plan.run_id and folder.is_in_use()
    if not (is_swapping or (is_mirrored and database.shows_plan(folder.published, plan.run_id))):
        faults.append(
            "The published files are missing, unreadable or behind. Close any program that has "
            "the database open for writing, and run `fillplan republish`."
        )
    return plan, last_run, faults
