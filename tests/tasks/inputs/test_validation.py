from dataclasses import replace

import polars as pl
import pytest

from fillplan_base.errors import InputRejected
from tasks import inputs
from tasks.inputs import validation
from tasks.inputs.checks.check import expect
from tests.support.inputs import CLEAN, assert_lines


def last_run(*rows):
    forecast = pl.DataFrame(list(rows), schema=["sku", "week", "quantity"], orient="row")
    return {"previous_forecast": forecast}


def test_every_fault_is_listed_at_once_and_recorded(given):
    given.write(
        products="sku,Cost,difficulty,max_lot\n0870,-1,4,\nB,cheap,1,50\nB,1,1,\n",
        sites="site\nNorth\n",
        forecast="Item,Week,Qty\n0870,2026-W35,1e30\nb,2026-W35,1\nb,2026-W36,1\n,soon,1\n",
        inventory=None,
    )
    assert_lines(
        given.faults(),
        'products.csv, row 2, column "difficulty": "4" is above the limit of 3.',
        'products.csv, row 3, column "Cost": "cheap" is not a number.',
        'products.csv, row 2, column "Cost": "-1" is below 0.',
        'products.csv, rows 3, 4: sku "B" is given more than once.',
        'products.csv, row 3, column "max_lot": 50 conflicts',
        'sites.csv has no column for hours_per_week. Its headers, in row 1, are "site".',
        'forecast.csv, row 5, column "Item": the cell has no value.',
        'forecast.csv, rows 3, 4, column "Item": "b" is not in products. Add it there, correct '
        'it, or set unknown_products = "warn" to leave it out. Did you mean "B"?',
        'forecast.csv, row 5, column "Week": "soon" is not a week.',
        'forecast.csv, row 2, column "Qty": "1e30" is above the limit of 1,000,000,000.',
        "The inventory table is not in ",
    )
    assert given.query(
        "select check_name, severity, success, failed_rows from staging.validation_results"
        " where table_name = 'forecast' and check_name in ('sku_known', 'rows_unique')"
    ) == [("sku_known", "critical", False, 2), ("rows_unique", "critical", True, 0)]


def test_a_wide_fault_names_its_week_column_and_many_faults_are_counted(given):
    unknown = "".join(f"X{number},1,1\n" for number in range(103))
    faults = given.write(forecast=f"sku,24/08/2026,31/08/2026\nB,1,x\n{unknown}").faults()
    assert faults[0].startswith('forecast.csv, row 3, column "sku": "X0" is not in products.')
    assert_lines(
        faults[100:],
        "forecast.csv: 3 more findings of sku_known.",
        'forecast.csv, row 2, column "31/08/2026": "x" is not a number of jars.',
    )


def test_a_stale_forecast_and_empty_master_data_are_refused(given):
    given.write(products="sku,planned\nB,no\n", sites="site,hours\n", inventory="sku,quantity\n")
    assert_lines(
        given.set(first_week="2026-W40").faults(),
        "products.csv: there is no product to plan.",
        "sites.csv: there is no site.",
        "forecast.csv: the forecast is stale or empty: it has nothing to plan for 2026-W40 or "
        "later, and its last week is 2026-W36.",
    )


def test_firm_orders_that_cannot_be_filled_are_refused(given):
    given.write(
        sites="site,hours_per_week,excluded_allergens\nNorth,40,gluten\nSouth,30,\n",
        fill_rates="sku,site,jars_per_hour\nB,North,0\nB,South,0\nB,Sout,1\n",
        firm_orders="sku,week,quantity,site\n0870,2026-W35,5,North\nB,2026-W35,5,\nB,2026-W36,0,\n"
        "0870,2026-08-31,5,South\n0870,2026-09-01,0,North\n",
        changeovers="from_sku,to_sku,hours\n,B,1\n0870,B,1\n-,B,2\n",
    )
    assert_lines(
        given.faults(),
        'firm_orders.csv, row 5, column "site": "0870" is ordered on 2 sites in 2026-W36',
        'firm_orders.csv, row 2, column "sku": "0870" may not be filled at any site',
        'firm_orders.csv, row 3, column "sku": "B" may not be filled at any site',
        'fill_rates.csv, row 4, column "site": "Sout" is not in sites. Add it there, or correct '
        'it. Did you mean "South"?',
        'changeovers.csv, rows 2, 4: to_sku "B" is given more than once.',
    )


def test_warnings_about_products(given):
    given.write(
        products="sku,unit_cost,allergens,min_lot\n0870,1,peanuts|nuts,11925\nB,,Peanut,11926\n"
        "C,1,peanuts|soy|egg/milk,\n",
        sites="site,hours_per_week,excluded_allergens\nNorth,40,soy|glutten\n",
    )
    # 11,925 jars at 300 an hour and a quarter of an hour to set up take just the 40 hours.
    assert_lines(
        given.warnings(),
        'products.csv, row 4, column "sku": "C" has no row in inventory',
        'products.csv, row 4, column "sku": "C" has no forecast',
        'products.csv, row 3, column "unit_cost": "B" has no unit cost',
        'products.csv, row 4, column "sku": no site may fill "C"',
        'products.csv, row 3, column "min_lot": the smallest lot of "B", 11926 jars, fits nowhere',
        'products.csv, row 3, column "allergens": "peanut" is near "peanuts"',
        'products.csv, row 4, column "allergens": "egg/milk" counts as one allergen.',
        'sites.csv, row 2, column "excluded_allergens": no product has "glutten"',
    )


def test_warnings_about_weeks(given):
    given.write(
        forecast=CLEAN["forecast"] + "B,2026-W39,1\nB,2026-09-22,1\nGONE,2026-W35,1\n",
        calendar="site,week,hours\nNorth,2026-08-24,8\nNorth,2026-09-04,0\n",
        firm_orders="sku,week,quantity\nB,2026-W40,100\nB,2026-W41,1\n",
    )
    assert_lines(
        given.set(horizon_weeks=6, unknown_products="warn").warnings(),
        'forecast.csv, row 7, column "sku": "GONE" is not in products. Its rows are left out.',
        "forecast.csv: the forecast is short: it ends in 2026-W39, after 5 of the 6 weeks",
        "forecast.csv: 2 week(s) from 2026-W37 on are missing",
        'forecast.csv, row 5, column "week": "B" has a row for all of 2026-W39 and one for a day',
        'calendar.csv, row 3, column "week": "2026-09-04" names a day',
        'firm_orders.csv, row 3, column "week": "2026-W41" is after the plan\'s last week',
    )
    assert [order.week for order in given.problem().firm_orders] == [5]


@pytest.mark.parametrize("days", ["09-01 10-01 11-01", "08-31 09-30 10-31"])
def test_a_monthly_forecast_is_refused(given, days):
    rows = "".join(f"B,2026-{day},400\n" for day in days.split())
    assert_lines(
        given.write(forecast=f"sku,date,quantity\n{rows}").faults(),
        f'forecast.csv, row 2, column "date": "2026-{days[:5]}" and the other dates are a month',
    )
    assert given.write(forecast=f"sku,date,quantity\n{rows}B,2026-09-08,1\n").validate()


def test_warnings_about_values_that_may_mean_something_else(given):
    given.write(
        sites="site,hours_per_week,speed\nNorth,40,115\nSouth,30,115%\n",
        inventory="sku,batch,quantity,Status\n0870,a,9,Unblocked\nB,b,5,On hold\nB,c,2,On hold\n",
    )
    assert_lines(
        given.warnings(),
        'sites.csv, row 2, column "speed": "115" makes "North" fill 115 times as fast',
        'inventory.csv, rows 3, 4, column "Status": left out as not sellable. Planned: '
        '"Unblocked" (9 jars). Left out: "On hold" (7 jars).',
    )


def test_the_forecast_is_compared_with_the_last_run_over_the_weeks_they_share(given):
    earlier = ("0870", "2026-W34", 10**6)
    assert given.warnings(previous=last_run(earlier, ("0870", "2026-W35", 1202))) == []
    assert_lines(
        given.warnings(previous=last_run(earlier, ("0870", "2026-W35", 1201))),
        "forecast.csv: the total jumped from 1,201 to 1,502 jars",
    )
    assert_lines(
        given.warnings(previous=last_run(earlier, *given.query("from staging.forecast"))),
        "forecast.csv: the forecast may be stale: it is just what the run of 2026-W34 had.",
    )


def test_a_warning_can_be_made_critical(given):
    given.write(inventory="sku,quantity\nB,1\n").set(critical_checks="product_has_stock_row")
    assert_lines(given.faults(), 'products.csv, row 2, column "sku": "0870" has no row in')


@pytest.mark.slow
def test_data_docs_show_a_rejected_input(given, tmp_path):
    given.write(products="sku\n<script>x$a\n", sites=None, forecast=None)
    given.write(inventory="sku,quantity\n<script>x$a,1\n<script>x{{,1\n").extract()
    with pytest.raises(InputRejected) as rejection:
        inputs.validate(given.db, given.settings, data_docs=tmp_path / "docs")
    assert rejection.value.faults[2].startswith('inventory.csv, row 3, column "sku": "<script>x{{"')
    assert "lot_rules_agree" in (tmp_path / "docs/index.html").read_text()
    [page] = (tmp_path / "docs/validations/inventory").rglob("*.html")
    assert "&#60;script&#62;x&#123;&#123;" in page.read_text()
    assert "<script>x" not in page.read_text()


def test_an_expectation_that_raises_does_not_count_as_passed(given, monkeypatch):
    [check] = [check for check in validation.QUERY_CHECKS if check.name == "product_has_a_site"]
    of_text = expect("expect_column_values_to_be_between", column="sku", min_value=1)
    monkeypatch.setattr(validation, "QUERY_CHECKS", [replace(check, expectation=of_text)])
    with pytest.raises(RuntimeError, match="The check product_has_a_site did not run"):
        given.validate()


def test_findings_are_recorded_as_data(given):
    given.write(forecast="Item,week,quantity\nB,2026-W35,1\nX,2026-W35,1\nX,2026-W36,1\n").faults()
    assert given.query(
        "select position, severity, source, source_row, source_rows, header, problem, setting"
        " from staging.validation_findings where check_name = 'sku_known'"
    ) == [
        (1, "critical", "forecast.csv", 3, 2, "Item", '"X" is not in products.', "unknown_products")
    ]


def test_a_table_that_cannot_be_read_is_not_also_called_missing(given):
    given.write(components="colour\nred\n", bill_of_materials="sku,component,per_jar\nB,lid,1\n")
    assert_lines(given.faults(), "components.csv has no column for component.")


def test_a_table_past_a_size_limit_is_rejected_without_waiting_for_the_checks(given):
    given.write(forecast="sku,week,quantity" + "," * 5_000 + "x\n", inventory=None)
    with pytest.raises(InputRejected, match=r"- forecast\.csv spans more than the limit of 5,000"):
        given.extract()
    recorded = "select table_name, check_name, success from staging.validation_results"
    assert given.query(recorded) == [("forecast", "table_readable", False)]
