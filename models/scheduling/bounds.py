"""Quick lower bounds: every job needs a predecessor of its own, another job or a clean site."""

import numpy as np
import pyomo.core as pyo
from scipy.optimize import linear_sum_assignment

from models.core import Clock, Floats, Ints
from models.core.budget import SolverName
from models.scheduling.allowance import Allowance
from models.scheduling.structure import PROOF_TOLERANCE, Structure
from models.solvers import Solver

_MOST_ROUNDS = 150
_HIGHEST_PRICE = 10.0  # for an hour of a full site; any limit keeps the bound valid


def shortest_jobs_bound(structure: Structure) -> float:
    """Every job on its best site, after its best predecessor."""
    least = structure.least_hours.min(axis=0)
    if structure.week.makespan:
        return float(max(least.max(), least.sum() / structure.week.sites))
    return float(least.sum())


def assignment_loads(structure: Structure, weights: Floats) -> Floats:
    """The loads by site with the least weighted sum, if lines may loop and overrun their hours.

    Sites of one kind must have the same weight; the first of them gets all their load.
    """
    week, jobs = structure.week, np.arange(structure.week.jobs)
    costs = np.full((week.jobs + week.sites, week.jobs), np.inf)
    site_of = np.zeros(costs.shape, dtype=np.int64)
    for site in np.unique(structure.kind):
        usable = week.fill_hours[site] < np.inf
        hours = week.changeovers[week.table[site], :, :-1] + np.where(
            usable, week.fill_hours[site], 0
        )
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
    """A bound on the total hours that is exact for allergen rules on like sites with room."""
    return float(assignment_loads(structure, np.ones(structure.week.sites)).sum())


def priced_hours_bound(
    structure: Structure, allowance: Allowance, goal: float, solver: SolverName, clock: Clock
) -> tuple[float, Floats]:
    """The assignment bound with a price on each site's hours, and the best weights by site.

    A small linear programme mixes the loads found so far, and its duals are the next prices.
    """
    week, kinds = structure.week, np.unique(structure.kind)
    count = np.bincount(structure.kind)[kinds]
    room, overtime = count * allowance.hours(week)[kinds], allowance.overtime
    mix = Solver(_mixing_model(count, room, overtime, week.makespan), solver)
    best, best_prices = -np.inf, np.full(len(kinds), week.makespan / week.sites)
    prices, weights = best_prices, np.ones(week.sites)
    for _ in range(_MOST_ROUNDS):
        weights[kinds] = prices + (not week.makespan)
        loads = assignment_loads(structure, weights[structure.kind])[kinds]
        if week.makespan:
            bound = prices @ loads / (prices @ count)
        else:
            bound = loads.sum() + prices @ (loads - room) - prices.max() * overtime
        if bound > best:
            best, best_prices = float(bound), prices
        mix.add_columns(0.0 if week.makespan else loads.sum(), np.append(loads, 1.0)[:, None])
        mixed = mix.solve_relaxation(clock.remaining)
        if mixed.duals is None or mixed.objective is None or clock.expired:
            break
        if structure.round_up(best) >= min(goal, mixed.objective * (1 - 1e-5)) - PROOF_TOLERANCE:
            break
        # Halfway from the best prices, since the duals alone swing from corner to corner.
        prices = (best_prices + np.maximum(0.0, -mixed.duals[:-1])) / 2
    weights[kinds] = best_prices + (not week.makespan)
    return best, weights[structure.kind]


def _mixing_model(count: Ints, room: Floats, overtime: float, makespan: bool) -> pyo.ConcreteModel:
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
        model.cost = pyo.Objective(expr=_HIGHEST_PRICE * pyo.quicksum(model.beyond.values()))
    model.shares = pyo.Constraint(expr=model.unused == 1)
    return model
