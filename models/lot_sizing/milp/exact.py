"""Branch and bound on the whole problem, with the costly rules added only where they bite.

The first model pools the sites' hours, lets a product hold jars back and allows part of a jar.
Each is a relaxation, so every bound is proven. Whatever a solution abuses is then modelled
exactly, until the best plan meets the bound.
"""

import math
from dataclasses import replace

from models.limits import Clock, OutOfTimeError
from models.lot_sizing.fitting import fit_to_sites
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.milp.drafts import offer_draft
from models.lot_sizing.milp.model import Model
from models.lot_sizing.milp.scope import Scope
from models.solvers import Search

_SCOUTING_NODES = 500  # enough to see which relaxations a good solution abuses
_SHARE_FOR_SEARCH = 0.9  # of the time; the rest turns the last draft into a plan


def close_gap(
    best: Incumbent,
    scope: Scope,
    stage: str,
    most_work: float = math.inf,
    solution_limit: int | None = None,
) -> float:
    """Improve `best` and its bound within a whole scope, and return the work spent."""
    problem, limits = best.problem, best.limits
    clock = Clock(_SHARE_FOR_SEARCH * best.clock.remaining)
    model, is_scouting, work = None, True, 0.0
    while not best.is_good_enough and not clock.expired and work < most_work:
        if model is None or model.scope is not scope:
            try:
                model = Model(problem, scope, limits.solver, clock)
            except OutOfTimeError:
                best.is_cut_short = True
                break
        nodes = model.nodes_for(most_work - work)
        if is_scouting:
            nodes = min(_SCOUTING_NODES, nodes or _SCOUTING_NODES)
        # Rounding to whole lots costs a little, so leave half of the gap for it.
        gap = limits.target_gap if scope.whole_lots else limits.target_gap / 2
        outcome = model.solve(clock, Search(gap, nodes, solution_limit), best.evaluation)
        work += outcome.work
        best.raise_bound(outcome.bound, stage)
        if outcome.draft is not None:
            scope, rounding = offer_draft(best, scope, outcome.draft, stage)
            work += rounding
            if best.plan is None:
                best.offer(fit_to_sites(problem, outcome.draft.fills, limits.seed), stage)
        if scope is not model.scope:
            continue
        if outcome.is_finished and not scope.whole_lots:
            scope = replace(scope, whole_lots=True)
        elif not outcome.is_finished and is_scouting:
            is_scouting = False
        else:
            break
    best.is_cut_short |= clock.expired
    return work
