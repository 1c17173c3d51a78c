"""fillplan runs"""

from typing import Annotated

import typer

from fillplan.commands.options import DEFAULT_OUT, OutDir
from fillplan.commands.terminal import out, print_table
from tasks.runs.status import list_runs
from tasks.store.database import Row
from tasks.store.folder import OutputFolder


def runs(
    out_dir: OutDir = DEFAULT_OUT,
    last: Annotated[int, typer.Option(min=1, metavar="N", help="How many runs to list.")] = 20,
) -> None:
    """List the runs, newest first."""
    found = list_runs(OutputFolder(out_dir))
    print_table(
        ["Run", "Started (UTC)", "Week", "Status", "Cost", "Gap", "Note"],
        [_cells(run) for run in found[:last]],
        right={"Cost", "Gap"},
    )
    if len(found) > last:
        out.print(f"And {len(found) - last} earlier ones: see --last.")


def _cells(run: Row) -> list[str]:
    cost, gap = run.get("cost"), run.get("gap")
    return [
        run["run_id"],
        f"{run['started_at']:%Y-%m-%d %H:%M}",
        run.get("first_week") or "",
        run["status"],
        "" if cost is None else f"{cost:,.0f}",
        "" if gap is None else f"{gap:.2%}",
        "current" if run.get("is_current") else cause_in_brief(run),
    ]


def cause_in_brief(run: Row) -> str:
    cause = " ".join((run.get("error") or "").split())
    return cause if len(cause) <= 200 else f"{cause[:200]}..."
