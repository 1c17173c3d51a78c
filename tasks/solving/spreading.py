"""Decides where requests are solved, and solves those that stay on this machine."""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace
from importlib.util import find_spec
from typing import TypeVar

from models.core import Budget, Clock
from models.core.budget import available_cores
from models.scheduling.result import WeekResult
from models.scheduling.solving import WeekTask, share_of_time, solve_week, warm_up
from tasks.common.failures import interruption_behind
from tasks.common.weeks import add_weeks
from tasks.runs.orchestration import step
from tasks.runs.run import Run
from tasks.runtime.solver_process import SolverProcess
from tasks.solving.request import SolveRequest

log = logging.getLogger(__name__)

Result = TypeVar("Result")


def spread(
    run: Run, requests: Sequence[SolveRequest[Result]], seconds: float | None = None
) -> list[Result | Exception]:
    """What each request gave or raised, in order. Whatever Dask does not solve is solved here.

    Here, requests take turns to use all cores. With `seconds`, they are small ones that share that
    time and take one core each.
    """
    outcomes: dict[int, Result | Exception] = {}
    if run.settings.dask_scheduler and not find_spec("prefect_dask"):
        log.warning("dask_scheduler needs the extra fillplan[dask]. Solving on this machine.")
    elif requests and (address := run.settings.dask_scheduler):
        from tasks.solving.cluster import solve_on_cluster

        outcomes = solve_on_cluster(address, run.settings.dask_timeout, requests, seconds)
    left = {index: request for index, request in enumerate(requests) if index not in outcomes}
    if seconds is not None:
        outcomes.update(zip(left, _at_once(run.solver, [*left.values()], seconds), strict=True))
    else:
        for index, request in left.items():
            log.info("%s.", request.name)
            outcomes[index] = _outcome(run.solver, request, in_thread=False)
    return [outcomes[index] for index in range(len(requests))]


def spread_weeks(run: Run, tasks: list[WeekTask], budget: Budget) -> tuple[list[WeekResult], float]:
    """Schedule each week that has fills as a Prefect task of its own."""
    run.solver.call(warm_up, tasks[0].method, tasks[0].options)
    clock, quiet = Clock(budget.time_limit), replace(budget, on_progress=None)
    names = {
        task: f"Schedule {add_weeks(run.first_week, task.number)}"
        for task in tasks
        if task.week.jobs
    }
    requests = [SolveRequest(name, solve_week, task, budget=quiet) for task, name in names.items()]
    outcomes = dict(zip(names, spread(run, requests, clock.remaining), strict=True))
    weeks = []
    for task in tasks:
        if isinstance(outcome := outcomes.get(task) or solve_week(task, quiet), Exception):
            raise outcome
        weeks.append(outcome)
    return weeks, clock.elapsed


def _at_once(
    solver: SolverProcess, requests: list[SolveRequest[Result]], seconds: float
) -> list[Result | Exception]:
    clock, cores, context = Clock(seconds), available_cores(), copy_context()

    def solve(position: int) -> Result | Exception:
        share = share_of_time(clock, cores, len(requests) - position)
        return context.copy().run(_outcome, solver, requests[position].within(share), True)

    with ThreadPoolExecutor(cores) as threads:
        try:
            return list(threads.map(solve, range(len(requests))))
        except BaseException:
            solver.stop()  # or Ctrl-C would wait for the requests under way
            raise


def _outcome(
    solver: SolverProcess, request: SolveRequest[Result], in_thread: bool
) -> Result | Exception:
    try:
        return solve_here(solver, request, in_thread)()
    except Exception as error:
        if interruption_behind(error):
            raise
        return error


@step("{request.name}")
def solve_here(
    solver: SolverProcess, request: SolveRequest[Result], in_thread: bool
) -> Callable[[], Result]:
    """The result comes wrapped in a function, which Prefect does not look into.

    Prefect would remember the parts of a result by their address in memory, even once they are
    freed, and draw false arrows to the tasks whose arguments later lie there.
    """
    result = solver.solve(request.solve, budget=request.budget, in_thread=in_thread)
    return lambda: result
