import polars as pl
import pytest

from tasks.common.weeks import add_weeks
from tests.support.inputs import CLEAN, assert_lines, cells, write_workbook


def sales(*weeks):
    rows = (f"{sku},{week},5\n" for week in weeks for sku in ("0870", "B"))
    return "sku,week,quantity\n" + "".join(rows)


@pytest.fixture
def given(given):
    return given.write(forecast=None, sales_history=sales("2026-W34"))


def test_sales_stand_in_for_the_forecast(given):
    before = pl.DataFrame({"sku": ["B"], "week": ["2026-W34"], "quantity": [7]})
    assert given.warnings(previous={"previous_forecast": before}) == []
    assert given.query("from staging.forecast") == []
    assert [(p.sku, p.forecast) for p in given.problem().products] == [("0870", ()), ("B", ())]


def test_with_neither_table_both_remedies_are_named(given):
    [fault] = given.write(sales_history=None).faults()
    assert "Add forecast.csv" in fault
    assert "Or add a sales_history table" in fault


@pytest.mark.parametrize(
    ("forecast", "start"),
    [
        ("", "forecast.csv is empty"),
        ("sku,week,quantity\n", "forecast.csv: the forecast is stale or empty"),
        ("sku,week,quantity\nB,2026-W30,1\n", "forecast.csv: the forecast is stale or empty"),
    ],
)
def test_a_forecast_that_is_there_must_be_sound(given, forecast, start):
    assert_lines(given.write(forecast=forecast, sales_history=sales("2026-W01")).faults(), start)


@pytest.mark.parametrize(("week", "last"), [("2026-W29", "2026-W29"), ("2026-W35", "none")])
def test_stale_or_no_sales_are_refused(given, week, last):
    assert_lines(
        given.write(sales_history=sales(week)).faults(),
        "sales_history.csv: there is no forecast table, and the sales are too stale or empty to "
        f"make one from: the last week with any before 2026-W35 is {last}. Export",
    )


def test_sales_that_ended_four_weeks_ago_only_get_a_warning(given):
    given.write(sales_history=sales("2026-W30"))
    assert_lines(given.warnings(), "sales_history.csv: the sales are stale")


def test_a_product_without_sales_gets_a_warning(given):
    given.write(sales_history="sku,week,quantity\nB,2026-W34,5\n")
    assert_lines(given.warnings(), 'products.csv, row 2, column "sku": "0870" has no sale from')


@pytest.mark.parametrize(
    "dates",
    [
        ["2026-06-01", "2026-07-01", "2026-08-01"],
        ["2026-05-31", "2026-06-30", "2026-07-31"],
        [f"2026-0{month}-15" for month in range(2, 9)],
        [f"2026-W{week:02}" for week in (1, 5, 9, 14, 18, 22, 27, 31, 32, 33, 34)],
    ],
)
def test_monthly_sales_are_refused(given, dates):
    assert_lines(
        given.write(sales_history=sales(*dates)).faults(),
        f'sales_history.csv, row 2, column "week": "{dates[0]}" and the dates after it are a month',
    )


def test_a_slow_mover_may_sell_once_a_month(given):
    weeks = [add_weeks("2026-W35", -age) for age in range(1, 40)]
    rows = [f"B,{week},5\n" for week in weeks] + [f"0870,{week},1\n" for week in weeks[::4]]
    assert given.write(sales_history="sku,week,quantity\n" + "".join(rows)).warnings() == []


def test_a_forecast_under_another_name_is_not_passed_over_in_silence(given):
    given.write(**{"forecast final": CLEAN["forecast"]})
    assert_lines(given.notes(), "The forecast table is not read from forecast final.csv")


def test_a_workbook_beside_the_files_is_read_only_if_it_has_the_forecast(given):
    write_workbook(given.folder / "plan.xlsx", Fills=cells("sku,week,quantity\nB,2026-W35,100"))
    assert given.extract().query("from staging.firm_orders") == []
    write_workbook(given.folder / "export.xlsx", Forecast=cells(CLEAN["forecast"]))
    assert given.extract().query("select sum(quantity) from staging.forecast") == [(1522,)]


@pytest.mark.parametrize("row", ["0,", "5,false"])
def test_sales_that_show_no_demand_are_refused(given, row):
    sales = f"sku,week,quantity,in_stock\nB,2026-W34,{row}\n"
    assert len(given.write(sales_history=sales).faults()) == 1
