"""The five rules of the plant, from files to report, with every fill fixed so that all is known.

From 2026-W50, which is frozen. Oats (0870) sell 100 a week, rice (870) 60 and nuts 40. Of the dated
stock, 200 oats, 50 rice and 120 nuts will not sell in time.

          fills               North, hours    closing: oats  rice  nuts   all
    W50   oats 500, North      5.25                     800   120   100  1020
    W51   rice 2200, North    22.25                     700  2260    60  3020
    W52   none                                          600  2200    20  2820
    W53   oats 400             4.25                     900  2140     0  3040
"""

import datetime as dt
import shutil
from unittest import mock

import duckdb
import openpyxl
import pytest

from tasks.common.weeks import add_weeks
from tasks.report.documents import DOCUMENTS
from tasks.store import schema
from tests.support.browser import chromium, opened
from tests.support.commands import invoke
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import WEEKLY_DEMAND, column, plan, query, write_small_grocer
from tests.tasks.report.reading import chart_texts, rows

FILLS = {("0870", 0): "500,North", ("870", 1): "2200,North", ("0870", 3): "400,"}
FILES = {
    "products.csv": "sku,name,jars_per_hour,unit_cost,allergens,min_shelf_life_weeks\n"
    "0870,Oats,100,2,gluten,\n870,Rice,100,1,,1\nnuts,<b>Nuts</b>,50,5,nuts,\n",
    "inventory.csv": "sku,quantity,best_before\n0870,300,2026-12-13\n0870,300,2027-06-01\n"
    "870,50,2026-12-16\n870,180,\nnuts,200,2026-12-20\nnuts,60,\n",
    "sites.csv": "site,hours_per_week,min_hours_per_week,extra_hours,extra_hour_cost,"
    "extra_notice_weeks\nNorth,20,2,4,30,1\nSouth,10,1,,,\n",
    "components.csv": "component,stock,lead_time_weeks\nlid,2000,2\n",
    "bill_of_materials.csv": "sku,component,per_jar\n0870,lid,1\n870,lid,1\nnuts,lid,1\n",
    "firm_orders.csv": "sku,week,quantity,site\n"
    + "".join(
        f"{sku},{add_weeks('2026-W50', week)},{FILLS.get((sku, week), '0,')}\n"
        for sku in WEEKLY_DEMAND
        for week in range(5)
    ),
    "fillplan.toml": "horizon_weeks = 4\ntail_weeks = 0\nfrozen_weeks = 1\nmax_stock = 2500\n"
    "overflow_cost = 2\ncomponents_limit_fills = true\nstock_jump = 0.1\n",
}
# The oats' batch is past its date, and so is left out. All else went as planned.
A_WEEK_LATER = {
    "inventory.csv": "sku,quantity,best_before\n0870,200,2026-12-13\n0870,800,2027-06-01\n"
    "870,50,2026-12-16\n870,120,\nnuts,160,2026-12-20\nnuts,60,\n",
    "sales_history.csv": "sku,week,quantity\n0870,2026-W50,100\n870,2026-W50,60\n"
    "nuts,2026-W50,40\n",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def first(tmp_path_factory, solver):
    folder = tmp_path_factory.mktemp("plant")
    with remembered_checks():
        plan(write(write_small_grocer(folder / "input"), FILES), folder / "out", "2026-W50")
    return folder / "out"


@pytest.fixture
def tables_only(solver):
    with remembered_checks(), mock.patch.dict(DOCUMENTS, clear=True):
        yield


def findings(out, kind, columns):
    return query(out, f"select {columns} from latest_exceptions where kind = ?", kind)


def test_extra_hours_say_whom_to_ask_and_by_when(first):
    sql = "select site, week, hours, cost, ask_by_week, calendar_hours from extra_hours_plan"
    assert query(first, sql) == [("North", "2026-W51", 2.3, 67.5, "2026-W50", 22.3)]
    sql = "select extra_hours_offered, extra_hours, hours_short from capacity_outlook"
    assert query(first, sql) == [(0, 0, 0), (4, 2.25, 0), (4, 0, 0), (4, 0, 0)]
    sql = "select extra_hour_cost, overtime_hours, utilisation from kpi_run"
    assert query(first, sql) == [(67.5, 0, pytest.approx(31.75 / 122.25))]


@pytest.mark.parametrize(("frozen_weeks", "requests"), [(0, []), (1, [0.1])])
def test_a_few_minutes_are_asked_for_only_if_no_later_plan_can_spare_them(
    frozen_weeks, requests, tmp_path, tables_only
):
    files = FILES | {"firm_orders.csv": FILES["firm_orders.csv"].replace("2200", "1985")}
    folder, out = write(write_small_grocer(tmp_path / "input"), files), tmp_path / "out"
    plan(folder, out, "2026-W50", frozen_weeks=frozen_weeks)

    assert column(out, "select sum(extra_hours) from site_load") == [pytest.approx(0.1)]
    assert column(out, "select hours from extra_hours_plan") == requests


def test_each_week_below_a_minimum_has_its_reason(first):
    assert findings(first, "below_minimum", "week, site, quantity, severity, reason") == [
        ("2026-W50", "South", 1, "info", "frozen_weeks"),
        ("2026-W51", "South", 1, "warning", "too_little_work"),
        ("2026-W52", "North", 2, "warning", "too_little_work"),
        ("2026-W52", "South", 1, "warning", "too_little_work"),
        ("2026-W53", "South", 1, "warning", "whole_fills"),
    ]
    assert column(first, "select hours_below_minimum from kpi_run") == [6]


def test_what_expires_is_listed_and_accounted_for(first):
    sql = "select last_week, sku, best_before, batch_quantity, quantity, value from expiring_stock"
    assert query(first, sql) == [
        ("2026-W49", "870", dt.date(2026, 12, 16), 50, 50, 50),
        ("2026-W50", "0870", dt.date(2026, 12, 13), 300, 200, 400),
        ("2026-W51", "nuts", dt.date(2026, 12, 20), 200, 120, 600),
    ]
    assert findings(first, "expiry", "week, sku, reason") == [
        ("2026-W50", "0870", "too_little_demand"),
        ("2026-W50", "870", "too_old"),
        ("2026-W51", "nuts", "too_little_demand"),
    ]
    totals = "select reason, quantity from input_totals where table_name = 'inventory'"
    assert query(first, totals) == [("planned", 400 + 180 + 140), ("will expire", 370)]


def test_weeks_that_overflow_are_priced_and_explained(first):
    sql = "select closing_stock, overflow_jars from kpi_weekly"
    assert query(first, sql) == [(1020, 0), (3020, 520), (2820, 320), (3040, 540)]
    assert column(first, "select overflow_cost from kpi_run") == [2 * 1380]
    assert findings(first, "overflow", "reason") == [("firm_order",)] * 3


def test_costs_and_figures_are_published_as_rows(first):
    # 9,900 jar-weeks at 0.04, three fills, 2.25 extra hours at 30, and 1,380 jars over at 2.
    # The weeks fill 500, 2,200, 0 and 400 jars: 1,590 + 2,200 + 380 outside the band, at 0.4.
    assert query(first, "select term, cost from latest_plan_costs where is_money") == [
        ("holding_cost", pytest.approx(396)),
        ("setup_cost", 600),
        ("smoothing_cost", pytest.approx(1668)),
        ("deep_clean_cost", 0),
        ("extra_hour_cost", 67.5),
        ("overflow_cost", 2760),
    ]
    [total] = column(first, "select sum(cost_with_tail) from plan_costs where is_minimised")
    assert column(first, "select cost from runs") == [pytest.approx(total)]
    assert query(first, "select rule, figure, value from latest_plan_figures") == [
        ("extra_hours", "extra_hours", 2.25),
        ("steady_work", "hours_below_minimum", 6),
        ("expiry", "expiring_jars", 370),
        ("expiry", "expiring_value", 1050),
        ("storage", "max_overflow_jars", 540),
        ("storage", "peak_stock", 3040),
    ]


def test_the_migration_gives_earlier_runs_the_same_rows(first, tmp_path):
    with duckdb.connect(shutil.copy(first / "fillplan.duckdb", tmp_path)) as db:
        db.execute("drop table plan_costs; drop table plan_figures")
        db.execute("alter table runs drop smoothing_cost; alter table runs drop steadiness_cost")
        db.execute("alter table kpi_run drop money; alter table kpi_run drop penalties")
        db.execute("""update runs set settings = '{"smoothing_cost": 0.4}'""")
        for topic in ("costs", "smoothing"):
            db.execute((schema.MIGRATIONS / f"003_{topic}.sql").read_text())
        for sql in (
            "select * exclude (cost_with_tail) from plan_costs",
            "from plan_figures",
            "select round(money, 6), round(penalties, 6) from kpi_run",
        ):
            assert set(db.sql(sql).fetchall()) == set(query(first, sql))


def test_firm_orders_stand_without_their_components(first):
    found = findings(first, "component_shortage", "week, quantity, reason")
    assert found == [("2026-W51", 700, "firm_order")]


ASK = "Ask North for 2.3 hours of extra work in 2026-W51."


def test_the_workbook_opens_with_what_to_ask(first):
    book = openpyxl.load_workbook(first / "latest/plan.xlsx")
    surplus = list(book["Summary"].values)[2]
    assert surplus[0] == "Warning"
    assert surplus[1].endswith("They are firm orders or carried fills. Cut or cancel those.")
    assert any(ASK in row for row in book.active.values)
    assert list(book["Extra hours"].values)[1][:4] == ("2026-W50", "North", "2026-W51", 2.3)
    assert [row[-2] for row in book["Expiring"].values] == ["quantity", 50, 200, 120]


@pytest.mark.browser
def test_the_report_shows_each_rule(first):
    with chromium() as browser, opened(browser, first / "latest/report.html") as page:
        assert ASK in page.inner_text("#actions")
        assert page.locator("#plant-answers .headline").all_inner_texts() == [
            "Ask North this week",
            "5 h below the minimums",
            "370 jars, worth 1,050",
            "Up to 540 jars too many",
        ]
        assert rows(page, "#load tbody") == [["26", "112", "▾0", "21"], ["▾0"] * 4]
        assert rows(page, "#expiring-list")[2][:2] == ["2026-W51", "<b>Nuts</b> nuts"]
        assert {"Room", "Too many"} <= set(chart_texts(page, "stock-chart"))


def test_a_replay_sets_the_same_jars_aside(first, tmp_path, tables_only):
    [run_id] = column(first, "select run_id from runs")
    invoke("replay", run_id, "--out", first, "--to", tmp_path / "again")
    for table in ("expiring_stock", "input_totals", "kpi_run"):
        sql = f"select * exclude (run_id) from {table} order by all"
        assert query(tmp_path / "again", sql) == query(first, sql)


@pytest.mark.usefixtures("tables_only")
def test_a_week_later_only_the_hours_that_are_not_in_the_calendar_are_news(first, tmp_path):
    folder = shutil.copytree(first.parent, tmp_path / "later")
    grocer, out = write(folder / "input", A_WEEK_LATER), folder / "out"
    warnings = plan(grocer, out, "2026-W51").warnings
    assert "extra_hours_agreed" in warnings
    assert not {"stock_as_projected", "stock_total_as_projected"} & set(warnings)
    [(message,)] = findings(out, "overtime", "message")
    assert "If they were agreed, set the hours of North for 2026-W51 to 22.3" in message
    sql = "select sku, projected_stock, actual_stock, jars_done from latest_plan_vs_actual"
    assert query(out, sql) == [
        ("0870", 800, 800, 500),
        ("870", 170, 170, None),
        ("nuts", 220, 220, None),
    ]

    write(grocer, {"calendar.csv": "site,week,hours\nNorth,2026-W51,22.3\n"})
    agreed = plan(grocer, out, "2026-W51")
    assert ("extra_hours_agreed" in agreed.warnings, agreed.overtime_hours) == (False, 0)
