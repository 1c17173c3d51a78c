"""`auto`: the decomposition, followed on a small case by fix-and-optimise."""

from dataclasses import replace

from models.core import Budget, Problem
from models.lot_sizing import decomposition, fix_and_optimise
from models.lot_sizing.milp.scope import whole_scope
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    surcharge, params = options.fill_surcharge, options.polish
    if not fix_and_optimise.is_worthwhile(problem, budget, params):
        return decomposition.solve(problem, budget, options)
    incumbent = Incumbent(problem, budget, surcharge=surcharge)
    incumbent.clock.time_limit = params.decomposition_time_share * budget.time_limit
    start = decomposition.Search(incumbent, options).run()
    if start.status == "target_gap":
        return start
    incumbent.clock.time_limit = budget.time_limit
    incumbent.is_cut_short = start.status == "time_limit"
    if surcharge is not None:  # the MILPs then go on until they have proven a bound of their own
        incumbent.bound = None
    fix_and_optimise.polish(incumbent, replace(whole_scope(problem), surcharge=surcharge), params)
    return replace(incumbent.result("auto"), hour_values=start.hour_values, columns=start.columns)
