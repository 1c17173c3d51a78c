"""Branch and price: column generation in a tree that decides which site fills which job."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from models.core import Bools
from models.scheduling.attempt import Attempt
from models.scheduling.column_generation import ColumnGenerator, Outcome, exact_pricers
from models.scheduling.master import Column, Duals, MasterSolution, column_of
from models.scheduling.structure import PROOF_TOLERANCE

_PRICINGS = 20_000
_SECOND_SHARE = 0.25  # for a second tree, if annealing has narrowed the allowance of the first
_INHERITED_COLUMNS_PER_JOB = 3
_REPAIR_MOVES_PER_JOB = 100


@dataclass(order=True)
class _Node:
    """The lowest bound comes first, and among equals the newest."""

    bound: float
    age: int
    allowed: Bools = field(compare=False)  # by site and job
    columns: list[Column] = field(compare=False)
    duals: Duals = field(compare=False)


def branch_and_price(attempt: Attempt) -> Iterator[None]:
    attempt.prove_by_assignment()
    attempt.keep_plant_rules()
    yield
    for share in 1.0, _SECOND_SHARE:
        explore(attempt, _PRICINGS * attempt.options.effort * share, to_the_end=True)
        yield
        explored = attempt.allowance
        attempt.keep_plant_rules()
        if attempt.allowance == explored or attempt.is_proven:
            break
    attempt.even_out()


def explore(attempt: Attempt, pricings: float, gap: float = 0.0, to_the_end: bool = False) -> bool:
    """Search until the schedule is within `gap` of the bound; false if the work ran out first."""
    generator = ColumnGenerator(attempt, exact_pricers(attempt), pricings)
    outcome = generator.solve_root(to_the_end)
    waiting: list[_Node] = []
    undecided, age = np.inf, 0  # the least bound of the nodes that could not be split

    def is_settled(bound: float) -> bool:
        return generator.rounded_up(bound) >= generator.cutoff - PROOF_TOLERANCE

    while True:
        children = []
        if not is_settled(outcome.bound) and outcome.relaxation:
            attempt.search(
                _REPAIR_MOVES_PER_JOB, generator.master.rounded(outcome.relaxation.shares)
            )
            children = _split(generator, outcome.relaxation)
        if children and outcome.relaxation:
            columns = sorted(generator.master.columns, key=outcome.relaxation.duals.reduced_cost)
            del columns[_INHERITED_COLUMNS_PER_JOB * attempt.week.jobs :]
            for allowed in children:
                age -= 1
                bound = generator.rounded_up(outcome.bound)
                heapq.heappush(waiting, _Node(bound, age, allowed, columns, outcome.duals))
        else:
            undecided = min(undecided, outcome.bound)
        lowest = min(undecided, waiting[0].bound if waiting else np.inf, generator.cutoff)
        generator.prove(lowest)
        if is_settled(lowest) or attempt.is_within(gap):
            return True
        if not waiting or is_settled(waiting[0].bound) or generator.is_spent:
            return False
        outcome = _solve(generator, heapq.heappop(waiting))


def _solve(generator: ColumnGenerator, node: _Node) -> Outcome:
    """Start from the parent's columns, less the jobs that their site is no longer allowed."""
    master, week, kind = generator.master, generator.attempt.week, generator.attempt.structure.kind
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


def _split(generator: ColumnGenerator, relaxation: MasterSolution) -> list[Bools]:
    """A job is on no site of a group, or else on its last: within a group, sites are alike."""
    master, least_hours = generator.master, generator.attempt.structure.least_hours.min(axis=0)
    share = np.zeros(master.allowed.shape)
    for index in np.flatnonzero(relaxation.shares > 1e-6):
        column = master.columns[index]
        share[column.site, list(column.line)] += relaxation.shares[index]
    is_open = (share > 0) & (master.allowed.sum(axis=0) > 1)
    if not is_open.any():
        return []
    share /= np.maximum(1, master.group_size)[:, None]
    doubt = np.maximum(np.minimum(share, 1 - share), 1e-6)
    stake = np.maximum(0, relaxation.duals.jobs - least_hours) + 0.01 * least_hours + 1e-6
    first, job = np.unravel_index(np.where(is_open, doubt * stake, -1).argmax(), share.shape)
    sites = np.flatnonzero(master.group == first)
    elsewhere, there = master.allowed.copy(), master.allowed.copy()
    elsewhere[sites, job] = False
    there[:, job] = np.arange(len(there)) == sites[-1]
    return [allowed for allowed in (elsewhere, there) if allowed[:, job].any()]
