"""Our own forecast: one ridge regression on the signals of all products.

It goes through the history week by week, so each past forecast is the one it would have made then.
"""

from dataclasses import dataclass

import numpy as np

from models.core import Bools, Floats
from models.demand.history import History
from models.demand.signals import PRIOR_WEIGHTS, Signals

_TRAINING_WEEKS = 104
_FITTED_AHEAD = (0, 1, 2, 6, 13, 26)  # weights for other weeks ahead are interpolated
_MEMORY = 0.99  # a week's weight beside the next one's
_PRIOR_ROWS = 10
_LARGEST_JUMP = 5  # times the usual sales, so that one launch does not set the weights


@dataclass(frozen=True, eq=False)
class OwnForecasts:
    """By product and the week it was made in, the last of which is the plan's first."""

    near: Floats  # and by weeks ahead; NaN where none was made
    usual: Floats  # jars a week
    is_paused: Bools
    selling_weeks: Floats
    coming: Floats  # by product and week of the plan
    now: Signals


def own_forecasts(history: History, near_weeks: int, coming_weeks: int) -> OwnForecasts:
    """The history must have a week."""
    shape, ahead = (len(history.sales), history.weeks + 1), max(coming_weeks, near_weeks)
    near = np.full((*shape, near_weeks), np.nan)
    usual, paused_weeks, selling_weeks = np.zeros((3, *shape))
    regression = _Regression()
    for week in range(max(1, history.weeks - _TRAINING_WEEKS), history.weeks + 1):
        known = history.before(week)
        signals = Signals(known, max(ahead, _FITTED_AHEAD[-1] + 1))
        regression.learn(known, signals)
        made = regression.forecast(signals, ahead if week == history.weeks else near_weeks)
        near[:, week] = made[:, :near_weeks]
        usual[:, week], paused_weeks[:, week] = signals.usual, signals.paused_weeks
        selling_weeks[:, week] = signals.selling_weeks
    return OwnForecasts(
        near, usual, paused_weeks > 0, selling_weeks, made[:, :coming_weeks], signals
    )


def row_weights(usual: Floats) -> Floats:
    """Errors grow with sales, but more slowly: a squared error counts by this."""
    return (usual > 0) / (usual + 1) ** 1.3


def without_jumps(sales: Floats, usual: Floats) -> Floats:
    return np.minimum(sales, _LARGEST_JUMP * (usual + 1))


class _Regression:
    """The normal equations for each of _FITTED_AHEAD, and the signals that await their week."""

    def __init__(self) -> None:
        self._prior = np.array(list(PRIOR_WEIGHTS.values()))
        self._squares = np.zeros((len(_FITTED_AHEAD), len(self._prior), len(self._prior)))
        self._products = np.zeros((len(_FITTED_AHEAD), len(self._prior)))
        self._waiting: dict[tuple[int, int], tuple[Floats, Floats]] = {}

    def learn(self, history: History, signals: Signals) -> None:
        """From the history's last week. `signals` are those of the same history."""
        self._squares *= _MEMORY
        self._products *= _MEMORY
        for index, ahead in enumerate(_FITTED_AHEAD):
            self._waiting[history.weeks + ahead, index] = signals.of_week(ahead), signals.usual
            if waiting := self._waiting.pop((history.weeks - 1, index), None):
                rows, usual = waiting
                weights = row_weights(usual) * history.in_stock[:, -1]
                weights *= np.count_nonzero(weights) / (weights @ usual**2 + 1e-9)
                weighted = rows.T * weights
                self._squares[index] += weighted @ rows
                self._products[index] += weighted @ without_jumps(history.sales[:, -1], usual)

    def forecast(self, signals: Signals, weeks: int) -> Floats:
        fitted = np.linalg.solve(
            self._squares + _PRIOR_ROWS * np.eye(len(self._prior)),
            (self._products + _PRIOR_ROWS * self._prior)[..., None],
        )[..., 0]
        weights = np.array([np.interp(range(weeks), _FITTED_AHEAD, own) for own in fitted.T])
        return np.column_stack([signals.of_week(k) @ weights[:, k] for k in range(weeks)]).clip(0)
