"""Starting a flow in this process, which must be one of fillplan's own."""

import atexit
import gc
import logging
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from fillplan_base.errors import InputRejected, RunFailed, Terminated
from fillplan_base.summary import Summary
from tasks.common.failures import cause_of, interruption_behind, is_foreseen, is_rejection
from tasks.common.passwords import refuse_passwords
from tasks.runtime.prefect_server import prefect_server
from tasks.runtime.solver_process import solver_process

log = logging.getLogger(__name__)


def plan(
    input_path: Path, out_dir: Path, week: str | None, settings: dict[str, object], direct: bool
) -> Summary:
    """The weekly flow, with every foreseen failure as one of the two public errors."""
    given = {"input_path": input_path, "out_dir": out_dir, "week": week, "settings": settings}
    entrypoint = "flows.weekly_steps:plan_week" if direct else "flows.weekly:weekly_plan"
    try:
        return run_flow(entrypoint, direct, given)
    except (InputRejected, RunFailed):
        raise
    except Exception as error:
        if interruption := interruption_behind(error):
            raise interruption from None
        if is_foreseen(error):
            raise (InputRejected if is_rejection(error) else RunFailed)(cause_of(error)) from error
        raise


def run_flow(entrypoint: str, direct: bool, given: dict[str, Any]) -> Any:
    """Run `module:flow`. The solver and Prefect's server start while the module is imported."""
    refuse_passwords(*given.values())  # here too, so that it need not wait for Prefect
    given = given | {k: v.expanduser().absolute() for k, v in given.items() if isinstance(v, Path)}
    with solver_process():
        if direct:
            flow = resolve_name(entrypoint)
            return getattr(flow, "fn", flow)(**given)  # A Prefect flow has its function as `fn`.
        log.info("Starting Prefect.")
        imports = entrypoint, "tasks.steps", "great_expectations"
        with prefect_server(meanwhile=lambda: [resolve_name(name) for name in imports]):
            return resolve_name(entrypoint)(**given)


@contextmanager
def logging_to(handler: logging.Handler) -> Iterator[None]:
    """Give the handler fillplan's own log, and the warnings of its libraries."""
    # Prefect replaces a handler that has no formatter, or whose class name starts with "_".
    handler.setFormatter(logging.Formatter())
    handler.addFilter(_is_for_users)
    logging.root.addHandler(handler)
    for name in ("fillplan", "tasks"):
        logging.getLogger(name).setLevel(logging.INFO)
    try:
        yield
    finally:
        logging.root.removeHandler(handler)


def _is_for_users(record: logging.LogRecord) -> bool:
    # The caller says how a run ended, so Prefect's account would be a second one.
    if record.name.startswith(("prefect.flow_runs", "prefect.task_runs", "prefect.engine")):
        return False
    return record.levelno >= logging.WARNING or not record.name.startswith("prefect")


def prepare_to_stop() -> None:
    """On SIGTERM as on Ctrl-C, and without delay."""

    def terminate(*_: object) -> None:
        raise Terminated

    signal.signal(signal.SIGTERM, terminate)
    atexit.register(gc.freeze)  # Python's last search for garbage would take seconds.
