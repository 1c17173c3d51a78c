"""The last year's forecasts beside the sales that followed, over each protection interval."""

from dataclasses import dataclass

import numpy as np

from models.core import Bools, Floats, Ints
from models.demand.features import OUTLIER_LIMIT
from models.demand.forecast import row_weights
from models.demand.season import YEAR
from models.demand.study import Study

_LEAST_WEEKS = 8  # of forecasts, below which nothing is learnt from them
_FORGETTING = 0.97  # a week's weight, as a share of the next week's


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """By product and the week that a forecast was made in; the first four also by weeks ahead."""

    sales: Floats
    forecast: Floats  # the given ones if the product has enough of them, or else our own
    own_forecast: Floats
    lift: Floats  # by events
    level: Floats
    surge: Floats
    patterns: Ints
    weight: Floats  # 0 where there is nothing to compare
    is_of_given: Bools  # by product: `forecast` holds the given ones

    @property
    def is_observed(self) -> Bools:
        return self.weight > 0

    @property
    def rmse(self) -> Floats:
        """By product: the root mean square error, uncorrected, as textbooks take it."""
        squares = self.is_observed * (self.sales - self.forecast).sum(axis=2) ** 2
        return np.sqrt(squares.sum(axis=1) / np.maximum(self.is_observed.sum(axis=1), 1))

    @property
    def own_weight(self) -> float:
        """The least-squares weight of our forecast, from 0 to 1, if combined with the given one."""
        cap = np.maximum(OUTLIER_LIMIT * (self.level[..., None] + 1), self.forecast)
        missed = (np.minimum(self.sales, cap) - self.forecast).sum(axis=2)
        apart = (np.minimum(self.own_forecast, cap) - self.forecast).sum(axis=2)
        weighted = self.is_observed * row_weights(self.level) * apart
        return float(np.clip((weighted * missed).sum() / ((weighted * apart).sum() + 1e-9), 0, 1))


def track_record(study: Study, span: int) -> TrackRecord | None:
    """Over `span` weeks, which the study must reach. None if the history is too short."""
    history, own = study.history, study.own
    made_in = np.arange(max(1, history.weeks - YEAR), history.weeks - span + 1)
    weeks, level = made_in[:, None] + np.arange(span), own.level[:, made_in]
    given, own_forecast = history.forecasts[:, made_in, :span], own.near[:, made_in, :span]
    has_given = np.isnan(given).sum(axis=2) == 0
    is_covered = history.in_stock[:, weeks].any(axis=0).all(axis=-1)
    is_of_given = (has_given & is_covered & (level > 0)).sum(axis=1) >= _LEAST_WEEKS
    forecast = np.where(has_given[..., None] & is_of_given[:, None, None], given, own_forecast)
    # An outlier counts as far as it was foreseen.
    sales = forecast.clip(*np.sort([history.sales, study.with_outliers], axis=0)[:, :, weeks])
    # An empty shelf hides demand, but leaving out the weeks that sold out would hide the worst.
    observed = (history.in_stock[:, weeks] | (sales > forecast)).all(axis=2) & (level > 0)
    observed &= has_given | ~is_of_given[:, None]
    if observed.any(axis=0).sum() < _LEAST_WEEKS:
        return None
    weight = observed * _FORGETTING ** (history.weeks - made_in)
    lift, surge = study.lifts.expected[:, weeks], study.surge[:, made_in]
    patterns = own.patterns[:, made_in]
    return TrackRecord(
        sales, forecast, own_forecast, lift, level, surge, patterns, weight, is_of_given
    )
