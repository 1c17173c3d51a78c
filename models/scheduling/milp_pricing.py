"""Pricing as a mixed-integer programme, with the flow of Gavish and Graves against subtours."""

import numpy as np
import pyomo.core as pyo

from models.core import Clock
from models.core.budget import SolverName
from models.scheduling.pricing import Priced, PricingProblem
from models.solvers import Solver


def price_by_milp(problem: PricingProblem, solver_name: SolverName, clock: Clock) -> Priced:
    model = _model(problem)
    solver = Solver(model, solver_name)
    solution = solver.solve(clock.remaining)
    bound = -np.inf if solution.bound is None else solution.bound
    if solution.objective is None or solution.objective >= problem.threshold:
        return Priced([], bound)
    solver.load(solution)
    following = dict(arc for arc, used in model.follows.items() if used.value > 0.5)
    clean = len(problem.prizes)
    line = [following[clean]]
    while line[-1] != clean:
        line.append(following[line[-1]])
    return Priced([tuple(line[:-1])], bound)


def _model(problem: PricingProblem) -> pyo.ConcreteModel:
    """A round trip from the clean site, which sends one unit of flow to each job on it."""
    clean = len(problem.prizes)
    jobs, stops = range(clean), range(clean + 1)
    steps = [(int(a), int(b)) for a, b in np.argwhere(problem.hours <= problem.capacity)]
    arcs = [*steps, *((stop, clean) for stop in stops)]
    most_jobs = int((np.sort(problem.hours.min(axis=0)).cumsum() <= problem.capacity).sum())

    model = pyo.ConcreteModel()
    model.follows = pyo.Var(arcs, within=pyo.Binary)
    model.flow = pyo.Var(steps, within=pyo.NonNegativeReals)
    model.chosen = pyo.Var(jobs, within=pyo.Binary)
    model.beyond = pyo.Var(bounds=(0, problem.capacity - problem.regular))

    def into(variable: pyo.Var, stop: int) -> pyo.Expression:
        return pyo.quicksum(variable[other, stop] for other in stops if (other, stop) in variable)

    def out_of(variable: pyo.Var, stop: int) -> pyo.Expression:
        return pyo.quicksum(variable[stop, other] for other in stops if (stop, other) in variable)

    model.starts = pyo.Constraint(expr=out_of(model.follows, clean) == 1)
    model.enters = pyo.Constraint(jobs, rule=lambda m, job: into(m.follows, job) == m.chosen[job])
    model.leaves = pyo.Constraint(jobs, rule=lambda m, job: out_of(m.follows, job) == m.chosen[job])
    model.delivers = pyo.Constraint(
        jobs, rule=lambda m, job: into(m.flow, job) - out_of(m.flow, job) == m.chosen[job]
    )
    model.carries = pyo.Constraint(
        steps, rule=lambda m, a, b: m.flow[a, b] <= most_jobs * m.follows[a, b]
    )
    load = pyo.quicksum(float(problem.hours[step]) * model.follows[step] for step in steps)
    model.fits = pyo.Constraint(expr=load - model.beyond <= problem.regular)
    prize = pyo.quicksum(float(problem.prizes[job]) * model.chosen[job] for job in jobs)
    model.line_value = pyo.Objective(expr=load + problem.surcharge * model.beyond - prize)
    return model
