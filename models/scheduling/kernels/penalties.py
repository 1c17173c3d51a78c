"""What the annealing charges for breaking a rule: more while its draft does, and less after."""

from typing import NamedTuple

import numpy as np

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
    unmet: float  # the most for an hour, where the best schedule breaks the rule by many
    last_unmet: float  # the most for all of them, where it breaks the rule by few


@callee
def _stepped(penalty: float, is_broken: bool, least: float, most: float) -> float:
    if is_broken:
        return penalty * _STEP if penalty < most else penalty
    return penalty / _STEP if penalty > least else penalty


@callee
def _stepped_within(penalty: float, hours: float, best_hours: float, span: PenaltyRange) -> float:
    """For a rule that perhaps no schedule keeps: its penalty would climb until nothing moves."""
    most = min(span.most, max(span.unmet, span.last_unmet / best_hours)) if best_hours else np.inf
    return min(most, _stepped(penalty, hours > 0, span.least, span.most))


@callee
def adjusted(
    penalties: Penalties, span: PenaltyRange, score: Score, best: Score, price: float
) -> Penalties:
    return Penalties(
        _stepped(penalties.overfull, score.overfull + score.overtime > 0, span.least, span.most),
        _stepped_within(penalties.extra, score.extra_cost, best.extra_cost / price, span),
        _stepped_within(penalties.below_minimum, score.below_minimum, best.below_minimum, span),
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
