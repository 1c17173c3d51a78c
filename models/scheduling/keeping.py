"""For a week that an earlier plan had too: keep its lines, and fit the new jobs in."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Ints, Lines, Problem
from models.core.compiling import new_rng
from models.core.steadiness import steadiness_of
from models.scheduling.annealing import completed
from models.scheduling.incumbent import Incumbent
from models.scheduling.ranking import score
from models.scheduling.tuning import KEEPING
from models.scheduling.week import Week, as_jobs


class Kept(NamedTuple):
    lines: Lines  # of those jobs that may stay where they were
    move_hours: Floats  # by job: what moving it must save


def kept_of(problem: Problem, number: int, week: Week, jars: Ints) -> Kept | None:
    """None if the week is free to be scheduled afresh."""
    start, is_frozen = problem.start, number < problem.frozen_weeks
    lines = as_jobs(week, jars, steadiness_of(problem).plan.lines[number])
    costs = steadiness_of(problem).move_cost[jars > 0] * (number < start.kept_weeks)
    # An hour is worth what it costs in a deep clean.
    hours = costs * problem.deep_clean_hours / max(problem.deep_clean_cost, 1e-300)
    hours = np.full(week.jobs, KEEPING.frozen_move) if is_frozen else hours.clip(0, KEEPING.move)
    hours *= np.isin(np.arange(week.jobs), [job for line in lines for job in line])
    return Kept(lines, hours) if hours.any() else None


def kept_lines(week: Week, kept: Kept, otherwise: Lines) -> Lines:
    """The kept lines with all jobs, unless only the valid lines `otherwise` fit the hours."""
    lines = completed(week, kept.lines, new_rng()).current.lines()
    move_hours = kept.move_hours.copy()
    while move := _best_move(week, lines, move_hours):
        lines, moved = move
        move_hours[moved] = 0
    return otherwise if score(week, lines).overload else lines


def prove_only(incumbent: Incumbent) -> Iterator[None]:
    """The stages for kept lines: the bound shows what keeping them costs."""
    incumbent.bound_by_assignment(with_multipliers=False)
    yield
    incumbent.bound_by_campaigns()


def as_packed(incumbent: Incumbent) -> Iterator[None]:
    """The stages for the tail of a replan, which nobody sees and no later plan keeps: none."""
    yield from ()


def _best_move(week: Week, lines: Lines, move_hours: Floats) -> tuple[Lines, int] | None:
    """The lines after the move of one job that gains most, and that job, if any move gains."""
    # A slot lies between two neighbours on a line. Each job stands between two slots.
    slots = [
        (site, position, before, after)
        for site, line in enumerate(lines)
        for position, (before, after) in enumerate(
            zip((week.clean, *line), (*line, week.clean), strict=True)
        )
    ]
    site, position, before, after = np.array(slots).T
    first = np.flatnonzero(after != week.clean)
    jobs, own = after[first], site[first]

    def change(job: Ints, site: Ints, before: Ints, after: Ints) -> Floats:
        """What the job adds to a line: its load, its filling, and 1 if it is not firm."""
        hours, table, filling = week.changeovers, week.table[site], week.fill_hours[site, job]
        detour = hours[table, before, job] + hours[table, job, after] - hours[table, before, after]
        filling = np.minimum(filling, KEEPING.barred)
        return np.array(np.broadcast_arrays(detour + filling, filling, ~week.is_firm[job]))

    load = [week.line_hours(at, line) for at, line in enumerate(lines)]
    others = week.fill_hours[own, jobs], ~week.is_firm[jobs]
    now = np.array([load, *(np.bincount(own, by_job, week.sites) for by_job in others)])
    without = now[:, own] - change(jobs, own, before[first], after[first + 1])
    stays = own[:, None] == site
    there = np.where(stays, without[:, :, None], now[:, None, site])
    added = _value(week, site, there + change(jobs[:, None], site, before, after))
    saved = _value(week, own, now[:, own]) - _value(week, own, without) - move_hours[jobs]
    gains = saved[:, None] - added + _value(week, site, there)
    is_frozen = move_hours[jobs, None] == KEEPING.frozen_move
    gains[(jobs[:, None] == before) | (jobs[:, None] == after) | (stays & is_frozen)] = 0
    gains[np.isinf(week.fill_hours[site, jobs[:, None]])] = 0
    at, slot = np.unravel_index(gains.argmax(), gains.shape)
    if gains[at, slot] < KEEPING.least_gain:
        return None
    moved = [[None if job == jobs[at] else job for job in line] for line in lines]
    moved[site[slot]].insert(position[slot], int(jobs[at]))
    return tuple(tuple(job for job in line if job is not None) for line in moved), int(jobs[at])


def _value(week: Week, site: Ints, totals: Floats) -> Floats:
    """A line's hours, and its penalties for breaking the rules that rank before those."""
    (load, filling, planned), weights = totals, KEEPING.weights
    beyond = np.maximum(0, load - week.hours[site] - HOURS_TOLERANCE / 2)
    extra = np.maximum(0, np.minimum(load, week.hours[site]) - week.regular[site])
    even_load = week.fill_hours.min(axis=0).sum() / week.sites if week.makespan else np.inf
    return (
        load
        + beyond * np.where(planned > 0, weights.overload, weights.overtime)
        + extra * week.extra_price[site] * weights.extra_cost
        + np.maximum(0, week.minimum[site] - filling) * weights.below_minimum
        + np.maximum(0, load - even_load) * weights.above_target
    )
