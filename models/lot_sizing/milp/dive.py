"""Whole lots from fractional ones, where branch and bound may wander and find none."""

import numpy as np

from models.core import Clock, Floats, Ints
from models.solvers import Solver


def dive(
    solver: Solver, columns: Ints, jars_each: Ints, bounds: Floats, clock: Clock
) -> tuple[Floats | None, int]:
    """Round one column at a time, in the cheaper direction. Returns values and the solves made.

    The largest lot multiples go first, so that smaller ones can make up for them.
    """
    solution, solves = solver.solve_relaxation(clock.remaining), 1
    while solution.status == "optimal":
        assert solution.values is not None
        values = solution.values[columns]
        is_fraction = abs(values - np.round(values)) > 1e-6
        if not is_fraction.any():
            break
        at, tries = np.argmax(jars_each * is_fraction), []
        for whole in (np.floor(values[at]), np.ceil(values[at])):
            solver.set_bounds(columns[at], whole, whole)
            tries.append((solver.solve_relaxation(clock.remaining, dual=True), whole))
        solution, whole = min(tries, key=lambda t: np.inf if t[0].bound is None else t[0].bound)
        solver.set_bounds(columns[at], whole, whole)
        solves += len(tries)
    solver.set_bounds(columns, *bounds.T)
    return solution.values if solution.status == "optimal" else None, solves
