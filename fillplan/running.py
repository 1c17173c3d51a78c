"""`fillplan.run`, which plans in a process of its own.

The caller's modules, logging, environment and Great Expectations context thus stay as they are.
"""

import atexit
import contextlib
import logging
import os
import pickle
import signal
import sys
import tempfile
import threading
from collections.abc import Mapping
from pathlib import Path
from subprocess import PIPE, TimeoutExpired
from typing import Any

from pydantic_core import to_jsonable_python

from fillplan_base.errors import RunFailed
from fillplan_base.processes import how_it_ended, kill_child, send, start_child
from fillplan_base.summary import Summary

_IDLE_SECONDS = 30  # for which a process waits for another call, since its imports take seconds
_SECONDS_TO_STOP = 30
_idle: dict[object, "_Planner"] = {}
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
    planner = _idle.pop(key, None)
    _stop_idle()
    if planner is None or planner.child.poll() is not None:
        planner = _Planner(env)
    outcome = planner.ask(request)
    _idle[key], planner.timer = planner, threading.Timer(_IDLE_SECONDS, _stop_idle)
    planner.timer.daemon = True
    planner.timer.start()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _prefect_context() -> tuple[dict[str, str], str | None]:
    """The environment with the caller's Prefect settings, and the flow run that it calls from."""
    if (context := sys.modules.get("prefect.context")) is None:
        return dict(os.environ), None
    own = context.get_settings_context().settings.to_environment_variables(exclude_unset=True)
    flow_run = getattr(context.FlowRunContext.get(), "flow_run", None)
    return os.environ | own, flow_run and str(flow_run.id)


@atexit.register
def _stop_idle() -> None:
    for key in list(_idle):
        if planner := _idle.pop(key, None):
            planner.stop()


class _Planner:
    timer = threading.Timer(0, _stop_idle)

    def __init__(self, env: Mapping[str, str]) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the child)
        streams: dict[str, Any] = {"stdin": PIPE, "stdout": PIPE, "stderr": self._errors}
        self.child = start_child("fillplan.child:serve", env=env, **streams)

    def ask(self, request: object) -> Summary | Exception:
        assert self.child.stdout
        self.timer.cancel()
        try:
            send(self.child.stdin, request)
            while isinstance(answer := pickle.load(self.child.stdout), logging.LogRecord):
                if (logger := logging.getLogger(answer.name)).isEnabledFor(answer.levelno):
                    logger.handle(answer)
        except (BrokenPipeError, EOFError, pickle.UnpicklingError):
            ending = how_it_ended(self.child, self._errors)
            self.stop()
            raise RunFailed(f"The run ended unexpectedly ({ending}).") from None
        except BaseException as error:
            by_hand = isinstance(error, KeyboardInterrupt)
            self.child.send_signal(signal.SIGINT if by_hand else signal.SIGTERM)
            self.stop(_SECONDS_TO_STOP)  # it notes why it ended, and finishes a swap that has begun
            raise
        return answer

    def stop(self, patience: float = 0) -> None:
        self.timer.cancel()
        with contextlib.suppress(TimeoutExpired):
            self.child.wait(patience)
        kill_child(self.child)
        with self._errors, contextlib.suppress(OSError):
            self.child.communicate()  # which closes its pipes
