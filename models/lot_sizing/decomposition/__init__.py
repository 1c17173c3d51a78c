"""`decomposition`: Dantzig-Wolfe by product gives a bound and duals, and those guide annealing."""

from models.core import Budget, Problem
from models.lot_sizing.decomposition.replanning import Replanning
from models.lot_sizing.decomposition.search import Search
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    return search_for(problem, budget, options).run()


def search_for(problem: Problem, budget: Budget, options: LotSizingOptions) -> Search:
    is_steady = bool(problem.start.costs)
    incumbent = Incumbent(problem, budget, is_steady=is_steady)
    return (Replanning if is_steady else Search)(incumbent, options)
