"""Ways to tell which weeks of different years are the same week of the season.

A calendar labels each week. Sales may follow week numbers, or dates and moving feasts. The two
part by a week after a year of 53, and by up to five around Easter.
"""

from collections import defaultdict
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from models.core import Ints

if TYPE_CHECKING:
    from holidays import HolidayBase

_YEAR_WEEKS = 365.2425 / 7
_WEEKS_BEFORE, _WEEKS_AFTER = 6, 1  # a moving feast, that count by its date
_MOVING_DAYS = 3  # a feast moves if its date varies by so many
_ODDS_OF_FEASTS = 20  # against week numbers, where a country is given and the sales cannot tell


class Calendar(NamedTuple):
    labels: Ints  # by week, from 0
    odds: float  # that a product follows it


def calendars(first_monday: date, past: int, weeks: int, country: str | None) -> list[Calendar]:
    """For `weeks` from `first_monday`, of which the first `past` are history."""
    mondays = [first_monday + timedelta(weeks=week) for week in range(weeks)]
    numbers = np.array([min(monday.isocalendar().week, 52) - 1 for monday in mondays])
    dates = ((np.arange(weeks) - past) % _YEAR_WEEKS).round().astype(np.int64) % 52
    if not country:
        return [Calendar(numbers, 1), Calendar(dates, 1)]
    offsets, nearest = np.arange(-_WEEKS_BEFORE, _WEEKS_AFTER + 1), np.full(weeks, np.inf)
    for index, days in enumerate(_moving_feasts(country, mondays[0].year, mondays[-1].year)):
        for day in days:
            for label, offset in enumerate(offsets, start=52 + index * len(offsets)):
                week = (day - first_monday).days // 7 + offset
                if 0 <= week < weeks and abs(offset) < nearest[week]:
                    dates[week], nearest[week] = label, abs(offset)
    return [Calendar(numbers, 1), Calendar(dates, _ODDS_OF_FEASTS)]


def public_holidays(country: str, first_year: int, last_year: int) -> "HolidayBase":
    import holidays  # only those who name a country wait for it

    years = range(first_year, last_year + 1)
    return holidays.country_holidays(country.upper(), years=years, observed=False)


def _moving_feasts(country: str, first_year: int, last_year: int) -> list[list[date]]:
    """The first day of each, in each year."""
    known = public_holidays(country, first_year - 1, last_year + 1)
    days = defaultdict(list)
    for day in sorted(known):
        for name in known.get_list(day):
            if name not in known.get_list(day - timedelta(days=1)):
                days[name].append(day)
    return [
        own
        for _, own in sorted(days.items())
        if np.ptp([day.timetuple().tm_yday for day in own]) >= _MOVING_DAYS
    ]
