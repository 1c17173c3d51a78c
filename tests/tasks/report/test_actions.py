"""The first screen and the first sheet. conftest.py works out the figures."""

import datetime as dt

import openpyxl
import pytest

from tasks.report import page as report
from tasks.report import workbook
from tasks.report.published import PublishedPlan
from tasks.store import database
from tasks.store.folder import OutputFolder
from tests.release.record import STORES, unpacked
from tests.support.browser import opened
from tests.support.small_grocer import query
from tests.tasks.report.reading import chart_texts, printed, rows

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def page(browser, two_plans):
    with opened(browser, two_plans / "latest/report.html", 1366, 768) as shown:
        yield shown


def rewrite(out, folder, change=lambda plan: None):
    """Both documents of the last plan, after a change to what they are written from."""
    with database.reading(OutputFolder(out), migrated=True) as store:
        last = "select max(run_id) from runs where status = 'published'"
        plan = PublishedPlan(store, store.execute(last).fetchone()[0])
        change(plan)
        report.write(plan, folder / "report.html")
        workbook.write(plan, folder / "plan.xlsx")
    return folder / "report.html", openpyxl.load_workbook(folder / "plan.xlsx")


def test_warnings_come_first_then_what_is_urgent_then_the_rest(page):
    tops = [page.locator(part).bounding_box()["y"] for part in ("#alerts", "#actions", "#answers")]
    assert tops == sorted(tops)
    assert page.locator("#action-groups h3").all_inner_texts() == [
        "Urgent",
        "<s>Caps</s>: order FP-26520005",
    ]
    assert page.locator("#action-groups header .note").last.inner_text() == "1 line, cost 240"
    assert page.locator(".routine").last.inner_text().splitlines() == [
        "<u>Lid</u>",
        "2,000 <i>pcs</i>",
        "for W02",
    ]
    assert page.locator(".why:visible").count() == page.locator(".urgent li").count() > 0
    assert "fillplan export" in page.inner_text("#actions")


def test_a_reason_opens_by_click_or_key_and_leads_to_the_component(page):
    line, why = page.locator(".routine").last, page.locator(".why").last
    line.click()
    assert "If ignored: " in why.inner_text()
    assert why.is_visible()
    line.press("Enter")
    assert not why.is_visible()
    for key in ("Space", "Tab", "Enter"):
        page.keyboard.press(key)
    assert page.locator("#component-card:focus").count() == 1
    line.click()
    page.click("#all-reasons")
    assert page.locator(".why:visible").count() == page.locator("#action-groups li").count()
    page.click("#all-reasons")
    assert not why.is_visible()


def test_an_order_is_found_by_its_number(page):
    for typed, found in {
        " fp-26520002": "FP-26520002: 200 jars of =1+1 0870 at North, Mon 4 Jan, in 2027-W01",
        "520005": "2,000 <i>pcs</i> of <u>Lid</u> from <s>Caps</s>, to order in 2026-W53",
        "FP-1": "No order in these weeks has that number.",
    }.items():
        page.fill("#order-finder", typed)
        assert found in page.inner_text("#found-orders")
    page.fill("#product-search", "FP-26520002")
    assert page.inner_text("#product-title") == "=1+1 (0870)"
    page.fill("#order-search", "26520005")
    assert [order[1] for order in rows(page, "#order-list")] == ["FP-26520005"]


def test_the_value_of_the_stock_has_its_two_parts(page, two_plans):
    # Lids at 0.1: the plan closes with 50, none, 550 and 400, and the count is 150.
    [(products,)] = query(two_plans, "select average_inventory_value from latest_kpi_run")
    average, real, _ = page.locator(".tiles div:has(.parts)").all_inner_texts()
    parts = [f"{products + 25:,.0f}", f"Products {products:,.0f}", "Components 25"]
    assert average.splitlines()[1:] == parts
    assert real.splitlines()[1:] == ["795", "Products 780", "Components 15"]
    assert {"Products", "Components"} <= set(chart_texts(page, "value-chart"))
    figures = dict(openpyxl.load_workbook(two_plans / "latest/plan.xlsx")["Summary"].values)
    assert figures["Average stock value: those together"] == pytest.approx(products + 25)


def test_the_workbook_opens_with_every_action_below_the_warnings(two_plans):
    book = openpyxl.load_workbook(two_plans / "latest/plan.xlsx")
    assert book.sheetnames[0] == book.active.title == "Actions"
    assert book.active["A2"].value.startswith("Warning: ")
    _, *listed = book.active[book.active.auto_filter.ref]
    published = "select rank, due_date::timestamp, instruction, reason, if_ignored"
    assert sorted(tuple(cell.value for cell in (row[0], *row[6:10])) for row in listed) == query(
        two_plans, f"{published} from latest_actions order by rank"
    )
    assert listed[0][1].value == "urgent"


def test_eighty_fills_fit_a_laptop_and_all_are_printed(browser, first_plan, tmp_path):
    sites = [site for site, fills in enumerate((21, 10, 14, 20, 15)) for _ in range(fills)]
    release = {"kind": "release", "urgency": "this_week", "name": "Green lentils, organic 400 g"}
    release |= {"quantity": 1236, "due_date": dt.date(2026, 12, 30), "if_ignored": "Trouble."}

    def first_run(plan):
        plan.actions = [
            plan.actions[0] | release | {"site": f"Site {site}", "order_id": f"FP-265200{at:02}"}
            for at, site in enumerate(sites)
        ]

    file, _ = rewrite(first_plan, tmp_path, first_run)
    with opened(browser, file, 1366, 768) as page:
        assert page.inner_text("#in-brief") == "Nothing is urgent. 80 fills to release."
        assert "release 21 fills, 25,956 jars" in page.inner_text("#actions")
        assert page.evaluate("byId('actions').getBoundingClientRect().bottom") < 768
        paper = " ".join(printed(page)).partition("Is the plan good?")[0]
        assert paper.count("FP-265200") == paper.count("Trouble.") == 80


def test_a_week_with_nothing_to_do_says_so(browser, first_plan, tmp_path):
    file, book = rewrite(first_plan, tmp_path, lambda plan: setattr(plan, "actions", []))
    with opened(browser, file) as page:
        said = page.inner_text("#in-brief")
    assert said == list(book.active.values)[-1][0] == "There is nothing to do before the next run."


def test_a_plan_of_an_older_release_does_not_claim_that(browser, tmp_path):
    _, out = unpacked(STORES[0], tmp_path)
    file, book = rewrite(out, tmp_path)
    with opened(browser, file) as page:
        said = page.inner_text("#in-brief")
        assert "listed no actions" in said
        assert (said,) in [row[:1] for row in book.active.values]
        assert len(rows(page, "#order-list")) == book["Purchases"].max_row - 1 > 0
        assert not {"null", "undefined", "None", "NaN"} & set(page.inner_text("main").split())
