"""The features of the forecast's regression: simple forecasts of a week, and corrections."""

from enum import IntEnum

import numpy as np
from scipy.ndimage import uniform_filter1d

from models.core import Bools, Floats
from models.demand.history import History
from models.demand.season import YEAR, month_terms, seasonal_index
from models.demand.shifts import Shifts

# The regression is shrunk towards these weights. Every feature is in jars.
PRIOR_WEIGHTS = {
    "year's level": 0.0,
    "quarter's level": 0.5,
    "month's level": 0.5,
    "fortnight's level": 0.0,
    "last week": 0.0,
    "level with pauses": 0.0,
    "mean": 0.0,
    "before a shift": 0.0,
    "trend": 0.7,
    "own month": 0.3,
    "own season": 0.7,
    "own peak": 0.2,
    "less shared season": 0.0,
    "back soon": 0.5,  # this and the next two are for products in a pause
    "back later": 0.0,
    "fading": 0.0,
    "last year": 1.0,  # for products with an off season
}
OUTLIER_LIMIT = 5  # sales are capped at so many times the base level when weights are fitted
_SMOOTHING = np.array([0.03, 0.1, 0.25, 0.5])  # exponential smoothing's alpha for the four levels
_BEFORE_A_SHIFT = 1e-4  # the weight of a week at an earlier level
_TREND_DAMPING = 0.97  # a week
_TREND_RIDGE = 50  # shrinks the slope of a short history
_MONTH_RIDGE = 15  # shrinks a product's own monthly pattern
_PEAK_FLOOR, _CHANGE_FLOOR = 0.2, 0.3  # shares of the mean that keep a ratio's divisor above 0
_WINDOW = 9  # weeks in a centred moving average
_RETURN_DECAY = 0.7  # with each week of a pause, a quick return is this much less likely
_DISCONTINUED_WEEKS = 26  # of pause, after which the forecast is 0
_OFF_SEASON_WEEKS, _OFF_SEASON_OVERLAP = 8, 0.7  # the least that two years' pauses must share
_NEW_WEEKS = 13  # a product that has sold for fewer is new
_INTERMITTENT = 0.4  # a product is intermittent if a week without a sale is more likely


class Pattern(IntEnum):
    """How a product sells. Products of one pattern share a distribution of errors."""

    PAUSED = 0
    NEW = 1
    INTERMITTENT = 2
    SLOW = 3
    REGULAR = 4
    FAST = 5


class Features:
    """Of the weeks after a history. Levels are of sales with the shared season taken out."""

    def __init__(
        self, history: History, weeks_ahead: int, shifts: Shifts, year_ago: Floats
    ) -> None:
        self._now = history.weeks
        self._month = month_terms(history, self._now + weeks_ahead)
        self._season = seasonal_index(history, shifts.to_present, self._month)
        observed = history.shows_demand.astype(float)
        sales = history.sales * observed / self._season[: self._now]
        decay = (1 - _SMOOTHING) ** np.arange(self._now)[::-1, None]
        counts = np.where(np.arange(self._now) >= shifts.since[:, None], 1, _BEFORE_A_SHIFT)
        current, weight = sales * counts, observed * counts
        self._mean = _ratio(sales.sum(axis=1), observed.sum(axis=1))
        self._current_mean = _ratio(current.sum(axis=1), weight.sum(axis=1))
        self._levels = _ratio(current @ decay, weight @ decay)
        self._shifted_from = _ratio(sales @ decay[:, 1], observed @ decay[:, 1])
        self._with_pauses = _ratio(current @ decay, (history.on_sale * counts) @ decay)
        self._last = np.where(observed[:, -1], sales[:, -1], self._levels[:, 3])
        self._slope, self._lag = _trend(sales, weight, decay)
        self._seen = uniform_filter1d(observed, _WINDOW, mode="constant")
        self._average = uniform_filter1d(sales, _WINDOW, mode="constant").clip(0)
        self._average /= np.maximum(self._seen, 0.5 / _WINDOW)
        reference = self._average + _PEAK_FLOOR * self._mean[:, None] + 1e-9
        self._peaks = ((sales - self._average) / reference).clip(-1, 1) * observed
        self._in_month = self._peaks @ self._month[: self._now]
        self._in_month /= observed.sum(axis=1, keepdims=True) / 2 + _MONTH_RIDGE
        self._year_ago = year_ago
        self._is_seasonal = _has_off_season(history, year_ago)
        self._paused_weeks = history.paused_weeks * ~self._is_seasonal
        # Unlike the forecast, this does not fall in a pause or jump with one week.
        self.base_level = self._levels[:, :2].mean(axis=1)
        # Sales count up to this, so that one launch does not set the weights for all.
        known = history.sales[:, -YEAR:-_NEW_WEEKS].max(axis=1, initial=0)
        self.sales_cap = np.maximum(OUTLIER_LIMIT * (self.base_level + 1), known)
        self.patterns = np.select(
            [
                self._paused_weeks > 0,
                observed.sum(axis=1) < _NEW_WEEKS,
                history.zero_probability > _INTERMITTENT,
            ],
            [Pattern.PAUSED, Pattern.NEW, Pattern.INTERMITTENT],
            Pattern.REGULAR,
        )

    def of_week(self, ahead: int) -> Floats:
        """By product and feature, in the order of PRIOR_WEIGHTS."""
        week, paused = self._now + ahead, self._paused_weeks
        level, season = self._levels[:, 1], self._season[week]
        own_season, own_peak = self._in_earlier_years(week)
        damped = _TREND_DAMPING * (1 - _TREND_DAMPING ** (ahead + 1)) / (1 - _TREND_DAMPING)
        selling = [
            *self._levels.T,
            self._last,
            self._with_pauses[:, 1],
            self._current_mean,
            self._shifted_from - level,
            self._slope * (self._lag + damped),
            level * (self._in_month @ self._month[week]),
            level * own_season,
            level * own_peak,
            level * (1 / season - 1),
        ]
        before = self._levels[:, 0] * np.maximum(0, 1 - paused / _DISCONTINUED_WEEKS)
        pausing = [before * _RETURN_DECAY**paused, before, self._with_pauses[:, 2] * (before > 0)]
        last_year = self._year_ago[:, min(week, self._year_ago.shape[1] - 1)]
        return np.vstack(
            [
                np.array(selling) * ((paused == 0) & ~self._is_seasonal) * season,
                np.array(pausing) * (paused > 0) * season,
                last_year * self._is_seasonal,
            ]
        ).T

    def _in_earlier_years(self, week: int) -> tuple[Floats, Floats]:
        """In the last two years: the log change from now to `week`, and that week's own peak."""
        moved, peak, years = np.zeros((3, len(self._mean)))
        floor = _CHANGE_FLOOR * self._mean + 1
        for back in range(YEAR, 2 * YEAR + 1, YEAR):
            start, end = self._now - back - _WINDOW // 2 - 1, week - back
            if start >= 0 and end < self._now:
                is_seen = np.minimum(self._seen[:, start], self._seen[:, end]) > 0.5
                change = (self._average[:, end] + floor) / (self._average[:, start] + floor)
                moved += is_seen * np.log(change).clip(-1, 1)
                peak += is_seen * self._peaks[:, end]
                years += is_seen
        return moved / (years + 1), peak / (years + 1)


def _ratio(numerator: Floats, divisor: Floats) -> Floats:
    return np.divide(numerator, divisor, out=np.zeros_like(numerator), where=divisor > 0)


def _trend(sales: Floats, observed: Floats, decay: Floats) -> tuple[Floats, Floats]:
    """The slope of a discounted least-squares line times its R²; and a level's lag in weeks."""
    age, weight = np.arange(sales.shape[1])[::-1], decay[:, 0]
    powers = np.column_stack([weight, weight * age, weight * age**2])
    weeks, ages, squares = (observed @ powers).T
    sold, aged, _ = (sales * observed @ powers).T
    spread = squares - _ratio(ages**2, weeks)
    slope = _ratio(_ratio(sold * ages, weeks) - aged, spread + _TREND_RIDGE)
    variance = sales**2 * observed @ weight - _ratio(sold**2, weeks)
    explained = _ratio(slope**2 * spread, variance).clip(0, 1)
    lags = _ratio(observed @ (decay[:, 1:3] * age[:, None]), observed @ decay[:, 1:3])
    return slope * explained, lags.mean(axis=1)


def _has_off_season(history: History, year_ago: Floats) -> Bools:
    """Whether a product pauses at the same time each year, and has come back in between."""
    if history.weeks <= YEAR:
        return np.zeros(len(history.sales), dtype=bool)
    is_off = (history.is_paused | ~history.is_launched)[:, -2 * YEAR :]
    is_off = np.pad(is_off, ((0, 0), (2 * YEAR - is_off.shape[1], 0)), constant_values=True)
    then, now = is_off[:, :YEAR], is_off[:, YEAR:]
    both, either = (np.count_nonzero(weeks, axis=1) for weeks in (now & then, now | then))
    is_back = (history.sales * year_ago[:, : history.weeks])[:, -YEAR:].any(axis=1)
    return (both >= _OFF_SEASON_WEEKS) & (both >= _OFF_SEASON_OVERLAP * either) & is_back
