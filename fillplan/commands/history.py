"""The commands on the runs in an output folder: list, check, report, replay and withdraw them."""

import datetime as dt
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from fillplan.commands.options import DEFAULT_OUT, OutDir
from fillplan.commands.terminal import out, print_facts, print_table, working
from fillplan_base.errors import RunFailed
from tasks.report.documents import DOCUMENTS, IN_LATEST
from tasks.runs.journal import record_ended_runs
from tasks.runs.status import list_runs, status_of
from tasks.runs.summary import headlines
from tasks.runtime.solver_process import solver_process
from tasks.store import database, history
from tasks.store.database import Row
from tasks.store.folder import OutputFolder

_RUN_ID = "As `fillplan runs` lists it."
_ANY_RUN = f"{_RUN_ID} Without it, the current plan."
_GRACE = "Hours into a new week for which last week's plan still counts as fresh."
_REPORT_TO = "Where to write, if not to reports/RUN_ID in the output folder."
_REPLAY_TO = "Keep the replayed plan, in this output folder."
RunId = Annotated[str, typer.Argument(metavar="RUN_ID", help=_RUN_ID)]


def runs(
    out_dir: OutDir = DEFAULT_OUT,
    last: Annotated[int, typer.Option(min=1, metavar="N", help="How many runs to list.")] = 20,
) -> None:
    """List the runs, newest first."""
    found = list_runs(OutputFolder(out_dir))
    print_table(
        ["Run", "Started (UTC)", "Week", "Status", "Money", "Penalties", "Gap", "Note"],
        [_cells(run) for run in found[:last]],
        right={"Money", "Penalties", "Gap"},
    )
    if len(found) > last:
        out.print(f"And {len(found) - last} earlier ones: see --last.")


def _cells(run: Row) -> list[str]:
    figures = {"money": ",.0f", "penalties": ",.0f", "gap": ".2%"}
    return [
        run["run_id"],
        f"{run['started_at']:%Y-%m-%d %H:%M}",
        run.get("first_week") or "",
        run["status"],
        *("" if run.get(name) is None else format(run[name], figures[name]) for name in figures),
        "current" if run.get("is_current") else _cause_in_brief(run),
    ]


def _cause_in_brief(run: Row) -> str:
    cause = " ".join((run.get("error") or "").split())
    return cause if len(cause) <= 200 else f"{cause[:200]}..."


def status(
    out_dir: OutDir = DEFAULT_OUT,
    grace_hours: Annotated[int, typer.Option(min=0, max=100_000, metavar="HOURS", help=_GRACE)] = 0,
) -> None:
    """Show the current plan, and exit with status 1 if it is missing, stale or far ahead."""
    plan, last, faults = status_of(OutputFolder(out_dir), dt.datetime.now(dt.UTC), grace_hours)
    if plan:
        print_facts(
            f"The current plan is from {plan.first_week}, run {plan.run_id}", headlines(plan)
        )
    if last and last["status"] != "published":
        out.print(f"The last run, {last['run_id']}: {last['status']}. {_cause_in_brief(last)}")
    for fault in faults:
        out.print(fault, style="red")
    if faults:
        raise typer.Exit(1)
    out.print("The plan is up to date.", style="green")


def report(
    run_id: Annotated[str | None, typer.Argument(metavar="[RUN_ID]", help=_ANY_RUN)] = None,
    out_dir: OutDir = DEFAULT_OUT,
    to_dir: Annotated[Path | None, typer.Option("--to", metavar="DIR", help=_REPORT_TO)] = None,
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


def replay(
    run_id: RunId,
    out_dir: OutDir = DEFAULT_OUT,
    to_dir: Annotated[Path | None, typer.Option("--to", metavar="DIR", help=_REPLAY_TO)] = None,
) -> None:
    """Solve a past run again from its kept inputs, and exit with status 1 if the plan differs."""
    with working(), solver_process(), tempfile.TemporaryDirectory() as scratch:
        from flows import weekly_steps

        is_identical, verdict = weekly_steps.replay(out_dir, run_id, to_dir or Path(scratch))
    out.print(verdict)
    if not is_identical:
        raise typer.Exit(1)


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


def withdraw(run_id: RunId, out_dir: OutDir = DEFAULT_OUT) -> None:
    """Take a plan out of use, in PostgreSQL too. Its rows stay in the history."""
    from tasks.store import postgres

    folder = OutputFolder(out_dir)
    with database.reading(folder) as db:
        run = history.published_run(db, run_id)
    with working(), folder.locked():
        with database.updating(folder, IN_LATEST) as db:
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
