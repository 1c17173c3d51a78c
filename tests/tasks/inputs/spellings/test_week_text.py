import datetime as dt
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasks.common.weeks import monday_of
from tasks.inputs.spellings.week_text import possible_orders, read_week

seeded = settings(derandomize=True, max_examples=100, deadline=None, database=None)
days = st.dates(dt.date(2001, 1, 1), dt.date(2098, 12, 31))


@seeded
@given(days)
def test_every_way_to_write_a_week(day):
    year, week, _ = day.isocalendar()
    for text in (
        f"{year}-W{week:02d}",
        f"{year}W{week:02d}",
        f"{year % 100:02d}W{week:02d}",
        f"{year}{week:02d}",
        f"{year}-{week}",
        f"KW {week}/{year}",
        f"Week {week} {year}",
        f"{week:02d}.{year}",
    ):
        assert read_week(text).week == f"{year}-W{week:02d}"


@seeded
@given(days)
def test_every_way_to_write_a_day(day):
    for order, text in [
        ("dmy", f"{day:%Y-%m-%d}"),
        ("dmy", f"{day:%Y%m%d}"),
        ("dmy", f"{day:%d.%m.%Y}"),
        ("dmy", f"{day:%d-%b-%y}"),
        ("mdy", f"{day.month}/{day.day}/{day:%y} 12:00 AM"),
        ("mdy", f"{day:%A, %B %d, %Y}"),
        ("ymd", f"{day:%y/%m/%d}"),
        ("dmy", f"{day:%Y-%m-%d}T00:00:00.000Z"),
        ("dmy", str((day - dt.date(1899, 12, 30)).days)),
    ]:
        when = read_week(text, order)
        assert when.period == day.isoformat()
        assert 0 <= (day - monday_of(when.week)).days < 7


@seeded
@given(st.lists(days, min_size=1, max_size=4), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y"]))
def test_a_single_possible_order_is_the_right_one(written, form):
    texts = [day.strftime(form) for day in written]
    order, *others = possible_orders(texts, 2026)
    if not others:
        assert [read_week(text, order).period for text in texts] == list(map(str, written))


@seeded
@given(st.text("0123456789-/.W :T", max_size=16) | st.text(max_size=12))
def test_any_text_is_a_real_week_or_is_refused_with_a_remedy(text):
    try:
        outcome = monday_of(read_week(text).week).isoweekday() == 1
    except ValueError as error:
        outcome = "Write it as" in str(error) or "Correct the week" in str(error)
    assert outcome


def test_monday_midnight_exported_in_utc_stays_in_its_week():
    assert read_week("2026-08-23T22:00:00Z", zone=ZoneInfo("Europe/Amsterdam")).week == "2026-W35"
    assert read_week("2026-08-23T23:30:00-05:00").week == "2026-W34"


@seeded
@given(days)
def test_a_week_as_a_span_of_days_or_with_a_remark(day):
    monday = day - dt.timedelta(days=day.weekday())
    before, friday, saturday, sunday = (monday + dt.timedelta(days=n) for n in (-1, 4, 5, 6))
    for text in (
        f"{monday}/{sunday}",
        f"{before}/{saturday}",
        f"{monday:%d.%m.%Y} \N{EN DASH} {friday:%d.%m.%Y}",
        f"{day:%G-W%V} ({monday:%d %b})",
    ):
        assert read_week(text).week == f"{day:%G-W%V}"
    with pytest.raises(ValueError, match="is not a week"):
        read_week(f"{monday} to {sunday + dt.timedelta(days=7)}")


def test_milliseconds_since_1970():
    assert read_week("1787529600000") == ("2026-W35", "2026-08-24")
