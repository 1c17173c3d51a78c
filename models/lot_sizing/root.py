"""The root of the decomposition: the relaxation that proves the bound and prices the limits."""

import numpy as np

from models.arrays import Floats
from models.cost import cost_of
from models.limits import Clock, SolverName
from models.lot_sizing.capacity import relaxed_capacity
from models.lot_sizing.pricing import Pricer
from models.lot_sizing.relaxation import PriceBox, Relaxation
from models.lot_sizing.shared_limits import SharedLimits
from models.problem import Problem

TOLERANCE = 5e-5  # of the avoidable cost
_MOST_ROUNDS = 80
# With more products than this, they share the master's rows: its size is what takes the time.
_MOST_SEPARATE_PRODUCTS, _GROUPS = 600, 200


class Root:
    """Starts from each product's own optimum, whose cost is a bound already."""

    def __init__(self, problem: Problem, pricer: Pricer, solver: SolverName) -> None:
        self.problem, self.pricer, self.solver = problem, pricer, solver
        self.threads = pricer.threads
        self.limits = limits = SharedLimits(problem, relaxed_capacity(problem))
        self.everyone = np.arange(len(problem.products))
        self.row_prices: Floats = np.zeros_like(limits.allowed)
        self.alone, bounds = pricer.best(
            limits.capacity.access, limits.prices(self.row_prices), self.everyone
        )
        self.bound = float(bounds.sum())
        self._unavoidable = cost_of(problem, self.alone.fills).unavoidable
        # A quarter of what a jar costs to make and hold is the size of a usual price.
        self._per_jar = 0.25 * self.avoidable / max(1, self.alone.fills.sum())

    @property
    def avoidable(self) -> float:
        """About what a good plan costs beyond the unavoidable: the scale of every tolerance."""
        return max(1e-6, abs(self.bound - self._unavoidable))

    def usual_prices(self, limits: SharedLimits) -> Floats:
        per_hour = self._per_jar * max(1e-9, self.problem.rates.mean())
        return np.where(limits.is_hours, per_hour, self._per_jar)

    def relax(self, limits: SharedLimits) -> Relaxation:
        """A relaxation of all products within these limits, from the best prices known."""
        box = PriceBox(self.row_prices, self.usual_prices(limits) + 0.1 * self.row_prices)
        start = self.pricer.best(
            limits.capacity.access, limits.prices(self.row_prices), self.everyone
        )[0]
        groups = _GROUPS if len(self.everyone) > _MOST_SEPARATE_PRODUCTS else None
        return Relaxation(self.pricer, limits, start, box, self.solver, self.everyone, groups)

    def prove(self, clock: Clock) -> Relaxation:
        """Raise `bound` as far as it goes. It holds even if time runs out on the way."""
        relaxation = self.relax(self.limits)
        try:
            for _ in range(_MOST_ROUNDS // 10):
                tolerance = TOLERANCE * self.avoidable
                relaxation.optimise(clock, tolerance, 10)
                self.bound = max(self.bound, relaxation.bound)
                if relaxation.cost <= self.bound + tolerance:
                    break
        finally:
            self.bound = max(self.bound, relaxation.bound)
            self.row_prices = relaxation.box.centre
        return relaxation
