"""The pricing problem: find the lines of one site that have a negative reduced cost.

It is a prize-collecting shortest path problem with a time limit, in which a job's prize is its
dual value. Jobs are numbered within the problem, and the row after the last job is the clean site.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Ints, Line
from models.core.compiling import callee, kernel
from models.scheduling.tuning import COLUMN_GENERATION

_MOST_JOBS_IN_A_STATE = 56  # a set of jobs and its last job must fit one integer
_HASH_BITS, _HASH_FACTOR = 13, 0x2545F4914F6CDD1D


class PricingProblem(NamedTuple):
    """A line's value is its load, plus its surcharge, minus the prizes of its jobs."""

    hours: Floats  # changeover and filling, by previous job and job; inf if barred
    prizes: Floats  # by job
    batch: Ints  # by job: a line visits each batch at most once
    regular: float  # hours without a surcharge
    surcharge: float  # for each hour beyond those
    capacity: float  # the most hours
    threshold: float  # a line with a lower value has a negative reduced cost


class Priced(NamedTuple):
    lines: list[Line]
    bound: float  # on the value of every line that is not empty


PricingMethod = Callable[[PricingProblem], Priced]


class _CompletionBounds(NamedTuple):
    """Two lower bounds on the value of the rest of a line, by time buckets left and last job."""

    plain: Floats
    lagrangian: Floats  # with `multiplier` on every hour, which makes up for rounding to buckets
    multiplier: float
    buckets_per_hour: float
    spare_buckets: int


def price_greedily(problem: PricingProblem) -> Priced:
    """From each first job, keep adding the job that gains most. Every line on the way counts."""
    jobs = np.arange(len(problem.prizes))
    load, prize = problem.hours[-1].copy(), problem.prizes.copy()
    paths, free = jobs[:, None], ~np.eye(len(jobs), dtype=np.bool_)
    going = load <= problem.capacity
    found: list[tuple[float, list[int]]] = []
    while going.any():
        load, prize, paths, free = load[going], prize[going], paths[going], free[going]
        value = load + problem.surcharge * np.maximum(0, load - problem.regular) - prize
        useful = value < problem.threshold
        found += zip(value[useful].tolist(), paths[useful].tolist(), strict=True)
        hours = problem.hours[paths[:, -1]]
        fits = free & (load[:, None] + hours <= problem.capacity)
        change = np.where(fits, hours - problem.prizes, np.inf)
        rows, best = np.arange(len(paths)), change.argmin(axis=1)
        going = change[rows, best] < 0
        load, prize = load + hours[rows, best], prize + problem.prizes[best]
        paths, free[rows, best] = np.column_stack([paths, best]), False
    return Priced([tuple(line) for _, line in sorted(found)[: len(jobs)]], -np.inf)


def price_by_dynamic_programme(problem: PricingProblem, steps: int) -> Priced:
    """Exact if about `steps` extensions of a line suffice; otherwise its bound is lower."""
    jobs = len(problem.prizes)
    longest = np.where(problem.hours < np.inf, problem.hours, 0).max(axis=0).sum()
    problem = problem._replace(
        batch=np.append(np.unique(problem.batch, return_inverse=True)[1], -1),
        capacity=min(problem.capacity, float(longest) + 1),
    )
    found = np.full((jobs, jobs + 1), -1)
    bound = extend_lines(problem, _completion_bounds(problem), jobs + steps // jobs, found)
    return Priced([tuple(row[: row.index(-1)]) for row in found[found[:, 0] >= 0].tolist()], bound)


def _completion_bounds(problem: PricingProblem) -> _CompletionBounds:
    """Hours are rounded down to buckets, so whatever fits in hours also fits in buckets."""
    hours, capacity, count = problem.hours, problem.capacity, COLUMN_GENERATION.time_buckets
    per_hour = count / capacity
    buckets = (np.minimum(hours, capacity) * per_hour * (1 - 1e-9)).astype(np.int64)
    # The recursion needs every job to take a bucket, so one is added for each shorter job.
    spare = int((buckets == 0).any(axis=0).sum())
    buckets = np.where(hours <= capacity, np.maximum(buckets, 1), count + spare + 1)
    plain, lagrangian = np.empty((2, count + spare + 1, len(hours)))
    shortest_walks(hours - problem.prizes, buckets, plain)
    # What an hour gains in the last third of the capacity.
    multiplier = max(0.0, float(plain[-1 - count // 3, -1] - plain[-1, -1]) * 3 / capacity)
    if not multiplier:
        return _CompletionBounds(plain, plain, multiplier, per_hour, spare)
    shortest_walks((1 + multiplier) * hours - problem.prizes, buckets, lagrangian)
    return _CompletionBounds(plain, lagrangian, multiplier, per_hour, spare)


@kernel
def shortest_walks(values: Floats, buckets: Ints, rest: Floats) -> None:
    """Fill `rest` with the least value of any walk within the buckets left. Jobs may repeat."""
    for left in range(rest.shape[0]):
        for last in range(values.shape[0]):
            least = 0.0
            for job in range(values.shape[1]):
                if buckets[last, job] <= left:
                    value = values[last, job] + rest[left - buckets[last, job], job]
                    least = value if value < least else least
            rest[left, last] = least


@callee
def _cost(load: float, regular: float, surcharge: float) -> float:
    return load + surcharge * (load - regular) if load > regular + HOURS_TOLERANCE else load


@kernel
def extend_lines(
    problem: PricingProblem, rest: _CompletionBounds, steps_per_start: int, found: Ints
) -> float:
    """Search depth first, most promising job first, for lines with a value below the threshold.

    Row j of `found` gets a good line that starts with job j; one of them is the best of all.
    Returns a lower bound on all values, which is exact unless a start ran out of steps.
    """
    hours, prizes, batch, regular, surcharge, capacity, threshold = problem
    jobs = len(prizes)
    # By depth, for the line so far: its last job, a bit for each job, its load and its prize.
    line, members = np.zeros(jobs + 1, np.int64), np.zeros(jobs + 1, np.int64)
    loads, won = np.zeros(jobs + 1), np.zeros(jobs + 1)
    estimates = np.empty((jobs + 1, jobs))  # and by next job: the least value that it can lead to
    in_use = np.zeros(jobs, np.int64)  # by batch
    # For dominance: a hash table of the least load with which a state was reached.
    states, state_loads = np.zeros(1 << _HASH_BITS, np.int64), np.zeros(1 << _HASH_BITS)
    best = unexplored = cutoff = threshold
    line[0], depth, steps, arrived = jobs, 0, 0, True
    while True:
        last = line[depth]
        if arrived:
            for job in range(jobs):
                load, estimate = loads[depth] + hours[last, job], np.inf
                if load <= capacity and (not in_use[batch[job]] or batch[job] == batch[last]):
                    left = int((capacity - load) * rest.buckets_per_hour) + rest.spare_buckets
                    lagrangian = rest.lagrangian[left, job] - rest.multiplier * (capacity - load)
                    estimate = _cost(load, regular, surcharge) - won[depth] - prizes[job]
                    plain = rest.plain[left, job]
                    estimate += plain if plain > lagrangian else lagrangian
                estimates[depth, job] = estimate
        if depth == 0:
            steps, cutoff = 0, (best + threshold) / 2  # also keep lines half as good as the best
        job, estimate = -1, cutoff
        for other in range(jobs):
            if estimates[depth, other] < estimate:
                job, estimate = other, estimates[depth, other]
        if job >= 0 and steps >= steps_per_start:
            job, unexplored = -1, min(estimate, unexplored)
        if job < 0:
            if depth == 0:
                return min(best, unexplored)
            depth, arrived = depth - 1, False
            in_use[batch[last]] = batch[last] == batch[line[depth]]
            continue

        estimates[depth, job] = np.inf
        load, jobs_in = loads[depth] + hours[last, job], members[depth] | 1 << (job & 63)
        state = jobs_in * 64 + job
        slot = (state * _HASH_FACTOR >> (64 - _HASH_BITS)) & ((1 << _HASH_BITS) - 1)
        is_dominated = states[slot] == state and state_loads[slot] <= load + 1e-12
        arrived = jobs > _MOST_JOBS_IN_A_STATE or not is_dominated
        if arrived:
            states[slot], state_loads[slot], in_use[batch[job]] = state, load, True
            depth, steps = depth + 1, steps + 1
            line[depth], loads[depth], members[depth] = job, load, jobs_in
            won[depth] = won[depth - 1] + prizes[job]
            value = _cost(load, regular, surcharge) - won[depth]
            if value < cutoff:
                cutoff, best = value, min(value, best)
                for position in range(depth):
                    found[line[1], position] = line[position + 1]
                found[line[1], depth] = -1
