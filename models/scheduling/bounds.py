"""Quick lower bounds: every job needs a predecessor of its own, another job or a clean site."""

import numpy as np
import pyomo.core as pyo
from scipy.optimize import linear_sum_assignment

from models.core import Clock, Floats, Ints
from models.core.budget import SolverName
from models.scheduling.ranking import Limits
from models.scheduling.structure import PROOF_TOLERANCE, Structure
from models.scheduling.tuning import BOUNDS
from models.solvers import Solver


def shortest_jobs_bound(structure: Structure) -> float:
    """Every job on its best site, after its best predecessor."""
    least = structure.least_hours.min(axis=0)
    if structure.week.makespan:
        return float(max(least.max(), least.sum() / structure.week.sites))
    return float(least.sum())


def assignment_loads(structure: Structure, weights: Floats) -> Floats:
    """The loads by site with the least weighted sum, if lines may have subtours and overrun.

    Sites of one kind must have the same weight; the first of them gets all their load.
    """
    week, jobs = structure.week, np.arange(structure.week.jobs)
    costs = np.full((week.jobs + week.sites, week.jobs), np.inf)
    site_of = np.zeros(costs.shape, dtype=np.int64)
    for site in np.unique(structure.kind):
        usable = week.fill_hours[site] < np.inf
        filling = np.where(usable, week.fill_hours[site], 0)
        hours = week.changeovers[week.table[site], :, :-1] + filling
        weighted = np.where(structure.may_follow & usable, weights[site] * hours, np.inf)
        cheaper = (weighted[:-1] < costs[: week.jobs]) & usable[:, None]
        np.copyto(costs[: week.jobs], weighted[:-1], where=cheaper)
        np.copyto(site_of[: week.jobs], site, where=cheaper)
        starts = week.jobs + np.flatnonzero(structure.kind == site)
        costs[starts], site_of[starts] = weighted[-1], site
    previous = linear_sum_assignment(costs.T)[1]
    sites = site_of[previous, jobs]
    changing = week.changeovers[week.table[sites], np.minimum(previous, week.clean), jobs]
    return np.bincount(sites, changing + week.fill_hours[sites, jobs], week.sites).astype(float)


def assignment_bound(structure: Structure) -> float:
    """A bound on the total hours that is exact for allergen rules on identical sites with room."""
    return float(assignment_loads(structure, np.ones(structure.week.sites)).sum())


def lagrangian_bound(
    structure: Structure, limits: Limits, goal: float, solver: SolverName, clock: Clock
) -> tuple[float, Floats]:
    """The assignment bound with a Lagrange multiplier on each site's hours, and the best weights.

    A small master programme mixes the loads found so far, and its duals give the next multipliers.
    """
    week, kinds = structure.week, np.unique(structure.kind)
    count = np.bincount(structure.kind)[kinds]
    room, overtime = count * limits.hours(week)[kinds], limits.overtime
    master = Solver(_master_model(count, room, overtime, week.makespan), solver)
    best, centre = -np.inf, np.full(len(kinds), week.makespan / week.sites)
    multipliers, weights = centre, np.ones(week.sites)
    for _ in range(BOUNDS.lagrangian_rounds):
        weights[kinds] = multipliers + (not week.makespan)
        loads = assignment_loads(structure, weights[structure.kind])[kinds]
        if week.makespan:
            bound = multipliers @ loads / (multipliers @ count)
        else:
            bound = loads.sum() + multipliers @ (loads - room) - multipliers.max() * overtime
        if bound > best:
            best, centre = float(bound), multipliers
        master.add_columns(0.0 if week.makespan else loads.sum(), np.append(loads, 1.0)[:, None])
        mixed = master.solve_relaxation(clock.remaining)
        if mixed.duals is None or mixed.objective is None or clock.expired:
            break
        reachable = mixed.objective * (1 - BOUNDS.lagrangian_gap)
        if structure.round_up(best) >= min(goal, reachable) - PROOF_TOLERANCE:
            break
        # Halfway from the best multipliers, since the duals alone swing from corner to corner.
        multipliers = (centre + np.maximum(0.0, -mixed.duals[:-1])) / 2
    weights[kinds] = centre + (not week.makespan)
    return best, weights[structure.kind]


def _master_model(count: Ints, room: Floats, overtime: float, makespan: bool) -> pyo.ConcreteModel:
    """A row for the load of each kind of site, and a last row in which the shares add up to 1."""
    model, kinds = pyo.ConcreteModel(), range(len(count))
    model.unused = pyo.Var(bounds=(0, 0))  # Pyomo drops a row without a variable
    model.beyond = pyo.Var(kinds, within=pyo.NonNegativeReals)
    if makespan:
        model.longest = pyo.Var(within=pyo.NonNegativeReals)
        model.loads = pyo.Constraint(kinds, rule=lambda m, k: -float(count[k]) * m.longest <= 0)
        model.cost = pyo.Objective(expr=model.longest)
    else:
        model.loads = pyo.Constraint(kinds, rule=lambda m, k: -m.beyond[k] <= room[k] + overtime)
        beyond = pyo.quicksum(model.beyond.values())
        model.cost = pyo.Objective(expr=BOUNDS.highest_multiplier * beyond)
    model.shares = pyo.Constraint(expr=model.unused == 1)
    return model
