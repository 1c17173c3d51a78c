"""The price of uneven weeks, from the input files to the published tables."""

import pytest

from tasks.common.weeks import add_weeks
from tests.support.small_grocer import column, plan, query

pytestmark = pytest.mark.usefixtures("no_documents")

FIRST = "2027-W10"
USUAL = {f"P{n:02}": 20 * n for n in range(1, 12)} | {"X": 110}
ONE_PEAK = {sku: [jars] * 42 for sku, jars in USUAL.items()}
ONE_PEAK["X"][4] += 20_000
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


def test_no_demand_at_all_gives_no_fill(planned):
    # Stepping down from the order costs 0.4 * 1,000 once. Jars to soften that are held for 40 weeks.
    order = {"firm_orders.csv": f"sku,week,quantity\nA,{add_weeks(FIRST, 1)},1000\n"}

    out = planned({"A": [0] * 42, "B": [0] * 42}, order)

    assert column(out, "select quantity from production_plan") == [1000]


@pytest.mark.parametrize(
    ("holding", "given", "price"),
    [
        ((0.02, 0.07, 9), None, 0.7),
        ((20, 70, 9000), None, 700),  # the same in a currency of a thousandth
        ((0, 0, 9), None, 0),
        ((0.02, 0.07, 9), 0, 0),
        ((0.02, 0.07, 9), 100, 100),
    ],
)
def test_the_price_is_the_given_one_or_ten_weeks_of_the_median_holding_cost(
    planned, holding, given, price
):
    products = {"products.csv": "sku,holding_cost\nA,{}\nB,{}\nC,{}\n".format(*holding)}
    settings = {} if given is None else {"smoothing_cost": given}

    out = planned(dict.fromkeys("ABC", (1, 1)), products, horizon_weeks=3, tail_weeks=0, **settings)

    assert column(out, "select smoothing_cost from runs") == [price]
