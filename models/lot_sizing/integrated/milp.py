"""`integrated_milp`: lots, sites and order in one mixed-integer programme (chapter 3.1)."""

from models.core import Budget, Problem
from models.lot_sizing.integrated.start import begin
from models.lot_sizing.milp import require_plan
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.result import LotSizingResult

METHOD = "integrated_milp"


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    incumbent, whole = begin(problem, budget, options.micro_periods, METHOD)
    close_gap(incumbent, whole, METHOD)
    require_plan(incumbent, METHOD)
    return incumbent.result(METHOD)
