"""`decomposition`: Dantzig-Wolfe by product gives the bound, and dives from it give plans."""

from dataclasses import replace

import numpy as np

from models.arrays import Floats
from models.limits import Limits
from models.lot_sizing.campaigns import in_campaigns
from models.lot_sizing.capacity import relaxed_capacity
from models.lot_sizing.dive import dive
from models.lot_sizing.fitting import cut_overtime, pack_weeks
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.pricing import Pricer, Prices
from models.lot_sizing.relaxation import OutOfTime, PriceBox, Relaxation
from models.lot_sizing.result import LotSizingResult
from models.lot_sizing.rounding import rounded
from models.lot_sizing.shared_limits import SharedLimits
from models.problem import Problem


def solve(problem: Problem, limits: Limits, options: LotSizingOptions) -> LotSizingResult:
    best, pricer = Incumbent(problem, limits), Pricer(problem, limits.threads)
    capacity, everyone = relaxed_capacity(problem), np.arange(len(problem.products))
    shared = SharedLimits(problem, capacity)
    alone, bounds = pricer.best(capacity.access, shared.prices(0 * shared.allowed), everyone)
    best.raise_bound(bounds.sum(), "bound")
    best.offer(cut_overtime(problem, pricer, pack_weeks(problem, alone.fills, effort=0.1)), "first plan")
    if best.is_good_enough:
        return best.result("decomposition")
    avoidable = max(1e-6, alone.costs.sum() - best.evaluation.cost.unavoidable)
    per_jar = 0.25 * avoidable / max(1, alone.fills.sum())
    reach = np.where(shared.is_hours, per_jar * problem.rates.mean(), per_jar)
    root = Relaxation(pricer, shared, alone, PriceBox(0 * reach, reach), limits.solver, everyone)
    values = None
    try:
        root.optimise(best.clock, 5e-5 * avoidable, 80)
        best.raise_bound(root.bound, "bound")
        values = shared.prices(root.mix.row_prices).hours.max(axis=1)
        margin = np.zeros_like(reach)
        margin[shared.is_hours] = 0.05 * capacity.hours.ravel()
        root.set_margin(margin)
        root.optimise(best.clock, 1e-4 * avoidable, 40)
        chosen = dive(root, root.bound, 1e-2 * (root.cost - best.evaluation.cost.unavoidable), np.random.default_rng(limits.seed), best.clock)
        best.offer(cut_overtime(problem, pricer, pack_weeks(problem, chosen.fills)), "dive")
    except OutOfTime:
        best.is_cut_short = True
    return replace(best.result("decomposition"), hour_values=values, columns=root.columns)
