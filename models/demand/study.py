"""From sales as they came to our own forecast: what is explained or odd is taken out first."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.core import Floats
from models.demand import corrections
from models.demand.calendars import calendars
from models.demand.corrections import Corrections, Reason
from models.demand.events import Lifts, lifts_of
from models.demand.forecast import OwnForecasts, own_forecasts
from models.demand.foreknowledge import Foreknowledge
from models.demand.history import History
from models.demand.peaks import a_year_earlier, strong_seasons
from models.demand.succession import as_families

_SURGE_WEEKS, _FADING = 10, 0.7


@dataclass(frozen=True, eq=False)
class Study:
    """Each product has the past of its whole family."""

    history: History  # that errors are measured on
    own: OwnForecasts  # its `near` has the events, and its `coming` has none
    surge: Floats  # as its `level`: the most that a recent week sold above it, fading with age
    lifts: Lifts
    corrections: Corrections
    year_ago: Floats  # by product and coming week: the sales then, but for events and orders


def study_sales(sold: History, known: Foreknowledge, span: int, coming_weeks: int) -> Study:
    past = sold.weeks
    sold, known, shares = as_families(sold, known)
    history, so_far = corrections.take_off_what_is_known(sold, known)
    lifts = lifts_of(known.events, history, coming_weeks)
    lift, stated = lifts.learnt[:, :past], lifts.stated[:, :past]
    doubt = np.where(np.abs(np.log(stated + 1e-9)) > np.abs(np.log(lift)), stated, lift)
    quiet = corrections.without_lifts(history, lift, doubt)

    years = calendars(history.first_monday, past, past + coming_weeks, known.country)
    season, odds = strong_seasons(quiet, years)
    level = corrections.without_lifts(quiet, season[:, :past], season[:, :past])
    plain, corrected, met = corrections.set_aside(level, lift * season[:, :past], so_far)

    year_ago = a_year_earlier(plain.sales, years, odds)
    own = own_forecasts(plain, span, coming_weeks, year_ago)
    surge = _surge(
        plain.sales + (met - corrected.counted) / (lift * season[:, :past]).clip(0.02), own
    )
    ahead = sliding_window_view(season * lifts.expected, span, axis=1)[:, : past + 1]
    scaled = season[:, : past + 1] * np.where(np.arange(past + 1) == past, shares, 1)
    coming = own.coming * season[:, past:] * shares
    own = OwnForecasts(own.near * ahead, own.level * scaled, own.patterns, coming)

    weeks = np.arange(past)[:, None] + np.arange(span)
    forecasts = history.forecasts[:, :, :span] * lifts.stated[:, weeks]
    in_stock = history.in_stock & (corrected.reasons != Reason.CLOSED)
    met_history = replace(history, sales=met, in_stock=in_stock, forecasts=forecasts)
    return Study(
        met_history,
        own,
        surge * scaled,
        lifts,
        corrected,
        a_year_earlier(quiet.sales, years, odds)[:, past:],
    )


def _surge(sales: Floats, own: OwnForecasts) -> Floats:
    recent = sliding_window_view(np.pad(sales, ((0, 0), (_SURGE_WEEKS, 0))), _SURGE_WEEKS, axis=1)
    above = recent - np.nan_to_num(own.near.mean(axis=2, keepdims=True))
    return (above * _FADING ** np.arange(_SURGE_WEEKS)[::-1]).max(axis=2, initial=0)
