"""Our own forecast: one ridge regression on the features of all products.

It is fitted week by week (a rolling origin), so each past forecast is one it could have made then.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from models.core import Bools, Floats, Ints
from models.demand.features import OUTLIER_LIMIT, PRIOR_WEIGHTS, Features, Pattern
from models.demand.history import History
from models.demand.shifts import shifts_by_week

_TRAINING_WEEKS = 104
# Each range of horizons has its own weights. The lengths are prime, and its horizons take turns
# in training, so that sales with a rhythm are met in every phase.
_HORIZONS = (range(1), range(1, 2), range(2, 3), range(3, 8), range(8, 19), range(19, 36))
_FORGETTING = 0.99  # a week's weight, as a share of the next week's
_RIDGE = 20  # the prior weights count for so many rows
_SIZE_POWER = 0.7  # a product's relative error counts by this power of its sales,
_SIZE_CAP = 3  # up to so many times the sales of the product at the 95th percentile


@dataclass(frozen=True, eq=False)
class OwnForecasts:
    """By product and the week it was made in, the last of which is the plan's first."""

    near: Floats  # and by weeks ahead; NaN where none was made
    level: Floats  # smoothed sales, in jars a week
    patterns: Ints
    coming: Floats  # by product and week of the plan


def own_forecasts(
    history: History, near_weeks: int, coming_weeks: int, year_ago: Floats
) -> OwnForecasts:
    """The history must have a week. `year_ago` has the sales a year before each week."""
    shape, ahead = (len(history.sales), history.weeks + 1), max(coming_weeks, near_weeks)
    near = np.full((*shape, near_weeks), np.nan)
    level, patterns = np.zeros(shape), np.zeros(shape, dtype=np.int64)
    regression, first = _Regression(), max(1, history.weeks - _TRAINING_WEEKS)
    for week, shifts in islice(enumerate(shifts_by_week(history), start=1), first - 1, None):
        known = history.before(week)
        features = Features(known, max(ahead, _HORIZONS[-1].stop), shifts, year_ago)
        regression.learn(known, features, shifts.since)
        made = regression.forecast(features, ahead if week == history.weeks else near_weeks)
        near[:, week] = made[:, :near_weeks]
        level[:, week], patterns[:, week] = features.base_level, features.patterns
    return OwnForecasts(near, level, patterns, made[:, :coming_weeks])


def row_weights(level: Floats) -> Floats:
    """For weighted least squares. Best sellers count for more, but none outweighs the rest."""
    size = level + 1
    return (
        (level > 0) * np.minimum(size, _SIZE_CAP * np.quantile(size, 0.95)) ** _SIZE_POWER / size**2
    )


class _Made(NamedTuple):
    """By product: what a forecast was made from."""

    rows: Floats
    level: Floats
    sales_cap: Floats
    is_paused: Bools
    since: Ints


class _Regression:
    """The normal equations for each of _HORIZONS, and the rows whose sales are still to come."""

    def __init__(self) -> None:
        self._prior = np.array(list(PRIOR_WEIGHTS.values()))
        self._xx = np.zeros((len(_HORIZONS), len(self._prior), len(self._prior)))
        self._xy = np.zeros((len(_HORIZONS), len(self._prior)))
        self._waiting: dict[tuple[int, int], list[_Made]] = defaultdict(list)

    def learn(self, history: History, features: Features, since: Ints) -> None:
        """From the history's last week. `features` are those of the same history.

        A pause or a shift that began after a forecast is an accident, and teaches nothing.
        """
        self._xx *= _FORGETTING
        self._xy *= _FORGETTING
        is_paused, week = features.patterns == Pattern.PAUSED, history.weeks - 1
        for index, weeks in enumerate(_HORIZONS):
            ahead = weeks[history.weeks % len(weeks)]
            rows = features.of_week(ahead)
            level = np.maximum(features.base_level, rows.max(axis=1) / OUTLIER_LIMIT)
            made = _Made(rows, level, features.sales_cap, is_paused, since)
            self._waiting[history.weeks + ahead, index].append(made)
            for made in self._waiting.pop((week, index), ()):
                weights = row_weights(made.level) * history.in_stock[:, week]
                weights *= (made.is_paused | ~history.is_paused[:, week]) & (made.since == since)
                weights *= np.count_nonzero(weights) / (weights @ made.level**2 + 1e-9)
                weighted = made.rows.T * weights
                self._xx[index] += weighted @ made.rows
                self._xy[index] += weighted @ np.minimum(history.sales[:, week], made.sales_cap)

    def forecast(self, features: Features, weeks: int) -> Floats:
        fitted = np.linalg.solve(
            self._xx + _RIDGE * np.eye(len(self._prior)),
            (self._xy + _RIDGE * self._prior)[..., None],
        )[..., 0]
        middles = [own[len(own) // 2] for own in _HORIZONS]
        weights = np.array([np.interp(range(weeks), middles, own) for own in fitted.T])
        return np.column_stack([features.of_week(k) @ weights[:, k] for k in range(weeks)]).clip(0)
