"""Solves a small week outright, by dynamic programming over the subsets of its jobs."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Ints, Line, Lines
from models.scheduling.tuning import AUTO
from models.scheduling.week import CLOSED_HOURS, Week


def is_small(week: Week) -> bool:
    return week.sites * 3**week.jobs <= AUTO.enumerated_splits


def best_schedule(week: Week) -> Lines:
    """The best lines by every field of `Score`. The week must have a schedule that fits."""
    holds = np.arange(2**week.jobs)[:, None] >> np.arange(week.jobs) & 1 > 0  # by subset and job
    ends = [_hours_by_last_job(week, site, holds) for site in range(week.sites)]
    loads, hours = np.array([end.min(axis=1) for end in ends]), week.hours[:, None]
    overtime = np.where(loads > hours + HOURS_TOLERANCE, loads - hours, 0.0)
    overtime[(overtime > 0) & (holds & ~week.is_firm).any(axis=1)] = np.inf
    regular = week.regular[:, None]
    extra = np.where(loads > regular + HOURS_TOLERANCE, np.minimum(loads, hours) - regular, 0.0)
    below = week.minimum[:, None] - np.where(holds, week.fill_hours[:, None], 0).sum(axis=2)
    below[below <= HOURS_TOLERANCE] = 0
    violations = [overtime, *filter(np.any, (week.extra_price[:, None] * extra, below))]
    if week.makespan:
        parts = _partition(violations, longest=loads)
        overtime[loads > loads[np.arange(week.sites), parts].max() + HOURS_TOLERANCE] = np.inf
    imbalance = loads**2 / (regular + CLOSED_HOURS)
    parts = _partition([*violations, loads, *filter(np.any, [extra]), imbalance])
    return tuple(_line(week, site, ends[site], part) for site, part in enumerate(parts))


def _hours_by_last_job(week: Week, site: int, holds: np.ndarray) -> Floats:
    """By subset and last job: the least hours in which the site fills the subset."""
    changeovers, sizes = week.changeovers[week.table[site]], holds.sum(axis=1)
    ends = np.full((len(holds), week.jobs + 1), np.inf)
    ends[0, week.clean] = 0
    for size in range(1, week.jobs + 1):
        subsets, last = np.nonzero(holds & (sizes == size)[:, None])
        before = ends[subsets ^ 1 << last] + changeovers.T[last]
        ends[subsets, last] = before.min(axis=1) + week.fill_hours[site, last]
    return ends


def _line(week: Week, site: int, ends: Floats, subset: int) -> Line:
    line = [week.clean]
    while subset:
        line.append(int((ends[subset] + week.changeovers[week.table[site], :, line[-1]]).argmin()))
        subset ^= 1 << line[-1]
    return tuple(line[:0:-1])


def _partition(summed: Sequence[Floats], longest: Floats | None = None) -> list[int]:
    """Partition the jobs into a subset for each site, as bit masks. Costs are by site and subset.

    It minimises the sum of each of `summed` in turn, and then the maximum of `longest`.
    """
    scores = np.stack(summed if longest is None else [*summed, longest], axis=1)
    joins: list[np.ufunc] = [*[np.add] * len(summed), np.maximum]
    subsets = scores.shape[2]
    whole, part, starts = _splits(subsets.bit_length() - 1)
    best, choices = scores[0], [np.arange(subsets)]
    for own in scores[1:]:
        tied, fields = np.ones(len(whole), dtype=np.bool_), []
        for join, so_far, added in zip(joins, best, own, strict=False):
            joined = np.where(tied, join(so_far[whole ^ part], added[part]), np.inf)
            fields.append(np.minimum.reduceat(joined, starts))
            tied &= joined <= fields[-1][whole] + HOURS_TOLERANCE / len(scores)
        best = np.array(fields)
        choices.append(np.maximum.reduceat(part * tied, starts))
    left, parts = subsets - 1, []
    for choice in reversed(choices):
        parts.append(int(choice[left]))
        left ^= parts[-1]
    return parts[::-1]


@cache
def _splits(jobs: int) -> tuple[Ints, Ints, Ints]:
    """Every subset with every part of it, and where each subset's parts start."""
    whole = part = np.zeros(1, dtype=np.int64)
    for bit in 1 << np.arange(jobs):
        whole = np.concatenate([whole, whole | bit, whole | bit])
        part = np.concatenate([part, part, part | bit])
    order = np.argsort(whole, kind="stable")
    return whole[order], part[order], np.searchsorted(whole[order], np.arange(2**jobs))
