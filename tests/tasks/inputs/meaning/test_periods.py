import datetime as dt

import pytest

from tests.support.inputs import assert_lines

MONTHS = {"tables": {"forecast": {"period": "months"}}, "first_week": "2027-W02"}


def by_period(header, *periods):
    return f"sku,{header},quantity\n" + "".join(f"B,{period},1\n" for period in periods)


def by_day(first, days, weekdays=range(7)):
    dates = (dt.date.fromisoformat(first) + dt.timedelta(days=n) for n in range(days))
    return by_period("date", *(date for date in dates if date.weekday() in weekdays))


@pytest.mark.parametrize(
    "content",
    [
        by_period("period", *(f"2027-{month:02d}" for month in range(1, 13))),
        by_period("period", "202701", "202702"),
        by_period("year,period", "2027,1", "2027,2"),
        by_period("Month", "2027-02", "2027-03"),
        by_period("period", "Jan 2027", "Feb 2027"),
        "sku,2027-01,2027-02\nB,1,1\n",
        ",2027,\nsku,1,2\nB,1,1\n",
    ],
)
def test_what_may_be_months_is_refused_until_a_setting_decides(read, content):
    found = read(content, first_week="2027-W02")
    assert 'tables.forecast.period = "months"' in found.notes["dates_clear"]
    assert not found.faults
    spread = read(content, **MONTHS)
    assert (spread.faults, spread.warnings) == ([], {})
    assert "2027-W06" in spread["week"]


def test_the_same_are_weeks_if_the_header_or_the_setting_says_so(read):
    for header, options in [("week", {}), ("period", {"period": "weeks"})]:
        content = by_period(header, "2027-01", "2027-02", "2027-03")
        found = read(content, first_week="2027-W02", tables={"forecast": options})
        assert (found["week"], found.warnings) == (["2027-W02", "2027-W03"], {})


def test_those_that_start_with_the_plan_are_likely_weeks(read):
    found = read(by_period("period", "2027-05", "2027-06"), first_week="2027-W05")
    assert (found["week"], list(found.warnings)) == (["2027-W05", "2027-W06"], ["weeks_likely"])


@pytest.mark.parametrize(
    "forecast",
    [
        "sku,period,quantity\nB,2027-01,310\nB,2027-02,560\nB,2027-03,930\n",
        "sku,date,quantity\nB,2027-01-31,310\nB,2027-02-28,560\nB,2027-03-31,930\n",
        "sku,year,month,quantity\nB,2027,Jan,310\nB,2027,Februar,560\nB,2027,3,930\n",
        "sku,Jan-27,Feb-27,Mar-27,Total\nB,310,560,930,1800\n",
    ],
)
def test_months_are_spread_over_their_days(given, forecast):
    # 10, 20 and 30 a day. February starts and ends with a week. March has three days too many.
    given.write(forecast=forecast, products="sku,unit_cost\nB,1\n", inventory="sku,quantity\nB,0\n")
    assert given.set(horizon_weeks=11, tail_weeks=1, **MONTHS).warnings() == []
    assert given.problem().products[0].forecast == (70,) * 3 + (140,) * 4 + (210,) * 4
    totals = "select reason, quantity from staging.input_totals where table_name = 'forecast'"
    assert given.query(totals) == [("planned", 1610), ("past", 100), ("part of a week", 90)]


def test_a_week_that_two_months_share_gets_its_days_of_each(read):
    found = read("sku,period,quantity\nB,2027-03,310\nB,2027-04,600\n", **MONTHS)
    assert [jars for week, jars in found["week", "quantity"] if week == "2027-W13"] == [30, 80]


@pytest.mark.parametrize(
    ("dates", "problem"),
    [("01/02/2027 01/03/2027", "date_order"), ("2027-01-01 2027-04-01 2027-07-01", "a quarter")],
)
def test_months_that_are_not_clear_or_are_quarters_are_refused(read, dates, problem):
    assert problem in read(by_period("date", *dates.split()), **MONTHS).notes["dates_clear"]


def test_days_of_a_month_are_not_taken_for_weeks(read):
    assert read("sku,year,month,day,quantity\nB,2026,9,14,1\n").faults


class TestDailyTables:
    @pytest.mark.parametrize("weekdays", [range(7), range(5)])
    def test_a_last_week_of_two_days_is_left_out(self, read, weekdays):
        found = read(by_day("2026-08-24", 16, weekdays))
        assert set(found["week"]) == {"2026-W35", "2026-W36"}
        assert "2026-W37 has only 2 day(s), with 2 jars" in found.warnings["weeks_whole"]

    def test_so_are_both_ends_of_the_sales(self, read):
        found = read(by_day("2026-07-30", 21), "sales_history")
        assert found.totals == {"planned": (14, 14), "part of a week": (7, 7)}
        assert "2026-W34 has only 3 day(s)" in found.warnings["weeks_whole"]

    def test_one_after_the_plan_does_not_matter(self, read):
        found = read(by_day("2026-08-24", 16), horizon_weeks=2, tail_weeks=0)
        assert (len(found["week"]), found.notes) == (16, {})

    def test_its_demand_is_that_of_the_weeks_before_whoever_else_has_rows_in_it(self, given):
        forecast = by_day("2026-08-24", 16) + "0870,2026-09-07,1\n"
        given.write(forecast=forecast, products="sku,planned\n0870,no\nB,\n").set(horizon_weeks=4)
        assert given.extract().problem().demand.tolist() == [[7, 7, 7, 7]]

    @pytest.mark.parametrize(("start", "header"), [("08-27", "date"), ("08-24", "delivery date")])
    def test_a_first_week_of_demand_and_what_may_be_orders_are_kept(self, read, start, header):
        found = read(by_day(f"2026-{start}", 18).replace("date", header))
        assert len(found["week"]) == 18
        assert "is planned as a whole week" in found.warnings["weeks_whole"]

    @pytest.mark.parametrize(
        "content",
        [
            by_day("2026-08-24", 19, range(5)),
            by_day("2026-08-24", 16, (0, 3)),
            by_day("2026-08-24", 16).replace("sku", "order,sku").replace("B,", "S1,B,"),
        ],
    )
    def test_working_weeks_a_few_days_and_orders_are_whole(self, read, content):
        found = read(content)
        assert (list(found.totals), found.warnings) == (["planned"], {})


def test_an_order_book_has_no_demand_after_its_end_if_the_setting_says_so(given):
    given.write(
        forecast="Sales Order,Item,Delivery Date,Qty\nS1,B,2026-09-02,2000\nS1,0870,26W35,4"
    )
    [warning] = given.set(horizon_weeks=8, tail_weeks=4).warnings()
    assert 'demand_after_forecast = "zero"' in warning
    assert given.problem().demand[1].sum() == 2000 + 10 * 1000
    assert given.set(demand_after_forecast="zero").warnings() == []
    assert given.problem().demand.sum(axis=1).tolist() == [4, 2000]


def test_a_column_for_each_product(given):
    given.write(forecast="Date,0870,B,Total\n2026-08-24,5,,5\n2026-08-31,6,7,13\nTotal,11,7,18\n")
    assert given.warnings() == []
    assert [p.forecast for p in given.problem().products] == [(5, 6), (0, 7)]
    assert_lines(
        given.write(forecast="Date,B,C\n2026-08-24,x,1\nsoon,1,\n").faults(),
        'forecast.csv, row 2, column "C": "C" is not in products.',
        'forecast.csv, row 3, column "Date": "soon" is not a week.',
        'forecast.csv, row 2, column "B": "x" is not a number of jars.',
    )
