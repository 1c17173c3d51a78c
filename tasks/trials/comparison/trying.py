"""Trying the methods. Each solve is a task that takes the problem as data and touches no file."""

import logging
from dataclasses import replace

from models import planning
from models.lot_sizing.result import LotSizingResult
from models.planning import Solution
from tasks.common.failures import cause_of
from tasks.preparing import Prepared
from tasks.solving.progress import logged
from tasks.solving.request import SolveRequest
from tasks.solving.spreading import spread
from tasks.store.database import Row
from tasks.trials.comparison.methods import UNSMOOTHED, Pairing
from tasks.trials.kpis import without_figures

log = logging.getLogger(__name__)

Lots = dict[str, LotSizingResult | Exception]  # by lot-sizing method


def try_lot_sizing(prepared: Prepared, methods: list[Pairing]) -> Lots:
    """Methods that differ only in scheduling share their lots."""
    names = list(dict.fromkeys(method.lot_sizing for method in methods))
    return dict(
        zip(names, spread(prepared.run, [_sizing(prepared, name) for name in names]), strict=True)
    )


def try_scheduling(prepared: Prepared, methods: list[Pairing], lots: Lots) -> list[Solution | Row]:
    """Schedule each method's lots, in the time that sizing them has left."""
    requests = {
        method: SolveRequest(
            f"Schedule {method.name}",
            planning.schedule,
            prepared.problem,
            lots[method.lot_sizing],
            replace(prepared.run.settings.methods(), scheduling=method.scheduling),
            budget=logged(prepared.run.settings.budget()),
        )
        for method in methods
        if not isinstance(lots[method.lot_sizing], Exception)
    }
    scheduled = dict(zip(requests, spread(prepared.run, [*requests.values()]), strict=True))

    def outcome(method: Pairing) -> Solution | Row:
        sized = lots[method.lot_sizing]
        if isinstance(sized, Exception):
            return _no_plan(method, sized, None)
        found = scheduled[method]
        return _no_plan(method, found, sized.seconds) if isinstance(found, Exception) else found

    return list(map(outcome, methods))


def _sizing(prepared: Prepared, name: str) -> SolveRequest[LotSizingResult]:
    # A scheduling method that refuses the problem is not to be blamed on these lots.
    problem, methods = prepared.problem, replace(prepared.run.settings.methods(), scheduling="auto")
    if name == UNSMOOTHED:
        problem = replace(problem, smoothing_cost=0.0)
    methods = replace(methods, lot_sizing="milp" if name == UNSMOOTHED else name)
    budget = logged(prepared.run.settings.budget())
    return SolveRequest(f"Size lots by {name}", planning.size_lots, problem, methods, budget=budget)


def _no_plan(method: Pairing, error: Exception, seconds: float | None) -> Row:
    """The columns that a method without a plan has."""
    log.info("%s has no plan. %s", method.name, cause_of(error))
    return without_figures(error) | {"lot_sizing_seconds": seconds}
