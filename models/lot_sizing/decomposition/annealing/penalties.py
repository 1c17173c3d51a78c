"""The augmented Lagrangian: what it costs to come near a soft constraint's limit, or to pass it.

    penalty = weight * (the distance from `level + shift` to the range from `low` to `high`) ** 2

The shift makes the penalty's slope at the limit equal to the Lagrange multiplier. Moves see each
constraint alone; multipliers.py updates the multipliers and the ranges.
"""

import numpy as np

from models.core.compiling import callee
from models.lot_sizing.decomposition.annealing.state import Record, State

_FAR = 1e3  # any multiplier that matters sends a level to one end of its range


@callee
def first_line(state: State) -> int:
    return len(state.constraints) - len(state.weeks) * len(state.table)


@callee
def line_of(state: State, week: int, site: int) -> int:
    return first_line(state) + week * len(state.table) + site


@callee
def uses_of(state: State, product: int, week: int) -> range:
    """The positions in `state.uses` of what a fill counts for, beside its week's jars."""
    if not len(state.uses):
        return range(0)
    cell = product * len(state.weeks) + week
    return range(state.first_use[cell], state.first_use[cell + 1])


@callee
def level_of(constraint: Record) -> float:
    """A line of firm orders alone may run over."""
    level = constraint.level
    return level if constraint.chosen_jobs else min(level, constraint.high + constraint.extra)


@callee
def _bought(constraint: Record, level: float) -> float:
    """The extra hours at which the penalty of this level is least."""
    beyond = level + constraint.shift - constraint.high - constraint.extra_threshold
    return min(max(beyond, 0.0), constraint.extra)


@callee
def penalty(constraint: Record, level: float) -> float:
    if not constraint.extra:
        return _quadratic(constraint, level)
    hours = _bought(constraint, level)
    return constraint.extra_cost * hours + _quadratic(constraint, level - hours)


@callee
def _quadratic(constraint: Record, level: float) -> float:
    level += constraint.shift
    return constraint.weight * (level - min(max(level, constraint.low), constraint.high)) ** 2


@callee
def slope(constraint: Record) -> float:
    level = level_of(constraint)
    level += constraint.shift - (_bought(constraint, level) if constraint.extra else 0.0)
    return 2 * constraint.weight * (level - min(max(level, constraint.low), constraint.high))


@callee
def deviation(constraint: Record) -> float:
    """How far the level is above where it should be: on its limit, if that has a multiplier."""
    level = level_of(constraint)
    wanted = min(max(level + _FAR * constraint.shift, constraint.low), constraint.high)
    if constraint.extra:
        pull = _FAR * (constraint.shift - constraint.extra_threshold)
        wanted += min(max(level - constraint.high + pull, 0), constraint.extra)
    return level - wanted


@callee
def excess_penalty(constraint: Record) -> float:
    """What removing the deviation would save, if that cost no more than the multiplier."""
    level, off = level_of(constraint), deviation(constraint)
    saved = penalty(constraint, level) - penalty(constraint, level - off)
    return saved - constraint.multiplier * off


@callee
def _add(total: Record, jars: float) -> float:
    """A total buys no hours, so this, the innermost loop, can do without `penalty`."""
    before = _quadratic(total, total.level)
    total.level += jars
    return _quadratic(total, total.level) - before


@callee
def add_to_totals(state: State, first: int, count: int, sign: float) -> float:
    """Add the changes' jars, or take them off again. Returns what that adds to the penalties."""
    added = 0.0
    for at in range(first, count):
        change = state.changes[at]
        jars = sign * (change.jars - change.old_jars)
        added += _add(state.constraints[change.week], jars)
        for use in uses_of(state, change.product, change.week):
            term = state.uses[use]
            added += _add(state.constraints[term.total], term.factor * jars)
    return added


@callee
def true_cost(state: State) -> float:
    """What the evaluator would charge for all constraints; infinite if a hard one is broken."""
    cost = 0.0
    for at in range(first_line(state), len(state.constraints)):
        line = state.constraints[at]
        beyond = line.level - line.target
        if beyond > line.extra and line.chosen_jobs:
            return np.inf
        cost += line.charges + line.extra_cost * min(max(beyond, 0.0), line.extra)
    for at in range(len(state.rows)):
        row, over = state.rows[at], -state.rows[at].rhs
        for term in range(row.first_term, row.end_term):
            over += state.terms[term].factor * state.constraints[state.terms[term].total].level
        if over > 0:
            cost += row.violation_cost * over
    return cost
