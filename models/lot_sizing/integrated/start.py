"""The start of both integrated methods, which refuses too large a case before any model."""

from models.core import Budget, Problem
from models.core.budget import MethodError
from models.lot_sizing.milp.candidates import MOST_VARIABLES_A_WEEK
from models.lot_sizing.milp.scope import Scope, whole_scope
from models.lot_sizing.milp.sites import variables_by_site
from models.lot_sizing.parts.incumbent import Incumbent

MOST_PLACES = 12_000  # products x weeks x sites
_REMEDY = 'Set lot_sizing = "auto", which sizes lots and then schedules them'


def begin(
    problem: Problem, budget: Budget, periods: int | None, method: str
) -> tuple[Incumbent, Scope]:
    """An empty incumbent and the whole problem, with deep cleans in the objective of both."""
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
