"""Solving in a child process.

Compiled code cannot be interrupted, and GLPK aborts the process that it runs in. With the solver in
a child, Ctrl-C acts at once, an abort is a failure that the run can record, and the kernels compile
while the parent starts Prefect and checks the input.
"""

import contextlib
import dataclasses
import functools
import logging
import os
import pickle
import queue
import subprocess
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import IO, Any, TypeVar

from models.limits import Limits, MethodError, Progress
from tasks.failures import RunFailed
from tasks.processes import how_it_ended, kill_child, start_child

log = logging.getLogger(__name__)

Result = TypeVar("Result")
Message = tuple[str, Any]

# A solver that says nothing for this long past its time limit is taken to hang.
SILENCE_SECONDS = 900.0


class SolverProcess:
    def __init__(self) -> None:
        self._start()

    def solve(
        self, solve: Callable[..., Result], *data: object, limits: Limits, **options: object
    ) -> Result:
        """Call `solve(*data, limits, **options)` in the child, passing its progress on."""
        relaying = dataclasses.replace(limits, on_progress=_relay_progress)
        return self._ask(functools.partial(solve, *data, relaying, **options), limits)

    def call(self, function: Callable[..., Result], *arguments: object) -> Result:
        return self._ask(functools.partial(function, *arguments), Limits())

    def _ask(self, request: Callable[[], Result], limits: Limits) -> Result:
        if self._child.returncode is not None:
            self._start()
        try:
            self._wait_until_ready()
            with contextlib.suppress(BrokenPipeError):  # the next message says why
                _send(self._child.stdin, request)
            while True:
                kind, content = self._receive(limits.time_limit + SILENCE_SECONDS)
                if kind != "progress":
                    break
                limits.report(content)
        except BaseException:
            self.stop()
            raise
        if kind == "error":
            raise content
        return content

    def stop(self) -> None:
        kill_child(self._child)
        self._output.close()
        with contextlib.suppress(OSError):
            assert self._child.stdin
            self._child.stdin.close()

    def _start(self) -> None:
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the child)
        self._child = start_child(
            serve, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._output
        )
        self._ready = False
        self._messages: queue.Queue[Message] = queue.Queue()
        reading = (self._child.stdout, self._messages)
        threading.Thread(target=_read_messages, args=reading, daemon=True).start()

    def _wait_until_ready(self) -> None:
        if not self._ready:
            if self._messages.empty():
                log.info("Loading the solver. The first run after installing also compiles it.")
            self._receive(SILENCE_SECONDS)
            self._ready = True

    def _receive(self, timeout: float) -> Message:
        try:
            message = self._messages.get(timeout=min(timeout, threading.TIMEOUT_MAX))
        except queue.Empty:
            raise RunFailed(f"The solver was stopped after {timeout:.0f} s of silence.") from None
        if message[0] == "ended":
            raise RunFailed(
                f"The solver ended unexpectedly ({how_it_ended(self._child, self._output)}). "
                "Check the machine's memory, or try the other solver: --set solver=highs or glpk."
            )
        return message


_running: ContextVar[SolverProcess | None] = ContextVar("solver_process", default=None)


@contextlib.contextmanager
def solver_process() -> Iterator[SolverProcess]:
    """Start the solver, or use the one that an enclosing block has started early."""
    if solver := _running.get():
        yield solver
        return
    solver = SolverProcess()
    token = _running.set(solver)
    try:
        yield solver
    finally:
        _running.reset(token)
        solver.stop()


def _send(pipe: IO[bytes] | None, message: object) -> None:
    assert pipe
    pipe.write(pickle.dumps(message))  # in one write, which threads cannot interleave
    pipe.flush()


def _read_messages(pipe: IO[bytes], messages: "queue.Queue[Message]") -> None:
    with pipe:
        try:
            while True:
                messages.put(pickle.load(pipe))
        except (EOFError, pickle.UnpicklingError):
            messages.put(("ended", None))


@functools.cache
def _answers() -> IO[bytes]:
    """The child's pipe to its parent. Solvers print, and must not do so into it."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return pipe


def _relay_progress(progress: Progress) -> None:
    _send(_answers(), ("progress", progress))


def serve() -> None:
    """The child: compile, then answer requests until the parent closes the pipe."""
    requests, answers = os.fdopen(os.dup(0), "rb"), _answers()

    from models import lot_sizing, scheduling

    lot_sizing.warm_up()
    scheduling.warm_up()
    _send(answers, ("ready", None))
    while requests.peek(1):
        try:
            _send(answers, ("result", pickle.load(requests)()))
        except MethodError as error:
            _send(answers, ("error", error))
        except Exception as error:
            # Not every exception survives pickling, and none keeps its traceback.
            failure = RuntimeError(f"The solver raised {type(error).__name__}: {error}")
            failure.add_note(traceback.format_exc())
            _send(answers, ("error", failure))
