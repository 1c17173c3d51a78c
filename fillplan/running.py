"""`fillplan.run`, which plans in a process of its own.

The caller's modules, logging, environment and Great Expectations context thus stay as they are.
"""

import atexit
import logging
import os
import signal
import sys
import threading
from collections.abc import Mapping
from pathlib import Path
from uuid import UUID

from pydantic_core import to_jsonable_python

from fillplan_base.child_process import ChildProcess
from fillplan_base.summary import Summary

_IDLE_SECONDS = 30  # for which a process waits for another call, since its imports take seconds
_SECONDS_TO_STOP = 30  # in which it finishes publishing, or delivers its last records to Prefect
_idle: dict[object, tuple[ChildProcess, threading.Timer]] = {}
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def run(
    input_path: str | os.PathLike[str],
    out_dir: str | os.PathLike[str],
    *,
    week: str | None = None,
    settings: Mapping[str, object] | None = None,
    direct: bool = False,
) -> Summary:
    """Plan and publish, as `fillplan run` does. The log goes to the logger "fillplan".

    Raises InputRejected if the input or the settings are at fault, and RunFailed otherwise.
    """
    env, parent_flow_run = _prefect_context()
    plain = to_jsonable_python(dict(settings or {}), fallback=str)  # with no class of the caller's
    request = Path(input_path), Path(out_dir), week, plain, direct, parent_flow_run
    # A process has the folder and environment that it started with, and dies with its thread.
    key = threading.current_thread(), Path.cwd(), frozenset(env.items())
    child = _take_child(key, env)
    call = child.submit("fillplan.child:plan", *request)
    try:
        return call.result(on_message=_log)
    except BaseException as error:
        if not call.has_ended:  # The caller was interrupted, and so is the run.
            by_hand = isinstance(error, KeyboardInterrupt)
            child.process.send_signal(signal.SIGINT if by_hand else signal.SIGTERM)
            child.stop(_SECONDS_TO_STOP)
        raise
    finally:
        timer = threading.Timer(_IDLE_SECONDS, _stop_idle)
        _idle[key], timer.daemon = (child, timer), True
        timer.start()


def _prefect_context() -> tuple[dict[str, str], UUID | None]:
    """The environment with the caller's Prefect settings, and the flow run that it calls from."""
    if "prefect.context" not in sys.modules:
        return dict(os.environ), None
    from prefect.context import FlowRunContext
    from prefect.settings import get_current_settings

    own = get_current_settings().to_environment_variables(exclude_unset=True)
    context = FlowRunContext.get()
    return os.environ | own, context.flow_run.id if context and context.flow_run else None


def _take_child(key: object, env: Mapping[str, str]) -> ChildProcess:
    """The idle process with this key, or else a new one."""
    if idle := _idle.pop(key, None):
        child, timer = idle
        timer.cancel()
        if child.is_alive:
            return child
    _stop_idle()
    child = ChildProcess("The run ended unexpectedly ({}).", env)
    child.submit("fillplan.child:set_up")
    return child


@atexit.register
def _stop_idle() -> None:
    for key in list(_idle):
        if idle := _idle.pop(key, None):
            child, timer = idle
            timer.cancel()
            child.stop(_SECONDS_TO_STOP)


def _log(record: logging.LogRecord) -> None:
    if (logger := logging.getLogger(record.name)).isEnabledFor(record.levelno):
        logger.handle(record)
