"""From sales as they came to our own forecast: what is explained or odd is taken out first."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.core import Floats
from models.demand.calendars import calendars
from models.demand.corrections import Corrections, Reason, take_off_what_is_known
from models.demand.events import Lifts, lifts_of
from models.demand.forecast import OwnForecasts, own_forecasts
from models.demand.foreknowledge import Foreknowledge
from models.demand.history import History
from models.demand.medians import usual_sales
from models.demand.outliers import set_aside
from models.demand.peaks import a_year_earlier, strong_seasons
from models.demand.succession import as_families

_LEAST_LIFT = 0.02  # that sales are divided by
_TRUSTED_LIFT = 0.5  # a week whose log lift is this counts by half towards the level
_ONE_OFF_IN_SURGE = 3  # A one-off may be the start of one, so it counts up to this times its limit.
_SURGE_WEEKS, _FADING = 10, 0.7  # how far back a surge is looked for, and its weight each week


@dataclass(frozen=True, eq=False)
class Study:
    """Each product has the past of its whole family."""

    history: History  # that errors are measured on
    with_outliers: Floats  # its sales, with one-offs and closed weeks as they were
    own: OwnForecasts  # its `near` has the events, and its `coming` has none
    surge: Floats  # for each of those forecasts: the most that a recent week sold above it
    lifts: Lifts
    corrections: Corrections
    year_ago: Floats  # by product and coming week: the sales then, but for events and orders


def study_sales(sold: History, known: Foreknowledge, span: int, coming_weeks: int) -> Study:
    past = sold.weeks
    sold, known, shares = as_families(sold, known)
    history, so_far = take_off_what_is_known(sold, known)
    lifts = lifts_of(known.events, history, coming_weeks)
    uneventful = _without(history, lifts.learnt[:, :past], lifts.stated[:, :past])
    years = calendars(history.first_monday, past, past + coming_weeks, known.country)
    season, peaks, odds = strong_seasons(uneventful, years)
    even, lift = _without(uneventful, season[:, :past]), (lifts.learnt * season)[:, :past]
    off_peak = usual_sales(even.sales, even.shows_demand & (peaks[:, :past] == 0))
    even = replace(even, sales=np.where(peaks[:, :past] > 0, off_peak, even.sales))
    plain, corrections, met = set_aside(even, lift, so_far)

    own = own_forecasts(plain, span, coming_weeks, a_year_earlier(plain.sales, years, odds))
    beyond = (so_far.counted - _ONE_OFF_IN_SURGE * met).clip(0) / lift.clip(_LEAST_LIFT)
    surge = _surge(even.sales - beyond, own)

    # All that was divided out is put back, and a family's forecast is shared out.
    size = season * np.where(np.arange(season.shape[1]) < past, 1, shares)
    ahead = sliding_window_view(season * lifts.expected, span, axis=1)[:, : past + 1]
    level, surge = own.level * size[:, : past + 1], surge * size[:, : past + 1]
    near = (own.near + sliding_window_view(peaks, span, axis=1)[:, : past + 1]) * ahead
    own = OwnForecasts(near, level, own.patterns, (own.coming + peaks[:, past:]) * size[:, past:])
    stated = sliding_window_view(lifts.stated, span, axis=1)[:, :past]
    in_stock = history.in_stock & (corrections.reasons != Reason.CLOSED)
    history = History(history.first_monday, met, in_stock, history.forecasts[..., :span] * stated)
    year_ago = a_year_earlier(uneventful.sales, years, odds)[:, past:]
    return Study(history, so_far.counted, own, surge, lifts, corrections, year_ago)


def _without(history: History, lift: Floats, stated: Floats | float = 1.0) -> History:
    """The sales as they would have been without a lift. The larger it is, or the planner `stated`
    it to be, the more the weeks around stand in, so that its error does not move the level."""
    size = np.maximum(np.abs(np.log(lift + 1e-9)), np.abs(np.log(stated + 1e-9)))
    trust, plain = 1 / (1 + (size / _TRUSTED_LIFT) ** 2), history.sales / lift.clip(_LEAST_LIFT)
    is_trusted = history.shows_demand & (trust > 0.75)
    usual = usual_sales(plain, is_trusted)
    # A closure is no pause, but a product that was not selling must not seem to.
    is_selling = history.shows_demand | (history.on_sale & (lift < 0.5))
    trust = np.where(is_selling & is_trusted.any(axis=1, keepdims=True), trust, 1)
    return replace(history, sales=usual + trust * (plain - usual))


def _surge(sales: Floats, own: OwnForecasts) -> Floats:
    recent = sliding_window_view(np.pad(sales, ((0, 0), (_SURGE_WEEKS, 0))), _SURGE_WEEKS, axis=1)
    above = recent - np.nan_to_num(own.near.mean(axis=2, keepdims=True))
    return (above * _FADING ** np.arange(_SURGE_WEEKS)[::-1]).max(axis=2, initial=0)
