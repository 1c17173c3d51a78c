"""What `fillplan.run` calls in its child process."""

import logging
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from uuid import UUID

from fillplan import launching
from fillplan_base.child_process import tell_caller
from fillplan_base.errors import InputRejected, RunFailed
from fillplan_base.summary import Summary
from tasks.common.failures import cause_of
from tasks.runtime.prefect_server import prefect_server
from tasks.runtime.solver_process import solver_process

_until_exit = ExitStack()


class ToCaller(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._tell = tell_caller.get()

    def emit(self, record: logging.LogRecord) -> None:
        # Only text travels, and under a name that none of the caller's loggers has.
        name, text = f"fillplan.{record.name.removeprefix('fillplan.')}", record.getMessage()
        place = record.levelno, record.pathname, record.lineno
        self._tell(logging.LogRecord(name, *place, text, None, None))


def set_up() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # even if the caller ignores it
    launching.prepare_to_stop()
    _until_exit.enter_context(solver_process())


def plan(
    input_path: Path,
    out_dir: Path,
    week: str | None,
    settings: dict,
    direct: bool,
    parent: UUID | None,
) -> Summary:
    """Raises only the two public errors, since the caller may be unable to import any other."""
    try:
        with (
            launching.logging_to(ToCaller()),
            _inside_flow_run(parent) if parent and not direct else nullcontext(),
        ):
            return launching.plan(input_path, out_dir, week, settings, direct)
    except (InputRejected, RunFailed):
        raise
    except Exception as error:
        raise RunFailed(cause_of(error)) from error


@contextmanager
def _inside_flow_run(flow_run_id: UUID) -> Iterator[None]:
    """Make the weekly flow a subflow of the caller's flow run."""
    from prefect import get_client
    from prefect.context import hydrated_context
    from prefect.results import ResultStore

    from flows.weekly import weekly_plan

    with prefect_server(), get_client(sync_client=True) as client:
        flow_run = client.read_flow_run(flow_run_id)
        parent = {"flow": weekly_plan, "flow_run": flow_run, "result_store": ResultStore()}
        with hydrated_context({"flow_run_context": parent}, client):
            yield
