"""(l, S) inequalities, which close most of the gap that a big M leaves.

What is filled in a set of weeks S is either needed by week l or is surplus then:

    sum over t in S of (jars[t] - needed[t, l] * is_filled[t] - shortfall[t - 1]) <= surplus[l]

`needed[t, l]` takes the stock from its level before week t to its level in week l. The inequality
holds because the first fill in S starts from that level, less any shortfall. Stock goes by the week
of the fill that is released with it.
"""

from typing import Any

import numpy as np
from scipy.sparse import coo_array

from models.core import Bools, Floats, Ints, Problem
from models.lot_sizing.milp.lots import Lots
from models.lot_sizing.milp.scope import Scope
from models.solvers import Solver

_ABSENT = -1
_LEAST_VIOLATION = 1e-3  # as a share of the jars needed


class LotCuts:
    def __init__(self, model: Any, problem: Problem, scope: Scope, lots: Lots, solver: Solver):
        self._solver = solver
        self._multiple = problem.per_product("lot_multiple")
        self._is_held = problem.at_release(np.ones_like(scope.is_open), beyond=False)
        self._is_open = scope.is_open & self._is_held
        self._multiples, self._is_filled, surplus, shortfall = (
            self._columns(variable)
            for variable in (model.multiples, model.is_filled, model.surplus, model.shortfall)
        )
        self._surplus, shortfall = (
            problem.at_release(c, beyond=_ABSENT) for c in (surplus, shortfall)
        )
        self._shortfall_before = np.pad(shortfall, ((0, 0), (1, 0)), constant_values=_ABSENT)
        opening, level, demand = map(
            problem.at_release, (lots.lowest.opening, lots.level, problem.net_demand)
        )
        levels = np.column_stack([opening[:, 0], level])
        drawn = np.cumsum(demand - scope.least, axis=1)
        self._needed_by = levels + np.pad(drawn, ((0, 0), (1, 0)))

    def add_violated(self, values: Floats) -> int:
        """Add inequalities that the solution violates, and return how many."""
        values = np.append(values, 0.0)  # what an absent variable reads
        products = np.flatnonzero(self._is_open.any(axis=1))
        needed_by = self._needed_by[products]
        needed = np.maximum(0, needed_by[:, 1:, None] - needed_by[:, None, :-1])  # product, l, t
        jars = (self._multiple[:, None] * values[self._multiples])[products, None]
        gain = jars - needed * values[self._is_filled[products, None]]
        gain -= values[self._shortfall_before[products, None, :-1]]
        may_join = np.tril(np.broadcast_to(self._is_open[products, None], gain.shape))
        may_join &= self._is_held[products, :, None]
        surplus = values[self._surplus[products]][:, :, None]
        at, last, in_set = _violated_sets(gain * may_join, may_join, surplus, 1 + needed)

        row, week = np.nonzero(in_set)
        product = products[at[row]]
        terms = (
            (row, self._multiples[product, week], self._multiple[product]),
            (row, self._is_filled[product, week], -needed[at[row], last[row], week]),
            (row, self._shortfall_before[product, week], -np.ones(len(row))),
            (np.arange(len(at)), self._surplus[products[at], last], -np.ones(len(at))),
        )
        rows, columns, entries = (np.concatenate(part) for part in zip(*terms, strict=True))
        present = columns != _ABSENT
        matrix = coo_array(
            (entries[present], (rows[present], columns[present])),
            shape=(len(at), self._solver.column_count),
        )
        return len(self._solver.add_rows(matrix, upper=0.0))

    def _columns(self, variable: Any) -> Ints:
        columns = np.full(self._is_open.shape, _ABSENT)
        if len(variable):
            columns[tuple(zip(*variable.keys(), strict=True))] = self._solver.columns(variable)
        return columns


def _violated_sets(
    gain: Floats, may_join: Bools, surplus: Floats, size: Ints
) -> tuple[Ints, Ints, Bools]:
    """For each cut its product, l and S. The arguments are by product, l and t.

    Runs of adjacent weeks come first: the most violated sets need four times the rounds and rows.
    """
    violation = (np.cumsum(gain[:, :, ::-1], axis=2)[:, :, ::-1] - surplus) / size * may_join
    at, first = np.nonzero(violation.max(axis=1) > _LEAST_VIOLATION)
    if len(at):
        last = violation.argmax(axis=1)[at, first]
        return at, last, may_join[at, last] & (np.arange(gain.shape[2]) >= first[:, None])
    violation = (np.maximum(gain, 0).sum(axis=2) - surplus[:, :, 0]) / size.max(axis=2)
    at, last = np.nonzero(violation > _LEAST_VIOLATION)
    return at, last, gain[at, last] > 0
