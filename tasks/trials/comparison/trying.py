"""The methods that a comparison is asked for, and trying them. Each solve is a task."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, replace

from models import methods as known
from models import planning
from models.core.starting_plan import StartingPlan
from models.lot_sizing.result import LotSizingResult
from models.planning import Solution
from tasks.common.failures import cause_of
from tasks.preparing import Prepared
from tasks.settings import Settings
from tasks.solving.progress import logged
from tasks.solving.request import SolveRequest
from tasks.solving.spreading import spread
from tasks.store.database import Row
from tasks.trials.kpis import without_figures
from tasks.trials.variants import known_methods

UNSMOOTHED = "milp_unsmoothed"  # solved with smoothing off, and then costed like the others
_OF_UNSMOOTHED = "The method milp, but with no regard for an even workload from week to week."
LOT_SIZING, SCHEDULING = (*known.LOT_SIZING, UNSMOOTHED), known.SCHEDULING
EVERY_METHOD = tuple(dict.fromkeys((*LOT_SIZING, *SCHEDULING)))
log = logging.getLogger(__name__)

Lots = dict[str, LotSizingResult | Exception]  # by lot-sizing method


@dataclass(frozen=True)
class Pairing:
    """A lot-sizing and a scheduling method, under the name that the user gave."""

    name: str
    lot_sizing: str
    scheduling: str


def checked_names(names: Iterable[str] | None) -> list[str]:
    """Each name is a method of either kind, or a pair such as woi+grasp. None names them all."""
    pairs = [f"{first}+{second}" for first in LOT_SIZING for second in SCHEDULING]
    hint = f"{', '.join(EVERY_METHOD)}, or pair lot-sizing with scheduling: woi+grasp"
    return known_methods(names, [*EVERY_METHOD, *pairs], hint) or list(EVERY_METHOD)


def method_named(name: str, settings: Settings) -> Pairing:
    """The half that the name leaves open is the one in the settings."""
    first, _, second = name.partition("+")
    if first in LOT_SIZING:
        return Pairing(name, first, second or settings.scheduling)
    return Pairing(name, settings.lot_sizing, name)


def explained(methods: list[Pairing]) -> dict[str, str]:
    """The tables name every lot-sizing method, but a scheduling method only if the user has."""
    lots = [method.lot_sizing for method in methods]
    scheduling = [method.scheduling for method in methods if method.name != method.lot_sizing]
    found = known.explained(("milp" if name == UNSMOOTHED else name for name in lots), scheduling)
    return found | ({UNSMOOTHED: _OF_UNSMOOTHED} if UNSMOOTHED in lots else {})


def afresh(prepared: Prepared) -> Prepared:
    """Without a plan to start from, which only some of the methods would have to keep to."""
    return replace(prepared, problem=replace(prepared.problem, start=StartingPlan()))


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
