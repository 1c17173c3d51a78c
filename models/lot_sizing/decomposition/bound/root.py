"""The root of the decomposition: the relaxation that proves the bound and prices the limits."""

from collections.abc import Callable

import numpy as np

from models.core import Budget, Clock, Floats, Problem
from models.core.cost import cost_of
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.relaxation import PriceBox, Relaxation
from models.lot_sizing.decomposition.bound.shared_limits import SharedLimits
from models.lot_sizing.parts.capacity import relaxed_capacity
from models.lot_sizing.parts.pricing import Pricer

_ROUNDS_PER_REPORT = 5


class Root:
    """Starts from `alone`, each product's own optimum, whose cost is a bound already."""

    def __init__(self, problem: Problem, budget: Budget, surcharge: Floats | None = None) -> None:
        self.problem, self.solver, self.threads = problem, budget.solver, budget.threads
        self.pricer = Pricer(problem, budget.threads, surcharge=surcharge)
        self.limits = SharedLimits(problem, relaxed_capacity(problem))
        self.everyone = np.arange(len(problem.products))
        self.row_prices: Floats = np.zeros_like(self.limits.allowed)
        self.alone, bounds = self.pricer.best(
            self.limits.capacity.access, self.limits.prices(self.row_prices), self.everyone
        )
        self.bound = float(bounds.sum())
        self._least_cost = cost_of(problem, self.alone.fills).unavoidable
        if surcharge is not None:
            self._least_cost += float(np.minimum(0, surcharge).sum())
        per_jar = tuning.USUAL_PRICE * max(1e-3, self.avoidable / max(1, self.alone.fills.sum()))
        self.usual_prices: Floats = per_jar * self.limits.jars_per_unit

    @property
    def avoidable(self) -> float:
        """About what a good plan costs beyond the unavoidable: the scale of every tolerance."""
        return max(1e-6, self.bound - self._least_cost)

    def relax(self, limits: SharedLimits) -> Relaxation:
        """A relaxation within these limits, which starts from the best prices known."""
        start = self.alone
        if limits is not self.limits or self.row_prices.any():
            prices = limits.prices(self.row_prices)
            start = self.pricer.best(limits.capacity.access, prices, self.everyone)[0]
        box = PriceBox(self.row_prices, self.usual_prices + 0.1 * self.row_prices)
        return Relaxation(self.pricer, limits, start, box, self.solver)

    def prove(
        self, relaxation: Relaxation, clock: Clock, on_bound: Callable[[float], None]
    ) -> None:
        """Raise `bound` by a relaxation within `limits`. It holds however early time runs out."""
        for _ in range(tuning.BOUND_ROUNDS // _ROUNDS_PER_REPORT):
            tolerance, rounds = tuning.BOUND_TOLERANCE * self.avoidable, relaxation.rounds
            try:
                relaxation.optimise(clock, tolerance, _ROUNDS_PER_REPORT)
            finally:
                self.bound = max(self.bound, relaxation.bound)
                self.row_prices = relaxation.box.centre
                on_bound(self.bound)
            if relaxation.rounds < rounds + _ROUNDS_PER_REPORT:
                break
