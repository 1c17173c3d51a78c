"""Starting a flow from the command line or from Python."""

import importlib
import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tasks.errors import InputRejected
from tasks.failures import RunFailed, cause_of, interruption_behind, is_foreseen, is_rejection
from tasks.prefect_server import prefect_server
from tasks.solver_process import solver_process
from tasks.summary import Summary

log = logging.getLogger(__name__)


def run(
    input_path: str | os.PathLike[str],
    out_dir: str | os.PathLike[str],
    *,
    week: str | None = None,
    settings: Mapping[str, object] | None = None,
    direct: bool = False,
) -> Summary:
    """Plan and publish, as `fillplan run` does.

    Raises InputRejected if the input or the settings are at fault, and RunFailed otherwise.
    """
    try:
        return run_flow(
            "flows.weekly:weekly_plan",
            direct,
            input_path=Path(input_path).expanduser().absolute(),
            out_dir=Path(out_dir).expanduser().absolute(),
            week=week,
            settings=dict(settings or {}),
        )
    except (InputRejected, RunFailed):
        raise
    except Exception as error:
        if interruption := interruption_behind(error):
            raise interruption from None
        if is_rejection(error):
            raise InputRejected(cause_of(error)) from error
        if is_foreseen(error):
            raise RunFailed(cause_of(error)) from error
        raise


def run_flow(entrypoint: str, direct: bool, **parameters: object) -> Any:
    """Run `module:flow`. The solver and Prefect's server start while the module is imported."""
    module, _, name = entrypoint.partition(":")

    def import_ahead() -> None:
        for heavy in (module, "great_expectations"):
            importlib.import_module(heavy)

    with solver_process():
        if direct:
            return getattr(importlib.import_module(module), name).fn(**parameters)
        log.info("Starting Prefect.")
        with prefect_server(meanwhile=import_ahead):
            return getattr(importlib.import_module(module), name)(**parameters)
