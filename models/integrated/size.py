"""Refuses a case that is too large for the integrated methods, before any model is built."""

from models.limits import MethodError
from models.lot_sizing.milp.drafts import MOST_VARIABLES_A_WEEK
from models.lot_sizing.milp.scope import Scope, whole_scope
from models.lot_sizing.milp.sites import variables_by_site
from models.problem import Problem

MOST_PLACES = 12_000  # products x weeks x sites
_REMEDY = 'Set lot_sizing = "auto", which sizes lots and then schedules them'


def integrated_scope(problem: Problem, micro_periods: int | None, method: str) -> Scope:
    """The whole problem with deep cleans in the objective, if it is small enough."""
    products, weeks, sites = len(problem.products), problem.weeks, len(problem.sites)
    if products * weeks * sites > MOST_PLACES:
        raise MethodError(
            f"This case is too large for {method}: {products:,} products x {weeks} weeks x {sites} "
            f"sites make {products * weeks * sites:,} places for a job, and the limit is "
            f"{MOST_PLACES:,}. {_REMEDY}, or plan fewer products or weeks."
        )
    scope = whole_scope(problem, deep_cleans=True, micro_periods=micro_periods)
    variables = max(variables_by_site(problem, scope, week) for week in range(weeks))
    if variables > MOST_VARIABLES_A_WEEK:
        raise MethodError(
            f"This case is too large for {method}: the order of {products:,} products on {sites} "
            f"sites takes {variables:,} variables a week, and the limit is "
            f"{MOST_VARIABLES_A_WEEK:,}. {_REMEDY}, or lower micro_periods."
        )
    return scope
