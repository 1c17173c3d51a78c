"""What the documents say of demand that differs from the forecast.

The history runs to 2026-W50, a week short of the plan. Oats sell 80 and 120 in turn, but have no
row in W48 and an empty shelf in W49. Rice is new in W47. The nuts start with too little stock.
What is learnt from that is the models' matter, so `learnt` puts round figures in its place.
"""

import duckdb
import openpyxl
import pytest

from tasks.common.weeks import add_weeks
from tasks.report.documents import DOCUMENTS
from tasks.report.hindsight import better_forecast, last_week
from tasks.report.words import expected_share
from tests.support.browser import opened
from tests.support.legibility import illegible
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import plan, write_small_grocer
from tests.tasks.report.reading import chart_texts, rows, tooltip

SKU, SITE = "=<u>nuts</u>", "<s>North</s>"
REMEDY = f"Add a firm order for 100 jars in 2026-W52: {SITE} has the hours."
ROUND_FIGURES = f"""
    update kpi_run set expected_fill_rate = 0.9812, expected_lost_sales = 22.6;
    delete from stockout_risks where sku in ('0870', '870');
    update stockout_risks set stockout_probability = 0.62, expected_lost_sales = 18.2,
        jars_short = 45, remedy = '{REMEDY}';
    update inventory_projection set stockout_probability = if(sku = '870', 0.3, 0.07);
    update demand_forecast set interval_low = 70, interval_high = 135;
    update kpi_run set average_inventory_value = 1200;
    delete from sales_corrections;
    delete from service_tradeoff;
    insert into service_tradeoff select run_id, levels.*, null from runs, (values
        (null, 0.99, 50, 1200), (0.9, 0.96, 0, 1000), (0.95, 0.96, 0, 1000), (0.99, 0.99, 50, 1200),
        (0.998, 0.996, 200, 1700), (0.999, 0.996, 200, 1700)) as levels
"""


def planned(folder, weeks, has_forecast):
    grocer = write_small_grocer(folder / "input")
    for name in ("products", "inventory", "forecast", "sites"):
        file = grocer / f"{name}.csv"
        text = file.read_text().replace("\nnuts,60", "\nnuts,30").replace("\nnuts,", f"\n{SKU},")
        file.write_text(text.replace("North", SITE))
    if not has_forecast:
        (grocer / "forecast.csv").unlink()
    lines = ["sku,week,quantity,in_stock", "0870,2026-W49,5,false", "0870,2026-W50,80,true"]
    for ago in range(weeks):
        week = add_weeks("2026-W50", -ago)
        lines.append(f"{SKU},{week},{30 + 10 * (ago % 3)},true")
        lines += [f"0870,{week},{80 + 40 * (ago % 2)},true"] * (ago > 2)
        lines += [f"870,{week},60,true"] * (ago < 4)
    (grocer / "sales_history.csv").write_text("\n".join(lines))
    with remembered_checks():
        plan(grocer, folder / "out", "2026-W52", target_gap=1)
    return folder / "out"


@pytest.fixture(scope="module")
def learnt(tmp_path_factory, solver):
    out = planned(tmp_path_factory.mktemp("learnt"), weeks=60, has_forecast=True)
    with duckdb.connect(out / "fillplan.duckdb") as store:
        store.execute(ROUND_FIGURES)
        [(run_id,)] = store.execute("select run_id from runs").fetchall()
        for name, write in DOCUMENTS.items():
            write(store, run_id, out / name)
    return out


@pytest.fixture(scope="module")
def too_short(tmp_path_factory, solver):
    return planned(tmp_path_factory.mktemp("too_short"), weeks=5, has_forecast=False) / "latest"


@pytest.fixture(scope="module")
def page(browser, learnt):
    with opened(browser, learnt / "report.html", 1366, 768) as shown:
        yield shown


def summary(folder):
    return dict(openpyxl.load_workbook(folder / "plan.xlsx")["Summary"].values)


@pytest.mark.browser
def test_the_first_screen_gives_the_expected_service_and_what_is_at_risk(page):
    assert page.locator(".headline").all_inner_texts()[:2] == [
        "98.1% expected service; the aim is 99%",
        "1 product may run out in 2026-W52 to W53",
    ]
    assert "about 23 jars will be lost. If demand is as forecast:" in page.inner_text("#answers")
    [[product, *risk]] = rows(page, "#most-at-risk")
    assert (product.endswith(SKU), risk) == (True, ["62%", "18", REMEDY])
    assert rows(page, "#risk-list") == [[product, "2026-W52", "62%", "18", "45", REMEDY]]
    assert page.locator(".basis").count() == 0
    assert page.evaluate("byId('answers').offsetHeight") < 716

    page.click("#most-at-risk .link")
    assert page.inner_text("#product-title").endswith(f"({SKU})")
    assert page.locator("b, u, s").count() == 0


@pytest.mark.browser
def test_a_products_sales_run_on_into_its_forecast(page):
    page.fill("#product-search", "0870")
    assert {"2025-W52", "Empty shelf", "80% band"} <= set(chart_texts(page, "sales-chart"))
    assert [tooltip(page, f"2026-W{week}") for week in range(47, 53)] == [
        ["Sold 120"],
        ["Sold 0"],
        ["Sold 5, and the shelf was empty"],
        ["Sold 80"],
        ["No sales on record"],
        ["Forecast 100", "80% band 70 to 135", "Chance of a stock-out 7%"],
    ]
    assert "Demand over 3 weeks strays by" in page.inner_text("#product-buffer")

    page.fill("#product-search", "")
    page.select_option("#product-order", "risk")
    assert [row[4] for row in rows(page, "#product-list")] == ["30%", "7%", "7%"]
    assert tooltip(page, "2026-W46") == ["No sales on record"]  # rice, before its first sale


@pytest.mark.browser
def test_levels_with_the_same_result_are_one_choice(page):
    assert [[" ".join(cell.split()) for cell in row] for row in rows(page, "#levels")] == [
        [
            "service_level = 0.95 Levels from 90% to 95% give the same: lots alone meet them.",
            *("96.0%", "1,000", "\N{MINUS SIGN}200"),
        ],
        ["service_level = 0.99", "99.0%", "1,200", "This plan"],
        ["service_level = 0.998 Buffers cannot reach 99.8% or more.", "99.6%", "1,700", "+500"],
    ]
    assert {"90% to 95%", "This plan, 99%"} <= set(chart_texts(page, "tradeoff-chart"))
    assert "estimates. For the exact ones" in page.inner_text("#levels")


@pytest.mark.browser
def test_the_risk_fits_a_phone_where_a_link_leads_past_the_list(browser, learnt):
    with opened(browser, learnt / "report.html", 390, 700) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert illegible(page, "#service .pair") == []
        page.click("#most-at-risk .link")
        assert 0 < page.locator("#product-title").bounding_box()["y"] < 100


@pytest.mark.browser
def test_a_short_history_shows_its_sales_and_claims_no_risk(browser, too_short):
    with opened(browser, too_short / "report.html", 1366, 768) as page:
        assert page.evaluate("byId('answers').offsetHeight") < 716
        assert page.inner_text(".basis") == (
            "The forecast is fillplan's own, made from past sales. These figures hold only if the "
            "forecast does. The sales_history is too short to learn the risk from: give more weeks "
            "of it."
        )
        assert page.locator("#answer-risk, #service, #risk-chart").count() == 0
        assert {"2026-W46", "Own forecast"} <= set(chart_texts(page, "sales-chart"))
        assert "the buffer is 1 week of demand" in page.inner_text("#product-buffer")


def test_the_workbook_has_the_service_the_risks_and_the_buffers(learnt):
    figures = summary(learnt)
    assert (figures["Expected service"], figures["Expected jars lost"]) == (0.9812, 22.6)
    book = openpyxl.load_workbook(learnt / "plan.xlsx")
    [_, (sku, _, *risk)] = book["At risk"].values
    assert (sku, risk) == (SKU, ["2026-W52", 0.62, 18.2, 45, REMEDY])
    assert [row[0] for row in book["Buffers"].values] == ["sku", "0870", "870", SKU]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}


def test_a_workbook_without_learnt_errors_says_what_its_figures_rest_on(too_short, two_plans):
    assert "too short" in summary(too_short)["The forecast"]
    figures = summary(two_plans / "latest")
    assert "hold only if the forecast does. Give a sales_history" in figures["The forecast"]
    assert "Expected service" not in figures


def test_the_look_back_names_the_better_forecast():
    weeks = [
        {"forecast_error": given, "own_forecast_error": own, "better_forecast": better}
        for given, own, better in [
            (0.9, 0.9, None),
            (0.3, 0.1, "own"),
            (0.2, 0.25, "given"),
            (0.4, 0.25, "own"),
        ]
    ]
    assert better_forecast(weeks[:1]) == ""
    assert better_forecast(weeks[2:3]).startswith("The given forecast has been better: 20.0% off")
    assert better_forecast(weeks) == (
        "fillplan's own forecast has been better: 20.0% off on average, against 30.0% for the "
        "given one. It was closer in 2 of 3 weeks."
    )
    stale = {"week": "2026-W51", "is_stock_stale": True, "sales": 10, "forecast_bias": 0}
    assert last_week(weeks[1] | stale)[2].endswith("fillplan's own did better, at 10.0%.")


def test_no_expected_service_is_certain():
    assert [expected_share(share) for share in (0.9888, 0.9996, 1)] == ["98.9%", "99.96%", "99.99%"]
