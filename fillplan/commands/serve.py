"""fillplan serve"""

from typing import Annotated

import typer

from fillplan.commands.options import DEFAULT_OUT, Assignments, InputPath, OutDir, overrides_from


def serve(
    input_path: InputPath,
    out_dir: OutDir = DEFAULT_OUT,
    cron: Annotated[
        str,
        typer.Option("--cron", metavar="CRON", help="When to plan, in the business's time zone."),
    ] = "0 5 * * 1",
    assignments: Assignments = None,
    name: Annotated[
        str,
        typer.Option(
            "--name", metavar="NAME", help="The deployment's, to tell several on one server apart."
        ),
    ] = "weekly",
    port: Annotated[
        int,
        typer.Option(
            "--port",
            min=1,
            max=65535,
            metavar="PORT",
            help="For Prefect's server and UI on 127.0.0.1, unless PREFECT_API_URL names one.",
        ),
    ] = 4200,
) -> None:
    """Plan every week, until stopped."""
    from flows.serving import serve_weekly

    input_path, out_dir = input_path.expanduser().absolute(), out_dir.expanduser().absolute()
    entrypoint = "fillplan.deployment.weekly_plan"  # each run starts in the working folder
    serve_weekly(input_path, out_dir, name, cron, overrides_from(assignments), port, entrypoint)
