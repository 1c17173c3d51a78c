"""A bound that counts runs, and with them deep cleans: the optimum of a small integer programme.

Chains with little work fit almost anywhere, so branching on them grows the tree and hardly the
bound. Their runs may be fractions at first, and are made whole one chain at a time.
"""

from typing import NamedTuple

import numpy as np

from models.core import Bools, Clock, Floats
from models.core.budget import SolverName
from models.scheduling.allowance import Allowance
from models.scheduling.chains import Chains
from models.scheduling.runs_model import RunsModel
from models.scheduling.structure import PROOF_TOLERANCE, Structure
from models.solvers import MipOptions, Solver

_MOST_SHARES = 2500
_USUAL_COLUMNS = 300  # a model with more gets fewer nodes
_LITTLE_WORK = 0.4  # as a share of an average site's
_NODES_TO_START = 10  # what starting a solve costs
_CLOSE_ENOUGH = 1e-4


class Runs(NamedTuple):
    bound: float = -np.inf  # on total hours
    allowed: Bools | None = None  # by site and job: what the best chains hold, if any were found
    is_cut_short: bool = False  # more nodes could raise the bound


def bound_by_runs(
    structure: Structure,
    chains: Chains,
    allowance: Allowance,
    cutoff: float,
    whole_jobs: int,
    nodes: float,
    solver_name: SolverName,
    clock: Clock,
) -> Runs:
    """Look only for choices up to `cutoff`, which is the bound if there are none.

    The `whole_jobs` longest jobs may not be split between kinds of site.
    """
    relaxation = RunsModel(structure, chains, allowance, whole_jobs)
    if relaxation.hours.size > _MOST_SHARES:
        return Runs()
    model = relaxation.build(cutoff)
    solver = Solver(model, solver_name)
    columns = solver.columns(model.runs).reshape(len(relaxation.sites), -1)
    hours = structure.least_hours.min(axis=0)
    work = (hours * ~chains.holds.all(axis=1)) @ chains.holds  # without jobs that fit any chain
    is_whole = work >= min(work.max(), _LITTLE_WORK * hours.sum() / structure.week.sites)
    solver.set_integer(columns[:, ~is_whole].ravel(), False)

    bound, allowed = -np.inf, None
    nodes_left = 1 + int(nodes * min(1, _USUAL_COLUMNS / solver.column_count))
    while True:
        solution = solver.solve(clock.remaining, MipOptions(_CLOSE_ENOUGH, nodes_left))
        if solution.status == "infeasible":
            return Runs(cutoff)
        if solution.bound is not None:
            bound = max(bound, solution.bound - PROOF_TOLERANCE / 2)
        if solution.values is None:
            return Runs(bound, allowed, is_cut_short=True)
        counts = solution.values[columns]
        is_split = ~is_whole & (np.abs(counts - counts.round()) > 1e-6).any(axis=0)
        # Until all runs are whole, the search is left to place the chains with little work.
        anywhere = ~is_whole & is_split.any()
        allowed = (_dealt_to_sites(structure, counts) | anywhere) @ chains.holds.T
        if not is_split.any():
            return Runs(bound, allowed, is_cut_short=solution.nodes >= nodes_left)
        nodes_left -= solution.nodes + _NODES_TO_START
        if nodes_left < 2 * solution.nodes + _NODES_TO_START:  # the next tree will be larger
            return Runs(bound, allowed, is_cut_short=True)
        heaviest = np.where(is_split, work, -1).argmax()
        is_whole[heaviest] = True
        solver.set_integer(columns[:, heaviest])


def _dealt_to_sites(structure: Structure, counts: Floats) -> Bools:
    """By site and chain: whether it gets one of the runs that are counted by kind and chain."""
    chosen = np.zeros((structure.week.sites, counts.shape[1]), dtype=np.bool_)
    for kind, count in zip(np.unique(structure.kind), counts.round().astype(np.int64), strict=True):
        runs = np.repeat(np.arange(len(count)), count)
        chosen[np.resize(np.flatnonzero(structure.kind == kind), len(runs)), runs] = True
    return chosen
