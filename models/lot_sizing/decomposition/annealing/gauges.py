"""What it costs to come near a shared limit, or to break it: an augmented Lagrangian.

Moves see each gauge alone. steering.py sets the prices and the ranges.
"""

from models.core.compiling import callee
from models.lot_sizing.decomposition.annealing.state import Record, State


@callee
def line_of(state: State, week: int, site: int) -> int:
    weeks = len(state.weeks)
    return weeks * state.per_jar.shape[1] + week * len(state.table) + site


@callee
def level_of(gauge: Record) -> float:
    """A line of firm orders alone may run over."""
    return gauge.level if gauge.chosen_jobs else min(gauge.level, gauge.high)


@callee
def penalty(gauge: Record, level: float) -> float:
    level += gauge.shift
    return gauge.stiffness * (level - min(max(level, gauge.low), gauge.high)) ** 2


@callee
def slope(gauge: Record) -> float:
    level = level_of(gauge) + gauge.shift
    return 2 * gauge.stiffness * (level - min(max(level, gauge.low), gauge.high))


@callee
def too_much(gauge: Record) -> float:
    """The distance from where the price wants the level; negative if it is below."""
    level = level_of(gauge)
    wanted = level + 1e3 * gauge.shift  # any real price sends it to one end of the range
    return level - min(max(wanted, gauge.low), gauge.high)


@callee
def strain(gauge: Record) -> float:
    """What mending the gauge would save, if jars and hours could be had at their price."""
    level, off = level_of(gauge), too_much(gauge)
    return penalty(gauge, level) - penalty(gauge, level - off) - gauge.price * off


@callee
def add(gauge: Record, amount: float, jobs: int) -> float:
    """Returns what that adds to the penalty."""
    before = penalty(gauge, level_of(gauge))
    gauge.level += amount
    gauge.jobs += jobs
    gauge.chosen_jobs += jobs
    return penalty(gauge, level_of(gauge)) - before


@callee
def add_to_totals(state: State, first: int, count: int, sign: float) -> float:
    """Add the changes' jars, or take them off again. Returns what that adds to the penalties."""
    added = 0.0
    for limit in range(state.per_jar.shape[1]):
        for at in range(first, count):
            change = state.changes[at]
            units = state.per_jar[change.product, limit] * (change.jars - change.old_jars)
            gauge = state.gauges[limit * len(state.weeks) + change.week]
            before = penalty(gauge, gauge.level)
            gauge.level += sign * units
            added += penalty(gauge, gauge.level) - before
    return added
