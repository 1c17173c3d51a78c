"""Seasons that are too strong to be chance: weeks that sell far more, or far less, every year.

They are divided out of the sales like events. Weaker ones are left to the regression.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_propagation

from models.core import Bools, Floats, Ints
from models.demand.calendars import Calendar
from models.demand.history import History
from models.demand.medians import (
    STEADY_JARS,
    common_part,
    from_log_ratio,
    log_ratio,
    median,
    quantile,
    running_median,
)
from models.demand.season import YEAR

_STANDARD_ERRORS = 6.0  # by which a week must stand out, over its years
_LEAST_RATIO = np.log(1.25)
_CONFIRMED = 0.5  # the share of the peak that most years must show
_MOST_PEAKS = 3  # in a year. More are a rhythm, which is soon out of step with the calendar
_EVIDENCE = 13  # the power of a calendar's misfit, in its odds


class Seasons(NamedTuple):
    """The first two are by product and week, past and coming."""

    factor: Floats
    jars: Floats  # the peaks of slow movers, which have no level to multiply
    odds: Floats  # by calendar, and then by product: that it follows that one


def strong_seasons(history: History, calendars: list[Calendar]) -> Seasons:
    sales, is_seen, past = history.sales, history.shows_demand, history.weeks
    level = running_median(sales, is_seen, YEAR + 1)
    level = np.where(level < STEADY_JARS, np.minimum(quantile(sales, is_seen, 0.5), 2), level)
    levels = np.pad(level, ((0, 0), (0, len(calendars[0].labels) - past)), mode="edge")
    common, is_slow = common_part(log_ratio(sales, level), is_seen, level), levels < STEADY_JARS
    ratios = log_ratio(sales, level * _as_factor(common))
    # A peak that all products had is no accident of one, so one year is enough if it came and went.
    has_come = (common > 0) & np.logical_or.accumulate(common <= 0, axis=1)
    is_shared_peak = has_come & (np.arange(past) < past - YEAR // 2)
    with_pauses = log_ratio(sales, level.mean(axis=1, keepdims=True))
    misfit = np.array([_misfit(with_pauses, history.on_sale, one.labels) for one in calendars])
    odds = (misfit.min(axis=0) / misfit) ** _EVIDENCE * [[one.odds] for one in calendars]
    odds = (odds / odds.sum(axis=0))[..., None]
    factor, jars = np.zeros((2, *levels.shape))
    for share, (labels, _) in zip(odds, calendars, strict=True):
        shared = _recurring(common, np.atleast_2d(is_seen.any(axis=0)), labels, is_shared_peak)
        own = _recurring(ratios, is_seen, labels, np.zeros_like(is_seen))
        is_rhythm = (np.diff(np.sign(own[:, -YEAR:])) > 0).sum(axis=1, keepdims=True) > _MOST_PEAKS
        own = from_log_ratio(own * ~is_rhythm, levels)
        factor += share * _as_factor(shared) * np.where(is_slow, 1, own / levels.clip(1))
        jars += share * (own - levels) * (is_slow & (own > levels + 2 * STEADY_JARS))
    return Seasons(factor, jars, odds)


def _as_factor(ratio: Floats) -> Floats:
    """For a log ratio of products that sell well."""
    return from_log_ratio(ratio, np.array(100.0)) / 100


def a_year_earlier(sales: Floats, calendars: list[Calendar], odds: Floats) -> Floats:
    """By product and week, past and coming: the sales of the last week that was the same."""
    padded = np.pad(sales, ((0, 0), (0, 1)))
    earlier = [padded[:, _previous(labels, sales.shape[1])] for labels, _ in calendars]
    return (odds * earlier).sum(axis=0)


def _previous(labels: Ints, past: int) -> Ints:
    """By week: the last past week of an earlier year with its label, or -1."""
    weeks = np.arange(len(labels))
    is_same = (labels[:, None] == labels[:past]) & (weeks[:past] < weeks[:, None] - YEAR // 2)
    found = (is_same * (weeks[:past] + 1)).max(axis=1) - 1
    # A feast may have covered a date in every past year. The week before then stands in.
    return found[np.maximum.accumulate(weeks * (found >= 0))]


def _misfit(ratios: Floats, is_seen: Bools, labels: Ints) -> Floats:
    """By product: the mean square of the change from the same week a year earlier."""
    earlier = _previous(labels, ratios.shape[1])[: ratios.shape[1]]
    has_both = is_seen & is_seen[:, earlier] & (earlier >= 0)
    squares = (ratios - ratios[:, earlier]) ** 2 * has_both
    return squares.sum(axis=1) / has_both.sum(axis=1).clip(1) + 1e-4


def _recurring(ratios: Floats, is_seen: Bools, labels: Ints, needs_no_twin: Bools) -> Floats:
    """By product and week, past and coming: the median of its years if that stands out, or 0."""
    past = labels[: ratios.shape[1]]
    # By label, the weeks that have it. Of two neighbours with one label, the first counts.
    is_at = (np.arange(labels.max() + 1)[:, None] == past) & (np.diff(past, prepend=-1) != 0)
    weeks = np.argsort(~is_at, axis=1, kind="stable")[:, : is_at.sum(axis=1).max()]
    values, has = ratios[:, weeks], is_seen[:, weeks] & np.take_along_axis(is_at, weeks, axis=1)
    years, middle = has.sum(axis=2, keepdims=True), median(values, has)
    # The standard deviation of a week, were it normal, from the steps between years.
    steps = np.abs(values - np.roll(values, 1, axis=2)).reshape(len(values), -1)
    has_both = has & np.roll(has, 1, axis=2) & (np.arange(has.shape[2]) > 0)
    spread = quantile(steps, has_both.reshape(steps.shape), 0.84)[..., None] / 2
    least = np.maximum(_STANDARD_ERRORS * spread / np.sqrt(years.clip(1)), _LEAST_RATIO)
    is_alone = (years == 1) & (has & needs_no_twin[:, weeks]).any(axis=2, keepdims=True)

    def stands_out(share: float) -> Bools:
        showing = (has & (values * middle >= share * _CONFIRMED * middle**2)).sum(2, keepdims=True)
        is_confirmed = is_alone | (showing >= np.maximum(years - (years > 3), 2))
        return (is_confirmed & (np.abs(middle) > share * least))[:, labels, 0]

    # The weeks beside a peak need half the evidence, so that a long season has no holes.
    along = [[False] * 3, [True] * 3, [False] * 3]
    return middle[:, labels, 0] * binary_propagation(stands_out(1), along, stands_out(0.5))
