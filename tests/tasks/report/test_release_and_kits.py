"""One plan with release, shelf life, a kit and a dated component. Its fills are firm.

A sells 100 a week, waits for one, and can then be sold for two. The base B has no sales, and waits
for one week too. The kit sells 10 a week, and takes three of B. Each jar of A takes a lid.

    week              0     1     2     3     4     5     6     7
    A filled              300               300
    B filled         30                     200
    kit filled             50                      40
    B closes at     100     0     0     0     0    80    80    80     20 are lacking in week 1
    lids close at  1000   700   700     0     0     0     0     0     700 expire after week 2
"""

import datetime as dt

import pytest
from openpyxl import load_workbook

from tasks.runs.summary import headlines
from tests.support.browser import opened
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import plan
from tests.support.weekly_plant import W, WeeklyPlant
from tests.tasks.report.reading import chart_texts, rows

KIT = "<i>{0}</i>"
FILLS = {"A": {1: 300, 4: 300}, "B": {0: 30, 4: 200}, KIT: {1: 50, 5: 40}}
FIRM_WEEKS = {"A": 10, "B": 8, KIT: 9}
TABLES = {
    "products": "sku,unit_cost,release_weeks,shelf_life_weeks,min_shelf_life_weeks\n"
    f"A,2,1,4,1\nB,5,1,,\n{KIT},20,,,\n",
    "inventory": f"sku,quantity,best_before\nA,100,\nA,150,2026-09-06\nB,100,\n{KIT},10,\n",
    "forecast": "sku,week,quantity\n" + "".join(f"A,{w},100\nB,{w},0\n{KIT},{w},10\n" for w in W),
    "firm_orders": "sku,week,quantity\n"
    + "".join(
        f"{sku},{W[week]},{FILLS[sku].get(week, 0)}\n"
        for sku, weeks in FIRM_WEEKS.items()
        for week in range(weeks)
    ),
    "components": "component,stock,lead_time_weeks,unit_cost,best_before,return_rate\n"
    "LID,1000,4,0.5,2026-09-15,\nJAR,900,0,0,,0.5\nTAG,0,1,0,,\nB,,,,,\n",
    "bill_of_materials": f"sku,component,per_jar\nA,LID,1\nA,TAG,1\nB,JAR,1\n{KIT},B,3\n",
}


@pytest.fixture(scope="module")
def plant(tmp_path_factory, solver):
    plant = WeeklyPlant(tmp_path_factory.mktemp("kits")).write(**TABLES)
    with remembered_checks():
        plant.summary = plan(plant.input, plant.out, W[0], target_gap=1)
    return plant


def test_waiting_jars_are_shown_beside_the_stock(plant):
    weekly = plant.query("select waiting_stock, waiting_value from latest_kpi_weekly order by week")
    none = (0, 0)
    assert weekly == [(30, 150), (300, 600), none, none, (500, 1600), none, none, none]
    assert plant.query("select average_waiting_value from latest_kpi_run") == [(2350 / 8,)]
    assert "of which 294 waiting for release and 150 in" in str(headlines(plant.summary))
    released = "select sku, sellable_from from latest_production_plan where week = ? order by sku"
    assert plant.query(released, W[1]) == [(KIT, W[1]), ("A", W[2])]


def test_what_fills_leave_is_listed_with_the_stock_that_expires(plant):
    columns = "fill_week, best_before, last_week, batch_quantity, quantity, value"
    assert plant.query(f"select {columns} from latest_expiring_stock order by last_week") == [
        (None, dt.date(2026, 9, 6), W[0], 150, 50, 100),
        (W[1], dt.date(2026, 9, 27), W[3], 300, 100, 200),
        (W[4], dt.date(2026, 10, 18), W[6], 300, 100, 200),
    ]
    assert plant.query("select expiring_jars, expiring_value from latest_kpi_run") == [(250, 500)]
    found = "select week, reason from latest_exceptions where kind = 'expiry' order by week"
    assert plant.query(found) == [
        (W[0], "too_little_demand"),
        (W[1], "firm_order"),
        (W[4], "firm_order"),
    ]
    assert plant.actions("quantity", "kind = 'sell_off'") == [(50,)]


def test_a_kit_that_lacks_jars_is_critical_and_loses_the_part_no_sale(plant):
    found = "select severity, sku, week, quantity, message from latest_exceptions where kind = ?"
    [(*shortage, message)] = plant.query(found, "kit_shortage")
    assert shortage == ["critical", "B", W[1], 20]
    assert message.startswith(f"Filling 50 of {KIT} in {W[1]} takes 150 of B, and 20 of those")
    assert f"fill 20 more of B by {W[0]}" in message
    assert plant.actions("urgency, quantity", "kind = 'supply_kits'") == [("urgent", 20)]
    parts = "select week, part, quantity from latest_kit_parts where phase <> 'tail' order by week"
    assert plant.query(parts) == [(W[1], "B", 150), (W[5], "B", 120)]
    base = "select lost_sales, weeks_of_inventory from latest_inventory_projection where sku = 'B'"
    lost, cover = zip(*plant.query(f"{base} order by week"), strict=True)
    assert not any(lost)
    assert cover[0] == pytest.approx(100 / 130)
    assert None not in cover
    assert plant.query("from latest_component_projection where returns <> 0") == []
    assert headlines(plant.summary)["Gap"] == "not known: no bound is proven for a plan with kits"


def test_lids_that_expire_are_reported_and_replaced(plant):
    lids = "select week, expired from latest_component_projection where expired > 0"
    assert plant.query(lids) == [(W[3], 700)]
    found = "select week, message from latest_exceptions where kind = 'component_expiry'"
    [(week, message)] = plant.query(found)
    assert week == W[2]
    assert message.startswith(
        f"700 of the 1,000 of LID dated 2026-09-15, worth 350, will be left after {W[2]}"
    )
    [(quantity, reason)] = plant.actions("quantity, reason", "kind = 'order' and component = 'LID'")
    assert quantity == 300
    assert reason.endswith("700 of its stock will have expired by then.")
    [(reason,)] = plant.actions("reason", "component = 'TAG'")
    assert reason == "It takes 1 week, and the stock runs out by then."


def test_the_workbook_has_them_too(plant):
    book = load_workbook(plant.out / "latest" / "plan.xlsx")
    assert list(book["Waiting"].values)[1][:7] == ("A", "A", None, 300, None, None, 300)
    assert list(book["Kits"].values)[1] == (KIT, KIT, "B", "B", 3, 270)
    assert [row[8] for row in book["Work North"].values if row[1] == KIT] == ["Short of B", None]
    summary = dict(book["Summary"].values)
    assert summary["Average stock value: those together"] == pytest.approx(
        summary["Average inventory value"] + 2350 / 8 + 150
    )


@pytest.mark.browser
def test_the_report_answers_and_shows_each_with_the_product(plant, browser):
    with opened(browser, plant.out / "latest" / "report.html") as page:
        for name, tone, words in [
            ("release", "neutral", "104 jars on average"),
            ("kits", "bad", "They lack 20 jars"),
            ("expiry", "watch", "New fills leave 200"),
            ("component_expiry", "watch", "Stock of 1 component will expire"),
        ]:
            assert words in page.inner_text(f"#answer-{name}.{tone}")
        assert "no bound is proven for a plan with kits" in page.inner_text("#answer-quality")
        assert "Waiting 294" in page.inner_text("#answer-quality")
        page.fill("#product-search", "A")
        facts = page.inner_text("#product-facts")
        assert f"250 in stock at the start of {W[0]}, of which 50 will expire" in facts
        assert "shelf life of 4 weeks, of which customers demand 1 · cover of 1 week" in facts
        page.fill("#product-search", "B")
        assert rows(page, "#product-kits") == [[KIT, "B", "3", "270"]]
        assert {"Waiting", "Into kits"} <= set(chart_texts(page, "product-chart"))
        page.select_option("#component", "LID")
        assert "Expired" in chart_texts(page, "component-chart")
