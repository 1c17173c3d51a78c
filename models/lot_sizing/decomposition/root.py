"""The root of the decomposition: the relaxation that proves the bound and prices the limits."""

import numpy as np

from models.arrays import Floats
from models.cost import cost_of
from models.limits import Limits
from models.lot_sizing.capacity import relaxed_capacity
from models.lot_sizing.decomposition.relaxation import PriceBox, Relaxation
from models.lot_sizing.decomposition.shared_limits import SharedLimits
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.pricing import Pricer
from models.problem import Problem

TOLERANCE = 5e-5  # of the avoidable cost
_MOST_ROUNDS, _ROUNDS_PER_REPORT = 120, 5
# With more products than this, they share the master's rows: its size is what takes the time.
_MOST_SEPARATE_PRODUCTS, _GROUPS = 600, 200


class Root:
    """Starts from each product's own optimum, whose cost is a bound already."""

    def __init__(self, problem: Problem, limits: Limits, surcharge: Floats | None = None) -> None:
        self.problem, self.solver, self.threads = problem, limits.solver, limits.threads
        self.pricer = Pricer(problem, limits.threads, surcharge=surcharge)
        self.limits = SharedLimits(problem, relaxed_capacity(problem))
        self.everyone = np.arange(len(problem.products))
        self.is_grouped = len(self.everyone) > _MOST_SEPARATE_PRODUCTS
        self.row_prices: Floats = np.zeros_like(self.limits.allowed)
        self.alone, bounds = self.pricer.best(
            self.limits.capacity.access, self.limits.prices(self.row_prices), self.everyone
        )
        self.bound = float(bounds.sum())
        self._least_cost = cost_of(problem, self.alone.fills).unavoidable
        if surcharge is not None:
            self._least_cost += float(np.minimum(0, surcharge).sum())
        # Prices are seldom far from a quarter of what a jar costs to set up for and to hold.
        per_jar = 0.25 * max(1e-3, self.avoidable / max(1, self.alone.fills.sum()))
        per_hour = per_jar * max(1.0, problem.rates.mean())
        self.usual_prices: Floats = np.where(self.limits.is_hours, per_hour, per_jar)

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
        groups = _GROUPS if self.is_grouped else len(start)
        return Relaxation(self.pricer, limits, start, box, self.solver, groups)

    def prove(self, best: Incumbent, time_share: float, reports: bool = True) -> Relaxation:
        """Raise `bound` as far as it goes. It holds however early the time runs out."""
        relaxation = self.relax(self.limits)
        with best.share_of_time(time_share) as clock:
            for _ in range(_MOST_ROUNDS // _ROUNDS_PER_REPORT):
                tolerance, rounds = TOLERANCE * self.avoidable, relaxation.rounds
                try:
                    relaxation.optimise(clock, tolerance, _ROUNDS_PER_REPORT)
                finally:
                    self.bound = max(self.bound, relaxation.bound)
                    self.row_prices = relaxation.box.centre
                    best.raise_bound(self.bound if reports else None, "column generation")
                if relaxation.rounds < rounds + _ROUNDS_PER_REPORT:
                    break
        return relaxation
