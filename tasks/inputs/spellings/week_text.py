"""Weeks and dates as people and their programs write them."""

import calendar
import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple, get_args

from tasks.common.weeks import week_label
from tasks.inputs.schema.vocabulary import MONTHS
from tasks.settings.inputs import DateOrder

DATE_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
WEEK_WORD = r"(?:week|wk|kw|cw|w)\.? ?"
BARE_WEEK = rf"(?:{WEEK_WORD})?(\d{{1,2}})"
NO_DATE = r"\b(?:0001|1753|1899|1900|1970)\b|^[0./-]+$"  # what systems write for an empty one

_YEAR = r"(?P<year>(?:19|2[01])\d\d)"
_ANY_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEK_FORMS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"{_ANY_YEAR}[-/._ ]*{WEEK_WORD}(?P<week>\d\d?)(?:-(?P<day>[1-7]))?",
        rf"{WEEK_WORD}(?P<week>\d\d?)[-/._, ']+{_ANY_YEAR}",
        rf"(?:{WEEK_WORD})?{_YEAR}\.?(?P<week>\d\d)",
        rf"(?:{WEEK_WORD})?{_YEAR}[-/_ ](?P<week>\d\d?)",
        rf"(?P<week>\d\d?)[-/. ]{_YEAR}",
    )
]
_MONTH_NAME = r"(?P<month>[^\W\d]{3,})"
_MONTH_FORMS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[-/._ ]?[mp]?(?P<month>[0-9]{{1,2}})",
        rf"[mp]?(?P<month>[0-9]{{1,2}})[-/. ]{_YEAR}",
        rf"{_MONTH_NAME}[-/.' ]*{_ANY_YEAR}",
        rf"{_YEAR}[-/. ]*{_MONTH_NAME}",
    )
]
_REMARK = re.compile(r" ?\(.*\)$")
_SPAN = re.compile(r"(.+) (?:-|to) (.+)|(\d{4}-\d\d-\d\d)/(.+)")
_TIME = re.compile(
    r"(?:t|,? )(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_BEFORE_A_DATE = re.compile(
    r"^(?:w/?[cbe]|week (?:of|commencing|starting|ending)|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*)"
    r"[.,]* "
)
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_EXCEL_DAYS = range(36_526, 73_051)  # 2000 to 2099
_NO_WEEK = "is not a week. Write it as 2026-W35, or as a date such as 2026-08-24."


class When(NamedTuple):
    """The ISO week, and the period as given: the week again, a day, or a moment."""

    week: str
    period: str


def read_week(
    text: str,
    order: DateOrder = "dmy",
    *,
    sunday_starts_week: bool = False,
    zone: dt.tzinfo = dt.UTC,
) -> When:
    """Raises ValueError, with the rest of a sentence about the text, if it names no week."""
    text = " ".join(unicodedata.normalize("NFKC", text[:100]).lower().split())
    text = re.sub("[\u2010-\u2015\u2212]", "-", text)
    for form in _WEEK_FORMS:
        if match := form.fullmatch(_REMARK.sub("", text)):
            return _numbered_week(match)
    if re.fullmatch(BARE_WEEK, text):
        raise ValueError("is a week without a year. Write it as 2026-W35, or add a year column.")
    try:
        if span := _SPAN.fullmatch(text):
            return _spanned_week(*(_day(day, order) for day in span.groups() if day))
        moment = _moment(text, order, zone)
        sunday_shift = dt.timedelta(days=sunday_starts_week and moment.isoweekday() == 7)
        week = week_label(moment.date() + sunday_shift)
    except (ValueError, OverflowError):
        raise ValueError(_NO_WEEK) from None
    return When(week, moment.isoformat(" ").removesuffix(" 00:00:00"))


def read_period(text: str, order: DateOrder = "dmy") -> str | None:
    """The week, day or moment in ISO form, or None if the text names none."""
    with suppress(ValueError):
        return read_week(text, order).period
    return None


def first_whole_week(when: When) -> str:
    """The first that starts on its day or later."""
    if "W" in when.period:
        return when.week
    day = min(dt.date.fromisoformat(when.period[:10]), dt.date(9999, 12, 21))
    return week_label(day + dt.timedelta(days=6))


def read_month(text: str) -> dt.date | None:
    """The first day of a month that is written as one: 2027-01, 01/2027, 2027M1 or Jan-27."""
    text = unicodedata.normalize("NFKC", text[:100]).lower()
    for form in _MONTH_FORMS:
        if match := form.fullmatch(text):
            with suppress(ValueError):
                return dt.date(_full_year(match["year"]), _month(match["month"]), 1)
    return None


def last_of_month(day: dt.date) -> dt.date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])


def looks_like_week(text: str) -> bool:
    """Whether a header is meant as a week or a date, be it a valid one or not."""
    text = text.lower()
    is_bare = re.fullmatch(rf"{WEEK_WORD}\d\d?", text)
    if is_bare or any(form.fullmatch(text) for form in _WEEK_FORMS):
        return True
    return any(map(str.isdigit, text)) and any(read_period(text, each) for each in DATE_ORDERS)


def possible_orders(texts: Iterable[str], near_year: int) -> list[DateOrder]:
    """The orders that read most of a column's dates. More than one means that they disagree."""
    days = {_TIME.sub("", text.lower()) for text in texts}
    distinct = [day for day in days if not re.match(r"\d{4}", day)]
    readings = {order: [read_period(text, order) for text in distinct] for order in DATE_ORDERS}

    # Those who put the month first write slashes or dashes, and not 07.09.2026.
    is_dotted = all(re.fullmatch(r"\d\d?\. ?\d\d?\. ?\d{4}", text) for text in distinct)

    def score(order: DateOrder) -> tuple[int, bool, bool]:
        years = [int(period[:4]) for period in readings[order] if period]
        is_near = all(abs(year - near_year) <= 1 for year in years)
        return len(years), is_near, is_dotted and order == "dmy"

    best = max(map(score, DATE_ORDERS))
    orders = {tuple(readings[order]): order for order in DATE_ORDERS[::-1] if score(order) == best}
    return sorted(orders.values())


def read_first_week(text: str, order: DateOrder | None = None) -> str:
    """One week on its own, as a setting gives it."""
    orders = [order] if order in DATE_ORDERS else possible_orders([text], dt.date.today().year)
    weeks = {read_week(text, each).week for each in orders if each}
    if len(weeks) > 1:
        raise ValueError("reads as more than one date. Write it as 2026-W35, or set date_order.")
    week = weeks.pop()
    if not "1970" <= week < "2200":
        raise ValueError("is outside the years 1970 to 2199. Write it as 2026-W35.")
    return week


def _full_year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _numbered_week(match: re.Match[str]) -> When:
    year, week, day = _full_year(match["year"]), int(match["week"]), match.groupdict().get("day")
    if year < 1899:
        raise ValueError(_NO_WEEK)
    last = dt.date(year, 12, 28).isocalendar().week
    if not 1 <= week <= last:
        raise ValueError(f"is not a week: {year} has ISO weeks 1 to {last}. Correct the week.")
    label = f"{year}-W{week:02d}"
    return When(label, dt.date.fromisocalendar(year, week, int(day)).isoformat() if day else label)


def _spanned_week(first: dt.datetime, last: dt.datetime) -> When:
    """The week that holds most of five to seven days."""
    if not 4 <= (last - first).days <= 6:
        raise ValueError(_NO_WEEK)
    week = week_label((first + (last - first) / 2).date())
    return When(week, week)


def _moment(text: str, order: DateOrder, zone: dt.tzinfo) -> dt.datetime:
    if re.fullmatch(r"\d{5}(\.\d+)?", text) and int(text[:5]) in _EXCEL_DAYS:
        return _EXCEL_EPOCH + dt.timedelta(seconds=round(float(text) * 86_400))
    if re.fullmatch(r"1\d{12}", text):  # milliseconds since 1970, as pandas writes JSON
        text = f"{dt.datetime.fromtimestamp(int(text) // 1000, dt.UTC):%Y-%m-%d %H:%M:%S} utc"
    time = _TIME.search(text)
    day = _day(_BEFORE_A_DATE.sub("", text[: time.start()] if time else text), order)
    if not time:
        return day
    hour = int(time["hour"])
    if time["half"]:
        hour = hour % 12 + (12 if time["half"] == "pm" else 0)
    moment = day.replace(hour=hour, minute=int(time["minute"]), second=int(time["second"] or 0))
    # UTC midnight stands for a date. Any other UTC time was local once, and Monday 00:00 in
    # Amsterdam must not fall in the week before.
    if moment != day and re.fullmatch(r"z|utc|gmt|[+-]00(:?00)?", time["zone"] or ""):
        return moment.replace(tzinfo=dt.UTC).astimezone(zone).replace(tzinfo=None)
    return moment


def _day(text: str, order: DateOrder) -> dt.datetime:
    if re.fullmatch(r"(19|2[01])\d{6}", text):
        parts = [text[:4], text[4:6], text[6:]]
    else:
        text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
        parts = re.split(r"[-/., 年月]+", text.rstrip(".日"))
    first, second, third = parts
    if first.isalpha() or (order == "mdy" and len(first) != 4 and not second.isalpha()):
        month, day, year = parts
    elif len(first) == 4 or (order == "ymd" and len(third) != 4 and not second.isalpha()):
        year, month, day = parts
    else:
        day, month, year = parts
    if not re.fullmatch(r"(\d\d){1,2} \d\d?", f"{year} {day}") or _full_year(year) < 1899:
        raise ValueError(text)
    return dt.datetime(_full_year(year), _month(month), int(day))


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    (month,) = (
        number
        for number, names in enumerate(MONTHS, start=1)
        if len(word) >= 3 and any(name.startswith(word) for name in names)
    )
    return month
