"""`auto`: the decomposition, followed on a small case by fix-and-optimise."""

from dataclasses import replace

from models.core import Budget, Problem
from models.lot_sizing import decomposition, fix_and_optimise
from models.lot_sizing.milp.scope import whole_scope
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    params = options.polish
    if not fix_and_optimise.is_worthwhile(problem, budget, params):
        return decomposition.solve(problem, budget, options)
    search = decomposition.search_for(problem, budget, options)
    incumbent, scope = search.incumbent, whole_scope(problem)
    incumbent.clock.time_limit = params.decomposition_time_share * budget.time_limit
    start = search.run()
    if start.status == "target_gap":
        return start
    incumbent.clock.time_limit = budget.time_limit
    incumbent.is_cut_short = start.status == "time_limit"
    fix_and_optimise.polish(incumbent, replace(scope, is_steady=incumbent.is_steady), params)
    if incumbent.is_steady:  # those MILPs have proven nothing about the cost alone
        free = Incumbent(problem, replace(budget, on_progress=None))
        free.clock = incumbent.clock
        free.offer(start.plan, "")
        free.raise_bound(start.lower_bound, "")
        fix_and_optimise.polish(free, scope, params)
        incumbent.raise_cost_bound(free.bound, "without steadiness")
    return search.result("auto")
