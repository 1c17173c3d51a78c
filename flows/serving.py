"""The weekly deployment and the process that runs it, in one."""

import re
from pathlib import Path
from typing import Any

from prefect import serve
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType
from tzlocal import get_localzone_name

from fillplan_base.errors import InputRejected
from flows.weekly import weekly_plan
from tasks.common.passwords import masked, refuse_passwords
from tasks.inputs.settings_file import load_settings
from tasks.runs.flow_runs import resume_deployment
from tasks.runtime.prefect_server import prefect_server
from tasks.store.folder import OutputFolder


def serve_weekly(
    input_path: Path,
    out_dir: Path,
    name: str,
    cron: str,
    overrides: dict[str, Any],
    port: int,
    entrypoint: str,
) -> None:
    refuse_passwords(overrides)
    # Read now, so that a slip shows at once and not on Monday morning.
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
        deployment.entrypoint = entrypoint
        resume_deployment(deployment.apply(), OutputFolder(out_dir))
        shown = masked(url, url).removesuffix("/api")
        print(f"Planning at {cron!r} in {zone}. Prefect is at {shown}", flush=True)
        # The limit is the runner's. One on the deployment would kill a run that loses its server.
        # The schedule stays on, so a run that falls due while this is down starts when it is back.
        serve(deployment, pause_on_shutdown=False, print_starting_message=False, limit=1)
