"""A bound that counts runs: stretches of a line that need only the shortest changeovers.

Under the allergen rules a run lies between two deep cleans, and its allergen sets form a chain,
each within the next. A small integer programme gives each kind of site some chains, and lets the
jobs flow over the sites whose chains hold them.
"""

from typing import NamedTuple

import numpy as np
import pyomo.core as pyo
from scipy.sparse.csgraph import shortest_path

from models.core import HOURS_TOLERANCE, Bools, Clock
from models.core.budget import SolverName
from models.scheduling.structure import PROOF_TOLERANCE, Structure, first_alike
from models.solvers import MipOptions, Solver

_MOST_STATES, _MOST_CHAINS, _MOST_SHARES = 80, 80, 2500
_USUAL_COLUMNS = 300  # a model with more gets fewer nodes


class Runs(NamedTuple):
    bound: float  # on total hours
    allowed: Bools | None = None  # by site and job: what the best chains hold, if any were found


class _Chains(NamedTuple):
    holds: Bools  # by job and chain
    restart: float  # the fewest extra hours before a run that is not the first of its line


def bound_by_runs(
    structure: Structure,
    overtime: float,
    cutoff: float,
    whole_jobs: int,
    nodes: float,
    solver_name: SolverName,
    clock: Clock,
) -> Runs:
    """Look only for choices up to `cutoff`, which is the bound if there are none.

    The `whole_jobs` longest jobs may not be split between kinds of site.
    """
    chains = _chains(structure)
    if chains is None:
        return Runs(-np.inf)
    relaxation = _Relaxation(structure, chains, overtime, whole_jobs)
    if relaxation.hours.size > _MOST_SHARES:
        return Runs(-np.inf)
    model = relaxation.model(cutoff)
    solver = Solver(model, solver_name)
    node_limit = 1 + int(nodes * min(1, _USUAL_COLUMNS / solver.column_count))
    solution = solver.solve(clock.remaining, MipOptions(relative_gap=1e-4, node_limit=node_limit))
    if solution.status == "infeasible":
        return Runs(cutoff)
    bound = -np.inf if solution.bound is None else solution.bound - PROOF_TOLERANCE / 2
    if solution.values is None:
        return Runs(bound)
    counts = np.round(solution.values[solver.columns(model.runs)]).astype(np.int64)
    chosen = np.zeros((structure.week.sites, chains.holds.shape[1]), dtype=np.bool_)
    kinds = np.unique(structure.kind)
    for kind, count in zip(kinds, counts.reshape(len(kinds), -1), strict=True):
        runs = np.repeat(np.arange(len(count)), count)
        chosen[np.resize(np.flatnonzero(structure.kind == kind), len(runs)), runs] = True
    return Runs(bound, chosen @ chains.holds.T)


def _chains(structure: Structure) -> _Chains | None:
    """Sets of jobs such that every run is within one. None if the changeovers have no such form."""
    extra = structure.extra_changeover
    is_dear = (extra > HOURS_TOLERANCE) & ~np.eye(len(extra), dtype=np.bool_)
    first_jobs, state = np.unique(first_alike(is_dear), return_inverse=True)
    if len(first_jobs) > _MOST_STATES or not is_dear.any():
        return None
    restart = float(extra[is_dear].min())
    if restart < np.median(extra[is_dear]) / 3:  # a table of all lengths, where runs say little
        return None
    leads_to = ~is_dear[first_jobs] @ (state[:, None] == np.arange(len(first_jobs)))
    reaches = shortest_path(leads_to, unweighted=True) < np.inf
    alike = reaches & reaches.T
    below = reaches & ~alike
    is_next = below & ~(below @ below) & ~np.tril(alike, -1).any(axis=1)
    starts = ~below.any(axis=0) & ~np.tril(alike, -1).any(axis=1)
    growing, chains = [[start] for start in np.flatnonzero(starts)], []
    while growing:
        chain = growing.pop()
        if is_next[chain[-1]].any():
            growing += [[*chain, following] for following in np.flatnonzero(is_next[chain[-1]])]
        else:
            chains.append(alike[chain].any(axis=0))
        if len(chains) > _MOST_CHAINS:
            return None
    return _Chains(np.array(chains).T[state], restart)


class _Relaxation:
    """Like sites pool their hours. Jobs that differ only in size are merged into one lot."""

    def __init__(
        self, structure: Structure, chains: _Chains, overtime: float, whole_jobs: int
    ) -> None:
        week = structure.week
        kinds, self.sites = np.unique(structure.kind, return_counts=True)
        self.room = week.hours[kinds] + overtime + HOURS_TOLERANCE  # on one site of each kind
        self.restart = chains.restart

        least = structure.least_hours[kinds]
        shortest = least.min(axis=0)
        # A share of a lot stands for any of its jobs only if their hours are in proportion.
        proportions = np.round(least / shortest, 12)
        own = np.full(week.jobs, -1)
        whole = np.argsort(-shortest, kind="stable")[:whole_jobs]
        own[whole] = whole
        lot = first_alike(np.column_stack([chains.holds, own, proportions.T]))
        lots = np.unique(lot)
        self.is_whole, self.holds = own[lots] >= 0, chains.holds[lots]
        self.hours = np.array([least[:, lot == at].sum(axis=1) for at in lots]).T  # by kind and lot

    def model(self, cutoff: float) -> pyo.ConcreteModel:
        kinds, lots = range(len(self.sites)), range(len(self.holds))
        model = pyo.ConcreteModel()
        model.runs = pyo.Var(
            kinds,
            range(self.holds.shape[1]),
            within=pyo.NonNegativeIntegers,
            bounds=lambda _, kind, chain: (0, int(self.sites[kind])),
        )
        model.restarts = pyo.Var(kinds, within=pyo.NonNegativeIntegers)
        model.share = pyo.Var(
            [(kind, lot) for kind, lot in np.argwhere(self.hours < np.inf).tolist()],
            within=lambda _, kind, lot: pyo.Binary if self.is_whole[lot] else pyo.UnitInterval,
        )
        model.rules = pyo.ConstraintList()
        for lot in lots:
            shares = (model.share[kind, lot] for kind in kinds if self.hours[kind, lot] < np.inf)
            model.rules.add(pyo.quicksum(shares) == 1)
        total = pyo.quicksum(self._add_kind(model, kind) for kind in kinds)
        model.rules.add(total <= cutoff)
        model.total = pyo.Objective(expr=total)
        return model

    def _add_kind(self, model: pyo.ConcreteModel, kind: int) -> pyo.Expression:
        """Add the rules for one kind of site, and return its load."""
        sites, room, hours = int(self.sites[kind]), float(self.room[kind]), self.hours[kind]
        usable = hours < np.inf

        def runs_of(chains: Bools) -> pyo.Expression:
            return pyo.quicksum(model.runs[kind, at] for at in np.flatnonzero(chains).tolist())

        def hours_of(lots: Bools) -> pyo.Expression:
            chosen = np.flatnonzero(lots).tolist()
            return pyo.quicksum(float(hours[lot]) * model.share[kind, lot] for lot in chosen)

        for lot in np.flatnonzero(usable & ~self.holds.all(axis=1)).tolist():
            model.rules.add(model.share[kind, lot] <= runs_of(self.holds[lot]))
        # Lots that only some chains hold, such as all with gluten, need enough runs of those.
        for chains in np.unique(self.holds, axis=0):
            confined = usable & (self.holds <= chains).all(axis=1)
            if hours[confined].sum() > room:
                model.rules.add(hours_of(confined) <= room * runs_of(chains))
        model.rules.add(runs_of(np.ones_like(self.holds[0])) <= sites + model.restarts[kind])
        load = hours_of(usable) + self.restart * model.restarts[kind]
        model.rules.add(load <= sites * room)
        return load
