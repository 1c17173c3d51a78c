"""ISO weeks, written `2026-W35`, and their Mondays."""

import datetime as dt
from zoneinfo import ZoneInfo


def week_label(day: dt.date) -> str:
    year, week, _ = day.isocalendar()
    return f"{year}-W{week:02d}"


def week_at(moment: dt.datetime, timezone: str | None) -> str:
    """The week of `moment` in the time zone; with none, in the machine's."""
    return week_label(moment.astimezone(ZoneInfo(timezone) if timezone else None).date())


def monday_of(label: str) -> dt.date:
    return dt.date.fromisoformat(f"{label}-1")


def add_weeks(label: str, weeks: int) -> str:
    return week_label(monday_of(label) + dt.timedelta(weeks=weeks))


def weeks_between(earlier: str, later: str) -> int:
    return (monday_of(later) - monday_of(earlier)).days // 7
