"""What bounds and pricing can exploit in a week: symmetry, dominance and granularity."""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np

from models.core import Bools, Floats, Ints
from models.scheduling.week import Week

PROOF_TOLERANCE = 1e-5  # hours: a schedule this close to its bound counts as optimal
_TICKS_PER_HOUR = 36_000
_ROUNDING = 1e-10
_MOST_DETOURS_COMPARED = 50_000_000


class Structure:
    """Some optimal schedule keeps every restriction described here, so bounds may assume them."""

    def __init__(self, week: Week) -> None:
        self.week = week

    @cached_property
    def kind(self) -> Ints:
        """By site: the first site that is identical to it."""
        week = self.week
        terms = week.hours, week.regular, week.extra_price, week.minimum
        return first_alike(np.column_stack([week.table, *terms, week.fill_hours]))

    @cached_property
    def least_hours(self) -> Floats:
        """By site and job: its filling and its shortest changeover."""
        return self.week.fill_hours + self._changeovers.min(axis=1)[self.week.table]

    @cached_property
    def may_follow(self) -> Bools:
        """By previous job (or `clean`) and job. Neighbours of one family keep its fixed order."""
        allowed = ~np.eye(self.week.jobs + 1, self.week.jobs, dtype=np.bool_)
        for family in self._families:
            allowed[family[:, None], family] = ~np.tri(len(family), dtype=np.bool_)
        return allowed

    @cached_property
    def least_saving(self) -> Floats:
        """By site and job: the fewest hours that a line can save by dropping the job."""
        return self.week.fill_hours + self._least_detour[self.week.table].clip(-1e300)

    @cached_property
    def batch(self) -> Ints:
        """By job: the first job of its batch, which is a family that a line need never split.

        That holds if moving a member next to the others never adds hours. It takes a triangle
        inequality, which is checked and not assumed.
        """
        batch = np.arange(self.week.jobs)
        moves_freely = self._least_detour >= self._within_family - _ROUNDING
        for family in self._families:
            if moves_freely[:, family].all():
                batch[family] = family[0]
        return batch

    @cached_property
    def extra_changeover(self) -> Floats:
        """By previous job and job: the least hours beyond the job's shortest changeover."""
        return (self._changeovers - self._changeovers.min(axis=1, keepdims=True)).min(axis=0)[:-1]

    @property
    def step(self) -> float:
        """Any two values of the objective differ by a multiple of this; 0 if none is known."""
        return self._base_and_step[1]

    def round_up(self, bound: float) -> float:
        """The least value of the objective that is no less than `bound`."""
        base, step = self._base_and_step
        if not step or not math.isfinite(bound):
            return bound
        return base + step * math.ceil((bound - PROOF_TOLERANCE - base) / step)

    @cached_property
    def _within_family(self) -> Floats:
        """By table and job: its shortest changeover after another job."""
        jobs = self.week.jobs
        between = self.week.changeovers[:, :jobs, :jobs]
        if jobs == 1:
            return self.week.changeovers[:, jobs, :jobs]
        return np.where(np.eye(jobs, dtype=np.bool_), np.inf, between).min(axis=1)

    @cached_property
    def _changeovers(self) -> Floats:
        """By table, previous job and job, with a diagonal that gives a family equal rows."""
        jobs = np.arange(self.week.jobs)
        changeovers = self.week.changeovers[:, :, :-1].copy()
        changeovers[:, jobs, jobs] = self._within_family
        return changeovers

    @cached_property
    def _like_job(self) -> Ints:
        """By job: the first job that leaves a site in the same state."""
        return first_alike(self._changeovers[:, :-1].swapaxes(0, 1))

    @cached_property
    def _families(self) -> list[Ints]:
        """Jobs that leave a site in the same state, such as those with the same allergens.

        Side by side they differ only in the changeover before the first. So each family is put in
        order with the job that is the quickest to change to, from anywhere, in front.
        """
        extra = self._changeovers - self._within_family[:, None, :]
        members = defaultdict(list)
        for job in np.argsort(extra.sum(axis=(0, 1)), kind="stable"):
            members[self._like_job[job]].append(job)
        families = [np.array(jobs) for jobs in members.values() if len(jobs) > 1]
        return [jobs for jobs in families if (np.diff(extra[:, :, jobs]) >= -_ROUNDING).all()]

    @cached_property
    def _least_detour(self) -> Floats:
        """By table and job: the least that its two changeovers exceed the one they replace."""
        changeovers, states = self._changeovers, [*np.unique(self._like_job), self.week.clean]
        least = changeovers.min(axis=1)  # for the last job of a line
        if len(states) * changeovers.size > _MOST_DETOURS_COMPARED:
            return np.full_like(least, -np.inf)
        for before in states:
            direct = changeovers[:, before]
            onward = (changeovers[:, :-1] - direct[:, None, :]).min(axis=2)
            least = np.minimum(least, direct + onward)
        return least

    @cached_property
    def _base_and_step(self) -> tuple[float, float]:
        fill_hours, changeovers, base = self.week.fill_hours, self._changeovers, 0.0
        if not self.week.makespan:
            filling, changing = fill_hours.min(axis=0), changeovers.min(axis=(0, 1))
            fill_hours, changeovers = fill_hours - filling, changeovers - changing
            base = float(filling.sum() + changing.sum())
        hours = np.unique(np.concatenate([fill_hours[fill_hours < np.inf], changeovers.ravel()]))
        ticks = np.round(hours * _TICKS_PER_HOUR)
        if ticks[-1] > 2**53 or np.abs(ticks / _TICKS_PER_HOUR - hours).max() > _ROUNDING:
            return base, 0.0
        return base, int(np.gcd.reduce(ticks.astype(np.int64))) / _TICKS_PER_HOUR


def first_alike(rows: np.ndarray) -> Ints:
    """For each row, the position of the first row that equals it."""
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(row.tobytes(), at) for at, row in enumerate(rows)])
