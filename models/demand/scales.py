"""How large a product's errors are over a protection interval.

Four causes add up as independent errors: usual noise, which grows with the level; events; spikes
that come unannounced; and a surge that may be under way.
"""

from dataclasses import dataclass

import numpy as np

from models.core import Floats
from models.demand.medians import STEADY_JARS, quantile, running_median
from models.demand.track_record import TrackRecord

ERROR_POWER = 0.7  # errors grow with this power of demand (Taylor's law)
_LEVEL_FLOOR = 0.3  # jars a week that are added first, so that no scale is 0
_POOLED_WEEKS = (2, 30)  # the least and most that all products' errors count for in one's scale
_SCALE_CAP = 5  # an error counts in a scale up to so many times the mean error
_EVENT_ERROR, _POOLED_EVENTS = 0.4, 10  # assumed of a first event, and the errors that counts for
_SPIKE_WEIGHT = 1.7  # a spike comes whole, so it needs more than its share of the variance
_NOISE = 4  # median errors of a spike, that are usual noise
_SURGE_GAIN = 1.0  # a surge counts if it lowers the loss by this, over the root of the errors seen
_QUANTILE = 0.92  # of the errors, by which they are judged: about where a buffer lies
_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Scales:
    factor: Floats  # by product: its usual error, over the `growth` of its level
    own_share: Floats  # by product: how much of that comes from its own errors, and is not pooled
    spikes: Floats  # by product: the jars that they add to an interval, as a root mean square
    event_error: float  # as a share of the jars that events add
    heeds_surge: bool
    past: Floats  # by product and past interval

    def of(self, level: Floats, lifted: Floats, surge: Floats) -> Floats:
        """By product and interval. `lifted` has the jars that events add."""
        usual, spikes = self.factor * growth(level), _SPIKE_WEIGHT * self.spikes
        return _together(usual, spikes, self.event_error * lifted, self.heeds_surge * surge)


def growth(level: Floats) -> Floats:
    return (level + _LEVEL_FLOOR) ** ERROR_POWER


def fit_scales(record: TrackRecord, weekly: Floats, level: Floats, lifted: Floats) -> Scales:
    """`weekly` has the errors of the record. Usual errors and events' are fitted in turn."""
    errors, weight, span = weekly.sum(axis=2), record.weight, weekly.shape[2]
    spikes = _spikes(record, weekly[..., 0]) * np.sqrt(span)
    event_error, usual_share = _EVENT_ERROR, np.ones_like(errors)
    for _ in range(_ROUNDS):
        sizes = np.abs(errors) * usual_share / growth(level)
        factor, past_factors, own_share = _factors(sizes, weight, span)
        usual, of_events = past_factors * growth(level), event_error * lifted
        scale = _together(usual, _SPIKE_WEIGHT * spikes[:, :-1], of_events)
        usual_share, say = usual / scale, weight * (of_events / scale) ** 2
        seen = event_error * (say * np.minimum(np.abs(errors) / scale, _SCALE_CAP)).sum()
        event_error = (seen + _POOLED_EVENTS * _EVENT_ERROR) / (say.sum() + _POOLED_EVENTS)
    surging, is_seen = _together(scale, record.surge), record.is_observed
    without, with_surge = (_pinball_loss(errors[is_seen], one[is_seen]) for one in (scale, surging))
    heeds_surge = with_surge < (1 - _SURGE_GAIN / np.sqrt(is_seen.sum())) * without
    past = surging if heeds_surge else scale
    return Scales(factor, own_share, spikes[:, -1:], event_error, heeds_surge, past)


def _together(*parts: Floats) -> Floats:
    return np.sqrt(sum(part**2 for part in parts) + 1e-18)


def _pinball_loss(errors: Floats, scale: Floats) -> float:
    beyond = errors - scale * np.quantile(errors / scale, _QUANTILE)
    return float(beyond @ (_QUANTILE - (beyond < 0)))


def _spikes(record: TrackRecord, errors: Floats) -> Floats:
    """By product: how far single weeks stood out unforeseen, in the columns of `_others`.

    They count in full however long ago and whatever the level, since they come without warning.
    """
    lift, is_seen = record.lift[..., 0].clip(1), record.is_observed
    sales, errors = record.sales[..., 0] / lift, errors / lift
    apart = sales - running_median(sales, is_seen, window=3)
    beyond = np.minimum(apart, errors) - _NOISE * quantile(np.abs(errors), is_seen, 0.5)
    beyond *= quantile(sales, is_seen, 0.5) >= STEADY_JARS  # A slow mover sells in nothing else.
    summed = _others(is_seen.shape[1], record.sales.shape[2])
    weeks = (is_seen @ summed).clip(_POOLED_WEEKS[1])
    return np.sqrt(beyond.clip(0) ** 2 * is_seen @ summed / weeks)


def _others(intervals: int, span: int) -> Floats:
    """A column for each past interval, without those that overlap it; then one with all."""
    weeks = np.arange(intervals)
    return np.column_stack([np.abs(weeks - weeks[:, None]) >= span, np.ones(intervals)])


def _factors(sizes: Floats, weight: Floats, span: int) -> tuple[Floats, Floats, Floats]:
    """Each product's mean error, shrunk towards that of all; the same for each past week, leaving
    out the intervals that overlap it; and the weight of the product's own errors in the first."""
    winsorised = np.minimum(sizes, np.quantile(sizes[weight > 0], 0.95))
    sizes = np.minimum(sizes, _SCALE_CAP * np.average(winsorised, weights=weight))
    pooled, summed = _weeks_to_pool(sizes, weight), _others(sizes.shape[1], span)
    factors = (weight * sizes) @ summed + pooled * np.average(sizes, weights=weight)
    factors /= weight @ summed + pooled
    return factors[:, -1:], factors[:, :-1], 1 - pooled / (weight.sum(axis=1) + pooled)


def _weeks_to_pool(sizes: Floats, weight: Floats) -> float:
    """Empirical Bayes: many, unless the same products erred most in both halves of the year."""
    is_late = np.cumsum(weight.sum(axis=0)) > weight.sum() / 2
    halves = np.column_stack([~is_late, is_late])
    weeks = weight @ halves
    has_both = weeks.min(axis=1) > 0
    if has_both.sum() < 2:
        return _POOLED_WEEKS[1]
    moments = np.cov(((weight * sizes) @ halves)[has_both] / weeks[has_both], rowvar=False)
    lasting = max(moments[0, 1], 1e-12)
    noise = moments.trace() / 2 - lasting
    return float(np.clip(weeks[has_both].mean() * noise / lasting, *_POOLED_WEEKS))
