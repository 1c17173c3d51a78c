"""Branch and bound on the whole problem, adding the rules that are dear to model lazily.

The first model pools the sites' hours, lets a product hold jars back and allows part of a jar.
Each is a relaxation, so every bound is proven. Whatever a solution exploits is then modelled
exactly, until the best plan meets the bound.
"""

import math
from dataclasses import replace

from models.core import Clock
from models.core.budget import OutOfTimeError
from models.lot_sizing.milp.candidates import offer_candidate
from models.lot_sizing.milp.model import Model
from models.lot_sizing.milp.scope import Scope
from models.lot_sizing.parts.fitting import fit_to_sites
from models.lot_sizing.parts.incumbent import Incumbent
from models.solvers import MipOptions

_PROBING_NODES = 500  # enough to see which relaxations a good solution exploits
_SHARE_FOR_SEARCH = 0.9  # of the time; the rest turns the last candidate into a plan


def close_gap(
    incumbent: Incumbent,
    scope: Scope,
    stage: str,
    most_work: float = math.inf,
    solution_limit: int | None = None,
) -> None:
    """Improve `incumbent` and its bound. The scope must cover the whole problem."""
    problem, budget = incumbent.problem, incumbent.budget
    clock = Clock(_SHARE_FOR_SEARCH * incumbent.clock.remaining)
    model, is_probing, work = None, True, 0.0
    while not incumbent.is_good_enough and not clock.expired and work < most_work:
        if model is None or model.scope is not scope:
            try:
                model = Model(problem, scope, budget.solver, clock)
            except OutOfTimeError:
                incumbent.is_cut_short = True
                break
        nodes = model.nodes_for(most_work - work)
        if is_probing:
            nodes = min(_PROBING_NODES, nodes or _PROBING_NODES)
        # Rounding to whole lots costs a little, so leave half of the gap for it.
        gap = budget.target_gap if scope.whole_lots else budget.target_gap / 2
        outcome = model.solve(clock, MipOptions(gap, nodes, solution_limit), incumbent.evaluation)
        work += outcome.work
        incumbent.raise_bound(outcome.bound, stage)
        if outcome.candidate is not None:
            scope, rounding = offer_candidate(incumbent, scope, outcome.candidate, stage)
            work += rounding
            if incumbent.plan is None:
                incumbent.offer(fit_to_sites(problem, outcome.candidate.fills, budget.seed), stage)
        if scope is not model.scope:
            continue
        if outcome.is_finished and not scope.whole_lots:
            scope = replace(scope, whole_lots=True)
        elif not outcome.is_finished and is_probing:
            is_probing = False
        else:
            break
    incumbent.is_cut_short |= clock.expired
