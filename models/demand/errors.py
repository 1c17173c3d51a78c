"""The distribution of forecast errors over the protection interval.

That is how long a new plan takes to answer to a surprise. An error is the product's own scale times
a standardised error, whose empirical distribution it shares with the products of its pattern.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from models.core import Bools, Floats, Ints, Problem
from models.demand.composing import Demand
from models.demand.features import Pattern
from models.demand.scales import ERROR_POWER, fit_scales, growth
from models.demand.season import YEAR
from models.demand.study import Study
from models.demand.track_record import TrackRecord, track_record

_PATHS = 1000  # sample paths of standardised errors, for each pattern
_SPEED_QUANTILES = (0.4, 0.8)  # of sales, which part slow from regular and regular from fast
_POOLED_ERRORS = 20  # what all patterns, and the normal curve, each count for in one's paths
_PATH_CAP = 10  # an error counts up to so many scales, since a launch can be thousands
_CALMING = 0.98  # what is left of a surge after a week
_BIAS_CAP = 2  # times the past errors, since a given forecast may know what sales do not


@dataclass(frozen=True, eq=False)
class Errors:
    """A week's protection interval is the product's span of weeks that ends with it."""

    expected: Floats  # demand by product and week: the forecast, corrected for its bias
    scale: Floats  # by product and week: the mean absolute error over the interval
    peak: Floats  # by product and week: the jars that events and spikes add to the interval
    is_listed: Bools  # by product and week: it has been launched, and has a forecast to come
    # By span, from the shortest: standardised errors by pattern, path and week, in order of sum.
    paths: dict[int, Floats]
    # By product:
    spans: Ints
    patterns: Ints
    own_share: Floats  # how much of its scale comes from its own errors, and is not pooled
    weeks_observed: Ints
    is_of_given: Bools  # the errors are those of given forecasts, not of our own
    rmse: Floats


def protection_weeks(problem: Problem) -> Ints:
    """By product: the frozen weeks, one to fill in, and those until the jars can be sold."""
    return problem.frozen_weeks + 1 + problem.lead_weeks


def weeks_to_measure(problem: Problem) -> int:
    """The longest interval worth measuring. Errors are those of one year, which has few longer."""
    longest = min(int(protection_weeks(problem).max()), YEAR // 2)
    return min(max(longest, problem.frozen_weeks + 1), YEAR)


def interval_sums(weekly: Floats, spans: Ints | int) -> Floats:
    """By product and interval. The first ones would start in the past, so they start now."""
    found, spans = np.empty_like(weekly), np.full(len(weekly), spans).clip(max=weekly.shape[1])
    for span in np.unique(spans):
        sums = sliding_window_view(weekly[spans == span], span, axis=1).sum(axis=2)
        found[spans == span] = np.pad(sums, ((0, 0), (span - 1, 0)), mode="edge")
    return found


def learn_errors(problem: Problem, study: Study, demand: Demand) -> Errors | None:
    """None if the history is too short. Each span is learnt from the errors of all products."""
    spans, found = protection_weeks(problem), None
    for span in np.unique(spans).tolist():
        # One product that ripens for months must not leave all without learnt buffers.
        lengths = range(min(span, study.own.near.shape[2]), problem.frozen_weeks, -1)
        if not (record := next(filter(None, (track_record(study, n) for n in lengths)), None)):
            return None
        errors = _stretched(_of_record(record, study, demand, problem.weeks), span)
        found = _merged(found, errors, spans == span) if found else errors
    return found


def _stretched(errors: Errors, span: int) -> Errors:
    """Over a longer span than was measured, as if that were several with independent errors."""
    [(measured, paths)] = errors.paths.items()
    if measured == span:
        return errors
    rng, root = np.random.default_rng(0), np.sqrt(span / measured)
    paths = np.dstack([rng.permutation(paths, axis=1) for _ in range(0, span, measured)])
    paths = paths[..., :span] / root
    paths = np.take_along_axis(paths, paths.sum(axis=2, keepdims=True).argsort(axis=1), axis=1)
    sizes = {name: root * getattr(errors, name) for name in ("scale", "peak", "rmse")}
    return replace(errors, paths={span: paths}, spans=np.full_like(errors.spans, span), **sizes)


def _merged(first: Errors, second: Errors, is_of_second: Bools) -> Errors:
    names = (field.name for field in fields(Errors) if field.name != "paths")
    rows = {n: np.where(is_of_second, getattr(second, n).T, getattr(first, n).T).T for n in names}
    return Errors(paths=first.paths | second.paths, **rows)


def _of_record(record: TrackRecord, study: Study, demand: Demand, weeks: int) -> Errors:
    """For the first `weeks` of the coming `demand`, as if all products had the record's span."""
    span, own_weight, base = record.sales.shape[2], record.own_weight, study.own.level[:, -1:]
    past = record.forecast + own_weight * (record.own_forecast - record.forecast)
    past_usual = past / record.lift.clip(1)
    errors, past_level = record.sales - past, (past_usual.mean(axis=2) + record.level) / 2
    fit = fit_scales(record, errors, past_level, np.linalg.norm(past - past_usual, axis=2))

    # The bias: as far as our forecast has improved on the given one, it is expected to again.
    forecast = demand.forecast.astype(float)
    limit = fit.factor * growth(np.maximum(forecast[:, :span], base))
    limit = _BIAS_CAP * np.maximum(limit, record.rmse[:, None]) / span
    # Where it is planned for, it differs only by the rounding to whole jars.
    trust = np.where(demand.is_given, own_weight * record.is_of_given, 1)[:, None]
    near = trust * (demand.own - forecast)[:, :span]
    near = (near * ~demand.is_overridden[:, :span]).clip(-limit, limit)
    # Later forecasts are taken to be as far off as this one, or less if they are lower.
    ahead = interval_sums(forecast, span)
    lasting = np.minimum(1, (ahead + 1) / (ahead[:, :1] + 1))
    later = (near.mean(axis=1) * demand.is_given)[:, None] * lasting[:, span:]
    correction = np.hstack([near, later])
    pattern = study.own.patterns[:, -1]
    is_listed = _is_listed(forecast, (base > 0) & (pattern != Pattern.PAUSED)[:, None])
    expected = (forecast + correction * ~demand.is_overridden).clip(0) * is_listed
    usual = expected / study.lifts.expected[:, study.history.weeks :].clip(1)
    level = interval_sums(usual, span) / span
    to_base = np.where(base > 0, base - level[:, :1], 0) / 2  # as in `past_level`
    level = np.maximum(level + lasting * to_base, level / 2)
    lifted = np.sqrt(interval_sums((expected - usual) ** 2, span))
    surge = study.surge[:, -1:] * _CALMING ** np.arange(level.shape[1])
    scale = fit.of(level, lifted, surge) * is_listed

    # Only the part that no order has made certain can stray.
    certain = forecast - (demand.total - demand.ordered)
    scale *= (1 - interval_sums(certain, span) / ahead.clip(1)) ** ERROR_POWER
    expected = demand.ordered + expected * (1 - certain / forecast.clip(1))

    edges = np.quantile(level[:, 0], _SPEED_QUANTILES)
    standard = errors / fit.past[..., None]
    observed, past_patterns = record.is_observed, _by_speed(record.patterns, past_level, edges)
    paths = _sample_paths(standard[observed], past_patterns[observed], record.weight[observed])
    return Errors(
        expected=expected[:, :weeks],
        scale=np.maximum(scale, 1e-6)[:, :weeks],
        peak=lifted[:, :weeks] + fit.spikes,
        is_listed=is_listed[:, :weeks],
        patterns=_by_speed(pattern, level[:, 0], edges),
        paths={span: paths},
        spans=np.full(len(scale), span),
        own_share=fit.own_share,
        weeks_observed=observed.sum(axis=1),
        is_of_given=record.is_of_given,
        rmse=record.rmse,
    )


def _is_listed(forecast: Floats, is_selling: Bools) -> Bools:
    has_begun = is_selling | np.logical_or.accumulate(forecast > 0, axis=1)
    return has_begun & np.logical_or.accumulate(forecast[:, ::-1] > 0, axis=1)[:, ::-1]


def _by_speed(patterns: Ints, level: Floats, edges: Floats) -> Ints:
    speed = Pattern.SLOW + np.searchsorted(edges, level)
    return np.where(patterns == Pattern.REGULAR, speed, patterns)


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
