"""`vnd_obj` and `vnd_diff`: variable neighbourhood descent, from a plan made without smoothing.

`vnd_obj` accepts a move that lowers the cost. `vnd_diff` accepts one that lowers the summed
differences between neighbouring weeks' jars and neither loses sales nor thins a buffer.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from models.core import Budget, Clock, Plan, Problem, Product, Site
from models.core.budget import Progress
from models.core.cost import cost_of
from models.core.evaluate import evaluate
from models.core.smoothing import smoothing_band
from models.core.stock import replay
from models.core.supplies import Supplies
from models.lot_sizing.baselines.vnd_kernel import (
    COST,
    DIFFERENCES,
    LATE_OVERTIME,
    OVERTIME,
    State,
    first_improvement,
)
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.milp.scope import whole_scope
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.data import NONE, problem_data
from models.lot_sizing.parts.fitting import cut_until_valid, pack_weeks
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.parts.pricing import per_product_optimum
from models.lot_sizing.result import LotSizingResult

# Whether a move merges two fills, and how many weeks it reaches.
NEIGHBOURHOODS = {1: (True, 1), 2: (False, 1), 3: (True, 6), 4: (False, 6)}
_MOST_MILP_CHOICES = 1000
_MILP_SOLUTIONS = 10  # as in the thesis
_MILP_WORK = 2e6
_REPORTS_GROW_BY = 1.1  # moves between two reports of progress


def _warm_up() -> None:
    """Compile the kernel before the clock starts."""
    problem = Problem((Product("", (0,)),), (Site("", (1.0,)),), weeks=1)
    list(Descent(problem, Plan(problem.demand, (((),),))).moves(COST, (1,), Clock(1)))


class Descent:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        shape = problem.weeks, len(problem.sites)
        lines = np.zeros((*shape, len(problem.products)), dtype=np.int64)
        lengths = np.zeros(shape, dtype=np.int64)
        for week, site in np.ndindex(shape):
            line = plan.lines[week][site]
            lines[week, site, : len(line)], lengths[week, site] = line, len(line)
        self.fills = fills = np.array(plan.fills, dtype=np.int64, order="C")
        closing, supplies = replay(problem, fills).closing, Supplies(problem, fills)
        max_stock = np.inf if problem.max_stock is None else float(problem.max_stock)
        band, (low, high) = smoothing_band(problem), np.zeros((2, problem.weeks))
        earlier, later = np.full((2, problem.weeks), NONE, dtype=np.int64)
        earlier[band.later], later[band.earlier] = band.earlier, band.later
        low[band.later], high[band.later] = band.low, band.high
        self._state = State(
            problem_data(problem),
            fills,
            problem.at_release(closing),
            fills.sum(axis=0),
            lines,
            lengths,
            supplies.per_jar,
            supplies.first,
            supplies.spare,
            closing.sum(axis=0) - max_stock,
            float(problem.overflow_cost),
            *(earlier, later, low, high),
            float(problem.smoothing_cost),
        )

    @property
    def plan(self) -> Plan:
        lines = tuple(
            tuple(tuple(line[:length].tolist()) for line, length in zip(*week, strict=True))
            for week in zip(self._state.lines, self._state.lengths, strict=True)
        )
        return Plan(self.fills.copy(), lines)

    def moves(self, goal: int, order: tuple[int, ...], clock: Clock) -> Iterator[int]:
        """Yields the neighbourhood of each move made, and then starts again from the first."""
        resume = dict.fromkeys(order, 0)
        while not clock.expired:
            for number in order:
                merges, reach = NEIGHBOURHOODS[number]
                at = first_improvement(self._state, goal, merges, reach, resume[number])
                if at >= 0:
                    resume[number] = at
                    yield number
                    break
            else:
                return


def _solve(
    problem: Problem, budget: Budget, options: LotSizingOptions, method: str, goal: int
) -> LotSizingResult:
    _warm_up()
    clock, band = Clock(budget.time_limit), smoothing_band(problem)
    descent = Descent(problem, _start(problem, budget, clock))
    history, differences = [], []

    def report() -> None:
        totals = descent.fills.sum(axis=0)
        history.append(Progress(method, clock.elapsed, _cost(problem, descent.plan)))
        differences.append(int(np.abs(totals[band.earlier] - totals[band.later]).sum()))
        budget.report(history[-1])

    report()
    improvements, reported = dict.fromkeys(options.vnd_neighbourhoods, 0), 0
    for made, number in enumerate(descent.moves(goal, options.vnd_neighbourhoods, clock), start=1):
        improvements[number] += 1
        if made >= _REPORTS_GROW_BY * reported:
            reported = made
            report()
    report()
    return LotSizingResult(
        method=method,
        status="time_limit" if clock.expired else "work_limit",
        plan=descent.plan,
        cost=_cost(problem, descent.plan),
        lower_bound=None,
        gap=None,
        seconds=clock.elapsed,
        improvements={f"N{number}": count for number, count in improvements.items()},
        history=tuple(history),
        weekly_differences=tuple(differences),
    )


solve_obj = partial(_solve, method="vnd_obj", goal=COST)
solve_diff = partial(_solve, method="vnd_diff", goal=DIFFERENCES)


def _start(problem: Problem, budget: Budget, clock: Clock) -> Plan:
    """An early solution of the MILP without smoothing, or each product's optimum if cheaper."""
    unsmoothed = replace(problem, smoothing_cost=0.0)
    scope, starts = whole_scope(unsmoothed), []
    if scope.is_open.sum() <= _MOST_MILP_CHOICES:
        quiet = replace(budget, time_limit=clock.remaining / 2, on_progress=None)
        incumbent = Incumbent(unsmoothed, quiet)
        close_gap(incumbent, scope, "start", _MILP_WORK, _MILP_SOLUTIONS)
        if incumbent.plan is not None:
            starts.append(incumbent.plan)
    # Those optima ignore the hours. Moving fills out of overtime loses fewer sales than cutting.
    rng, data = np.random.default_rng(budget.seed), problem_data(problem)
    descent = Descent(problem, pack_weeks(problem, per_product_optimum(problem), rng=rng))
    for goals in ((OVERTIME,), (LATE_OVERTIME, OVERTIME)):
        for goal in goals:
            list(descent.moves(goal, (2, 4, 1, 3), clock))
        starts.append(cut_until_valid(problem, data, descent.plan))
    return min(starts, key=lambda plan: _cost(unsmoothed, plan))


def _cost(problem: Problem, plan: Plan) -> float:
    """Timing the lines is the slow part, and only extra hours need it."""
    if problem.extra_hours.any():
        return evaluate(problem, plan).cost.total
    return cost_of(problem, plan.fills).total
