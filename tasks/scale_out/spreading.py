"""Decides where pieces are solved, and solves those that stay on this machine."""

import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from importlib.util import find_spec
from typing import TypeVar

from models.limits import Clock, available_cores
from tasks.failures import interruption_behind
from tasks.orchestration import step
from tasks.run import Run
from tasks.scale_out.piece import Piece
from tasks.solver_process import SolverProcess

log = logging.getLogger(__name__)

Result = TypeVar("Result")


def spread(
    run: Run, pieces: Sequence[Piece[Result]], seconds: float | None = None
) -> list[Result | Exception]:
    """What each piece gave or raised, in order. Whatever Dask does not solve is solved here.

    Here, pieces take turns to use all cores. With `seconds`, they are small ones that share that
    time and take one core each.
    """
    outcomes = _on_dask(run, pieces, seconds)
    left = {index: piece for index, piece in enumerate(pieces) if index not in outcomes}
    if seconds is None:
        outcomes |= {index: _in_turn(run.solver, piece) for index, piece in left.items()}
    else:
        outcomes.update(zip(left, _at_once(run.solver, [*left.values()], seconds), strict=True))
    return [outcomes[index] for index in range(len(pieces))]


def _on_dask(
    run: Run, pieces: Sequence[Piece[Result]], seconds: float | None
) -> dict[int, Result | Exception]:
    if not (pieces and run.settings.dask_scheduler):
        return {}
    if not find_spec("prefect_dask"):
        log.warning("dask_scheduler needs the extra fillplan[dask]. Solving on this machine.")
        return {}
    from tasks.scale_out.cluster import solve_on_cluster

    return solve_on_cluster(run.settings.dask_scheduler, run.settings.dask_timeout, pieces, seconds)


def _in_turn(solver: SolverProcess, piece: Piece[Result]) -> Result | Exception:
    log.info("%s.", piece.name)
    return _outcome(solver, piece, alongside=False)


def _at_once(
    solver: SolverProcess, pieces: list[Piece[Result]], seconds: float
) -> list[Result | Exception]:
    clock, cores, context = Clock(seconds), available_cores(), copy_context()

    def solve(position: int) -> Result | Exception:
        # When time is short, the first pieces must not take it all.
        share = clock.remaining * min(1.0, cores / (len(pieces) - position))
        return context.copy().run(_outcome, solver, pieces[position].within(share), True)

    with ThreadPoolExecutor(cores) as threads:
        try:
            return list(threads.map(solve, range(len(pieces))))
        except BaseException:
            solver.stop()  # or Ctrl-C would wait for the pieces under way
            raise


def _outcome(solver: SolverProcess, piece: Piece[Result], alongside: bool) -> Result | Exception:
    try:
        return solve_here(solver, piece, alongside)
    except Exception as error:
        if interruption_behind(error):
            raise
        return error


@step("{piece.name}")
def solve_here(solver: SolverProcess, piece: Piece[Result], alongside: bool) -> Result:
    solve = solver.solve_alongside if alongside else solver.solve
    return solve(piece.solve, limits=piece.limits)
