"""Column generation: the restricted master gives duals, and pricing answers with new columns.

Unchecked, the duals swing wildly. The box-step method keeps each within a radius of the duals
that gave the best bound so far.
"""

from collections.abc import Callable, Iterable

import numpy as np

from models.core import Clock, Floats
from models.lot_sizing.decomposition.bound.master import MasterSolution, RestrictedMaster
from models.lot_sizing.decomposition.bound.relaxation import Relaxation, proven_sum
from models.lot_sizing.params import BoundParams
from models.lot_sizing.parts.pricing import Columns

_ITERATIONS_PER_REPORT = 5


class ColumnGeneration:
    def __init__(
        self,
        relaxation: Relaxation,
        params: BoundParams,
        duals: Floats,
        samples: Iterable[Columns] = (),
    ):
        """Start from a guess at the duals, and from `samples`: plans, with a column a product."""
        self._relaxation, self._params = relaxation, params
        pricer, constraints = relaxation.pricer, relaxation.constraints
        start = pricer.solve_all(constraints.prices(duals))[0]
        self.master = RestrictedMaster(relaxation, start, params)
        for sample in samples:
            # A soft constraint may have allowed a job that is too long for any site.
            column, where, hours = pricer.hours_of(sample)
            too_long = column[hours > relaxation.capacity.longest_job.ravel()[where]]
            is_too_long = np.isin(start.products, too_long)[:, None]
            fills = np.where(is_too_long, start.fills, sample.fills)
            pools = np.where(is_too_long, start.pools, sample.pools)
            # The sample's own costs may include charges that this relaxation is without.
            self.master.add(pricer.columns(start.products, fills, pools))
        self.solution = MasterSolution(start, np.ones(len(start)), duals)
        jar_cost = max(1e-3, relaxation.avoidable / max(1, relaxation.unpriced_fills.sum()))
        usual_duals = params.box_radius * jar_cost * constraints.jars_per_unit
        self._radius = self._least_radius = usual_duals + params.box_first_share * duals
        self._centre, self._bound = duals, -np.inf

    def raise_bound(
        self, objective: float, enough: float, clock: Clock, on_bound: Callable[[float, str], None]
    ) -> None:
        """Raise the relaxation's bound, at most until it is `enough`. It holds at any time."""
        relaxation, batch = self._relaxation, _ITERATIONS_PER_REPORT
        for _ in range(0, self._params.max_iterations, batch):
            try:
                if self.optimise(clock, self.tolerance(objective), batch, enough) < batch:
                    return
            finally:
                relaxation.bound = max(relaxation.bound, self._bound)
                relaxation.duals = self._centre
                on_bound(relaxation.bound, "column generation")

    def tolerance(self, objective: float) -> float:
        """How close the bound must come to the master, if the incumbent has this `objective`."""
        params, avoidable = self._params, self._relaxation.avoidable
        gap = min(objective - self._relaxation.bound, params.widest_gap * avoidable)
        return max(params.tolerance * avoidable, params.tolerance_of_gap * gap)

    def reserve(self, hours: Floats) -> None:
        """Leave these hours free, by week and pool. No bound after that holds for the problem."""
        self.master.reserve(hours)
        self._bound = -np.inf

    def optimise(
        self, clock: Clock, tolerance: float, max_iterations: int, enough: float = np.inf
    ) -> int:
        """Add columns until the master is within `tolerance` of the bound. Counts the pricings."""
        self.solution = self.master.solve(self._centre, self._radius, clock)
        for done in range(max_iterations):
            if self.solution.objective <= self._bound + tolerance:
                return done
            if not self._price(tolerance) or self._bound >= enough:
                return done + 1
            self.solution = self.master.solve(self._centre, self._radius, clock)
        return max_iterations

    def _price(self, tolerance: float) -> bool:
        """Raise the bound and add the columns that help. Returns whether to solve again."""
        constraints, master, solution = self._relaxation.constraints, self.master, self.solution
        pricer, prices = self._relaxation.pricer, constraints.prices(solution.duals)
        best, bounds = pricer.solve_all(prices)
        # Weak duality: this holds for any duals between 0 and their maximum.
        bound = proven_sum(bounds, constraints.constant_terms(solution.duals, master.rhs))
        convexity = solution.convexity_duals
        reduced_costs = np.bincount(master.block_of, pricer.priced_costs(best, prices)) - convexity
        helps = -reduced_costs > 1e-11 * np.abs(convexity) + tolerance / len(convexity) / 10
        self._move_box(has_improved=bound > self._bound or not helps.any())
        self._bound = max(self._bound, bound)
        if solution.objective - self._bound <= tolerance:
            return False
        if len(master.columns) > self._params.columns_per_product * len(best):
            master.drop_worse_half(solution, pricer.priced_costs(master.columns, prices))
        master.add(best[helps[master.block_of]])
        return bool(helps.any() or solution.is_at_edge.any())

    def _move_box(self, has_improved: bool) -> None:
        constraints, params = self._relaxation.constraints, self._params
        radius, is_at_edge = self._radius.copy(), self.solution.is_at_edge
        jars, hours = constraints.jar_rows, constraints.hour_rows
        if has_improved:
            self._centre = self.solution.duals
            least = self._least_radius + params.box_later_share * self._centre
            narrower = np.maximum(least, params.box_shrinkage * radius)
            radius[jars] = np.where(is_at_edge, params.box_growth * radius, narrower)[jars]
        # When hours are short their duals must rise together, a long way.
        if is_at_edge[hours].any():
            radius[hours] *= params.box_growth_for_hours
        self._radius = np.minimum(radius, constraints.max_dual)
