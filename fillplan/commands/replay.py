"""fillplan replay"""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from fillplan.commands.options import DEFAULT_OUT, OutDir
from fillplan.commands.terminal import out, working
from tasks.runtime.solver_process import solver_process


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
    out.print(result.verdict)
    if not result.is_identical:
        raise typer.Exit(1)
