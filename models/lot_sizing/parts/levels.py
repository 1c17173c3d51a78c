"""Kits for a method that must know each product's demand: one level after another, as in MRP."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.core import Bools, Budget, Plan, Problem
from models.core.problem import FirmOrder
from models.lot_sizing.parts.data import problem_data
from models.lot_sizing.parts.fitting import cut_until_valid
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult

Solve = Callable[[Problem, Budget], LotSizingResult]


def solve_by_level(solve: Solve, problem: Problem, budget: Budget) -> LotSizingResult:
    """Each turn fixes one level's kits. In the end, a kit whose jars fell short is cut."""
    incumbent, levels, fixed = Incumbent(problem, budget), problem.levels, problem
    for level in range(turns := levels.max() + 1):
        above = tuple(part for part in problem.parts if levels[part.kit] < level)
        share = replace(budget, time_limit=incumbent.clock.remaining / (turns - level))
        found = solve(replace(fixed, parts=above), replace(share, on_progress=None))
        fixed = with_fixed_fills(fixed, found.plan, problem.is_kit & (levels == level))
        incumbent.is_cut_short |= found.status == "time_limit"
    incumbent.offer(cut_until_valid(problem, problem_data(problem), found.plan), found.method)
    return incumbent.result(found.method)


def with_fixed_fills(problem: Problem, plan: Plan, products: Bools) -> Problem:
    """With these products' fills and sites as firm orders."""
    sites = {
        (product, week): site
        for week, lines in enumerate(plan.lines)
        for site, line in enumerate(lines)
        for product in line
    }
    orders = (
        FirmOrder(product, week, int(plan.fills[product, week]), sites.get((product, week)))
        for product, week in np.argwhere(problem.is_open & products[:, None]).tolist()
    )
    return replace(problem, firm_orders=(*problem.firm_orders, *orders))
