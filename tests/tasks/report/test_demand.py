"""What the documents say of events, orders, corrected weeks, successors and missing forecasts.

Oats (0870) sell 100 a week, rice (870) 60 and nuts 40, up to 2026-W51. Rice replaces the nuts.
How demand is built up is the models' matter, so `FIGURES` puts round figures in its place.
"""

from dataclasses import replace

import duckdb
import openpyxl
import pytest

from tasks.common.weeks import add_weeks
from tasks.report.answers import answers
from tasks.report.documents import DOCUMENTS
from tasks.report.published import PublishedPlan
from tasks.runs.summary import headlines, summarise
from tasks.store.folder import OutputFolder
from tests.support.browser import opened
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import WEEKLY_DEMAND, plan, write_small_grocer
from tests.tasks.report.reading import chart_texts, rows, tooltip

EVENT = "<u>Fair</u> {a|b}"
FIGURES = f"""
    update inventory_projection set demand = 4550 where sku = '0870' and week = '2027-W01';
    update demand_forecast set events = 50, orders = 4400, ordered = 4430
        where sku = '0870' and week = '2027-W01';
    update demand_forecast set override = -20 where sku = '0870' and week = '2027-W02';
    update demand_forecast set source = 'own' where sku = '870';
    update products set replaces = 'nuts', first_sale_week = '2026-W45' where sku = '870';
    update products set last_sale_week = '2027-W01' where sku = 'nuts';
    insert into inputs.events (run_id, week, event, sku) select run_id, events.* from runs,
        (values ('2026-W30', 'Sale', null), ('2027-W01', '{EVENT}', '0870')) as events;
    delete from sales_corrections;
    insert into sales_corrections
    select run_id, sku, week, strptime(week || '-1', '%G-W%V-%u'), sold, counted, reason
    from runs, (values
        ('0870', '2026-W48', 22115, 100, 'credited'), ('0870', '2026-W49', -21900, 100, 'credited'),
        ('0870', '2026-W40', 0, 100, 'closed'), ('870', '2026-W40', 0, 100, 'closed'),
        ('nuts', '2026-W40', 0, 100, 'closed'), ('870', '2026-W50', 250, 100, 'one_off'),
        ('nuts', '2026-W50', 250, 100, 'one_off'), ('0870', '2025-W45', 900, 100, 'one_off')
    ) as corrections (sku, week, sold, counted, reason);
    insert into inputs.unforecast select run_id, 'nuts', 40 from runs;
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory, solver):
    folder = tmp_path_factory.mktemp("demand")
    grocer = write_small_grocer(folder / "input")
    sales = [
        f"{sku},{add_weeks('2026-W51', -ago)},{jars}\n"
        for sku, jars in WEEKLY_DEMAND.items()
        for ago in range(60)
    ]
    (grocer / "sales_history.csv").write_text("sku,week,quantity\n" + "".join(sales))
    with remembered_checks():
        run_id = plan(grocer, folder / "out", "2026-W52", frozen_weeks=1, target_gap=1).run_id
    with duckdb.connect(folder / "out" / "fillplan.duckdb") as store:
        store.execute(FIGURES)
        for name, write in DOCUMENTS.items():
            write(store, run_id, folder / "out" / name)
    return folder / "out"


@pytest.fixture(scope="module")
def page(browser, out):
    with opened(browser, out / "report.html", 390, 700) as shown:
        yield shown


@pytest.fixture
def store(out):
    """Changes to it are undone."""
    with duckdb.connect(out / "fillplan.duckdb") as db:
        db.begin()
        yield db
        db.rollback()


def published(store):
    [(run_id,)] = store.execute("select run_id from runs").fetchall()
    return PublishedPlan(store, run_id)


@pytest.mark.browser
def test_the_card_shows_how_demand_is_built_up(page):
    page.fill("#product-search", "0870")
    assert rows(page, "#build-up") == [
        ["Total", "620", "+50", "\N{MINUS SIGN}20", "+4,400", "5,050", "4,430"],
        ["W01", "100", "+50", "", "+4,400", "4,550", "4,430"],
        ["W02", "120", "", "\N{MINUS SIGN}20", "", "100", ""],
    ]
    assert page.inner_text("#product-events") == f"Events: Sale (2026-W30); {EVENT} (2027-W01)."
    assert tooltip(page, "2027-W01")[:6] == [
        *(EVENT, "Forecast 100", "Events +50", "Orders +4,400"),
        *("Demand 4,550", "Already ordered 4,430"),
    ]
    assert page.locator("b, u").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.browser
def test_huge_and_negative_weeks_are_cut_off_and_explained(page):
    page.fill("#product-search", "0870")
    assert {"100", "22,115", "-21,900", "Counted"} <= set(chart_texts(page, "sales-chart"))
    assert "2026-W48: sold 22,115, counted as 100. A credit" in page.inner_text("#product")
    assert "sales_overrides" in page.inner_text("#product-corrections")


@pytest.mark.browser
def test_a_successor_shows_the_past_of_its_family(page):
    page.fill("#product-search", "870")
    assert page.inner_text("#product-life").startswith("Launched in 2026-W45. Replaces <b>Nuts")
    assert {"Predecessor", "Own forecast"} <= set(chart_texts(page, "sales-chart"))
    assert tooltip(page, "2026-W30")[:2] == ["Sale", "Sold 100"]
    assert page.is_hidden("#build-up")
    page.click("#product-life .link")
    assert "To be delisted after 2027-W01. Replaced by Rice" in page.inner_text("#product-life")


@pytest.mark.browser
def test_a_closed_week_and_a_family_are_listed_once(page):
    assert [row[:4] for row in rows(page, "#correction-list")] == [
        ["2026-W49", "Oats 0870", "-21,900", "100"],
        ["2026-W48", "Oats 0870", "22,115", "100"],
        ["2026-W50", "Rice 870", "250", "100"],
        ["2026-W40", "2 products", "0", "200"],
    ]


@pytest.mark.browser
def test_no_tick_or_service_figure_hides_a_product_without_a_forecast(page):
    assert page.locator("#answers .good").count() == 0
    assert "no forecast for 1 product" in page.inner_text("#answer-quality .headline")
    assert "The forecast of 1 of the products is fillplan's own" in page.inner_text(".basis")
    for part in ("#answer-risk", "#answer-shortages", "#answer-hours", "#service", "#weeks"):
        assert "1 product that sells without a forecast" in page.inner_text(part)
    page.fill("#product-search", "")
    assert page.inner_text("#product-life").startswith("No forecast")


def test_the_workbook_has_rows_to_paste_and_qualifies_its_figures(out):
    book = openpyxl.load_workbook(out / "plan.xlsx")
    heading, *corrections = (row[:5] for row in book["Corrected weeks"].values)
    assert heading == ("sku", "week", "sold", "counted", "reason")
    assert (len(corrections), corrections[-1]) == (6, ("0870", "2025-W45", 900, 100, "one_off"))
    left_out = dict(book["Summary"].values)['Left out of "if as forecast"']
    assert left_out == "1 product that sells without a forecast"


def test_the_command_says_what_out_of_stock_leaves_out(store, out):
    summary = summarise(store, OutputFolder(out), published(store).run["run_id"])
    facts = headlines(replace(summary, warnings=("forecast_covers_sales",)))
    assert facts["Out of stock"].endswith("products that sell without a forecast are not counted")


@pytest.mark.parametrize(
    ("severity", "expected"),
    [
        (None, ("good", "Yes")),
        ("info", ("neutral", "2 jars left over")),
        ("warning", ("watch", "2 jars left over")),
    ],
)
def test_a_rules_answer_is_as_grave_as_its_exceptions(store, severity, expected):
    plan = published(store)
    plan.figures |= {"left_over_jars": 2, "left_over_value": 0}
    plan.exceptions = [{"kind": "left_over", "week": "2027-W01", "severity": severity}]
    plan.exceptions *= bool(severity)
    answer = answers(plan)["delisting"]
    assert (answer.tone, answer.headline) == expected


@pytest.mark.browser
def test_a_run_of_an_older_version_opens(browser, store, tmp_path):
    parts = ("base", "events", "override", "orders", "ordered")
    store.execute(f"update demand_forecast set {', '.join(f'{part} = null' for part in parts)}")
    store.execute("delete from sales_corrections; delete from inputs.events")
    DOCUMENTS["report.html"](store, published(store).run["run_id"], tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as page:
        page.fill("#product-search", "0870")
        assert "Forecast" in chart_texts(page, "sales-chart")
        assert page.locator("#build-up:visible, #corrections").count() == 0
