import numpy as np
import polars as pl
import pytest

from models.core.stock import replay
from tasks.common.weeks import add_weeks
from tasks.example.folder import write_example
from tasks.example.grocer import invent_tables
from tasks.inputs.settings_file import load_settings
from tests.support.inputs import Input
from tests.support.small_grocer import column, plan, query


@pytest.mark.parametrize(("week", "products"), [("2026-W52", 400), ("2031-W09", 3)])
@pytest.mark.slow
def test_the_example_passes_every_check(tmp_path, week, products):
    given = Input(tmp_path)
    given.overrides = {}
    write_example(given.folder, week, products)
    assert [result for result in given.validate() if not result.success] == []

    problem = given.problem()
    assert len(problem.products) == products
    frozen = slice(problem.frozen_weeks)
    assert (problem.opening_stock >= problem.demand[:, frozen].sum(axis=1)).all()
    rates = problem.per_product("jars_per_hour")[:, None]
    firm_hours = (np.maximum(problem.firm_quantity, 0) / rates).sum(axis=0)
    assert (firm_hours <= 0.8 * problem.hours.sum(axis=0)).all()


@pytest.mark.parametrize("week", ["2026-W31", "2026-W49", "2027-W52"])
def test_no_site_is_closed_in_the_first_weeks(week):
    closed = {row["week"] for row in invent_tables(week, 1)["calendar"]}
    assert min(closed) > add_weeks(week, 3)


@pytest.mark.parametrize("week", ["2026-W35", "2026-W46"])
def test_the_rules_of_the_plant_bite_and_cost_no_sale(tmp_path, week):
    given = Input(tmp_path)
    given.overrides = {}
    write_example(given.folder, week, history=False)
    problem = given.extract().problem()

    assert all(site.min_share > 0.25 and site.extra_hours for site in problem.sites)
    assert sum(map(any, problem.expiring)) == 5
    assert 0.9 < problem.max_stock / problem.opening_stock.sum() < 1.1
    # The scarce labels cover what would run out before more can come, but not the usual fills.
    limit = max(problem.component_limits, key=lambda limit: limit.weeks)
    stock = replay(problem, np.maximum(0, problem.firm_quantity))
    lacking = stock.lost_sales[limit.products, : limit.weeks].sum()
    usual = problem.demand[limit.products, : limit.weeks].sum()
    assert 0 < lacking < limit.free[-1] < usual / 2


def test_without_its_history_the_example_has_a_forecast_alone(tmp_path):
    full, bare = invent_tables("2026-W35", 20), invent_tables("2026-W35", 20, history=False)
    known = {"events", "customer_orders", "forecast_overrides"}
    assert full.keys() - bare.keys() == {"sales_history", "forecast_history", *known}
    assert {row["sku"] for row in bare["forecast"]} == {row["sku"] for row in bare["products"]}
    assert "replaces" not in bare["products"][0]
    write_example(tmp_path, "2026-W35", 20, history=False)
    settings = load_settings(tmp_path, {}, None)
    assert (settings.missing_forecast, settings.country) == ("zero", None)


@pytest.mark.parametrize("count", [1, 2, 3, 7, 61])
def test_any_number_of_products_has_a_forecast_and_is_the_same_each_time(count):
    tables = invent_tables("2026-W53", count)
    assert len({row["sku"] for row in tables["products"]}) == count
    assert all(tables.values())
    assert tables == invent_tables("2026-W53", count)


def test_what_the_planner_knows_shows_in_the_plan(grocer, tmp_path):
    write_example(tmp_path / "example", "2026-W35", products=12)

    plan(tmp_path / "example", tmp_path, None, target_gap=1)

    assert query(tmp_path, "from validation_results where not success") == []
    lifts = "select source, events / base from demand_forecast where event_names = 'promotion'"
    assert dict(query(tmp_path, lifts)) == {"given": 1, "own": pytest.approx(1, abs=0.4)}
    orders = "select orders / ordered from demand_forecast where ordered > 0 order by week"
    assert column(tmp_path, orders) == [0, 1]
    assert len(query(tmp_path, "from demand_forecast where override <> 0")) == 3
    largest = "select week, reason from sales_corrections order by sold desc limit 1"
    assert query(tmp_path, largest) == [("2026-W22", "one_off")]
    starts = "select min(week) from demand_forecast where sku like '%2' and quantity > 0"
    assert column(tmp_path, starts) == ["2027-W03"]
    assert query(tmp_path, "from exceptions where kind = 'left_over' and severity <> 'info'") == []


def test_the_history_is_lifelike_and_agrees_with_its_forecasts():
    tables = invent_tables("2026-W35", 400)
    sales, forecasts = (pl.DataFrame(tables[f"{name}_history"]) for name in ("sales", "forecast"))
    products = sales.group_by("sku").agg(weeks=pl.len(), idle=(pl.col("quantity") == 0).mean())
    assert products.height == 397
    assert products.filter(pl.col("weeks").is_between(3, 10)).height == 6
    assert products.filter(pl.col("weeks") == 104).height == 391
    assert products.filter(pl.col("idle") > 0.5).height == 9
    assert 0.005 < (sales["in_stock"] == "false").mean() < 0.01
    assert forecasts.select("made_in", "week").n_unique() == 26 * 4

    both = forecasts.join(sales.filter(in_stock="true"), on=("sku", "week"), suffix="_sold")
    assert both["quantity_sold"].sum() == pytest.approx(both["quantity"].sum(), rel=0.02)
    errors = both.group_by("sku").agg(error=(pl.col("quantity_sold") / pl.col("quantity")).std())
    assert 0.15 < errors["error"].quantile(0.05) < 0.3
    assert 0.7 < errors["error"].quantile(0.95) < 1.4
