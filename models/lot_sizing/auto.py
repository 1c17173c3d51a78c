"""`auto`: the decomposition, and on a small case exact steps to close what it leaves open."""

from dataclasses import replace

from models.core import Budget, Problem
from models.lot_sizing import decomposition, tuning
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.polish import fix_and_optimise
from models.lot_sizing.result import LotSizingResult


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    if not fix_and_optimise.is_worthwhile(problem, budget):
        return decomposition.solve(problem, budget, options)
    first = replace(budget, time_limit=tuning.DECOMPOSITION_TIME * budget.time_limit)
    start = decomposition.solve(problem, first, options)
    if start.status == "target_gap":
        return start
    rest = replace(budget, time_limit=max(0.0, budget.time_limit - start.seconds))
    improved = fix_and_optimise.improve(problem, start, rest, options.fill_surcharge)
    was_cut_short = start.status == "time_limit" and improved.status == "work_limit"
    return replace(improved, status="time_limit") if was_cut_short else improved
