"""Which week it is for the business."""

import datetime as dt
from zoneinfo import ZoneInfo

from tasks.settings import Settings
from tasks.weeks import week_label


def week_at(moment: dt.datetime, timezone: str | None) -> str:
    """The week of `moment` in the time zone; with none, in the machine's."""
    return week_label(moment.astimezone(ZoneInfo(timezone) if timezone else None).date())


def this_week(settings: Settings) -> str:
    return week_at(dt.datetime.now(dt.UTC), settings.timezone)
