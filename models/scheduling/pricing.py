"""Pricing: given a prize for each job, find the lines of one site that cost less than they win."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.core import Floats, Ints, Line
from models.scheduling.kernels.pricing import (
    MEMORY_BITS,
    Memory,
    Outlook,
    Path,
    extend_lines,
    look_ahead,
)

_CELLS = 96


class PricingProblem(NamedTuple):
    """A line's value is its load, plus its surcharge, minus the prizes of its jobs."""

    hours: Floats  # changeover and filling, by previous job (last row: none) and job; inf if barred
    prizes: Floats  # by job
    batch: Ints  # by job: a line visits each batch at most once
    regular: float
    surcharge: float  # for each hour beyond `regular`
    capacity: float
    ceiling: float  # only lines with a lower value are of use


class Priced(NamedTuple):
    lines: list[Line]
    bound: float  # on the value of every line that is not empty


PricingMethod = Callable[[PricingProblem], Priced]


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
        useful = value < problem.ceiling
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
    capacity = min(problem.capacity, float(longest) + 1)
    path = Path(
        job=np.full(jobs + 1, jobs),
        load=np.zeros(jobs + 1),
        prize=np.zeros(jobs + 1),
        members=np.zeros(jobs + 1, dtype=np.int64),
        estimates=np.empty((jobs + 1, jobs)),
        in_use=np.zeros(jobs, dtype=np.bool_),
    )
    memory = Memory(np.zeros(1 << MEMORY_BITS, dtype=np.int64), np.empty(1 << MEMORY_BITS))
    found = np.full((jobs, jobs + 1), -1)
    bound = extend_lines(
        problem.hours,
        problem.prizes,
        np.append(np.unique(problem.batch, return_inverse=True)[1], -1),
        problem.regular,
        problem.surcharge,
        capacity,
        problem.ceiling,
        jobs + steps // jobs,
        _outlook(problem, capacity),
        path,
        memory,
        found,
    )
    return Priced([tuple(row[: row.index(-1)]) for row in found[found[:, 0] >= 0].tolist()], bound)


def _outlook(problem: PricingProblem, capacity: float) -> Outlook:
    """Hours are rounded down to cells, so whatever fits in hours also fits in cells."""
    cells_per_hour = _CELLS / capacity
    cells = (np.minimum(problem.hours, 4 * capacity) * cells_per_hour * (1 - 1e-9)).astype(np.int64)
    # The recursion needs every job to take a cell, so one is added for each job shorter than that.
    spare = int((cells == 0).any(axis=0).sum())
    cells = np.where(problem.hours <= capacity, np.maximum(cells, 1), _CELLS + spare + 1)
    plain, charged = np.empty((2, _CELLS + spare + 1, len(problem.hours)))
    look_ahead(problem.hours - problem.prizes, cells, plain)
    charge = max(0.0, float(plain[-1 - _CELLS // 3, -1] - plain[-1, -1]) * 3 / capacity)
    if not charge:
        return Outlook(plain, plain, charge, cells_per_hour, spare)
    look_ahead((1 + charge) * problem.hours - problem.prizes, cells, charged)
    return Outlook(plain, charged, charge, cells_per_hour, spare)
