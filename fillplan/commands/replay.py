"""fillplan replay"""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fillplan.commands.options import DEFAULT_OUT, OutDir
from fillplan.commands.terminal import out, working
from tasks.runtime.solver_process import solver_process

if TYPE_CHECKING:
    from tasks.runs.replay import Replay


def replay(
    run_id: Annotated[str, typer.Argument(metavar="RUN_ID", help="As `fillplan runs` lists it.")],
    out_dir: OutDir = DEFAULT_OUT,
    to_dir: Annotated[
        Path | None,
        typer.Option("--to", metavar="DIR", help="Keep the replayed plan, in this output folder."),
    ] = None,
) -> None:
    """Solve a past run again from its kept inputs, and exit with status 1 if the plan differs."""
    with working(), solver_process(), tempfile.TemporaryDirectory() as scratch:
        from flows import replay as flow

        result = flow.replay(out_dir, run_id, to_dir or Path(scratch))
    then, now = result.original["cost"], result.replayed["cost"]
    if result.is_identical:
        out.print(
            f"Reproduced run {run_id}: the same {result.fills:,} fills and jobs, cost {now:,.0f}."
        )
        return
    out.print(
        f"The replay differs from run {run_id} in {result.changed_fills:,} fills and the place of "
        f"{result.changed_jobs:,} jobs. It costs {now:,.0f}, against {then:,.0f}. {_why(result)}"
    )
    raise typer.Exit(1)


def _why(result: "Replay") -> str:
    if result.original["version"] != result.replayed["version"]:
        return f"That run was made by fillplan {result.original['version']}."
    return "A search that time_limit cuts short ends where the machine's speed takes it."
