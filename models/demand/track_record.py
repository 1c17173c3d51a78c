"""The last year's forecasts beside the sales that followed, over the frozen weeks and one more."""

from dataclasses import dataclass

import numpy as np

from models.core import Bools, Floats, Ints
from models.demand.forecast import OwnForecasts, row_weights
from models.demand.history import History
from models.demand.season import YEAR
from models.demand.signals import LARGEST_JUMP

_LEAST_WEEKS = 8  # of forecasts, below which nothing is learnt from them
_MEMORY = 0.97  # a week's weight beside the next one's


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """By product and the week that a forecast was made in; the first three also by weeks ahead."""

    sales: Floats
    forecast: Floats  # the given ones if the product has enough of them, or else ours
    ours: Floats
    usual: Floats
    patterns: Ints
    weight: Floats  # 0 where there is nothing to compare
    is_of_given: Bools  # by product

    @property
    def counts(self) -> Bools:
        return self.weight > 0

    @property
    def root_mean_square(self) -> Floats:
        """By product: of the errors just as they came, as textbooks take it."""
        squares = self.counts * (self.sales - self.forecast).sum(axis=2) ** 2
        return np.sqrt(squares.sum(axis=1) / np.maximum(self.counts.sum(axis=1), 1))

    @property
    def trust(self) -> float:
        """How far sales have leant from the given forecasts towards ours, from 0 to 1."""
        largest = np.maximum(LARGEST_JUMP * (self.usual[..., None] + 1), self.forecast)
        missed = (np.minimum(self.sales, largest) - self.forecast).sum(axis=2)
        apart = (np.minimum(self.ours, largest) - self.forecast).sum(axis=2)
        weighted = self.counts * row_weights(self.usual) * apart
        return float(np.clip((weighted * missed).sum() / ((weighted * apart).sum() + 1e-9), 0, 1))


def track_record(history: History, own: OwnForecasts) -> TrackRecord | None:
    """None if the history is too short."""
    span = own.near.shape[2]
    made_in = np.arange(max(1, history.weeks - YEAR), history.weeks - span + 1)
    weeks, usual = made_in[:, None] + np.arange(span), own.usual[:, made_in]
    sales = history.sales[:, weeks]
    given, ours = history.forecasts[:, made_in, :span], own.near[:, made_in]
    has_given = np.isnan(given).sum(axis=2) == 0
    is_covered = history.in_stock[:, weeks].any(axis=0).all(axis=-1)
    is_of_given = (has_given & is_covered & (usual > 0)).sum(axis=1) >= _LEAST_WEEKS
    forecast = np.where(has_given[..., None] & is_of_given[:, None, None], given, ours)
    # An empty shelf hides demand, but leaving out the weeks that sold out would hide the worst.
    counts = (history.in_stock[:, weeks] | (sales > forecast)).all(axis=2) & (usual > 0)
    counts &= has_given | ~is_of_given[:, None]
    if counts.any(axis=0).sum() < _LEAST_WEEKS:
        return None
    weight = counts * _MEMORY ** (history.weeks - made_in)
    return TrackRecord(sales, forecast, ours, usual, own.patterns[:, made_in], weight, is_of_given)
