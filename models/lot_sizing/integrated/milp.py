"""`integrated_milp`: lots, sites and order in one mixed-integer programme (thesis, 3.1)."""

from models.core import Budget, Problem
from models.core.budget import MethodError
from models.lot_sizing.milp.candidates import MOST_VARIABLES_A_WEEK
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.milp.scope import Scope, whole_scope
from models.lot_sizing.milp.sites import variables_by_site
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult

METHOD = "integrated_milp"
MOST_PLACES = 12_000  # products x weeks x sites
_REMEDY = 'Set lot_sizing = "auto", which sizes lots and then schedules them'


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    incumbent, whole = begin(problem, budget, options.micro_periods, METHOD)
    close_gap(incumbent, whole, METHOD)
    return incumbent.result(METHOD)


def begin(
    problem: Problem, budget: Budget, periods: int | None, method: str
) -> tuple[Incumbent, Scope]:
    """An empty incumbent and the whole scope, both with deep cleans. Refuses a large case."""
    products, weeks, sites = len(problem.products), problem.weeks, len(problem.sites)
    if products * weeks * sites > MOST_PLACES:
        raise MethodError(
            f"This case is too large for {method}: {products:,} products x {weeks} weeks x {sites} "
            f"sites make {products * weeks * sites:,} places for a job, and the limit is "
            f"{MOST_PLACES:,}. {_REMEDY}, or plan fewer products or weeks."
        )
    scope = whole_scope(problem, deep_cleans=True, micro_periods=periods)
    variables = max(variables_by_site(problem, scope, week) for week in range(weeks))
    if variables > MOST_VARIABLES_A_WEEK:
        raise MethodError(
            f"This case is too large for {method}: the order of {products:,} products on {sites} "
            f"sites takes {variables:,} variables a week, and the limit is "
            f"{MOST_VARIABLES_A_WEEK:,}. {_REMEDY}, or lower micro_periods."
        )
    return Incumbent(problem, budget, deep_cleans=True, is_restricted=bool(periods)), scope
