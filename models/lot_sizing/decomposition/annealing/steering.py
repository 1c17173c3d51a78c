"""Between sweeps of moves: new prices for the gauges, and new ranges for the weekly totals.

Limits on jars tie weeks together, as smoothing does in a long chain. A penalty on each row would
act only where the chain is broken, while mending it may take every week. So each total is drawn to
its own `target`, and the targets are the nearest totals that keep all rows.
"""

import numpy as np

from models.core.compiling import callee
from models.lot_sizing.decomposition.annealing.gauges import (
    first_line,
    line_of,
    slope,
    strain,
)
from models.lot_sizing.decomposition.annealing.state import Record, State
from models.lot_sizing.tuning import PACE_FOR_HOURS, TARGET_OVERSHOOT, TARGET_PASSES


@callee
def steer(state: State, pace: float, margin: float) -> None:
    """Move each price a share of the way to its penalty's slope. Rows keep `margin` to spare."""
    gauges, rows, totals = state.gauges, state.rows, first_line(state)
    for at in range(len(gauges)):
        gauge = gauges[at]
        gauge.price += (
            pace * (1.0 if at < totals else PACE_FOR_HOURS) * (slope(gauge) - gauge.price)
        )
        gauge.shift = gauge.price / (2 * gauge.stiffness)
        if at < totals:
            gauge.target, gauge.low, gauge.high = gauge.level + gauge.shift, -np.inf, np.inf
    # Hildreth's projection, starting from the rows' last prices.
    for at in range(len(rows)):
        _push_targets(state, rows[at], rows[at].price)
    for _ in range(TARGET_PASSES):
        for at in range(len(rows)):
            row, before = rows[at], rows[at].price
            over, give = _targets_over(state, row)
            wanted = before + TARGET_OVERSHOOT * (over + margin * row.unit) / give
            row.price = min(max(wanted, 0.0), row.most_price)
            if row.price != before:
                _push_targets(state, row, row.price - before)
    for at in range(len(rows)):
        _share_out_room(state, rows[at], margin)
    for week in range(len(state.weeks)):
        _sum_up(state, week)


@callee
def true_penalty(state: State) -> float:
    """What the evaluator would charge for the limits; infinite if it would refuse the plan."""
    cost = 0.0
    for at in range(first_line(state), len(state.gauges)):
        line = state.gauges[at]
        beyond = line.level - line.target
        if beyond > line.extra and line.chosen_jobs:
            return np.inf
        cost += line.extra_price * min(max(beyond, 0.0), line.extra)
    for at in range(len(state.rows)):
        row, over = state.rows[at], -state.rows[at].allowed
        for term in range(row.first_term, row.end_term):
            over += state.terms[term].factor * state.gauges[state.terms[term].total].level
        if over > 0:
            cost += row.fine * over
    return cost


@callee
def _targets_over(state: State, row: Record) -> tuple[float, float]:
    """How far the targets break the row, and how much of that a price of 1 would mend."""
    over, give = -row.allowed, 1e-300
    for term in range(row.first_term, row.end_term):
        factor, gauge = state.terms[term].factor, state.gauges[state.terms[term].total]
        over += factor * gauge.target
        give += factor * factor / (2 * gauge.stiffness)
    return over, give


@callee
def _push_targets(state: State, row: Record, price: float) -> None:
    for term in range(row.first_term, row.end_term):
        gauge = state.gauges[state.terms[term].total]
        gauge.target -= state.terms[term].factor * price / (2 * gauge.stiffness)


@callee
def _share_out_room(state: State, row: Record, margin: float) -> None:
    """Each of the row's totals may use an equal part of what the targets leave."""
    room = max(0.0, -margin * row.unit - _targets_over(state, row)[0]) / (
        row.end_term - row.first_term
    )
    for term in range(row.first_term, row.end_term):
        factor, gauge = state.terms[term].factor, state.gauges[state.terms[term].total]
        if factor > 0:
            gauge.high = min(gauge.high, gauge.target + room / factor)
        else:
            gauge.low = max(gauge.low, gauge.target + room / factor)


@callee
def _sum_up(state: State, week: int) -> None:
    prices, busy_sites, most = 0.0, 0, 0.0
    for site in range(len(state.table)):
        line = state.gauges[line_of(state, week, site)]
        if line.chosen_jobs:
            prices, busy_sites, most = prices + line.price, busy_sites + 1, max(most, strain(line))
    most += strain(state.gauges[week])
    state.weeks[week].hour_price, state.weeks[week].strain = prices / max(1, busy_sites), most
