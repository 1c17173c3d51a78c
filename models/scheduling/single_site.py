"""One site on its own is a travelling salesman's problem, which cutting planes solve well."""

from collections.abc import Iterator

import numpy as np
import pyomo.core as pyo
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from models.core import Bools, Floats, Ints
from models.scheduling.attempt import Attempt
from models.scheduling.structure import PROOF_TOLERANCE
from models.solvers import MipOptions, Solver

MOST_JOBS = 150
_LINEAR_ROUNDS, _INTEGER_ROUNDS = 50, 10
_FLOW_UNITS = 10_000


def cut_loops(attempt: Attempt, nodes: float) -> None:
    """Give every job a predecessor, and forbid each loop that turns up, until none does."""
    week, clock = attempt.week, attempt.clock
    before, after = np.nonzero(attempt.structure.may_follow)
    hours = week.changeovers[week.table[0], before, after] + week.fill_hours[0, after]
    model = _model(before, after, hours)
    solver = Solver(model, attempt.budget.solver)
    columns = solver.columns(model.used)

    def add_cuts(values: Floats) -> bool:
        loops = list(_loops(before, after, values[columns], week.jobs))
        if loops:
            rows = np.zeros((len(loops), solver.column_count))
            rows[:, columns] = [loop[before] & loop[after] for loop in loops]
            solver.add_rows(rows, upper=[loop.sum() - 1 for loop in loops])
        return bool(loops)

    for _ in range(_LINEAR_ROUNDS):
        solution = solver.solve_relaxation(clock.remaining, dual=True)
        if solution.bound is None or solution.values is None:
            return
        attempt.prove(solution.bound - PROOF_TOLERANCE / 2)
        if not add_cuts(solution.values):
            break
    for _ in range(_INTEGER_ROUNDS):
        if attempt.is_proven:
            return
        solution = solver.solve(
            clock.remaining, MipOptions(node_limit=int(nodes / _INTEGER_ROUNDS) + 1)
        )
        if solution.bound is None or solution.values is None:
            return
        attempt.prove(solution.bound - PROOF_TOLERANCE / 2)
        used = solution.values[columns] > 0.5
        following = dict(zip(before[used].tolist(), after[used].tolist(), strict=True))
        line = [week.clean]
        while line[-1] in following:
            line.append(following[line[-1]])
        if not add_cuts(solution.values):
            attempt.offer((tuple(line[1:]),))
            return


def _model(before: Ints, after: Ints, hours: Floats) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.used = pyo.Var(range(len(hours)), within=pyo.Binary)

    def among(steps: Bools) -> pyo.Expression:
        return pyo.quicksum(model.used[step] for step in np.flatnonzero(steps).tolist())

    model.enters = pyo.Constraint(
        np.unique(after).tolist(), rule=lambda _, job: among(after == job) == 1
    )
    model.leaves = pyo.Constraint(
        np.unique(before).tolist(), rule=lambda _, job: among(before == job) <= 1
    )
    model.total = pyo.Objective(
        expr=pyo.quicksum(cost * model.used[step] for step, cost in enumerate(hours.tolist()))
    )
    return model


def _loops(before: Ints, after: Ints, used: Floats, jobs: int) -> Iterator[Bools]:
    """Sets of jobs that less than one unit of flow reaches from the clean site."""
    units = np.round(used * _FLOW_UNITS).astype(np.int32)
    steps = units > 0
    graph = csr_array((units[steps], (before[steps], after[steps])), shape=(jobs + 1, jobs + 1))
    seen = np.zeros(jobs + 1, dtype=np.bool_)
    for job in range(jobs):
        if seen[job]:
            continue
        flow = maximum_flow(graph, jobs, job)
        if flow.flow_value < 0.99 * _FLOW_UNITS:
            beyond = breadth_first_order((graph - flow.flow > 0).T, job, return_predecessors=False)
            loop = np.isin(np.arange(jobs + 1), beyond)
            seen |= loop
            yield loop
