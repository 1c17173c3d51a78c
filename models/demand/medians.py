"""Robust statistics of each product's observed weeks."""

import numpy as np
from scipy.ndimage import median_filter

from models.core import Bools, Floats

_LASTING_WEEKS = 3  # a new level at the end of a history counts once it has held for so long


def running_median(values: Floats, is_observed: Bools, window: int) -> Floats:
    """Of the `window` observed weeks around each week; 0 for a product that has none.

    Unlike a mean, it passes over a short peak and keeps a step sharp.
    """
    reach, count = window // 2, is_observed.sum(axis=1, keepdims=True)
    packed = np.take_along_axis(values, np.argsort(~is_observed, axis=1, kind="stable"), axis=1)
    place = np.arange(values.shape[1])
    first, last, newest = (
        (place >= start) & (place < np.minimum(count, start + weeks))
        for start, weeks in [(0, window), (count - window, window), (count - _LASTING_WEEKS, 9)]
    )
    # The ends are padded with their own median, unless the newest weeks all lie to one side of it.
    limits = quantile(packed, newest, 0), quantile(packed, newest, 1)
    padded = np.where(place < count, packed, after := quantile(packed, last, 0.5).clip(*limits))
    ends = (np.tile(end, reach) for end in (quantile(packed, first, 0.5), after))
    padded = np.hstack([next(ends), padded, next(ends)])
    medians = median_filter(padded.ravel(), window).reshape(padded.shape)[:, reach:]
    return np.take_along_axis(medians, (is_observed.cumsum(axis=1) - 1).clip(0), axis=1)


def quantile(values: Floats, is_observed: Bools, share: float, axis: int = -1) -> Floats:
    """Keeps the axis. It is 0 where nothing is observed, and far quicker than np.nanquantile."""
    count = is_observed.sum(axis=axis, keepdims=True)
    ordered, place = np.sort(np.where(is_observed, values, np.inf), axis), share * (count - 1)
    low, high = (
        np.where(count, np.take_along_axis(ordered, at.astype(int).clip(0), axis), 0)
        for at in (np.floor(place), np.ceil(place))
    )
    return low + (high - low) * (place % 1)


def log_ratio(sales: Floats, usual: Floats) -> Floats:
    """A floor under both keeps a week without sales, and a slow mover's chance, from being huge."""
    return np.log((sales + floor_of(usual)) / (usual + floor_of(usual)))


def from_log_ratio(ratio: Floats, usual: Floats) -> Floats:
    return (np.exp(ratio) * (usual + floor_of(usual)) - floor_of(usual)).clip(0)


def floor_of(usual: Floats) -> Floats:
    return 0.1 * usual + 2


def common_part(ratios: Floats, is_observed: Bools, usual: Floats) -> Floats:
    """By week, as one row: the median of the products that sell every week, if there are a few."""
    votes = is_observed & (usual >= 3)
    return quantile(ratios, votes, 0.5, axis=0) * (votes.sum(axis=0) >= 4)
