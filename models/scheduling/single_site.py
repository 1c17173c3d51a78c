"""One site on its own is a travelling salesman problem, which cutting planes solve well."""

from collections.abc import Iterator

import numpy as np
import pyomo.core as pyo
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from models.core import Bools, Floats, Ints
from models.scheduling.incumbent import Incumbent
from models.scheduling.structure import PROOF_TOLERANCE
from models.scheduling.tuning import AUTO
from models.solvers import MipOptions, Solver

_FLOW_UNITS = 10_000  # scipy finds flows in whole numbers only
_CONNECTED_FLOW = 0.99 * _FLOW_UNITS  # allows for that rounding


def solve_as_tsp(incumbent: Incumbent) -> None:
    """If there is one site: give every job a predecessor, and cut off subtours as they appear."""
    week, clock = incumbent.week, incumbent.clock
    if week.sites > 1 or week.jobs > AUTO.tsp_jobs or incumbent.is_within(0):
        return
    before, after = np.nonzero(incumbent.structure.may_follow)
    hours = week.changeovers[week.table[0], before, after] + week.fill_hours[0, after]
    model = _model(before, after, hours)
    solver = Solver(model, incumbent.budget.solver)
    columns = solver.columns(model.used)

    def add_cuts(values: Floats) -> bool:
        subtours = list(_subtours(before, after, values[columns], week.jobs))
        rows = np.zeros((len(subtours), solver.column_count))
        for row, subtour in zip(rows, subtours, strict=True):
            row[columns] = subtour[before] & subtour[after]
        return len(solver.add_rows(rows, upper=[subtour.sum() - 1 for subtour in subtours])) > 0

    for _ in range(AUTO.tsp_linear_rounds):
        solution = solver.solve_relaxation(clock.remaining, dual=True)
        if solution.bound is None or solution.values is None:
            return
        incumbent.offer_bound(solution.bound - PROOF_TOLERANCE / 2)
        if not add_cuts(solution.values):
            break
    nodes = int(AUTO.tsp_nodes * incumbent.options.effort / AUTO.tsp_integer_rounds) + 1
    for _ in range(AUTO.tsp_integer_rounds):
        if incumbent.is_proven:
            return
        solution = solver.solve(clock.remaining, MipOptions(node_limit=nodes))
        if solution.bound is None or solution.values is None:
            return
        incumbent.offer_bound(solution.bound - PROOF_TOLERANCE / 2)
        used = solution.values[columns] > 0.5
        following = dict(zip(before[used].tolist(), after[used].tolist(), strict=True))
        line = [week.clean]
        while line[-1] in following:
            line.append(following[line[-1]])
        if not add_cuts(solution.values):
            incumbent.offer((tuple(line[1:]),))
            return


def _model(before: Ints, after: Ints, hours: Floats) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.used = pyo.Var(range(len(hours)), within=pyo.Binary)

    def among(steps: Bools) -> pyo.Expression:
        return pyo.quicksum(model.used[step] for step in np.flatnonzero(steps).tolist())

    jobs, predecessors = np.unique(after).tolist(), np.unique(before).tolist()
    model.enters = pyo.Constraint(jobs, rule=lambda _, job: among(after == job) == 1)
    model.leaves = pyo.Constraint(predecessors, rule=lambda _, job: among(before == job) <= 1)
    terms = (cost * model.used[step] for step, cost in enumerate(hours.tolist()))
    model.total = pyo.Objective(expr=pyo.quicksum(terms))
    return model


def _subtours(before: Ints, after: Ints, used: Floats, jobs: int) -> Iterator[Bools]:
    """Sets of jobs that less than one unit of flow reaches from the clean site."""
    units = np.round(used * _FLOW_UNITS).astype(np.int32)
    steps = units > 0
    graph = csr_array((units[steps], (before[steps], after[steps])), shape=(jobs + 1, jobs + 1))
    seen = np.zeros(jobs + 1, dtype=np.bool_)
    for job in range(jobs):
        if seen[job]:
            continue
        flow = maximum_flow(graph, jobs, job)
        if flow.flow_value < _CONNECTED_FLOW:
            beyond = breadth_first_order((graph - flow.flow > 0).T, job, return_predecessors=False)
            subtour = np.isin(np.arange(jobs + 1), beyond)
            seen |= subtour
            yield subtour
