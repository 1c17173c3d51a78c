"""Great Expectations in a child process, so that it loads while the parent reads the input."""

import os
import pickle
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from subprocess import PIPE
from typing import TYPE_CHECKING, Any

from fillplan_base.errors import RunFailed
from fillplan_base.processes import how_it_ended, kill_child, pipe_to_parent, send, start_child
from tasks.runtime.checker import Checker, Expected

if TYPE_CHECKING:
    import pyarrow as pa


class CheckerProcess:
    def __init__(self) -> None:
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the child)
        self._turn = threading.Lock()
        streams: dict[str, Any] = {"stdin": PIPE, "stdout": PIPE, "stderr": self._output}
        env = {"OPENBLAS_NUM_THREADS": "1"}  # More would spin as they start, and have no work.
        self.child = start_child(f"{__name__}:serve", env=env, **streams)

    def failed_rows(
        self, name: str, checks: Mapping[str, Expected], rows: "pa.Table"
    ) -> list[list[int]]:
        """As `Checker.failed_rows`."""
        assert self.child.stdout
        with self._turn:
            try:
                send(self.child.stdin, (name, checks, rows))
                answer = pickle.load(self.child.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                ending = how_it_ended(self.child, self._output)
                raise RunFailed(
                    f"Checking the input ended unexpectedly ({ending}). Check the machine's memory."
                ) from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def stop(self) -> None:
        kill_child(self.child)
        with self._turn, self._output, suppress(OSError):
            self.child.communicate()  # which closes its pipes


_running: ContextVar[CheckerProcess | None] = ContextVar("checker_process", default=None)


def running_checker() -> CheckerProcess | None:
    checker = _running.get()
    return checker if checker and checker.child.poll() is None else None


@contextmanager
def checker_process() -> Iterator[None]:
    """Start the child for the checks in this block, unless there is nothing left to wait for."""
    if running_checker() or "great_expectations" in sys.modules:
        yield
        return
    checker = CheckerProcess()
    token = _running.set(checker)
    try:
        yield
    finally:
        _running.reset(token)
        checker.stop()


def serve() -> None:
    """The child: answer requests until the parent closes the pipe."""
    requests, answers = os.fdopen(os.dup(0), "rb"), pipe_to_parent()
    checker = Checker()
    while requests.peek(1):
        request = pickle.load(requests)
        try:
            send(answers, checker.failed_rows(*request))
        except Exception as error:
            # Not every exception survives pickling, and none keeps its traceback.
            failure = RuntimeError(str(error) or type(error).__name__)
            failure.add_note(traceback.format_exc())
            send(answers, failure)
