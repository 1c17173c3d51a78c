"""`milp`: the whole lot-sizing problem as one mixed-integer programme."""

from models.limits import Limits, MethodError
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.milp.scope import whole_scope
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.result import LotSizingResult
from models.problem import Problem


def solve(problem: Problem, limits: Limits, options: LotSizingOptions) -> LotSizingResult:
    best = Incumbent(problem, limits)
    close_gap(best, whole_scope(problem), "milp")
    require_plan(best, "milp")
    return best.result("milp")


def require_plan(best: Incumbent, method: str) -> None:
    if best.plan is None:
        problem, limits = best.problem, best.limits
        raise MethodError(
            f"{method} found no plan for {len(problem.products):,} products and {problem.weeks} "
            f"weeks in {limits.time_limit:.3g} s on {limits.solver}. "
            'Set lot_sizing = "auto", which always has a plan, or raise time_limit.'
        )
