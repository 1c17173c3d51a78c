"""Robust statistics of each product's observed weeks."""

import numpy as np
from scipy.ndimage import median_filter

from models.core import Bools, Floats

_WINDOW = 9  # weeks that a week is set against, so that a one-off may last four
_LASTING_WEEKS = 3  # a new level at the end of a history counts once it has held for so long
STEADY_JARS = 3  # a product that usually sells so many sells nearly every week


def usual_sales(sales: Floats, is_observed: Bools) -> Floats:
    """By product and week: the level of the weeks around it."""
    return running_median(sales, is_observed, _WINDOW, _LASTING_WEEKS)


def running_median(values: Floats, is_observed: Bools, window: int, lasting: int = 0) -> Floats:
    """Of the `window` observed weeks around each week; 0 for a product that has none.

    Unlike a mean, it passes over a short peak and keeps a step sharp. Each end is padded with its
    own median, which moves as far as all of the last `lasting` weeks have.
    """
    reach, count = window // 2, is_observed.sum(axis=1, keepdims=True)
    packed = np.take_along_axis(values, np.argsort(~is_observed, axis=1, kind="stable"), axis=1)
    place = np.arange(values.shape[1])

    def of_last(weeks: int, share: float) -> Floats:
        return quantile(packed, (place >= count - weeks) & (place < count), share)

    before, after = quantile(packed, place < count.clip(max=window), 0.5), of_last(window, 0.5)
    if lasting:
        after = after.clip(of_last(lasting, 0), of_last(lasting, 1))
    middle = np.where(place < count, packed, after)
    padded = np.hstack([np.tile(before, reach), middle, np.tile(after, reach)])
    medians = median_filter(padded.ravel(), window).reshape(padded.shape)[:, reach:]
    return np.take_along_axis(medians, (is_observed.cumsum(axis=1) - 1).clip(0), axis=1)


def quantile(values: Floats, is_observed: Bools, share: float, axis: int = -1) -> Floats:
    """The lower one where it falls between two; 0 where nothing is observed. Keeps the axis."""
    count = is_observed.sum(axis=axis, keepdims=True)
    ordered = np.sort(np.where(is_observed, values, np.inf), axis)
    place = (share * (count - 1)).astype(int).clip(0)
    return np.where(count, np.take_along_axis(ordered, place, axis), 0)


def median(values: Floats, is_observed: Bools, axis: int = -1) -> Floats:
    return (
        quantile(values, is_observed, 0.5, axis) - quantile(-values, is_observed, 0.5, axis)
    ) / 2


def log_ratio(sales: Floats, usual: Floats) -> Floats:
    """A floor under both keeps a week without sales, and a slow mover's chance, from being huge."""
    return np.log((sales + _floor_of(usual)) / (usual + _floor_of(usual)))


def from_log_ratio(ratio: Floats, usual: Floats) -> Floats:
    return (np.exp(ratio) * (usual + _floor_of(usual)) - _floor_of(usual)).clip(0)


def _floor_of(usual: Floats) -> Floats:
    return 0.1 * usual + 2


def common_part(ratios: Floats, is_observed: Bools, usual: Floats) -> Floats:
    """By week, as one row: the median of the products that sell every week, if there are a few."""
    votes = is_observed & (usual >= STEADY_JARS)
    return median(ratios, votes, axis=0) * (votes.sum(axis=0) >= 4)
