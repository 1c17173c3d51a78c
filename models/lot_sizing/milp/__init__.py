"""`milp`: the whole lot-sizing problem as one mixed-integer programme."""

from models.core import Budget, Problem
from models.core.budget import MethodError
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.milp.scope import whole_scope
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    incumbent = Incumbent(problem, budget)
    close_gap(incumbent, whole_scope(problem), "milp")
    require_plan(incumbent, "milp")
    return incumbent.result("milp")


def require_plan(incumbent: Incumbent, method: str) -> None:
    if incumbent.plan is None:
        problem, budget = incumbent.problem, incumbent.budget
        raise MethodError(
            f"{method} found no plan for {len(problem.products):,} products and {problem.weeks} "
            f"weeks in {budget.time_limit:.3g} s on {budget.solver}. "
            'Set lot_sizing = "auto", which always has a plan, or raise time_limit.'
        )
