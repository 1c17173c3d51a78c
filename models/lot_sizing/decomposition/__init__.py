"""`decomposition`: Dantzig-Wolfe by product gives a bound and prices, and those give plans."""

from dataclasses import replace
from functools import partial

from models.core import Budget, Problem
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.decomposition.search.stages import Search
from models.lot_sizing.decomposition.search.strategy import run_search
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.parts.fitting import cut_overtime, pack_weeks
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    surcharge = options.fill_surcharge
    incumbent = Incumbent(problem, budget, surcharge=surcharge)
    root = Root(problem, budget, surcharge)
    incumbent.raise_bound(root.bound, "each product alone")
    packed = pack_weeks(problem, root.alone.fills, effort=0.1, threads=budget.threads)
    incumbent.offer(cut_overtime(problem, root.pricer, packed), "first plan")
    if surcharge is not None:  # the root's bound then includes it, so the cost needs its own
        plain = Root(problem, budget)
        incumbent.raise_cost_bound(plain.bound)
        with incumbent.share_of_time(tuning.BOUND_TIME / 2) as clock:
            plain.prove(plain.relax(plain.limits), clock, incumbent.raise_cost_bound)
    row_prices, columns = root.row_prices, len(problem.products)
    if not incumbent.is_good_enough:
        relaxation = root.relax(root.limits)
        with incumbent.share_of_time(tuning.BOUND_TIME) as clock:
            root.prove(relaxation, clock, partial(incumbent.raise_bound, stage="column generation"))
        search = Search(root, relaxation, incumbent)
        run_search(search)
        row_prices, columns = search.row_prices, relaxation.columns
    hour_values = root.limits.hour_values(row_prices)
    return replace(incumbent.result("decomposition"), hour_values=hour_values, columns=columns)
