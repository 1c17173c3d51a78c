"""Two CP-SAT models of one week's total hours, for benchmarks.scheduling to run beside its own.

Both have a circuit for each site. One runs through the jobs. The other runs through the allergen
sets, since jobs with the same allergens can run together. Both get the plan's lines as a hint.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise, permutations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from models.core import Ints, Lines
from models.scheduling.week import Week

_TICKS = 36_000  # per hour: exact for the usual rates, and otherwise to a tenth of a second


def solve(
    week: Week, stop_of: Ints, start: Lines, seconds: float, workers: int
) -> tuple[float, float, bool]:
    """The objective, the bound and whether they meet. `stop_of` is each job's stop on a circuit."""
    model = cp_model.CpModel()
    on_site = [[model.new_bool_var("") for _ in range(week.jobs)] for _ in range(week.sites)]
    for choices in zip(*on_site, strict=True):
        model.add_exactly_one(choices)
    loads = []
    for site, line in enumerate(start):
        load = _load(model, week, site, stop_of, on_site[site], line)
        # A site that the plan has in overtime may keep it.
        hours = max(week.hours[site], week.line_hours(site, line))
        model.add(load <= int(hours * _TICKS + 1e-3))
        loads.append(load)
    model.minimize(sum(loads))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    hinted = sum(week.line_hours(site, line) for site, line in enumerate(start))
    objective = min(hinted, solver.objective_value / _TICKS) if found else hinted
    return objective, solver.best_objective_bound / _TICKS, status == cp_model.OPTIMAL


def _load(
    model: cp_model.CpModel,
    week: Week,
    site: int,
    stop_of: Ints,
    on_site: Sequence[Any],
    hint: Sequence[int],
) -> Any:
    """A site's ticks: each job with its shortest changeover, and what each step adds to that."""
    changeovers = week.changeovers[week.table[site]]
    shortest = np.append(changeovers[:, :-1].min(axis=0), 0)
    terms = []
    for job, chosen in enumerate(on_site):
        model.add_hint(chosen, job in hint)
        if week.fill_hours[site, job] == np.inf:
            model.add(chosen == 0)
        else:
            terms.append(_ticks(week.fill_hours[site, job] + shortest[job]) * chosen)

    stops, first_job = (found.tolist() for found in np.unique(stop_of, return_index=True))
    job_at = dict(zip(stops, first_job, strict=True)) | {-1: week.clean}
    visited = [stop for stop, _ in groupby(stop_of[list(hint)].tolist())]
    hinted_steps = set(pairwise([-1, *dict.fromkeys(visited), -1]))
    arcs = []
    for stop in job_at:
        skipped = model.new_bool_var("")
        model.add_hint(skipped, stop not in visited if stop >= 0 else not hint)
        there = [on_site[job] for job in np.flatnonzero((stop_of == stop) | (stop < 0)).tolist()]
        model.add_max_equality(1 - skipped, there)
        arcs.append((stop + 1, stop + 1, skipped))
    for before, after in permutations(job_at, 2):
        taken = model.new_bool_var("")
        model.add_hint(taken, (before, after) in hinted_steps)
        arcs.append((before + 1, after + 1, taken))
        extra = changeovers[job_at[before], job_at[after]] - shortest[job_at[after]]
        terms.append(_ticks(extra) * taken)
    model.add_circuit(arcs)
    return sum(terms)


def _ticks(hours: float) -> int:
    return int(hours * _TICKS + 1e-4)
