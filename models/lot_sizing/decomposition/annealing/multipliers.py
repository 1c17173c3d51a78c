"""Between sweeps of moves: new Lagrange multipliers, and new ranges for the totals of jars.

The rows on jars tie weeks together, as smoothing does from the first week to the last. A penalty on
each row would act only where one is violated, while the repair may need every week to move. So each
total is drawn to its own `target`, and the targets are the nearest totals that keep all rows.
"""

import numpy as np

from models.core.compiling import callee
from models.lot_sizing.decomposition.annealing.penalties import (
    excess_penalty,
    first_line,
    line_of,
    slope,
)
from models.lot_sizing.decomposition.annealing.state import Record, State


@callee
def update_multipliers(state: State, step_size: float, margin: float) -> None:
    """Move each multiplier towards its penalty's slope. The rows keep `margin` jars to spare."""
    rows, params, totals = state.rows, state.params, first_line(state)
    for at in range(len(state.constraints)):
        constraint = state.constraints[at]
        step = step_size * (1.0 if at < totals else params.step_size_for_hours)
        constraint.multiplier += step * (slope(constraint) - constraint.multiplier)
        constraint.shift = constraint.multiplier / (2 * constraint.weight)
        if at < totals:
            constraint.target = constraint.level + constraint.shift
            constraint.low, constraint.high = -np.inf, np.inf
    # Hildreth's projection, starting from the rows' last multipliers.
    for at in range(len(rows)):
        _push_targets(state, rows[at], rows[at].multiplier)
    for _ in range(params.projection_passes):
        for at in range(len(rows)):
            row, before = rows[at], rows[at].multiplier
            over, response = _targets_over(state, row)
            wanted = before + params.over_relaxation * (over + margin * row.unit) / response
            row.multiplier = min(max(wanted, 0.0), row.max_multiplier)
            if row.multiplier != before:
                _push_targets(state, row, row.multiplier - before)
    for at in range(len(rows)):
        _share_out_room(state, rows[at], margin)
    for week in range(len(state.weeks)):
        _summarise_week(state, week)


@callee
def _targets_over(state: State, row: Record) -> tuple[float, float]:
    """How far the targets break the row, and how much of that a multiplier of 1 would take away."""
    over, response = -row.rhs, 1e-300
    for term in range(row.first_term, row.end_term):
        factor, constraint = state.terms[term].factor, state.constraints[state.terms[term].total]
        over += factor * constraint.target
        response += factor * factor / (2 * constraint.weight)
    return over, response


@callee
def _push_targets(state: State, row: Record, multiplier: float) -> None:
    for term in range(row.first_term, row.end_term):
        constraint = state.constraints[state.terms[term].total]
        constraint.target -= state.terms[term].factor * multiplier / (2 * constraint.weight)


@callee
def _share_out_room(state: State, row: Record, margin: float) -> None:
    """Each of the row's totals may use an equal part of what the targets leave."""
    room = max(0.0, -margin * row.unit - _targets_over(state, row)[0])
    room /= row.end_term - row.first_term
    for term in range(row.first_term, row.end_term):
        factor, constraint = state.terms[term].factor, state.constraints[state.terms[term].total]
        if factor > 0:
            constraint.high = min(constraint.high, constraint.target + room / factor)
        else:
            constraint.low = max(constraint.low, constraint.target + room / factor)


@callee
def _summarise_week(state: State, week: int) -> None:
    prices, busy_sites, most = 0.0, 0, 0.0
    for site in range(len(state.table)):
        line = state.constraints[line_of(state, week, site)]
        if line.chosen_jobs:
            prices, busy_sites = prices + line.multiplier, busy_sites + 1
            most = max(most, excess_penalty(line))
    state.weeks[week].hour_price = prices / max(1, busy_sites)
    state.weeks[week].excess_penalty = most + excess_penalty(state.constraints[week])
