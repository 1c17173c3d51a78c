"""The price of uneven weeks, from the input files to the published tables."""

import duckdb
import pytest

from tasks.common.weeks import add_weeks
from tasks.report.published import PublishedPlan
from tests.support.small_grocer import column, plan, query

pytestmark = pytest.mark.usefixtures("no_documents")

FIRST = "2027-W10"
USUAL = {f"P{n:02}": 20 * n for n in range(1, 12)} | {"X": 110}
ONE_PEAK = {sku: [jars] * 42 for sku, jars in USUAL.items()}
ONE_PEAK["X"][4] += 20_000
SURPLUS = "select reason, quantity, message from exceptions where kind = 'surplus'"
JARS_FILLED = "select coalesce(sum(quantity), 0) from latest_production_plan"


@pytest.fixture
def planned(grocer, tmp_path):
    def plan_from(demand, files=(), **settings):
        """Each product starts with five times its first week's demand in stock."""
        forecast = (
            f"{sku},{add_weeks(FIRST, week)},{jars}\n"
            for sku, weeks in demand.items()
            for week, jars in enumerate(weeks)
        )
        stock = (f"{sku},{5 * weeks[0]}\n" for sku, weeks in demand.items())
        usual = {
            "products.csv": "sku\n" + "\n".join(demand),
            "forecast.csv": "sku,week,quantity\n" + "".join(forecast),
            "inventory.csv": "sku,quantity\n" + "".join(stock),
            "sites.csv": "site,hours_per_week\nS1,60\nS2,60\n",
            "fillplan.toml": "target_gap = 0.05\n",
        }
        for name, text in (usual | dict(files)).items():
            (grocer / name).write_text(text)
        plan(grocer, tmp_path / "out", FIRST, **settings)
        return tmp_path / "out"

    return plan_from


def test_one_peak_is_not_stepped_down_from_with_jars_for_nobody(planned):
    out = planned(ONE_PEAK)

    # The 30 weeks sell 30 * 1,430 + 20,000 = 62,900 jars.
    assert column(out, JARS_FILLED)[0] <= 69_000
    assert query(out, "select lost_sales from latest_kpi_run") == [(0,)]
    assert column(out, "select smoothing_cost from runs") == [0.4]
    assert query(out, SURPLUS) == []
    step_down = (
        "select severity, reason from exceptions where kind = 'smoothing_excess' and week = ?"
    )
    assert query(out, step_down, "2027-W15") == [("warning", "uneven_demand")]


def test_a_price_that_fills_for_nobody_is_named_in_the_log_and_atop_the_report(planned, caplog):
    out = planned({"A": [0, 0, 1000, *[0] * 9]}, horizon_weeks=12, tail_weeks=0, smoothing_cost=100)

    [(reason, jars, message)] = query(out, SURPLUS)
    assert (reason, jars) == ("smoothing_cost", column(out, JARS_FILLED)[0] - 1000)
    assert message in caplog.messages
    with duckdb.connect(out / "fillplan.duckdb", read_only=True) as db:
        assert message in PublishedPlan(db, *column(out, "select run_id from runs")).alerts


@pytest.mark.parametrize(("jars", "severity"), [(948, []), (900, ["info"]), (800, ["warning"])])
def test_only_a_step_well_outside_the_band_is_a_warning(planned, jars, severity):
    # The band allows 1.05 * jars before: 1,000 is 4.6, 55 and 160 outside it.
    orders = {"firm_orders.csv": f"sku,week,quantity\nA,2027-W10,1000\nA,2027-W11,{jars}\n"}

    out = planned({"A": [0, 2000]}, orders, horizon_weeks=2, tail_weeks=0, frozen_weeks=0)

    assert (
        column(out, "select severity from exceptions where kind = 'smoothing_excess'") == severity
    )


def test_no_demand_at_all_gives_no_fill(planned):
    # The step down from the order costs 0.4 a jar. A jar to soften it is held for 40 * 0.04.
    order = {"firm_orders.csv": f"sku,week,quantity\nA,{add_weeks(FIRST, 1)},1000\n"}

    out = planned({"A": [0] * 42, "B": [0] * 42}, order)

    assert column(out, "select quantity from production_plan") == [1000]
    assert [row[:2] for row in query(out, SURPLUS)] == [("firm_order", 1000)]


@pytest.mark.parametrize(
    ("holding", "given", "price", "is_money"),
    [
        ((0.02, 0.07, 9), None, 0.7, True),
        ((20, 70, 9000), None, 700, True),  # the same in a currency of a thousandth
        ((0, 0, 9), None, 0, True),
        ((0.02, 0.07, 9), 0, 0, True),
        ((0.02, 0.07, 9), 3.64, 3.64, True),  # 52 weeks
        ((0.02, 0.07, 9), 3.65, 3.65, False),
    ],
)
def test_the_price_is_the_given_one_or_ten_weeks_of_the_median_holding_cost(
    planned, holding, given, price, is_money
):
    products = {"products.csv": "sku,holding_cost\nA,{}\nB,{}\nC,{}\n".format(*holding)}
    settings = {} if given is None else {"smoothing_cost": given}

    out = planned(dict.fromkeys("ABC", (1, 1)), products, horizon_weeks=3, tail_weeks=0, **settings)

    assert column(out, "select smoothing_cost from runs") == [price]
    assert column(out, "select is_money from plan_costs where term = 'smoothing_cost'") == [
        is_money
    ]
