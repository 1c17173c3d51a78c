"""The dynamic programme that finds the line with the least reduced cost.

Jobs are numbered within the pricing problem, and the row after the last job is the clean site.
"""

from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Floats, Ints
from models.core.compiling import callee, kernel

MOST_REMEMBERED_JOBS = 56  # a set of jobs and its last job must fit one integer
MEMORY_BITS = 13


class Outlook(NamedTuple):
    """Two bounds on what the rest of a line can gain, by cells of time left and last job."""

    plain: Floats
    charged: Floats  # with `charge` on every hour, which makes up for rounding down to cells
    charge: float
    cells_per_hour: float
    spare_cells: int


class Path(NamedTuple):
    """The line being extended. Everything but `in_use` is by its number of jobs."""

    job: Ints
    load: Floats
    prize: Floats
    members: Ints  # a bit for each job
    estimates: Floats  # and by next job: the least value of a line that goes on with it
    in_use: Bools  # by batch


class Memory(NamedTuple):
    """The least load with which a set of jobs was reached, ending in a given job."""

    state: Ints
    load: Floats


@kernel
def look_ahead(values: Floats, cells: Ints, rest: Floats) -> None:
    """Fill `rest` with the least value of any walk that fits in the cells left. Jobs may repeat."""
    for left in range(rest.shape[0]):
        for last in range(values.shape[0]):
            least = 0.0
            for job in range(values.shape[1]):
                if cells[last, job] <= left:
                    value = values[last, job] + rest[left - cells[last, job], job]
                    least = value if value < least else least
            rest[left, last] = least


@callee
def _cost(load: float, regular: float, surcharge: float) -> float:
    return load + surcharge * (load - regular) if load > regular + HOURS_TOLERANCE else load


@callee
def _is_new(memory: Memory, members: int, job: int, load: float) -> bool:
    """Whether no earlier path reached this state as soon. Old states may be forgotten."""
    state = members * 64 + job
    slot = (state * 0x2545F4914F6CDD1D >> (64 - MEMORY_BITS)) & ((1 << MEMORY_BITS) - 1)
    if memory.state[slot] == state and memory.load[slot] <= load + 1e-12:
        return False
    memory.state[slot], memory.load[slot] = state, load
    return True


@kernel
def extend_lines(
    hours: Floats,
    prizes: Floats,
    batch: Ints,
    regular: float,
    surcharge: float,
    capacity: float,
    ceiling: float,
    steps_per_start: int,
    outlook: Outlook,
    path: Path,
    memory: Memory,
    found: Ints,
) -> float:
    """Search depth first, most promising job first, for lines with a value below `ceiling`.

    Row j of `found` gets a good line that starts with job j; one of them is the best of all.
    Returns a lower bound on all values, which is exact unless a start ran out of steps.
    """
    jobs = len(prizes)
    best = unexplored = cutoff = ceiling
    depth, steps, arrived = 0, 0, True
    while True:
        last = path.job[depth]
        if arrived:
            for job in range(jobs):
                load, estimate = path.load[depth] + hours[last, job], np.inf
                is_free = not path.in_use[batch[job]] or batch[job] == batch[last]
                if load <= capacity and is_free:
                    left = int((capacity - load) * outlook.cells_per_hour) + outlook.spare_cells
                    plain = outlook.plain[left, job]
                    charged = outlook.charged[left, job] - outlook.charge * (capacity - load)
                    estimate = _cost(load, regular, surcharge) - path.prize[depth] - prizes[job]
                    estimate += plain if plain > charged else charged
                path.estimates[depth, job] = estimate
        if depth == 0:
            steps, cutoff = 0, (best + ceiling) / 2  # also keep lines half as good as the best
        job, estimate = -1, cutoff
        for other in range(jobs):
            if path.estimates[depth, other] < estimate:
                job, estimate = other, path.estimates[depth, other]
        if job >= 0 and steps >= steps_per_start:
            job, unexplored = -1, estimate if estimate < unexplored else unexplored
        if job < 0:
            if depth == 0:
                return best if best < unexplored else unexplored
            depth, arrived = depth - 1, False
            path.in_use[batch[last]] = batch[last] == batch[path.job[depth]]
            continue

        path.estimates[depth, job] = np.inf
        load, members = path.load[depth] + hours[last, job], path.members[depth] | 1 << (job & 63)
        arrived = jobs > MOST_REMEMBERED_JOBS or _is_new(memory, members, job, load)
        if arrived:
            depth, steps = depth + 1, steps + 1
            path.job[depth], path.load[depth], path.members[depth] = job, load, members
            path.prize[depth] = path.prize[depth - 1] + prizes[job]
            path.in_use[batch[job]] = True
            value = _cost(load, regular, surcharge) - path.prize[depth]
            if value < cutoff:
                cutoff, best = value, value if value < best else best
                for position in range(depth):
                    found[path.job[1], position] = path.job[position + 1]
                found[path.job[1], depth] = -1
