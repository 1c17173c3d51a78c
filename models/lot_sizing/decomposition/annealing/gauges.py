"""What it costs to come near a shared limit, or to break it: an augmented Lagrangian.

Moves see each gauge alone. steering.py sets the prices and the ranges.
"""

from models.core.compiling import callee
from models.lot_sizing.decomposition.annealing.state import Record, State

_FAR = 1e3  # any real price sends a level to one end of its range


@callee
def first_line(state: State) -> int:
    return len(state.gauges) - len(state.weeks) * len(state.table)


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
def level_of(gauge: Record) -> float:
    """A line of firm orders alone may run over."""
    return gauge.level if gauge.chosen_jobs else min(gauge.level, gauge.high + gauge.extra)


@callee
def bought(gauge: Record, level: float) -> float:
    """The extra hours at which the penalty of this level is least."""
    return min(max(level + gauge.shift - gauge.high - gauge.leeway, 0.0), gauge.extra)


@callee
def penalty(gauge: Record, level: float) -> float:
    if not gauge.extra:
        return _for_straying(gauge, level)
    hours = bought(gauge, level)
    return gauge.extra_price * hours + _for_straying(gauge, level - hours)


@callee
def _for_straying(gauge: Record, level: float) -> float:
    level += gauge.shift
    return gauge.stiffness * (level - min(max(level, gauge.low), gauge.high)) ** 2


@callee
def slope(gauge: Record) -> float:
    level = level_of(gauge)
    level += gauge.shift - (bought(gauge, level) if gauge.extra else 0.0)
    return 2 * gauge.stiffness * (level - min(max(level, gauge.low), gauge.high))


@callee
def too_much(gauge: Record) -> float:
    """The distance from where the price wants the level; negative if it is below."""
    level = level_of(gauge)
    wanted = min(max(level + _FAR * gauge.shift, gauge.low), gauge.high)
    if gauge.extra:
        wanted += min(max(level - gauge.high + _FAR * (gauge.shift - gauge.leeway), 0), gauge.extra)
    return level - wanted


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
    for at in range(first, count):
        change = state.changes[at]
        jars = sign * (change.jars - change.old_jars)
        added += _add_to_total(state.gauges[change.week], jars)
        for use in uses_of(state, change.product, change.week):
            term = state.uses[use]
            added += _add_to_total(state.gauges[term.total], term.factor * jars)
    return added


@callee
def _add_to_total(gauge: Record, amount: float) -> float:
    """`add` without what only a line has: this is the innermost loop."""
    before = _for_straying(gauge, gauge.level)
    gauge.level += amount
    return _for_straying(gauge, gauge.level) - before
