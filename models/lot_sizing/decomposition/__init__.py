"""`decomposition`: Dantzig-Wolfe by product gives a bound and prices, and those give plans."""

from dataclasses import replace

from models.limits import Limits
from models.lot_sizing.decomposition.root import Root
from models.lot_sizing.decomposition.search import Search
from models.lot_sizing.fitting import cut_overtime, pack_weeks
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.result import LotSizingResult
from models.problem import Problem

_ROOT_SHARE = 0.5  # of the time left, so that a short limit still ends with a fair plan


def solve(problem: Problem, limits: Limits, options: LotSizingOptions) -> LotSizingResult:
    surcharge = options.fill_surcharge
    best = Incumbent(problem, limits, surcharge=surcharge)
    root = Root(problem, limits, surcharge)
    best.raise_bound(root.bound, "each product alone")
    packed = pack_weeks(problem, root.alone.fills, effort=0.1, threads=limits.threads)
    best.offer(cut_overtime(problem, root.pricer, packed), "first plan")
    bound = None
    if surcharge is not None:
        # The search's own bound is on the cost with the surcharge, so the cost needs another.
        plain = Root(problem, limits)
        plain.prove(best, _ROOT_SHARE / 2, reports=False)
        bound = plain.bound
    row_prices, columns = root.row_prices, len(problem.products)
    if not best.is_good_enough:
        relaxation = root.prove(best, _ROOT_SHARE)
        search = Search(root, relaxation, best)
        search.run()
        row_prices, columns = search.row_prices, relaxation.columns
    hour_values = root.limits.prices(row_prices).hours.max(axis=1)
    result = replace(best.result("decomposition"), hour_values=hour_values, columns=columns)
    return result if bound is None else _with_bound(result, best, bound)


def _with_bound(result: LotSizingResult, best: Incumbent, bound: float) -> LotSizingResult:
    assert best.evaluation is not None
    gap = best.evaluation.cost.gap(bound)
    is_missed = result.status == "target_gap" and gap > best.limits.target_gap
    status = "work_limit" if is_missed else result.status
    return replace(result, status=status, lower_bound=min(bound, result.cost), gap=gap)
