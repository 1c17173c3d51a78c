"""What the annealing charges for breaking a rule: more while its draft does, and less after."""

from typing import NamedTuple

from models.core import HOURS_TOLERANCE
from models.core.compiling import callee
from models.scheduling.kernels.draft import Draft
from models.scheduling.week import Score, Week

_STEP = 1.25


class Penalties(NamedTuple):
    """Each is for one hour, in hours of work."""

    overfull: float
    extra: float  # at the `marginal_price`
    below_minimum: float


class PenaltyRange(NamedTuple):
    least: float
    most: float
    # Where the best schedule breaks the rule too, a penalty would climb until nothing moves.
    most_if_unmet: float


@callee
def _stepped(penalty: float, is_broken: bool, least: float, most: float) -> float:
    if is_broken:
        return penalty * _STEP if penalty < most else penalty
    return penalty / _STEP if penalty > least else penalty


@callee
def _stepped_soft(penalty: float, own: float, best: float, span: PenaltyRange) -> float:
    if best:
        return span.most_if_unmet
    return _stepped(penalty, own > 0, span.least, span.most)


@callee
def adjusted(penalties: Penalties, span: PenaltyRange, score: Score, best: Score) -> Penalties:
    overruns = score.overfull + score.overtime > 0
    return Penalties(
        _stepped(penalties.overfull, overruns, span.least, span.most),
        _stepped_soft(penalties.extra, score.extra_cost, best.extra_cost, span),
        _stepped_soft(penalties.below_minimum, score.below_minimum, best.below_minimum, span),
    )


@callee
def marginal_price(week: Week, best: Draft) -> float:
    """Of the dearest extra hours that `best` uses, or else of the cheapest. 1 if it overruns."""
    cheapest, dearest = 1.0, 0.0
    for site in range(len(best.size)):
        if best.load[site] > week.hours[site] + HOURS_TOLERANCE:
            return 1.0
        if week.price[site]:
            cheapest = min(cheapest, week.price[site])
            if best.load[site] > week.regular[site] + HOURS_TOLERANCE:
                dearest = max(dearest, week.price[site])
    return max(cheapest, dearest)
