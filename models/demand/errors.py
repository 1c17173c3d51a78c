"""The distribution of forecast errors over the protection interval: the frozen weeks and one more.

That is how long a new plan takes to answer to a surprise. An error is the product's own scale times
a standardised error, whose empirical distribution it shares with the products of its pattern.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from models.core import Bools, Floats, Ints
from models.demand.composing import Demand
from models.demand.features import Pattern
from models.demand.study import Study
from models.demand.track_record import TrackRecord

_PATHS = 1000  # sample paths of standardised errors, for each pattern
_SPEED_QUANTILES = (0.4, 0.8)  # of sales, which part slow from regular and regular from fast
_ERROR_POWER = 0.7  # errors grow with this power of demand (Taylor's law)
_LEVEL_FLOOR = 0.3  # jars a week that are added first, so that no scale is 0
_POOLED_WEEKS = (2, 30)  # the least and most that all products' errors count for in one's scale
_POOLED_ERRORS = 20  # what all patterns, and the normal curve, each count for in one's paths
_SCALE_CAP = 5  # an error counts in a scale up to so many times the mean error
_PATH_CAP = 10  # and in a path up to so many scales, since a launch can be thousands
_BIAS_CAP = 2  # times the past errors, since a given forecast may know what sales do not
_EVENT_ERROR, _POOLED_EVENTS = 0.4, 10  # assumed of a first event, and what that counts for
_ROUNDS = 5
_UNREST_SHARES = np.linspace(0, 0.6, 5)[:, None, None]
_CALMING = 0.85


@dataclass(frozen=True, eq=False)
class Errors:
    """A week's protection interval is the `span` weeks that end with it."""

    expected: Floats  # demand by product and week: the forecast, corrected for its bias
    scale: Floats  # by product and week: the mean absolute error over the interval
    lifted: Floats  # by product and week: the jars that events add to the interval
    is_listed: Bools  # by product and week: it has been launched, and has a forecast to come
    paths: Floats  # standardised errors by pattern, path and week, in order of the paths' sums
    # By product:
    patterns: Ints
    own_share: Floats  # how much of its scale comes from its own errors, and is not pooled
    weeks_observed: Ints
    is_of_given: Bools  # the errors are those of given forecasts, not of our own
    rmse: Floats

    @property
    def span(self) -> int:
        return self.paths.shape[2]


def interval_sums(weekly: Floats, span: int) -> Floats:
    """By product and interval. The first ones would start in the past, so they start now."""
    span = min(span, weekly.shape[1])
    sums = sliding_window_view(weekly, span, axis=1).sum(axis=2)
    return np.pad(sums, ((0, 0), (span - 1, 0)), mode="edge")


def learn_errors(record: TrackRecord, study: Study, demand: Demand, weeks: int) -> Errors:
    """For the first `weeks` of the coming `demand`."""
    span, own_weight, base = record.sales.shape[2], record.own_weight, study.own.level[:, -1:]
    past = record.forecast + own_weight * (record.own_forecast - record.forecast)
    past_usual = past / record.lift.clip(1)
    errors, past_level = record.sales - past, (past_usual.mean(axis=2) + record.level) / 2
    past_lifted = np.linalg.norm(past - past_usual, axis=2)
    fit = _fit_scales(errors.sum(axis=2), past_level, past_lifted, record)

    # The bias: as far as our forecast has improved on the given one, it is expected to again.
    forecast = demand.forecast.astype(float)
    limit = fit.factor * _growth(np.maximum(forecast[:, :span], base))
    limit = _BIAS_CAP * np.maximum(limit, record.rmse[:, None]) / span
    near = own_weight * (demand.own - forecast)[:, :span] * record.is_of_given[:, None]
    near = (near * ~demand.is_overridden[:, :span]).clip(-limit, limit)
    # Later forecasts are taken to be as far off as this one, or less if they are lower.
    ahead = interval_sums(forecast, span)
    lasting = np.minimum(1, (ahead + 1) / (ahead[:, :1] + 1))
    correction = np.hstack([near, near.mean(axis=1, keepdims=True) * lasting[:, span:]])
    pattern = study.own.patterns[:, -1]
    is_listed = _is_listed(forecast, (base > 0) & (pattern != Pattern.PAUSED)[:, None])
    expected = (forecast + correction * ~demand.is_overridden).clip(0) * is_listed
    usual = expected / study.lifts.expected[:, study.history.weeks :].clip(1)
    level = interval_sums(usual, span) / span
    to_base = np.where(base > 0, base - level[:, :1], 0) / 2  # as in `past_level`
    level = np.maximum(level + lasting * to_base, level / 2)
    lifted = np.sqrt(interval_sums((expected - usual) ** 2, span))
    # Sales that have lately been hard to forecast stay so for some weeks.
    restless = fit.unrest_share * _CALMING ** (np.arange(level.shape[1]) - span + 1).clip(0)
    lately = fit.per_unrest * study.own.unrest[:, -1:] / _growth(level[:, :1])
    factor = fit.factor + restless * (lately - fit.factor)
    scale = np.hypot(factor * _growth(level), fit.event_error * lifted) * is_listed

    # Only the part that no order has made certain can stray.
    certain = forecast - (demand.total - demand.ordered)
    scale *= (1 - interval_sums(certain, span) / ahead.clip(1)) ** _ERROR_POWER
    expected = demand.ordered + expected * (1 - certain / forecast.clip(1))

    edges = np.quantile(level[:, 0], _SPEED_QUANTILES)
    standard = errors / np.maximum(fit.past_scale, 1e-9)[..., None]
    observed, past_patterns = record.is_observed, _by_speed(record.patterns, past_level, edges)
    return Errors(
        expected=expected[:, :weeks],
        scale=np.maximum(scale, 1e-6)[:, :weeks],
        lifted=lifted[:, :weeks],
        is_listed=is_listed[:, :weeks],
        patterns=_by_speed(pattern, level[:, 0], edges),
        paths=_sample_paths(standard[observed], past_patterns[observed], record.weight[observed]),
        own_share=fit.own_share,
        weeks_observed=observed.sum(axis=1),
        is_of_given=record.is_of_given,
        rmse=record.rmse,
    )


class _Scales(NamedTuple):
    factor: Floats  # by product: its mean error, over the `_growth` of its level
    event_error: float  # the mean error of the jars that an event adds, as a share of them
    per_unrest: float  # the mean error, over the mean unrest
    unrest_share: float  # of a scale, that follows the unrest
    past_scale: Floats  # by product and past interval
    own_share: Floats


def _fit_scales(errors: Floats, level: Floats, lifted: Floats, record: TrackRecord) -> _Scales:
    """The usual errors and those of events add up as independent ones. They are fitted in turn."""
    event_error, usual_share = _EVENT_ERROR, np.ones_like(errors)
    weight, span, unrest = record.weight, record.sales.shape[2], record.unrest / _growth(level)
    for _ in range(_ROUNDS if lifted.any() else 1):
        sizes = np.abs(errors) * usual_share / _growth(level)
        factor, past_factors, own_share = _factors(sizes, weight, span)
        per_unrest = (weight * past_factors).sum() / ((weight * unrest).sum() + 1e-9)
        mixes = past_factors + _UNREST_SHARES * (per_unrest * unrest - past_factors) + 1e-9
        # The likeliest, if errors follow Laplace's distribution.
        best = (
            (weight * (np.log(mixes) + np.minimum(sizes / mixes, _PATH_CAP)))
            .sum(axis=(1, 2))
            .argmin()
        )
        usual = mixes[best] * _growth(level)
        scale = np.hypot(usual, event_error * lifted)
        usual_share = (usual + 1e-9) / (scale + 1e-9)
        say = weight * (1 - usual_share**2)
        seen = (say * np.minimum(np.abs(errors) / (scale + 1e-9), _SCALE_CAP)).sum() * event_error
        event_error = (seen + _POOLED_EVENTS * _EVENT_ERROR) / (say.sum() + _POOLED_EVENTS)
    return _Scales(
        factor,
        event_error,
        per_unrest,
        _UNREST_SHARES.flat[best],
        np.hypot(usual, event_error * lifted),
        own_share,
    )


def _is_listed(forecast: Floats, is_selling: Bools) -> Bools:
    has_begun = is_selling | np.logical_or.accumulate(forecast > 0, axis=1)
    return has_begun & np.logical_or.accumulate(forecast[:, ::-1] > 0, axis=1)[:, ::-1]


def _growth(level: Floats) -> Floats:
    return (level + _LEVEL_FLOOR) ** _ERROR_POWER


def _by_speed(patterns: Ints, level: Floats, edges: Floats) -> Ints:
    speed = Pattern.SLOW + np.searchsorted(edges, level)
    return np.where(patterns == Pattern.REGULAR, speed, patterns)


def _factors(sizes: Floats, weight: Floats, span: int) -> tuple[Floats, Floats, Floats]:
    """Each product's mean error, shrunk towards that of all; the same for each past week, leaving
    out the intervals that overlap it; and the weight of the product's own errors in the first."""
    winsorised = np.minimum(sizes, np.quantile(sizes[weight > 0], 0.95))
    sizes = np.minimum(sizes, _SCALE_CAP * np.average(winsorised, weights=weight))
    pooled, weeks = _weeks_to_pool(sizes, weight), np.arange(sizes.shape[1])
    summed = np.column_stack([np.abs(weeks - weeks[:, None]) >= span, np.ones(len(weeks))])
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


def _sample_paths(standard: Floats, patterns: Ints, weight: Floats) -> Floats:
    """Evenly spaced quantiles by pattern, pooled with all errors and with normal ones."""
    size = np.abs(standard.sum(axis=1, keepdims=True))
    standard = standard * _PATH_CAP / np.maximum(size, _PATH_CAP)
    span, steps = standard.shape[1], (np.arange(_PATHS) + 0.5) / _PATHS
    normal = np.random.default_rng(0).normal(size=(_PATHS, span))
    normal += (ndtri(steps) * np.sqrt(span) - normal.sum(axis=1))[:, None] / span
    normal = standard.mean(axis=0) + normal * standard.sum(axis=1).std() / np.sqrt(span)
    paths = np.vstack([standard, normal])
    order = np.argsort(paths.sum(axis=1), kind="stable")
    by_pattern = []
    for pattern in Pattern:
        own = weight * ((patterns == pattern) + _POOLED_ERRORS / weight.sum())
        total = np.cumsum(np.append(own, np.full(_PATHS, _POOLED_ERRORS / _PATHS))[order])
        by_pattern.append(paths[order[np.searchsorted(total, steps * total[-1])]])
    return np.array(by_pattern)
