"""The swings that all products share: through the month and through the year."""

import numpy as np

from models.core import Floats
from models.demand.history import History

YEAR = 52
_HARMONICS = 3  # of the year's smooth part
_MONTH_PRIOR_WEEKS = 3
_PEAK_EVIDENCE = 2.0  # standard errors at which a single week's peak counts by half


def month_waves(history: History, weeks: int) -> Floats:
    """By week from the history's first: where in its month it lies. Pay days move sales."""
    days = np.datetime64(history.first_monday) + 7 * np.arange(weeks)
    month = days.astype("datetime64[M]")
    first, following = month.astype(days.dtype), (month + 1).astype(days.dtype)
    return _waves((days - first) / (following - first), 2)


def shared_season(history: History, month: Floats) -> Floats:
    """A factor around 1 for each week of `month`."""
    swing, noise = _swing(history)
    past = np.arange(history.weeks)
    is_seen = ~np.isnan(swing)
    if not is_seen.any():
        return np.ones(len(month))
    swing = _without_trend(np.interp(past, past[is_seen], swing[is_seen]))
    waves = month[past]
    prior = _MONTH_PRIOR_WEEKS + history.weeks * noise**2 / max(swing.var(), 1e-9)
    monthly = month @ np.linalg.solve(waves.T @ waves + prior * np.eye(4), waves.T @ swing)
    if history.weeks < YEAR:
        return np.exp(monthly)
    yearly = _yearly(swing - monthly[past], noise)
    return np.exp(monthly + yearly[np.arange(len(month)) % YEAR])


def _waves(turns: Floats, harmonics: int) -> Floats:
    angles = 2 * np.pi * np.outer(turns, np.arange(1, harmonics + 1))
    return np.hstack([np.sin(angles), np.cos(angles)])


def _swing(history: History) -> tuple[Floats, float]:
    """By week, the log of sales over usual sales; and how far chance alone would move it."""
    counts = history.shows_demand.astype(float)
    sales = history.sales * counts
    usual = sales.sum(axis=1) / np.maximum(counts.sum(axis=1), 1)
    # No best seller may set it alone.
    weight = np.sqrt(np.minimum(usual, 3 * np.quantile(usual, 0.95) + 1)) / np.maximum(usual, 1e-9)
    expected = (weight * usual) @ counts
    swing = np.full(history.weeks, np.nan)
    np.divide(weight @ sales, expected, out=swing, where=expected > 0)
    steps = np.abs(np.diff(history.sales[:, -YEAR:], axis=1)).sum(axis=1) / min(history.weeks, YEAR)
    noise = np.linalg.norm(weight * steps) / max(weight @ usual, 1e-9)
    return np.log(swing.clip(0.2, 5)), float(noise)


def _without_trend(swing: Floats) -> Floats:
    """Only a week beside the same week of another year can tell growth from season."""
    weeks = np.arange(len(swing))
    if len(swing) <= YEAR:
        return swing - swing.mean()
    growth = swing[YEAR:] - swing[:-YEAR]
    swing = swing - weeks * growth.sum() / (len(growth) + 4) / YEAR
    means = np.convolve(swing, np.ones(YEAR) / YEAR, "valid")
    return swing - np.interp(weeks, weeks[: len(means)] + (YEAR - 1) / 2, means)


def _yearly(swing: Floats, noise: float) -> Floats:
    """By week of the year: a smooth curve and single peaks, each as far as it beats the noise."""
    week = np.arange(len(swing)) % YEAR
    years = np.bincount(week)
    mean = np.bincount(week, swing) / years
    waves = _waves(np.arange(YEAR) / YEAR, _HARMONICS)
    smooth = waves @ _trusted(2 * mean @ waves / YEAR, noise * np.sqrt(2 / len(swing)))
    return smooth + _trusted(mean - smooth, noise / np.sqrt(years))


def _trusted(estimate: Floats, standard_error: Floats | float) -> Floats:
    return estimate**3 / (estimate**2 + (_PEAK_EVIDENCE * standard_error) ** 2 + 1e-12)
