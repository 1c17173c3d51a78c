"""fillplan status"""

import datetime as dt
from typing import Annotated

import typer

from fillplan.commands.options import DEFAULT_OUT, OutDir
from fillplan.commands.runs import cause_in_brief
from fillplan.commands.terminal import out, print_facts
from tasks.runs.status import status_of
from tasks.runs.summary import headlines
from tasks.store.folder import OutputFolder


def status(
    out_dir: OutDir = DEFAULT_OUT,
    grace_hours: Annotated[
        int,
        typer.Option(
            min=0,
            max=100_000,
            metavar="HOURS",
            help="Hours into a new week for which last week's plan still counts as fresh.",
        ),
    ] = 0,
) -> None:
    """Show the current plan, and exit with status 1 if it is missing, stale or far ahead."""
    found = status_of(OutputFolder(out_dir), dt.datetime.now(dt.UTC), grace_hours)
    if plan := found.plan:
        print_facts(
            f"The current plan is from {plan.first_week}, run {plan.run_id}", headlines(plan)
        )
    if (last := found.last_run) and last["status"] != "published":
        out.print(f"The last run, {last['run_id']}: {last['status']}. {cause_in_brief(last)}")
    for fault in found.faults:
        out.print(fault, style="red")
    if found.faults:
        raise typer.Exit(1)
    out.print("The plan is up to date.", style="green")
