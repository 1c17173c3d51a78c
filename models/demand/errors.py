"""How far demand strays from a forecast before a new plan can answer: the frozen weeks and one.

An error is a product's own scale times a shape, which it shares with products of its pattern.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from models.core import Bools, Floats, Ints
from models.demand.forecast import OwnForecasts
from models.demand.signals import Pattern
from models.demand.track_record import TrackRecord

_PATHS = 1000  # in each shape
_SLOW_AND_FAST = (0.4, 0.8)  # the shares of products that sell less
_GROWTH = 0.7  # errors grow with this power of demand
_BORROWED_WEEKS = (2, 30)  # what the errors of all products count for in the scale of one
_BORROWED_ERRORS = 20  # what all patterns, and a bell curve, each count for in the shape of one
_LARGEST_IN_SCALE = 5  # times the mean error
_LARGEST_IN_SHAPE = 10  # times the scale, since a launch can be thousands of times it
_LARGEST_CORRECTION = 2  # times the past errors, since a given forecast may know what sales do not


@dataclass(frozen=True, eq=False)
class Errors:
    """A window is the `span` weeks that end with a given week."""

    expected: Floats  # demand by product and week: the forecast, and what error can be foreseen
    scale: Floats  # by product and window: the mean error
    is_listed: Bools  # by product and week: it has been launched, and has a forecast to come
    patterns: Ints  # by product
    shapes: Floats  # by pattern, path and week of a window, in order of their sums
    own_share: Floats  # by product: how much of its scale comes from its own errors
    record: TrackRecord

    @property
    def span(self) -> int:
        return self.shapes.shape[2]


def window_sums(weekly: Floats, span: int) -> Floats:
    """By product and window. The first windows would start in the past, so they start now."""
    span = min(span, weekly.shape[1])
    sums = sliding_window_view(weekly, span, axis=1).sum(axis=2)
    return np.pad(sums, ((0, 0), (span - 1, 0)), mode="edge")


def learn_errors(record: TrackRecord, own: OwnForecasts, forecast: Floats, weeks: int) -> Errors:
    """For the first `weeks` of the coming `forecast`."""
    span, trust, usual = record.sales.shape[2], record.trust, own.usual[:, -1:]
    past = record.forecast + trust * (record.ours - record.forecast)
    errors, past_level = record.sales - past, (past.mean(axis=2) + record.usual) / 2
    sizes = np.abs(errors.sum(axis=2)) / _base(past_level)
    factor, past_factors, own_share = _factors(sizes, record.weight, span)

    limit = factor * _base(np.maximum(forecast[:, :span], usual))
    limit = _LARGEST_CORRECTION * np.maximum(limit, record.root_mean_square[:, None]) / span
    near = trust * (own.coming - forecast)[:, :span] * record.is_of_given[:, None]
    near = near.clip(-limit, limit)
    # Later forecasts are taken to be as far off as this one, or less if they are lower.
    ahead = window_sums(forecast, span)
    lasting = np.minimum(1, (ahead + 1) / (ahead[:, :1] + 1))
    correction = np.hstack([near, near.mean(axis=1, keepdims=True) * lasting[:, span:]])
    is_listed = _is_listed(forecast, (usual > 0) & (own.patterns[:, -1:] != Pattern.PAUSED))
    expected = (forecast + correction).clip(0) * is_listed
    level = window_sums(expected, span) / span
    to_usual = np.where(usual > 0, usual - level[:, :1], 0) / 2  # as in `past_level`
    level = np.maximum(level + lasting * to_usual, level / 2)

    edges = np.quantile(level[:, 0], _SLOW_AND_FAST)
    standard = errors / np.maximum(past_factors * _base(past_level), 1e-9)[..., None]
    counts, past_patterns = record.counts, _by_speed(record.patterns, past_level, edges)
    return Errors(
        expected=expected[:, :weeks],
        scale=np.maximum(factor * _base(level) * is_listed, 1e-6)[:, :weeks],
        is_listed=is_listed[:, :weeks],
        patterns=_by_speed(own.patterns[:, -1], level[:, 0], edges),
        shapes=_shapes(standard[counts], past_patterns[counts], record.weight[counts]),
        own_share=own_share,
        record=record,
    )


def _is_listed(forecast: Floats, is_selling: Bools) -> Bools:
    has_begun = is_selling | np.logical_or.accumulate(forecast > 0, axis=1)
    return has_begun & np.logical_or.accumulate(forecast[:, ::-1] > 0, axis=1)[:, ::-1]


def _base(level: Floats) -> Floats:
    return (level + 0.3) ** _GROWTH


def _by_speed(patterns: Ints, level: Floats, edges: Floats) -> Ints:
    speed = Pattern.SLOW + np.searchsorted(edges, level)
    return np.where(patterns == Pattern.REGULAR, speed, patterns)


def _factors(sizes: Floats, weight: Floats, span: int) -> tuple[Floats, Floats, Floats]:
    """Each product's mean error; the same by week, without the errors that share that week's
    sales; and how much of the first is its own."""
    ordinary = np.minimum(sizes, np.quantile(sizes[weight > 0], 0.95))
    sizes = np.minimum(sizes, _LARGEST_IN_SCALE * np.average(ordinary, weights=weight))
    borrowed, weeks = _weeks_to_borrow(sizes, weight), np.arange(sizes.shape[1])
    summed = np.column_stack([np.abs(weeks - weeks[:, None]) >= span, np.ones(len(weeks))])
    factors = (weight * sizes) @ summed + borrowed * np.average(sizes, weights=weight)
    factors /= weight @ summed + borrowed
    return factors[:, -1:], factors[:, :-1], 1 - borrowed / (weight.sum(axis=1) + borrowed)


def _weeks_to_borrow(sizes: Floats, weight: Floats) -> float:
    """Many, unless the products that erred most in the first half did so in the second too."""
    is_late = np.cumsum(weight.sum(axis=0)) > weight.sum() / 2
    halves = np.column_stack([~is_late, is_late])
    weeks = weight @ halves
    has_both = weeks.min(axis=1) > 0
    if has_both.sum() < 2:
        return _BORROWED_WEEKS[1]
    moments = np.cov(((weight * sizes) @ halves)[has_both] / weeks[has_both], rowvar=False)
    lasting = max(moments[0, 1], 1e-12)
    chance = moments.trace() / 2 - lasting
    return float(np.clip(weeks[has_both].mean() * chance / lasting, *_BORROWED_WEEKS))


def _shapes(standard: Floats, patterns: Ints, weight: Floats) -> Floats:
    """Evenly spaced errors of each pattern. One with few borrows from the rest and a bell curve."""
    size = np.abs(standard.sum(axis=1, keepdims=True))
    standard = standard * _LARGEST_IN_SHAPE / np.maximum(size, _LARGEST_IN_SHAPE)
    span, steps = standard.shape[1], (np.arange(_PATHS) + 0.5) / _PATHS
    bell = np.random.default_rng(0).normal(size=(_PATHS, span))
    bell += (ndtri(steps) * np.sqrt(span) - bell.sum(axis=1))[:, None] / span
    bell = standard.mean(axis=0) + bell * standard.sum(axis=1).std() / np.sqrt(span)
    paths = np.vstack([standard, bell])
    order = np.argsort(paths.sum(axis=1), kind="stable")
    shapes = []
    for pattern in Pattern:
        own = weight * ((patterns == pattern) + _BORROWED_ERRORS / weight.sum())
        total = np.cumsum(np.append(own, np.full(_PATHS, _BORROWED_ERRORS / _PATHS))[order])
        shapes.append(paths[order[np.searchsorted(total, steps * total[-1])]])
    return np.array(shapes)
