"""`milp`: the whole lot-sizing problem as one mixed-integer programme."""

from models.core import Budget, Problem
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.milp.scope import whole_scope
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    incumbent = Incumbent(problem, budget)
    close_gap(incumbent, whole_scope(problem), "milp")
    return incumbent.result("milp")
