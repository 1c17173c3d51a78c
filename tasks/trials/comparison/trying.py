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
    requests = [_sizing(prepared, name) for name in names]
    return dict(zip(names, spread(prepared.run, requests), strict=True))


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
        """Without a plan, it is the columns that say why."""
        sized = lots[method.lot_sizing]
        found = sized if isinstance(sized, Exception) else scheduled[method]
        if not isinstance(found, Exception):
            return found
        log.info("%s has no plan. %s", method.name, cause_of(found))
        seconds = None if isinstance(sized, Exception) else sized.seconds
        return without_figures(found) | {"lot_sizing_seconds": seconds}

    return list(map(outcome, methods))


def _sizing(prepared: Prepared, name: str) -> SolveRequest[LotSizingResult]:
    # A scheduling method that refuses the problem is not to be blamed on these lots.
    problem, methods = prepared.problem, replace(prepared.run.settings.methods(), scheduling="auto")
    if name == UNSMOOTHED:
        problem = replace(problem, smoothing_cost=0.0)
    methods = replace(methods, lot_sizing="milp" if name == UNSMOOTHED else name)
    budget = logged(prepared.run.settings.budget())
    return SolveRequest(f"Size lots by {name}", planning.size_lots, problem, methods, budget=budget)
