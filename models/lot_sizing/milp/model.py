"""One Pyomo model of a scope, held in a solver, and what solving it proposes."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from models.core import HOURS_TOLERANCE, Clock, Floats, Ints, Lines, Plan, Problem
from models.core.budget import SolverName
from models.core.cost import cost_of
from models.core.evaluate import Evaluation
from models.core.steadiness import steadiness_of
from models.lot_sizing.milp.cuts import LotCuts
from models.lot_sizing.milp.lots import Lots
from models.lot_sizing.milp.scope import Scope
from models.lot_sizing.milp.sites import Sites
from models.solvers import MipOptions, Solver

# Work stands in for time where a method must repeat: at the root, and for each node.
_WORK_A_ROW = {"glpk": (100.0, 1.5), "highs": (1000.0, 10.0)}
_WORK_A_PRODUCT_WEEK = 15.0  # even one that is given
_CUT_ROUNDS = 15
_SHARE_FOR_CUTS = 0.5  # of the time
_SHARE_FOR_BUILDING = 0.5  # compiling takes as long again, and cannot be interrupted


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model's solution. It is not yet a plan: the scope may have relaxed some rules."""

    objective: float
    fills: Ints  # rounded down to whole lots
    is_whole: bool  # whether that rounding changed nothing
    lines: dict[int, Lines]  # of the weeks that were given, or modelled site by site
    deep_cleans: Floats  # by week
    extra_hours_cost: Floats  # by week
    holds_back: frozenset[int]  # products that lose sales while they have stock

    @property
    def plan(self) -> Plan:
        """Only if every week has its lines."""
        return Plan(self.fills, tuple(self.lines[week] for week in sorted(self.lines)))


@dataclass(frozen=True, eq=False)
class Outcome:
    candidate: Candidate | None = None
    bound: float | None = None  # on the objective, over the whole scope
    is_finished: bool = False  # the search reached the gap asked for, or there is no solution
    work: float = 0.0  # about a microsecond each


class Model:
    def __init__(self, problem: Problem, scope: Scope, solver: SolverName, clock: Clock) -> None:
        self.scope, self._problem = scope, problem
        building = Clock(_SHARE_FOR_BUILDING * clock.remaining)
        model = self._model = pyo.ConcreteModel()
        model.rules = pyo.ConstraintList()
        lots = self._lots = Lots(model, problem, scope)
        sites = self._sites = Sites(model, problem, scope, lots)
        for product in range(len(problem.products)):
            building.check()
            lots.add_product(product)
        for week in range(problem.weeks):
            building.check()
            sites.add_week(week)
        lots.add_linking_constraints()

        # The solver's relative gap is ours once the unavoidable cost is left out.
        self._unavoidable = cost_of(problem, scope.least, lots.lowest).unavoidable
        cleaning = problem.deep_clean_cost * sum(sites.deep_cleans) if scope.deep_cleans else 0
        # A scope may leave nothing to decide, but a solver wants a row and a column.
        model.nothing = pyo.Var(bounds=(0, 0))
        model.rules.add(model.nothing <= 0)
        costs = pyo.quicksum([*lots.costs, *sites.extra_hours_cost])
        model.cost = pyo.Objective(expr=costs + cleaning - self._unavoidable)
        self._solver = Solver(model, solver)
        self._work_at_root, self._work_a_node = _WORK_A_ROW[solver]
        self._relax()
        self._needs_cuts = bool(scope.is_open.any())
        self._bound = -np.inf if scope.is_steady else 0.0  # on the avoidable cost

    def solve(self, clock: Clock, options: MipOptions, start: Evaluation | None = None) -> Outcome:
        """Branch and bound. `start` is a plan within the scope, whose cost prunes the search."""
        solver = self._solver
        if self._needs_cuts:
            self._add_cuts(Clock(_SHARE_FOR_CUTS * clock.remaining))
        if start is not None:
            self._assign(start)
            options = replace(options, start=solver.model_values())
        solution = solver.solve(clock.remaining, options)
        work = solver.row_count * (self._work_at_root + self._work_a_node * solution.nodes)
        work += _WORK_A_PRODUCT_WEEK * self.scope.most.size
        self._raise_bound(solution.bound)
        bound = self._bound + self._unavoidable if self._bound > -np.inf else None
        if solution.objective is None:
            return Outcome(None, bound, solution.status == "infeasible", work)
        solver.load(solution)
        gap = solution.objective - self._bound
        is_finished = gap <= (options.relative_gap + 1e-9) * max(1, abs(solution.objective))
        return Outcome(self._candidate(solution.objective), bound, is_finished, work)

    def round_lots(self, clock: Clock, options: MipOptions) -> Outcome:
        """For a scope whose lines are all given: dive to whole lots, and search on from there.

        Branch and bound alone may wander and find none. The dive rounds one quantity at a time in
        the cheaper direction, the largest crates first, so that smaller ones can make up for them.
        """
        multiples, solver = self._model.multiples, self._solver
        columns = solver.columns(multiples)
        crates = self._problem.per_product("lot_multiple")[[product for product, _ in multiples]]
        solution, solves = solver.solve_relaxation(clock.remaining), 1
        while (start := solution.values if solution.status == "optimal" else None) is not None:
            values = start[columns]
            if not (is_fraction := abs(values - np.round(values)) > 1e-6).any():
                break
            at, tries = np.argmax(crates * is_fraction), []
            for whole in (np.floor(values[at]), np.ceil(values[at])):
                solver.set_bounds(columns[at], whole, whole)
                tries.append((solver.solve_relaxation(clock.remaining, dual=True), whole))
            solution, whole = min(tries, key=lambda t: np.inf if t[0].bound is None else t[0].bound)
            solver.set_bounds(columns[at], whole, whole)
            solves += len(tries)
        bounds = np.array([member.bounds for member in multiples.values()]).reshape(-1, 2)
        solver.set_bounds(columns, *bounds.T)
        outcome = self.solve(clock, replace(options, start=start))
        return replace(outcome, work=outcome.work + solves * self._work_a_node * solver.row_count)

    def nodes_for(self, work: float) -> int | None:
        """The node limit that spends about this much work."""
        if work == np.inf:
            return None
        return 1 + int(work / (self._work_a_node * self._solver.row_count))

    def _raise_bound(self, bound: float | None) -> None:
        if bound is not None:
            self._bound = max(self._bound, bound)

    def _add_cuts(self, clock: Clock) -> None:
        self._needs_cuts = False
        cuts = LotCuts(self._model, self._problem, self.scope, self._lots, self._solver)
        for _ in range(_CUT_ROUNDS):
            solution = self._solver.solve_relaxation(clock.remaining, dual=True)
            self._raise_bound(solution.bound)
            values = None if solution.bound is None else solution.values
            if values is None or not cuts.add_violated(values):
                return

    def _relax(self) -> None:
        model, first = self._model, self.scope.relaxed_from
        relaxed: list[Any] = [] if self.scope.whole_lots else list(model.multiples.values())
        if first is not None:
            for variable in (model.is_filled, model.runs_out):
                relaxed += [member for (_, week), member in variable.items() if week >= first]
        self._solver.set_integer(self._solver.columns(relaxed), False)

    def _assign(self, start: Evaluation) -> None:
        model, problem, jobs, jars = self._model, self._problem, start.jobs, start.stock.jars
        late = np.argwhere(start.hours_used > problem.most_hours + HOURS_TOLERANCE)
        multiples = {
            (job.product, job.week): job.quantity // problem.products[job.product].lot_multiple
            for job in jobs
        }
        for variable, values in (
            (model.multiples, Counter(multiples)),
            (model.is_filled, Counter(multiples.keys())),
            (model.is_resized, (jars > 0) & (jars != steadiness_of(problem).plan.fills)),
            (model.runs_out, start.stock.lost_sales > 0),
            (model.on_site, Counter((j.product, j.site, j.week) for j in jobs)),
            (model.in_period, Counter((j.product, j.site, j.week, j.position - 1) for j in jobs)),
            (model.overtime, Counter(map(tuple, late.tolist()))),
        ):
            for key, member in variable.items():
                member.set_value(int(values[key]), skip_validation=True)

    def _candidate(self, objective: float) -> Candidate:
        problem, scope, model = self._problem, self.scope, self._model
        multiple, smallest = map(problem.per_product, ("lot_multiple", "smallest_lot"))
        fills, is_whole = scope.least.copy(), True
        for (product, week), multiples in model.multiples.items():
            whole = int(multiples.value + 1e-5)
            is_whole &= multiples.value - whole < 1e-5
            if pyo.value(self._lots.is_filled[product, week]) > 0.5:
                # A large minimum magnifies what the solver's tolerance takes off a binary.
                least = smallest[product] if smallest[product] > 1 else fills[product, week]
                fills[product, week] = max(least, whole * multiple[product])
        lines = {
            week: self._sites.lines(week, fills[:, week] > 0)
            for week in scope.weeks_by_site - scope.given_lines.keys()
        }
        return Candidate(
            objective=objective + self._unavoidable,
            fills=fills,
            is_whole=is_whole,
            lines={**scope.given_lines, **lines},
            deep_cleans=np.array([pyo.value(cleans) for cleans in self._sites.deep_cleans]),
            extra_hours_cost=np.array([pyo.value(cost) for cost in self._sites.extra_hours_cost]),
            holds_back=frozenset(
                product
                for (product, week), lost in model.lost_sales.items()
                if lost.value > 1e-5 and pyo.value(self._lots.closing[product, week]) > 1e-5
            ),
        )
