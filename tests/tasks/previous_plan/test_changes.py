"""The reasons for changes, from the input files to the published tables.

Oats sell 100 a week. Set-ups are free and nothing is kept steady, so each week fills just what it
lacks: from 2026-W52, with 200 in stock and a firm order of 100, that is 100 a week from W02 on.
"""

import shutil

import pytest

from tasks.common.weeks import add_weeks
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import plan, query

pytestmark = pytest.mark.usefixtures("no_documents")

FORECAST = "sku,week,quantity\n" + "".join(
    f"oats,{add_weeks('2026-W52', week)},100\n" for week in range(12)
)
FILES = {
    "products.csv": "sku,min_lot\noats,1\n",
    "forecast.csv": FORECAST,
    "inventory.csv": "sku,quantity\noats,200\n",
    "sites.csv": "site,hours_per_week\nNorth,20\n",
    "firm_orders.csv": "sku,week,quantity\noats,2026-W52,100\n",
    "fillplan.toml": "horizon_weeks = 6\ntail_weeks = 0\nfrozen_weeks = 0\nbuffer_weeks = 0\n"
    "setup_cost = 0\nsmoothing_cost = 0\nstability_cost = 0\n",
}


@pytest.fixture(scope="module")
def first(tmp_path_factory, solver):
    folder = tmp_path_factory.mktemp("oats")
    (folder / "input").mkdir()
    for name, text in FILES.items():
        (folder / "input" / name).write_text(text)
    with remembered_checks():
        plan(folder / "input", folder / "out", "2026-W52")
        yield folder


@pytest.fixture
def planned(first, tmp_path):
    def plan_again(week, settings=(), **files):
        folder = shutil.copytree(first, tmp_path / "copy")
        for name, text in files.items():
            (folder / "input" / f"{name}.csv").write_text(text)
        plan(folder / "input", folder / "out", week, **dict(settings))
        return folder / "out"

    return plan_again


def reasons(out, table):
    return query(out, f"select distinct reason from latest_{table} order by all")


# The plan expects 200 in stock after its first week.
@pytest.mark.parametrize(
    ("stock", "sold", "reason"),
    [
        (180, None, "sold_more"),
        (230, None, "sold_less"),
        (105, None, "fill_missed"),
        (150, None, "stock_lower"),  # Half a fill, or half as many sales again?
        (390, None, "stock_higher"),  # Selling nothing would leave only 300.
        (100, 200, "sold_more"),
        (100, 100, "fill_missed"),
    ],
)
def test_the_stock_count_and_the_sales_say_what_happened(planned, stock, sold, reason):
    sales = {"sales_history": f"sku,week,quantity\noats,2026-W52,{sold}\n"} if sold else {}

    out = planned("2026-W53", inventory=f"sku,quantity\noats,{stock}\n", **sales)

    assert reasons(out, "plan_changes") == [(reason,)]


def test_a_resized_fill_keeps_its_week_but_is_not_unchanged(planned):
    out = planned("2026-W53", inventory="sku,quantity\noats,230\n")

    # The four near weeks have fills in W02, which is now of 70, and in W03.
    shares = "select near_plan_stability, near_fills_unchanged from latest_kpi_run"
    assert query(out, shares) == [(1, 0.5)]


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        ({"inventory": "sku,quantity\noats,180\n"}, "stock_lower"),  # No week has passed.
        ({"forecast": FORECAST.replace("W03,100", "W03,140")}, "forecast_rose"),
        ({"firm_orders": "sku,week,quantity\n"}, "edit"),
        ({"products": "sku,min_lot\noats,300\n"}, "product_data"),
        ({"sites": "site,hours_per_week\nSouth,20\n"}, "hours"),
        ({"settings": {"setup_cost": 500}}, "settings"),
    ],
)
def test_a_rerun_names_what_was_edited(planned, edit, reason):
    out = planned("2026-W52", **edit)

    assert set(reasons(out, "rerun_changes")) - {("other_fill",)} == {(reason,)}
