"""Our own forecast: one ridge regression on the signals of all products.

It goes through the history week by week, so each past forecast is the one it would have made then.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from models.core import Floats, Ints
from models.demand.history import History
from models.demand.signals import LARGEST_JUMP, PRIOR_WEIGHTS, Signals

_TRAINING_WEEKS = 104
# Each range of weeks ahead has its own weights. The lengths are prime, and its weeks take turns,
# so that sales with a rhythm are met in every phase.
_RANGES = (range(1), range(1, 2), range(2, 3), range(3, 8), range(8, 19), range(19, 36))
_MEMORY = 0.99  # a week's weight beside the next one's
_PRIOR_ROWS = 20
_LARGEST_SIZE = 3  # times that of the product at the 95th percentile


@dataclass(frozen=True, eq=False)
class OwnForecasts:
    """By product and the week it was made in, the last of which is the plan's first."""

    near: Floats  # and by weeks ahead; NaN where none was made
    usual: Floats  # jars a week
    patterns: Ints
    coming: Floats  # by product and week of the plan


def own_forecasts(history: History, near_weeks: int, coming_weeks: int) -> OwnForecasts:
    """The history must have a week."""
    shape, ahead = (len(history.sales), history.weeks + 1), max(coming_weeks, near_weeks)
    near = np.full((*shape, near_weeks), np.nan)
    usual, patterns = np.zeros(shape), np.zeros(shape, dtype=np.int64)
    regression = _Regression()
    for week in range(max(1, history.weeks - _TRAINING_WEEKS), history.weeks + 1):
        known = history.before(week)
        signals = Signals(known, max(ahead, _RANGES[-1].stop))
        regression.learn(known, signals)
        made = regression.forecast(signals, ahead if week == history.weeks else near_weeks)
        near[:, week] = made[:, :near_weeks]
        usual[:, week], patterns[:, week] = signals.usual, signals.patterns
    return OwnForecasts(near, usual, patterns, made[:, :coming_weeks])


def row_weights(usual: Floats) -> Floats:
    """What a squared error counts for. Best sellers count for more, but none outweighs the rest."""
    size = usual + 1
    return (usual > 0) * np.minimum(size, _LARGEST_SIZE * np.quantile(size, 0.95)) ** 0.7 / size**2


class _Regression:
    """The normal equations for each of _RANGES, and the signals that await their week."""

    def __init__(self) -> None:
        self._prior = np.array(list(PRIOR_WEIGHTS.values()))
        self._squares = np.zeros((len(_RANGES), len(self._prior), len(self._prior)))
        self._products = np.zeros((len(_RANGES), len(self._prior)))
        self._waiting: dict[tuple[int, int], list[tuple[Floats, ...]]] = defaultdict(list)

    def learn(self, history: History, signals: Signals) -> None:
        """From the history's last week. `signals` are those of the same history."""
        self._squares *= _MEMORY
        self._products *= _MEMORY
        for index, weeks in enumerate(_RANGES):
            ahead = weeks[history.weeks % len(weeks)]
            rows = signals.of_week(ahead)
            usual = np.maximum(signals.usual, rows.max(axis=1) / LARGEST_JUMP)
            self._waiting[history.weeks + ahead, index].append((rows, usual, signals.largest))
            for rows, usual, largest in self._waiting.pop((history.weeks - 1, index), ()):
                weights = row_weights(usual) * history.in_stock[:, -1]
                weights *= np.count_nonzero(weights) / (weights @ usual**2 + 1e-9)
                weighted = rows.T * weights
                self._squares[index] += weighted @ rows
                self._products[index] += weighted @ np.minimum(history.sales[:, -1], largest)

    def forecast(self, signals: Signals, weeks: int) -> Floats:
        fitted = np.linalg.solve(
            self._squares + _PRIOR_ROWS * np.eye(len(self._prior)),
            (self._products + _PRIOR_ROWS * self._prior)[..., None],
        )[..., 0]
        middles = [own[len(own) // 2] for own in _RANGES]
        weights = np.array([np.interp(range(weeks), middles, own) for own in fitted.T])
        return np.column_stack([signals.of_week(k) @ weights[:, k] for k in range(weeks)]).clip(0)
