"""How far demand strays from a forecast before a new plan can answer: the frozen weeks and one.

An error is a product's own scale times a shape, which it shares with products of its kind.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from models.core import Bools, Floats, Ints
from models.demand.forecast import OwnForecasts, row_weights, without_jumps
from models.demand.history import History

LEAST_WEEKS = 8  # of errors, below which nothing is learnt from them
PATHS = 1000  # in each shape
_WEEKS = 52
_NEW_WEEKS = 13
_SPEEDS = (0.4, 0.8)  # the shares of products below which one is slow, or middling
_GROWTH = 0.7  # errors grow with this power of demand
_MEMORY = 0.97  # a week's weight beside the next one's
_BORROWED_WEEKS = 20  # what the errors of all products count for in the scale of one
_BORROWED_ERRORS = 20  # what all kinds, and a bell curve, each count for in the shape of one
_LARGEST_IN_SCALE = 5  # times the mean error
_LARGEST_IN_SHAPE = 10  # times the scale, since a launch can be thousands of times it
_LARGEST_CORRECTION = 2.0  # times the scale
_USUAL_SHARE = 0.5
_FADING = 0.9


class Kind(IntEnum):
    PAUSED = 0
    NEW = 1
    SLOW = 2
    MIDDLING = 3
    FAST = 4


@dataclass(frozen=True, eq=False)
class Errors:
    """A window is the `span` weeks that end with a given week."""

    expected: Floats  # demand by product and week: the forecast, less what error can be foreseen
    scale: Floats  # by product and window
    is_listed: Bools  # by product and week: it has been launched, and has a forecast to come
    kinds: Ints  # by product
    shapes: Floats  # by kind, path and week of a window, in order of their sums
    weeks: Ints  # by product: how many errors of its own it has
    own_share: Floats  # by product: how much of its scale comes from those
    is_of_given: Bools  # by product: they are errors of given forecasts, not of ours
    root_mean_square: Floats  # by product: of those errors just as they came, as textbooks take it

    @property
    def span(self) -> int:
        return self.shapes.shape[2]


def window_sums(weekly: Floats, span: int) -> Floats:
    """By product and window. The first windows would start in the past, so they start now."""
    span = min(span, weekly.shape[1])
    sums = sliding_window_view(weekly, span, axis=1).sum(axis=2)
    return np.pad(sums, ((0, 0), (span - 1, 0)), mode="edge")


def learn_errors(
    history: History, own: OwnForecasts, forecast: Floats, plan_weeks: int
) -> Errors | None:
    """Of the coming `forecast`, which looks past `plan_weeks`; None if the history is too short."""
    span = own.near.shape[2]
    made_in = np.arange(max(1, history.weeks - _WEEKS), history.weeks - span + 1)
    if len(made_in) < LEAST_WEEKS:
        return None
    weeks = made_in[:, None] + np.arange(span)
    sales, in_stock, usual = (
        history.sales[:, weeks],
        history.in_stock[:, weeks],
        own.usual[:, made_in],
    )
    given, ours = history.forecasts[:, made_in, :span], own.near[:, made_in]
    has_given = np.isnan(given).sum(axis=2) == 0
    is_of_given = has_given.sum(axis=1) >= LEAST_WEEKS
    past = np.where(has_given[..., None] & is_of_given[:, None, None], given, ours)
    # An empty shelf hides demand, but leaving out the weeks that sold out would hide the worst.
    counts = (in_stock | (sales > past)).all(axis=2) & (usual > 0)
    counts &= has_given | ~is_of_given[:, None]
    if counts.any(axis=0).sum() < LEAST_WEEKS:
        return None

    squares = (counts * (sales - past).sum(axis=2) ** 2).sum(axis=1)
    missed = without_jumps(sales, usual[..., None]) - past
    trust = _trust(missed.sum(axis=2), (ours - past).sum(axis=2), counts * row_weights(usual))
    past = past + trust * (ours - past)
    errors, level = sales - past, _level(past.mean(axis=2), usual)
    weight = counts * _MEMORY ** (history.weeks - made_in)
    factor, past_factors = _factors(np.abs(errors.sum(axis=2)) / _base(level), weight, span)

    correction = trust * (own.coming - forecast) * is_of_given[:, None]
    has_sold = own.usual[:, -1:] > 0
    limit = (
        _LARGEST_CORRECTION
        * factor[:, None]
        * _base(np.maximum(forecast, own.usual[:, -1:]))
        / span
    )
    expected = forecast + has_sold * correction.clip(-limit, limit)
    is_listed = np.logical_or.accumulate(forecast[:, ::-1] > 0, axis=1)[:, ::-1]
    is_listed &= (has_sold & ~own.is_paused[:, -1:]) | np.logical_or.accumulate(
        forecast > 0, axis=1
    )
    coming = window_sums(expected, span) / span
    now = np.where(has_sold, _level(coming[:, :1], own.usual[:, -1:]), coming[:, :1])
    # What sets this week apart from the usual will be gone in a while.
    fading = _FADING ** np.maximum(0, np.arange(coming.shape[1]) - span + 1)
    coming = np.maximum(coming + fading * (now - coming[:, :1]), coming / 2)

    columns = [*made_in, history.weeks]
    kinds = _kinds(
        np.hstack([level, now]), own.is_paused[:, columns], own.selling_weeks[:, columns]
    )
    standard = errors / np.maximum(past_factors * _base(level), 1e-9)[..., None]
    own_weight = weight.sum(axis=1)
    return Errors(
        expected=(expected * is_listed)[:, :plan_weeks],
        scale=np.maximum(factor[:, None] * _base(coming) * is_listed, 1e-6)[:, :plan_weeks],
        is_listed=is_listed[:, :plan_weeks],
        kinds=kinds[:, -1],
        shapes=_shapes(standard[counts], kinds[:, :-1][counts], weight[counts]),
        weeks=counts.sum(axis=1),
        own_share=own_weight / (own_weight + _BORROWED_WEEKS),
        is_of_given=is_of_given,
        root_mean_square=np.sqrt(squares / np.maximum(counts.sum(axis=1), 1)),
    )


def _trust(missed: Floats, difference: Floats, weight: Floats) -> float:
    """How far sales have leant from the given forecasts towards ours, from 0 to 1."""
    spread = (weight * difference**2).sum()
    return float(np.clip((weight * difference * missed).sum() / spread, 0, 1)) if spread else 0.0


def _level(forecast: Floats, usual: Floats) -> Floats:
    return (1 - _USUAL_SHARE) * forecast + _USUAL_SHARE * usual


def _base(level: Floats) -> Floats:
    return (level + 0.3) ** _GROWTH


def _factors(sizes: Floats, weight: Floats, span: int) -> tuple[Floats, Floats]:
    """Each product's mean error; and by week, the same without the errors that share its sales."""
    ordinary = np.minimum(sizes, np.quantile(sizes[weight > 0], 0.99))
    sizes = np.minimum(sizes, _LARGEST_IN_SCALE * np.average(ordinary, weights=weight))
    borrowed = _BORROWED_WEEKS * np.average(sizes, weights=weight)
    weeks = np.arange(sizes.shape[1])
    apart = np.abs(weeks - weeks[:, None]) >= span
    summed = np.column_stack([apart, np.ones(len(weeks))])
    factors = ((weight * sizes) @ summed + borrowed) / (weight @ summed + _BORROWED_WEEKS)
    return factors[:, -1], factors[:, :-1]


def _kinds(level: Floats, is_paused: Bools, selling_weeks: Floats) -> Ints:
    speed = Kind.SLOW + np.searchsorted(np.quantile(level[:, -1], _SPEEDS), level)
    return np.where(is_paused, Kind.PAUSED, np.where(selling_weeks < _NEW_WEEKS, Kind.NEW, speed))


def _shapes(standard: Floats, kinds: Ints, weight: Floats) -> Floats:
    """Evenly spaced errors of each kind. One with few borrows from the rest and a bell curve."""
    size = np.abs(standard.sum(axis=1, keepdims=True))
    standard = standard * _LARGEST_IN_SHAPE / np.maximum(size, _LARGEST_IN_SHAPE)
    span, steps = standard.shape[1], (np.arange(PATHS) + 0.5) / PATHS
    bell = np.random.default_rng(0).normal(size=(PATHS, span))
    bell += (ndtri(steps) * np.sqrt(span) - bell.sum(axis=1))[:, None] / span
    bell = standard.mean(axis=0) + bell * standard.sum(axis=1).std() / np.sqrt(span)
    paths = np.vstack([standard, bell])
    order = np.argsort(paths.sum(axis=1), kind="stable")
    shapes = []
    for kind in Kind:
        own = weight * ((kinds == kind) + _BORROWED_ERRORS / weight.sum())
        total = np.cumsum(np.append(own, np.full(PATHS, _BORROWED_ERRORS / PATHS))[order])
        shapes.append(paths[order[np.searchsorted(total, steps * total[-1])]])
    return np.array(shapes)
