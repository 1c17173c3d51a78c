"""Moves arrays by product and week between the week of a fill and the week of its release."""

import numpy as np
from numpy.typing import ArrayLike


def later(by_week: np.ndarray, weeks: ArrayLike, before: float = 0) -> np.ndarray:
    """Each row so many `weeks` later. `before` fills the weeks that are left at its start."""
    if not np.any(weeks):
        return by_week
    count = by_week.shape[1]
    source = np.arange(count) - np.reshape(weeks, (-1, 1))
    moved = np.take_along_axis(by_week, source.clip(0, count - 1), axis=1)
    return np.where((source >= 0) & (source < count), moved, before)


def earlier(by_week: np.ndarray, weeks: ArrayLike, beyond: float = 0) -> np.ndarray:
    """Each row so many `weeks` earlier. `beyond` fills the weeks that are left at its end."""
    return later(by_week, np.negative(weeks), beyond)
