"""Seasonal indices that all products share: within the month, and within the year."""

import numpy as np

from models.core import Floats
from models.demand.history import History

YEAR = 52
_YEAR_HARMONICS, _MONTH_HARMONICS = 3, 2  # pairs of Fourier terms
_MONTH_RIDGE = 3  # weeks of evidence that there is no monthly pattern
_GROWTH_RIDGE = 4  # the same, that there is no growth from year to year
_HALF_SHRINKAGE = 2.0  # an estimate of so many standard errors counts by half
_INDEX_LIMITS = (0.2, 5)  # of one week's sales over the mean


def month_terms(history: History, weeks: int) -> Floats:
    """By week from the history's first: Fourier terms of its day of the month, for pay days."""
    days = np.datetime64(history.first_monday) + 7 * np.arange(weeks)
    month = days.astype("datetime64[M]")
    first, following = month.astype(days.dtype), (month + 1).astype(days.dtype)
    return _fourier((days - first) / (following - first), _MONTH_HARMONICS)


def seasonal_index(history: History, to_present: Floats, month: Floats) -> Floats:
    """A multiplicative index for each week that `month` has Fourier terms for.

    `to_present` takes the shifts in level out of the sales, since those are no season.
    """
    log_index, noise = _log_index(history, history.sales * to_present)
    past = np.arange(history.weeks)
    is_seen = ~np.isnan(log_index)
    if not is_seen.any():
        return np.ones(len(month))
    log_index = _detrended(np.interp(past, past[is_seen], log_index[is_seen]))
    terms = month[past]
    prior = _MONTH_RIDGE + history.weeks * noise**2 / max(log_index.var(), 1e-9)
    ridge = prior * np.eye(2 * _MONTH_HARMONICS)
    monthly = month @ np.linalg.solve(terms.T @ terms + ridge, terms.T @ log_index)
    if history.weeks < YEAR:
        return np.exp(monthly)
    yearly = _yearly(log_index - monthly[past], noise)
    return np.exp(monthly + yearly[np.arange(len(month)) % YEAR])


def _fourier(turns: Floats, harmonics: int) -> Floats:
    angles = 2 * np.pi * np.outer(turns, np.arange(1, harmonics + 1))
    return np.hstack([np.sin(angles), np.cos(angles)])


def _log_index(history: History, sold: Floats) -> tuple[Floats, float]:
    """By week, the log of all products' sales over their mean; and its standard error."""
    observed = history.shows_demand.astype(float)
    sales = sold * observed
    mean = sales.sum(axis=1) / np.maximum(observed.sum(axis=1), 1)
    # Each product counts by the root of its mean, capped, so that no best seller sets it alone.
    weight = np.sqrt(np.minimum(mean, 3 * np.quantile(mean, 0.95) + 1)) / np.maximum(mean, 1e-9)
    expected = (weight * mean) @ observed
    log_index = np.full(history.weeks, np.nan)
    np.divide(weight @ sales, expected, out=log_index, where=expected > 0)
    steps = np.abs(np.diff(sold[:, -YEAR:], axis=1)).sum(axis=1) / min(history.weeks, YEAR)
    noise = np.linalg.norm(weight * steps) / max(weight @ mean, 1e-9)
    return np.log(log_index.clip(*_INDEX_LIMITS)), float(noise)


def _detrended(log_index: Floats) -> Floats:
    """Only a week beside the same week of another year can tell growth from season."""
    weeks = np.arange(len(log_index))
    if len(log_index) <= YEAR:
        return log_index - log_index.mean()
    growth = log_index[YEAR:] - log_index[:-YEAR]
    log_index = log_index - weeks * growth.sum() / (len(growth) + _GROWTH_RIDGE) / YEAR
    means = np.convolve(log_index, np.ones(YEAR) / YEAR, "valid")
    return log_index - np.interp(weeks, weeks[: len(means)] + (YEAR - 1) / 2, means)


def _yearly(log_index: Floats, noise: float) -> Floats:
    """By week of the year: a smooth curve and single peaks, each shrunk towards 0 by its noise."""
    week = np.arange(len(log_index)) % YEAR
    years = np.bincount(week)
    mean = np.bincount(week, log_index) / years
    terms = _fourier(np.arange(YEAR) / YEAR, _YEAR_HARMONICS)
    smooth = terms @ _shrunk(2 * mean @ terms / YEAR, noise * np.sqrt(2 / len(log_index)))
    return smooth + _shrunk(mean - smooth, noise / np.sqrt(years))


def _shrunk(estimate: Floats, standard_error: Floats | float) -> Floats:
    return estimate**3 / (estimate**2 + (_HALF_SHRINKAGE * standard_error) ** 2 + 1e-12)
