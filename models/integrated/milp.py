"""`integrated_milp`: lots, sites and order in one mixed-integer programme (chapter 3.1)."""

from models.integrated.size import integrated_scope
from models.limits import Limits
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.milp import require_plan
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.result import LotSizingResult
from models.problem import Problem

METHOD = "integrated_milp"


def solve(problem: Problem, limits: Limits, options: LotSizingOptions) -> LotSizingResult:
    best = Incumbent(problem, limits, deep_cleans=True, is_restricted=bool(options.micro_periods))
    close_gap(best, integrated_scope(problem, options.micro_periods, METHOD), METHOD)
    require_plan(best, METHOD)
    return best.result(METHOD)
