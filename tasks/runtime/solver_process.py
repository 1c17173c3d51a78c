"""Solving in a child process.

Compiled code cannot be interrupted, and GLPK aborts the process that it runs in. With the solver in
a child, Ctrl-C acts at once, an abort is a failure that the run can record, and the kernels compile
while the parent starts Prefect and checks the input.
"""

import logging
import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, TypeVar

from fillplan_base.child_process import Call, ChildProcess, tell_caller
from fillplan_base.errors import RunFailed
from models.core.budget import Budget

log = logging.getLogger(__name__)

Result = TypeVar("Result")

# A solver that says nothing for this long past its time limit is taken to hang.
SILENCE_SECONDS = 900.0
_IF_IT_DIES = (
    "The solver ended unexpectedly ({}). "
    "Check the machine's memory, or try the other solver: --set solver=highs or glpk."
)


class SolverProcess:
    def __init__(self) -> None:
        self._child: ChildProcess | None = None
        self._loading: Call | None = None

    def start(self) -> None:
        """Start loading the solver, unless it is running. Otherwise the first call waits for it."""
        if not (self._child and self._child.is_alive):
            self._child = ChildProcess(_IF_IT_DIES)
            self._loading = self._child.submit("models.planning:warm_up")

    def stop(self) -> None:
        if self._child:
            self._child.stop()

    def call(self, function: Callable[..., Result], *arguments: object) -> Result:
        """Call any function in the child, which is started again if it has died."""
        return self._result(self._loaded().submit(function, *arguments), Budget())

    def solve(
        self, solve: Callable[..., Result], *data: object, budget: Budget, in_thread: bool = False
    ) -> Result:
        """Call `solve(*data, budget)` in the child, and pass its progress on.

        With `in_thread`, several threads may solve at once in the child that a `call` has started.
        """
        child = self._child if in_thread and self._child else self._loaded()
        sent = replace(budget, on_progress=None)
        return self._result(child.submit(_solve, solve, data, sent, in_thread=in_thread), budget)

    def _loaded(self) -> ChildProcess:
        self.start()
        assert self._child
        if loading := self._loading:
            self._loading = None
            try:
                loading.result(timeout=2)
            except queue.Empty:
                log.info("Loading the solver. The first run after installing also compiles it.")
                self._result(loading, Budget())
        return self._child

    def _result(self, call: Call, budget: Budget) -> Any:
        silence = min(budget.time_limit + SILENCE_SECONDS, threading.TIMEOUT_MAX)
        try:
            return call.result(budget.report, silence)
        except queue.Empty:
            raise RunFailed(f"The solver was stopped after {silence:.0f} s of silence.") from None
        finally:
            if not call.has_ended:
                self.stop()


def _solve(solve: Callable[..., Result], data: tuple, budget: Budget) -> Result:
    return solve(*data, replace(budget, on_progress=tell_caller.get()))


_running: ContextVar[SolverProcess | None] = ContextVar("solver_process", default=None)


@contextmanager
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
