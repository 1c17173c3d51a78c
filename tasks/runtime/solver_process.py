"""Solving in a child process.

Compiled code cannot be interrupted, and GLPK aborts the process that it runs in. With the solver in
a child, Ctrl-C acts at once, an abort is a failure that the run can record, and the kernels compile
while the parent starts Prefect and checks the input.
"""

import contextlib
import dataclasses
import functools
import itertools
import logging
import os
import pickle
import queue
import subprocess
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from typing import IO, Any, TypeVar

from fillplan_base.errors import RunFailed
from fillplan_base.importing import import_for_good
from fillplan_base.processes import how_it_ended, kill_child, pipe_to_parent, send, start_child
from models.core import Budget
from models.core.budget import MethodError, Progress, available_cores

log = logging.getLogger(__name__)

Result = TypeVar("Result")
Message = tuple[str, Any]
Inboxes = dict[int, "queue.Queue[Message]"]  # by the ticket of a request

# A solver that says nothing for this long past its time limit is taken to hang.
SILENCE_SECONDS = 900.0
_UNREMARKED_SECONDS = 2.0  # of waiting for the child to load
_STARTING = 0  # the ticket under which the child says that it is ready


class SolverProcess:
    def __init__(self) -> None:
        self._tickets, self._ending = itertools.count(_STARTING + 1), threading.Lock()
        self._has_started = False

    def start(self) -> None:
        """Have the child load, unless it is running. Otherwise the first request waits for that."""
        if not self._has_started or self._child.returncode is not None:
            self._start()

    def solve(self, solve: Callable[..., Result], *data: object, budget: Budget) -> Result:
        """Call `solve(*data, budget)` in the child, passing its progress on."""
        self._require_ready()
        return self._ask(functools.partial(solve, *data), budget, alongside=False)

    def solve_alongside(self, solve: Callable[[Budget], Result], budget: Budget) -> Result:
        """The same for several threads at once, after a `call` has readied the child."""
        return self._ask(solve, budget, alongside=True)

    def call(self, function: Callable[..., Result], *arguments: object) -> Result:
        self._require_ready()
        return self._ask(functools.partial(function, *arguments), None, alongside=False)

    def _ask(self, work: Callable[..., Result], budget: Budget | None, alongside: bool) -> Result:
        ticket, own = next(self._tickets), budget or Budget()
        if budget:
            relay = functools.partial(_relay_progress, ticket)
            work = functools.partial(work, dataclasses.replace(budget, on_progress=relay))
        request = ticket, alongside, pickle.dumps(work)
        inbox = self._inboxes[ticket] = queue.Queue[Message]()
        try:
            # If the pipe is broken or closed, the next message says why.
            with contextlib.suppress(BrokenPipeError, ValueError):
                send(self._child.stdin, request)
            if self._has_ended.is_set():
                inbox.put(("ended", None))
            while True:
                kind, content = self._receive(inbox, own.time_limit + SILENCE_SECONDS)
                if kind != "progress":
                    break
                own.report(content)
        except BaseException:
            self.stop()
            raise
        finally:
            del self._inboxes[ticket]
        if kind == "error":
            raise content
        return content

    def stop(self) -> None:
        if not self._has_started:
            return
        with self._ending:
            kill_child(self._child)
            self._output.close()
        with contextlib.suppress(OSError):
            assert self._child.stdin
            self._child.stdin.close()

    def _start(self) -> None:
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the child)
        self._child = start_child(
            f"{__name__}:serve", stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._output
        )
        self._has_started = True
        self._ready, self._has_ended, self._cause = False, threading.Event(), "it was stopped"
        self._inboxes: Inboxes = {_STARTING: queue.Queue()}
        reading = (self._child.stdout, self._inboxes, self._has_ended)
        threading.Thread(target=_read_messages, args=reading, daemon=True).start()

    def _require_ready(self) -> None:
        self.start()
        if not self._ready:
            starting = self._inboxes[_STARTING]
            try:
                with contextlib.suppress(queue.Empty):
                    starting.put(starting.get(timeout=_UNREMARKED_SECONDS))
                if starting.empty():
                    log.info("Loading the solver. The first run after installing also compiles it.")
                self._receive(starting, SILENCE_SECONDS)
            except BaseException:
                self.stop()
                raise
            self._ready = True

    def _receive(self, inbox: "queue.Queue[Message]", timeout: float) -> Message:
        try:
            message = inbox.get(timeout=min(timeout, threading.TIMEOUT_MAX))
        except queue.Empty:
            raise RunFailed(f"The solver was stopped after {timeout:.0f} s of silence.") from None
        if message[0] == "ended":
            with self._ending:  # all who wait are told the same, whoever stops the child first
                if not self._output.closed:
                    self._cause = how_it_ended(self._child, self._output)
            raise RunFailed(
                f"The solver ended unexpectedly ({self._cause}). "
                "Check the machine's memory, or try the other solver: --set solver=highs or glpk."
            )
        return message


_running: ContextVar[SolverProcess | None] = ContextVar("solver_process", default=None)


@contextlib.contextmanager
def solver_process(start: bool = True) -> Iterator[SolverProcess]:
    """A solver for this block, or the one that an enclosing block has started early."""
    if solver := _running.get():
        yield solver
        return
    solver = SolverProcess()
    token = _running.set(solver)
    try:
        if start:
            solver.start()
        yield solver
    finally:
        _running.reset(token)
        solver.stop()


def _read_messages(pipe: IO[bytes], inboxes: Inboxes, has_ended: threading.Event) -> None:
    with pipe, contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            ticket, *message = pickle.load(pipe)
            if inbox := inboxes.get(ticket):
                inbox.put(tuple(message))
    has_ended.set()
    for inbox in list(inboxes.values()):
        inbox.put(("ended", None))


def _relay_progress(ticket: int, progress: Progress) -> None:
    send(pipe_to_parent(), (ticket, "progress", progress))


def serve() -> None:
    """The child: compile, then answer requests until the parent closes the pipe."""
    requests, answers = os.fdopen(os.dup(0), "rb"), pipe_to_parent()
    import_for_good("models.planning:warm_up")()
    send(answers, (_STARTING, "ready", None))
    with ThreadPoolExecutor(available_cores()) as threads:
        while requests.peek(1):
            ticket, alongside, work = pickle.load(requests)
            if alongside:
                threads.submit(_answer, ticket, work)
            else:
                _answer(ticket, work)


def _answer(ticket: int, work: bytes) -> None:
    try:
        send(pipe_to_parent(), (ticket, "result", pickle.loads(work)()))
    except MethodError as error:
        send(pipe_to_parent(), (ticket, "error", error))
    except Exception as error:
        # Not every exception survives pickling, and none keeps its traceback.
        failure = RuntimeError(f"The solver raised {type(error).__name__}: {error}")
        failure.add_note(traceback.format_exc())
        send(pipe_to_parent(), (ticket, "error", failure))
