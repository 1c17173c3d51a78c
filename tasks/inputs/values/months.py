"""Tells months from weeks, since 2027-01 is either."""

from itertools import takewhile

from tasks.inputs.layout.headers import month_remedy
from tasks.inputs.schema.terms import Column, Table
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.spellings.week_text import looks_like_week, read_month


def month_doubt(
    texts: list[str], column: Column, header: str | None, table: Table, first_week: str
) -> tuple[str, str, str] | None:
    """If all the texts may be months: the check that fails, one of them, and what is wrong."""
    months = list(filter(None, takewhile(bool, map(read_month, texts))))
    if not texts or len(months) < len(texts):
        return None
    as_weeks = f'If they are weeks, set tables.{table.name}.period = "weeks".'
    if not all(map(looks_like_week, texts)) or hint("month").occur_in(header or ""):
        return "dates_clear", texts[0], f"is a month. {month_remedy(table)}"
    if len({month.year for month in months}) == 1:
        is_headed_week = hint("week").occur_in(header or "")
        if is_headed_week and len(months) < 12:
            return None
        first = min(months)
        starts_with_plan = first.month > 1 and f"{first.year}-W{first.month:02d}" == first_week
        if is_headed_week or starts_with_plan or column.name != "week":
            problem = f"is read as a week, but may be a month. {month_remedy(table)} {as_weeks}"
            return "weeks_likely", texts[0], problem
    problem = f"looks like a month, as do the others. {month_remedy(table)} {as_weeks}"
    return "dates_clear", texts[0], problem
