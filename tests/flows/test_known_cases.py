"""Cases that users of other planners ran into, from the input files to the published tables."""

import pytest

from tasks.common.weeks import add_weeks
from tests.support.small_grocer import column, plan, query

pytestmark = pytest.mark.usefixtures("no_documents")

FIRST = "2026-W35"


@pytest.fixture
def planned(grocer, tmp_path):
    def plan_from(products, demand, **settings):
        """`demand` has a list of weekly quantities for each product. Nothing is in stock."""
        rows = (
            f"{sku},{add_weeks(FIRST, week)},{jars}\n"
            for sku, weeks in demand.items()
            for week, jars in enumerate(weeks)
        )
        for name, text in {
            "products.csv": products,
            "forecast.csv": "sku,week,quantity\n" + "".join(rows),
            "inventory.csv": "sku,quantity\n",
            "sites.csv": "site,hours_per_week\nNorth,40\n",
            "fillplan.toml": "frozen_weeks = 0\nsmoothing_cost = 0\ntarget_gap = 0.01\n",
        }.items():
            (grocer / name).write_text(text)
        plan(grocer, tmp_path / "out", FIRST, **settings)
        return tmp_path / "out"

    return plan_from


def test_safety_stock_is_built_before_the_first_demand_when_that_is_cheaper(planned):
    # Five jars short cost 50 a week, and holding the whole lot of 100 costs 4.
    products, demand = "sku,min_lot,safety_stock\nA,100,5\n", {"A": [0] * 7 + [20]}

    out = planned(products, demand, horizon_weeks=8, tail_weeks=0)

    assert query(out, "select week, quantity from latest_production_plan") == [(FIRST, 100)]


def test_flat_demand_is_filled_to_the_end_of_the_horizon(planned):
    # A fill costs 1 and a week's demand 4 to hold, so each week has its own.
    settings = {"horizon_weeks": 8, "tail_weeks": 4, "setup_cost": 1}

    out = planned("sku,min_lot\nA,100\n", {"A": [100] * 8}, **settings)

    fills = column(out, "select quantity from latest_production_plan order by week")
    assert fills == [200] + [100] * 7  # The first also builds the buffer.
