"""plan_vs_actual and kpi_actuals for 2026-W35, from a past that is written by hand."""

import duckdb
import polars as pl
import pytest

from tasks.common.frames import fetch, frame
from tasks.common.weeks import monday_of
from tasks.results.marts import ACTUALS, build_marts
from tasks.store import schema
from tests.support.inputs import Input


@pytest.fixture(scope="module")
def nothing_reported():
    with duckdb.connect() as db:
        schema.migrate(db, from_format=0)
        query = "select * exclude (run_id) from {}"
        tables = {"past_products": "plan_vs_actual", "past_kpis": "kpi_actuals"}
        nothing = {name: fetch(db, query.format(table)) for name, table in tables.items()}
        set_aside = "select run_id as plan_run_id, *, quantity as counted_next from expiring_stock"
        carried = fetch(db, "select run_id as counted_in, * from inputs.carried_stock")
        return nothing | {"past_set_aside": fetch(db, set_aside), "past_carried": carried}


@pytest.fixture
def look_back(tmp_path, nothing_reported):
    """One plan had `fills` of B by week, a demand of 100 a week and `opening` jars, at 2 each."""
    given = Input(tmp_path)

    def build(fills, opening, closing, sales=None, is_stale=False, kits=None):
        history = sales and "sku,week,quantity,in_stock\n" + sales
        given.write(inventory=f"sku,quantity\nB,{closing}\n0870,7\n")
        (given.write(sales_history=history) if sales else given).extract()
        given.query(
            "create table staging.validation_results as"
            f" select 'stock_refreshed' as check_name, {not is_stale} as success"
        )
        given.query("create table staging.earlier_orders (is_previous bool, order_id text)")
        given.query(
            "create table staging.carried_stock as select sku, sku as fill_week, sellable_from,"
            " quantity, true as is_counted from staging.batches limit 0"
        )
        projected, stock = [], opening
        for week, jars in fills.items():
            lost, stock = max(0, 100 - stock - jars), max(0, stock + jars - 100)
            projected.append(("p", "B", week, monday_of(week), 100, jars, stock, lost, 2.0 * stock))
        names = "plan_run_id sku week week_start forecast planned_fill projected_stock"
        names += " projected_lost_sales projected_inventory_value"
        counted = {"counted_on": monday_of(min(fills)), "sku": "B", "stock": opening}
        past = nothing_reported | {
            "weeks": pl.DataFrame({"week_start": [monday_of("2026-W35")]}),
            "past_projected": pl.DataFrame(projected, names.split(), orient="row").with_columns(
                own_forecast=90, projected_to_kits=0, order_id=pl.lit(None, pl.String)
            ),
            "past_counted": pl.DataFrame([counted | {"unit_cost": 2.0, "is_stale": False}]),
            "past_shown": frame([("2026-W22",)], since=str),
        }
        if kits:  # B's fills were to go into as many of 0870, of which only `kits` were made.
            given.query("insert into staging.kits values ('0870', 'B', 1)")
            given.query(f"update staging.inventory set quantity = {kits} where sku = '0870'")
            part = past["past_projected"].with_columns(projected_to_kits="planned_fill")
            kit = past["past_projected"].with_columns(sku=pl.lit("0870"), forecast=pl.lit(0))
            past["past_projected"] = pl.concat([part, kit], how="vertical_relaxed")
            none = past["past_counted"].with_columns(sku=pl.lit("0870"), stock=0 * pl.col("stock"))
            past["past_counted"] = pl.concat([past["past_counted"], none])
        build_marts(given.db, past, ACTUALS)
        return given.query

    return build


FILLS = "select fill_status, jars_done from plan_vs_actual where planned_fill > 0 order by week"


@pytest.mark.parametrize(
    ("planned", "closing", "sold", "expected"),
    [
        (1000, 1150, 150, ("done", 1000)),
        (1000, 1230, 100, ("done", 1000)),  # a few more than planned
        (1000, 600, 100, ("in_part", 400)),
        (1000, 190, 100, ("not_done", 0)),  # ten jars broke
        (1000, 300, 1000, ("done", 1000)),  # a promotion took it all
        (1000, 1150, None, ("done", None)),
        (1000, 600, None, ("in_part", None)),  # else sales were seven times the forecast
        (1000, 200, None, ("not_done", None)),
        (1000, 920, None, ("unclear", None)),
        (150, 200, None, ("unclear", None)),  # not done, or sales of 250
    ],
)
def test_what_became_of_a_fill(look_back, planned, closing, sold, expected):
    query = look_back({"2026-W34": planned}, 300, closing, sold and f"B,2026-W34,{sold},\n")
    assert query(FILLS) == [expected]


@pytest.mark.parametrize(("kits", "jars_done"), [(1000, 1000), (400, 400)])
def test_a_jar_in_a_kit_was_filled_and_one_that_a_kit_left_was_not(look_back, kits, jars_done):
    query = look_back({"2026-W34": 1000}, 300, 200, "B,2026-W34,100,\n", kits=kits)
    figures = "select to_kits, jars_done from plan_vs_actual where sku = 'B'"
    assert query(figures) == [(kits, jars_done)]


def test_a_stale_stock_accuses_nobody(look_back):
    query = look_back({"2026-W34": 1000}, 300, 300, "B,2026-W34,90,\n", is_stale=True)
    assert query(FILLS) == [("unclear", None)]
    assert query("select is_stock_stale, sales from kpi_actuals") == [(True, 90)]


def test_a_week_without_a_run_has_no_stock_and_its_fill_is_judged_with_the_next(look_back):
    # 300 + 700 filled - 80 sold, since no row after the first means 0
    sales = "B,2026-W33,80,\n0870,2026-W34,1,\n"
    query = look_back({"2026-W33": 500, "2026-W34": 500}, 300, 920, sales)

    assert query(FILLS) == [("done", 500), ("in_part", 200)]
    assert query("select week, sku, forecast, sales, actual_stock from plan_vs_actual") == [
        ("2026-W33", "B", 100, 80, None),
        ("2026-W34", "0870", None, 1, 7),  # new since that plan
        ("2026-W34", "B", 100, 0, 920),
    ]
    columns = "inventory_value, projected_inventory_value, out_of_stock_skus, jars_done"
    assert query(f"select {columns} from kpi_actuals") == [
        (None, 1400, None, 500),
        (2 * 920 + 7 * 13.75, 2200, 0, 200),
    ]


@pytest.mark.parametrize(
    ("closing", "sales", "expected"),
    [
        (220, "B,2026-W34,80,\n", (0, 0.25, 0.25)),
        (100, "B,2026-W34,200,\n", (0, 0.5, -0.5)),
        (0, "B,2026-W34,300,\n", (1, 2 / 3, -2 / 3)),  # sold out, and the error is at least that
        (270, "B,2026-W34,30,false\n", (1, None, None)),  # demand is not known
        (0, None, (1, None, None)),
        (200, "B,2026-W33,80,\n", (0, None, None)),  # the export stops short of last week
    ],
)
def test_out_of_stocks_and_the_forecasts_error(look_back, closing, sales, expected):
    query = look_back({"2026-W34": 0}, 300, closing, sales)
    sql = "select out_of_stock_skus, forecast_error, forecast_bias from kpi_actuals"
    assert query(sql) == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("sold", "expected"), [(80, (0.125, "own")), (200, (0.55, "given")), (95, (5 / 95, None))]
)
def test_our_own_forecast_of_90_stands_beside_the_given_100(look_back, sold, expected):
    query = look_back({"2026-W34": 0}, 300, 300 - sold, f"B,2026-W34,{sold},\n")
    assert query("select own_forecast_error, better_forecast from kpi_actuals") == [expected]


def test_an_empty_shelf_before_the_launch_is_no_stock_out(look_back, tmp_path):
    (tmp_path / "input/products.csv").write_text("sku,first_sale_week\n0870,\nB,2026-W40\n")
    query = look_back({"2026-W34": 0}, 0, 0, "B,2026-W34,0,false\n")
    assert query("select out_of_stock_skus from kpi_actuals") == [(0,)]
