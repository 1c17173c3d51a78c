"""`vnd_obj` and `vnd_diff`: variable neighbourhood descent, from a plan made without smoothing.

`vnd_obj` accepts a move that lowers the cost. `vnd_diff` accepts one that lowers the summed
differences between neighbouring weeks' jars and neither loses sales nor thins a buffer.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.cost import cost_of
from models.limits import Clock, Limits, Progress
from models.lot_sizing.families import changeover_tables, families_of
from models.lot_sizing.fitting import cut_overtime, pack_weeks
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.milp.scope import whole_scope
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.pricing import Pricer, per_product_optimum
from models.lot_sizing.result import LotSizingResult
from models.lot_sizing.vnd_kernel import (
    COST,
    DIFFERENCES,
    LATE_OVERTIME,
    OVERTIME,
    Rules,
    State,
    first_improvement,
)
from models.plan import Plan
from models.problem import Problem, Product, Site
from models.smoothing import smoothing_band
from models.stock import replay

# Whether a move merges two fills, and how many weeks it reaches.
NEIGHBOURHOODS = {1: (True, 1), 2: (False, 1), 3: (True, 6), 4: (False, 6)}
_MOST_MILP_CHOICES = 1000
_MILP_SOLUTIONS = 10  # as in the thesis
_MILP_WORK = 2e6
_REPORTS_GROW_BY = 1.1  # moves between two reports of progress


def solve_obj(problem: Problem, limits: Limits, options: LotSizingOptions) -> LotSizingResult:
    return _solve(problem, limits, options, "vnd_obj", COST)


def solve_diff(problem: Problem, limits: Limits, options: LotSizingOptions) -> LotSizingResult:
    return _solve(problem, limits, options, "vnd_diff", DIFFERENCES)


def warm_up() -> None:
    problem = Problem((Product("", (0,)),), (Site("", (1.0,)),), weeks=1)
    list(Descent(problem, Plan(problem.demand, (((),),))).moves(COST, (1,), Clock(1)))


class Descent:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._rules = _rules(problem)
        shape = problem.weeks, len(problem.sites)
        lines = np.zeros((*shape, len(problem.products)), dtype=np.int64)
        lengths = np.zeros(shape, dtype=np.int64)
        for week, site in np.ndindex(shape):
            line = plan.lines[week][site]
            lines[week, site, : len(line)], lengths[week, site] = line, len(line)
        fills = np.array(plan.fills, dtype=np.int64, order="C")
        self._state = State(
            fills, replay(problem, fills).closing, fills.sum(axis=0), lines, lengths
        )
        self.fills = fills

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
                at = first_improvement(
                    self._rules, self._state, goal, merges, reach, resume[number]
                )
                if at >= 0:
                    resume[number] = at
                    yield number
                    break
            else:
                return


def _solve(
    problem: Problem, limits: Limits, options: LotSizingOptions, method: str, goal: int
) -> LotSizingResult:
    warm_up()
    clock, band = Clock(limits.time_limit), smoothing_band(problem)
    descent = Descent(problem, _start(problem, limits, clock))
    history, differences = [], []

    def report() -> None:
        totals = descent.fills.sum(axis=0)
        history.append(Progress(method, clock.elapsed, cost_of(problem, descent.fills).total))
        differences.append(int(np.abs(totals[band.earlier] - totals[band.later]).sum()))
        limits.report(history[-1])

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
        cost=cost_of(problem, descent.fills).total,
        lower_bound=None,
        gap=None,
        seconds=clock.elapsed,
        improvements={f"N{number}": count for number, count in improvements.items()},
        history=tuple(history),
        weekly_differences=tuple(differences),
    )


def _start(problem: Problem, limits: Limits, clock: Clock) -> Plan:
    """An early solution of the MILP without smoothing, or each product's optimum if cheaper."""
    unsmoothed = replace(problem, smoothing_cost=0.0)
    scope, starts = whole_scope(unsmoothed), []
    if scope.is_open.sum() <= _MOST_MILP_CHOICES:
        best = Incumbent(
            unsmoothed, replace(limits, time_limit=clock.remaining / 2, on_progress=None)
        )
        close_gap(best, scope, "start", _MILP_WORK, _MILP_SOLUTIONS)
        if best.plan is not None:
            starts.append(best.plan)
    # Those optima ignore the hours. Moving fills out of overtime loses fewer sales than cutting.
    descent = Descent(
        problem,
        pack_weeks(problem, per_product_optimum(problem), dice=np.random.default_rng(limits.seed)),
    )
    pricer = Pricer(problem)
    for goals in ((OVERTIME,), (LATE_OVERTIME, OVERTIME)):
        for goal in goals:
            list(descent.moves(goal, (2, 4, 1, 3), clock))
        starts.append(cut_overtime(problem, pricer, descent.plan))
    return min(starts, key=lambda plan: cost_of(unsmoothed, plan.fills).total)


def _rules(problem: Problem) -> Rules:
    def each(attribute: str) -> np.ndarray:
        return problem.per_product(attribute).astype(float)

    band = smoothing_band(problem)
    earlier, later = np.full((2, problem.weeks), -1, dtype=np.int64)
    low, high = np.zeros((2, problem.weeks))
    earlier[band.later], later[band.earlier] = band.earlier, band.later
    low[band.later], high[band.later] = band.low, band.high
    changeovers, table = changeover_tables(problem)
    return Rules(
        demand=problem.demand,
        buffer=problem.buffer,
        cover_limit=problem.cover_limit,
        is_open=~(problem.is_firm | problem.too_early),
        opening_stock=problem.per_product("opening_stock").astype(np.int64),
        largest_lot=np.array([p.max_lot or np.inf for p in problem.products], dtype=float),
        holding_cost=each("holding_cost"),
        setup_cost=each("setup_cost"),
        stockout_cost=each("stockout_cost"),
        buffer_cost=each("buffer_cost"),
        family=families_of(problem),
        rates=problem.rates,
        hours=problem.hours,
        changeovers=changeovers,
        table=table,
        earlier=earlier,
        later=later,
        low=low,
        high=high,
        smoothing_cost=float(problem.smoothing_cost),
    )
