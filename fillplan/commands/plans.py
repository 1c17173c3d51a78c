"""The commands that plan: once, or every week."""

import re
from typing import Annotated, Any

import typer

from fillplan.commands.options import (
    DEFAULT_OUT,
    Assignments,
    Direct,
    InputPath,
    OutDir,
    Week,
    overrides_from,
)
from fillplan.commands.terminal import print_facts, working
from fillplan.launching import plan
from fillplan_base.errors import InputRejected
from tasks.common.passwords import masked, refuse_passwords
from tasks.runs.summary import headlines
from tasks.runtime.prefect_server import prefect_server
from tasks.store.folder import OutputFolder

_CRON = "When to plan, in the business's time zone."
_NAME = "The name of the deployment, to tell several on one server apart."
_PORT = "The port of Prefect's server and UI on 127.0.0.1, unless PREFECT_API_URL names a server."


def run(
    input_path: InputPath,
    out_dir: OutDir = DEFAULT_OUT,
    week: Week = None,
    assignments: Assignments = None,
    direct: Direct = False,
) -> None:
    """Plan from the input and publish the plan."""
    settings = overrides_from(assignments)
    with working():
        summary = plan(input_path, out_dir, week, settings, direct)
    facts = headlines(summary) | {"Database": summary.database}
    if summary.is_current:
        facts["Files"] = summary.latest
        if (report := summary.latest / "report.html").is_file():
            facts["Report"] = report
    else:
        facts["Note"] = "A later week is planned already, and that plan stays the current one."
    print_facts(f"Published the plan from {summary.first_week} as run {summary.run_id}", facts)


def serve(
    input_path: InputPath,
    out_dir: OutDir = DEFAULT_OUT,
    cron: Annotated[str, typer.Option("--cron", metavar="CRON", help=_CRON)] = "0 5 * * 1",
    assignments: Assignments = None,
    name: Annotated[str, typer.Option("--name", metavar="NAME", help=_NAME)] = "weekly",
    port: Annotated[
        int, typer.Option("--port", min=1, max=65535, metavar="PORT", help=_PORT)
    ] = 4200,
) -> None:
    """Plan every week, until stopped."""
    import prefect
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType
    from tzlocal import get_localzone_name

    from flows.weekly import weekly_plan
    from tasks.inputs.settings_file import load_settings
    from tasks.runs.flow_runs import resume_deployment

    input_path, out_dir = input_path.expanduser().absolute(), out_dir.expanduser().absolute()
    overrides = overrides_from(assignments)
    refuse_passwords(overrides)
    # Read now, so that a mistake shows at once and not on Monday morning.
    zone = load_settings(input_path, overrides).timezone or get_localzone_name() or "UTC"
    try:
        schedule = Cron(cron, timezone=zone)
    except ValueError:
        raise InputRejected(
            f'--cron {cron!r} is no schedule. "0 5 * * 1" is Mondays at 5.'
        ) from None
    if not re.fullmatch(r"\w[\w .-]*", name):
        raise InputRejected(f"--name {name!r} is no name for a deployment. Use letters and digits.")
    with prefect_server(port=port) as url:
        deployment: Any = weekly_plan.to_deployment(
            name,
            schedule=schedule,
            parameters={"input_path": input_path, "out_dir": out_dir, "settings": overrides},
            tags=["fillplan"],
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        # Each run starts in the working folder, which may have a `flows` of its own.
        deployment.entrypoint = "fillplan.deployment.weekly_plan"
        resume_deployment(deployment.apply(), OutputFolder(out_dir))
        shown = masked(url, url).removesuffix("/api")
        print(f"Planning at {cron!r} in {zone}. Prefect is at {shown}", flush=True)
        # The schedule stays on, so a run that falls due while this is down starts when it is back.
        # The limit is not the deployment's, since that would kill a run whose server goes away.
        prefect.serve(deployment, pause_on_shutdown=False, print_starting_message=False, limit=1)
