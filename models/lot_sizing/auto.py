"""`auto`: the decomposition, and on a small case exact steps to close what it leaves open."""

from dataclasses import replace

from models.limits import Limits
from models.lot_sizing import decomposition, fix_and_optimise
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.result import LotSizingResult
from models.problem import Problem

_DECOMPOSITION_SHARE = 0.7


def solve(problem: Problem, limits: Limits, options: LotSizingOptions) -> LotSizingResult:
    if not fix_and_optimise.is_tractable(problem):
        return decomposition.solve(problem, limits, options)
    first = replace(limits, time_limit=_DECOMPOSITION_SHARE * limits.time_limit)
    start = decomposition.solve(problem, first, options)
    if start.status == "target_gap":
        return start
    rest = replace(limits, time_limit=max(0.0, limits.time_limit - start.seconds))
    improved = fix_and_optimise.improve(problem, start, rest, options.fill_surcharge)
    was_cut_short = start.status == "time_limit" and improved.status == "work_limit"
    return replace(improved, status="time_limit") if was_cut_short else improved
