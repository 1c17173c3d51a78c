"""The Lagrangian relaxation: with the linking constraints priced, each product plans alone."""

import numpy as np

from models.core import Budget, Floats, Problem
from models.core.cost import cost_of
from models.core.steadiness import steadiness_of
from models.lot_sizing.decomposition.bound.linking import LinkingConstraints
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.pricing import Pricer

_ROUNDING_ERROR = 1e-13  # of the terms in a bound, and taken off it


class Relaxation:
    """Holds the best `bound` so far and its `duals`, the Lagrange multipliers. They start at 0."""

    def __init__(
        self, problem: Problem, budget: Budget, options: LotSizingOptions, is_steady: bool = False
    ) -> None:
        """If it `is_steady`, the costs include the charges for changing the starting plan."""
        self.problem, self.solver, self.options = problem, budget.solver, options
        self.is_steady, self.pricer = is_steady, Pricer(problem, budget.threads, is_steady)
        self.data, self.capacity = self.pricer.data, self.pricer.capacity
        self.constraints = LinkingConstraints(problem, self.capacity, options.clusters.max_products)
        self.duals: Floats = np.zeros_like(self.constraints.rhs)
        unpriced, bounds = self.pricer.solve_all(self.constraints.prices(self.duals))
        self.unpriced_fills = unpriced.fills  # each product's own optimum
        self.bound = float(bounds.sum()) + self.capacity.sunk_cost
        self._least_cost = cost_of(problem, np.maximum(0, problem.firm_quantity)).unavoidable
        self._least_cost -= is_steady * steadiness_of(problem).rewards

    @property
    def avoidable(self) -> float:
        """About what a good plan costs beyond the unavoidable: the scale of every tolerance."""
        return max(1e-6, self.bound - self._least_cost)

    def raise_bound_at(self, duals: Floats) -> None:
        bounds = self.pricer.solve_all(self.constraints.prices(duals))[1]
        if (bound := proven_sum(bounds, self.constraints.constant_terms(duals))) > self.bound:
            self.bound, self.duals = bound, duals


def proven_sum(*parts: Floats) -> float:
    """The sum of all terms, less enough that rounding cannot have raised it."""
    terms = np.concatenate(parts)
    return float(terms.sum() - _ROUNDING_ERROR * np.abs(terms).sum())
