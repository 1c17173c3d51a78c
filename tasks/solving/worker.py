"""What runs on a Dask worker. It reads and writes no file of the run."""

import threading
from dataclasses import replace
from typing import TypeVar

from tasks.runtime.solver_process import SolverProcess
from tasks.solving.request import SolveRequest

Result = TypeVar("Result")

_of_this_thread = threading.local()


def solve_on_worker(request: SolveRequest[Result]) -> Result:
    """A Dask thread stands for one core. It has its own solver, whose abort spares the worker."""
    if not hasattr(_of_this_thread, "solver"):
        _of_this_thread.solver = SolverProcess()
    return _of_this_thread.solver.solve(request.solve, budget=replace(request.budget, threads=1))


def outcome_on_worker(request: SolveRequest[Result]) -> Result | Exception:
    """Without Prefect. The error is returned, so that any raised one is known to be Dask's."""
    try:
        return solve_on_worker(request)
    except Exception as error:
        return error
