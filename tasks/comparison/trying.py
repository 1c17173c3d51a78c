"""Trying the methods. Each solve is a task that takes the problem as data and touches no file."""

import logging
from dataclasses import dataclass, replace
from typing import Literal

from models import planning
from models.lot_sizing.result import LotSizingResult
from models.planning import Solution
from tasks.comparison.methods import UNSMOOTHED, Method
from tasks.failures import cause_of, is_rejection
from tasks.run import Run
from tasks.scale_out import Piece, spread
from tasks.solving import limits_of, methods_of

log = logging.getLogger(__name__)

Lots = dict[str, LotSizingResult | Exception]  # by lot-sizing method


@dataclass(frozen=True)
class NoPlan:
    status: Literal["refused", "failed"]
    reason: str
    lot_sizing_seconds: float | None


def try_lot_sizing(run: Run, methods: list[Method]) -> Lots:
    """Methods that differ only in scheduling share their lots."""
    names = list(dict.fromkeys(method.lot_sizing for method in methods))
    return dict(zip(names, spread(run, [_sizing(run, name) for name in names]), strict=True))


def try_scheduling(run: Run, methods: list[Method], lots: Lots) -> list[Solution | NoPlan]:
    """Schedule each method's lots, in the time that sizing them has left."""
    pieces = {
        method: Piece(
            f"Schedule {method.name}",
            planning.schedule,
            run.problem,
            lots[method.lot_sizing],
            replace(methods_of(run.settings), scheduling=method.scheduling),
            limits=limits_of(run.settings),
        )
        for method in methods
        if not isinstance(lots[method.lot_sizing], Exception)
    }
    scheduled = dict(zip(pieces, spread(run, [*pieces.values()]), strict=True))

    def outcome(method: Method) -> Solution | NoPlan:
        sized = lots[method.lot_sizing]
        if isinstance(sized, Exception):
            return _no_plan(method, sized, None)
        found = scheduled[method]
        return _no_plan(method, found, sized.seconds) if isinstance(found, Exception) else found

    return list(map(outcome, methods))


def _sizing(run: Run, name: str) -> Piece[LotSizingResult]:
    # A scheduling method that refuses the problem is not to be blamed on these lots.
    problem, methods = run.problem, replace(methods_of(run.settings), scheduling="auto")
    if name == UNSMOOTHED:
        problem = replace(problem, smoothing_cost=0.0)
    methods = replace(methods, lot_sizing="milp" if name == UNSMOOTHED else name)
    limits = limits_of(run.settings)
    return Piece(f"Size lots by {name}", planning.size_lots, problem, methods, limits=limits)


def _no_plan(method: Method, error: Exception, seconds: float | None) -> NoPlan:
    log.info("%s has no plan. %s", method.name, cause_of(error))
    return NoPlan("refused" if is_rejection(error) else "failed", cause_of(error), seconds)
