"""The root of the decomposition: the relaxation that proves the bound and prices the limits."""

from collections.abc import Callable, Iterable

import numpy as np

from models.core import Budget, Clock, Floats, Problem
from models.core.cost import cost_of
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.relaxation import PriceBox, Relaxation
from models.lot_sizing.decomposition.bound.shared_limits import SharedLimits
from models.lot_sizing.parts.capacity import relaxed_capacity
from models.lot_sizing.parts.pricing import Pricer
from models.lot_sizing.parts.proposals import Proposals
from models.lot_sizing.parts.rules import with_lines

_ROUNDS_PER_REPORT = 5


class Root:
    """Starts from `alone`, each product's own optimum, whose cost is a bound already."""

    def __init__(self, problem: Problem, budget: Budget, surcharge: Floats | None = None) -> None:
        self.problem, self.solver, self.threads = problem, budget.solver, budget.threads
        self.pricer = Pricer(problem, budget.threads, surcharge=surcharge)
        self.rules = with_lines(self.pricer.rules, problem)
        self.limits = SharedLimits(problem, relaxed_capacity(problem))
        self.everyone = np.arange(len(problem.products))
        self.row_prices: Floats = np.zeros_like(self.limits.allowed)
        self.alone, bounds = self.pricer.best(
            self.limits.capacity.access, self.limits.prices(self.row_prices), self.everyone
        )
        self.bound = float(bounds.sum()) + self.limits.capacity.extra.paid
        self._least_cost = cost_of(problem, self.alone.fills).unavoidable
        if surcharge is not None:
            self._least_cost += float(np.minimum(0, surcharge).sum())
        per_jar = tuning.USUAL_PRICE * max(1e-3, self.avoidable / max(1, self.alone.fills.sum()))
        self.usual_prices: Floats = per_jar * self.limits.jars_per_unit

    @property
    def avoidable(self) -> float:
        """About what a good plan costs beyond the unavoidable: the scale of every tolerance."""
        return max(1e-6, self.bound - self._least_cost)

    def relax(self, row_prices: Floats, samples: Iterable[Proposals] = ()) -> Relaxation:
        """A relaxation that starts from a guess at the prices, and from samples of good plans."""
        limits, access = self.limits, self.limits.capacity.access
        start = self.pricer.best(access, limits.prices(row_prices), self.everyone)[0]
        box = PriceBox(row_prices, self.usual_prices + 0.1 * row_prices)
        relaxation = Relaxation(self.pricer, limits, start, box, self.solver)
        for sample in samples:
            rows, pools, hours = limits.capacity.hours_of(sample)
            is_too_long = np.isin(self.everyone, rows[hours > access.longest_job.ravel()[pools]])
            fills, pools = (
                np.where(is_too_long[:, None], getattr(start, name), getattr(sample, name))
                for name in ("fills", "pools")
            )
            relaxation.add(self.pricer.proposals(self.everyone, fills, pools))
        return relaxation

    def tolerance(self, objective: float) -> float:
        """How close a bound must come to its limit, if the best plan has this `objective`."""
        open_cost = min(objective - self.bound, tuning.BOUND_WIDEST * self.avoidable)
        return max(tuning.BOUND_TOLERANCE * self.avoidable, tuning.BOUND_SHARE * open_cost)

    def prove(
        self,
        relaxation: Relaxation,
        objective: float,
        clock: Clock,
        on_bound: Callable[[float], None],
    ) -> None:
        """Raise `bound` by column generation. It holds however early time runs out."""
        for _ in range(tuning.BOUND_ROUNDS // _ROUNDS_PER_REPORT):
            rounds = relaxation.rounds
            try:
                relaxation.optimise(clock, self.tolerance(objective), _ROUNDS_PER_REPORT)
            finally:
                self.bound = max(self.bound, relaxation.bound)
                self.row_prices = relaxation.box.centre
                on_bound(self.bound)
            if relaxation.rounds < rounds + _ROUNDS_PER_REPORT:
                break
