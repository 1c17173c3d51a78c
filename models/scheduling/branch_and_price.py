"""Branch and price: column generation in a tree that decides which site fills which job."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from models.core import Bools
from models.scheduling.column_generation import ColumnGenerator, Outcome, exact_pricers
from models.scheduling.incumbent import Incumbent
from models.scheduling.master import Column, Duals, Master, MasterSolution, column_of
from models.scheduling.structure import PROOF_TOLERANCE, Structure
from models.scheduling.tuning import COLUMN_GENERATION as TUNING
from models.solvers import INTEGER_TOLERANCE


@dataclass(order=True)
class _Node:
    """The lowest bound comes first, and among equals the newest."""

    bound: float
    age: int
    allowed: Bools = field(compare=False)  # by site and job
    columns: list[Column] = field(compare=False)
    duals: Duals = field(compare=False)


def branch_and_price(incumbent: Incumbent) -> Iterator[None]:
    incumbent.bound_by_assignment()
    incumbent.anneal_for_plant_rules()
    yield
    pricings = TUNING.tree_pricings * incumbent.options.effort
    for share in 1.0, TUNING.second_tree_share:
        search_tree(incumbent, pricings * share, gap=0.0, full_root=True)
        yield
        searched = incumbent.limits
        incumbent.anneal_for_plant_rules()
        if incumbent.limits == searched or incumbent.is_proven:
            break
    incumbent.balance_loads()


def search_tree(incumbent: Incumbent, pricings: float, gap: float, full_root: bool = False) -> None:
    """Search best bound first, until the schedule is within `gap` or the work has run out."""
    generator = ColumnGenerator(incumbent, exact_pricers(incumbent), pricings)
    outcome = generator.solve_root(to_the_end=full_root)
    waiting: list[_Node] = []
    undecided, age = np.inf, 0  # the least bound of the nodes that could not be split

    def is_pruned(bound: float) -> bool:
        return generator.rounded_up(bound) >= generator.cutoff - PROOF_TOLERANCE

    while True:
        children, relaxation = [], outcome.relaxation
        if relaxation and not is_pruned(outcome.bound):
            incumbent.anneal(TUNING.repair_moves, start=generator.master.rounded(relaxation.shares))
            children = _branch(generator.master, incumbent.structure, relaxation)
        if relaxation and children:
            columns = sorted(generator.master.columns, key=relaxation.duals.reduced_cost)
            del columns[TUNING.inherited_columns * incumbent.week.jobs :]
            for allowed in children:
                age -= 1
                bound = generator.rounded_up(outcome.bound)
                heapq.heappush(waiting, _Node(bound, age, allowed, columns, outcome.duals))
        else:
            undecided = min(undecided, outcome.bound)
        lowest = min(undecided, waiting[0].bound if waiting else np.inf, generator.cutoff)
        generator.offer_bound(lowest)
        if is_pruned(lowest) or incumbent.may_stop(gap) or generator.is_spent:
            return
        if not waiting or is_pruned(waiting[0].bound):
            return
        outcome = _solve(generator, heapq.heappop(waiting))


def _solve(generator: ColumnGenerator, node: _Node) -> Outcome:
    """Start from the parent's columns, less the jobs that their site is no longer allowed."""
    master, week, kind = generator.master, generator.week, generator.structure.kind
    master.restrict(node.allowed)
    inherited: list[Column | None] = []
    for site in np.flatnonzero(master.group_size).tolist():
        allowed = set(np.flatnonzero(node.allowed[site]).tolist())
        for column in node.columns:
            if kind[column.site] == kind[site] and allowed.issuperset(column.line):
                inherited.append(column._replace(site=site))
            elif column.site == site:
                line = tuple(job for job in column.line if job in allowed)
                inherited.append(column_of(week, site, line))
    master.add(filter(None, inherited))
    return generator.generate(node.bound, node.duals)


def _branch(master: Master, structure: Structure, relaxation: MasterSolution) -> list[Bools]:
    """A job is on no site of a group, or else on its last, as those sites are alike."""
    least_hours = structure.least_hours.min(axis=0)
    share = np.zeros(master.allowed.shape)
    for index in np.flatnonzero(relaxation.shares > INTEGER_TOLERANCE):
        column = master.columns[index]
        share[column.site, list(column.line)] += relaxation.shares[index]
    is_open = (share > 0) & (master.allowed.sum(axis=0) > 1)
    if not is_open.any():
        return []
    share /= np.maximum(1, master.group_size)[:, None]
    fraction = np.maximum(np.minimum(share, 1 - share), INTEGER_TOLERANCE)
    # A job matters more if its dual value exceeds its hours, and a little if it is long.
    weight = np.maximum(0, relaxation.duals.jobs - least_hours)
    weight = weight + TUNING.branching_hours * least_hours + INTEGER_TOLERANCE
    first, job = np.unravel_index(np.where(is_open, fraction * weight, -1).argmax(), share.shape)
    sites = np.flatnonzero(master.group == first)
    elsewhere, there = master.allowed.copy(), master.allowed.copy()
    elsewhere[sites, job] = False
    there[:, job] = np.arange(len(there)) == sites[-1]
    return [allowed for allowed in (elsewhere, there) if allowed[:, job].any()]
