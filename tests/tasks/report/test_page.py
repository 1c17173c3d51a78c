"""The report in a real browser. conftest.py works out the figures."""

import re

import pytest

from tests.support.browser import opened
from tests.tasks.report.reading import chart_texts, rows

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def page(browser, two_plans):
    with opened(browser, two_plans / "latest/report.html", 1366, 768) as shown:
        yield shown


def test_each_question_has_its_answer(page):
    assert page.locator(".headline").all_inner_texts() == [
        "97.5% of demand met, at least cost",
        "1 product will run out, losing 20 jars; 1 component will be short",
        "Not known: the stock has not moved",
        "50% of fills in 2027-W01 keep their week",
        "About 2.3 h short, in 2027-W02",
    ]
    assert "1 moved, 1 new, 1 dropped, 1 resized" in page.inner_text("#answer-changes")
    assert rows(page, "#worst") == [
        ["<u>Lid</u>", "New: component short", "W01", "150", "Lead time"],
        ["<b>Pâté</b></script> nuts", "Stock-out", "W01", "20", "Firm order"],
    ]
    assert "hold only if the forecast does. Give a sales_history" in page.inner_text(".basis")
    assert "the stock looks stale" in page.inner_text("#alerts")
    surplus = page.locator("#alerts li").last
    assert "no demand, buffer or smallest lot needs 1,100 of them" in surplus.inner_text()
    assert page.evaluate("byId('answers').offsetHeight") < 716  # a laptop's screen, below the links


def test_every_chart_is_drawn_or_says_why_not(page):
    for chart in page.locator(".chart").all():
        assert chart.locator("path").count() > 5 or "empty" in chart.get_attribute("class")
    assert {"Filled", "Demand", "Smoothing band"} <= set(chart_texts(page, "jars-chart"))


def test_a_cell_of_the_load_leads_to_that_weeks_schedule_with_its_cleans_and_allergens(page):
    assert rows(page, "#load tbody")[0] == ["0", "0", "+2.3h", "0"]
    page.locator("#load tbody tr").last.locator("button").last.click()
    assert page.inner_text("#week-title").startswith("2027-W03: 150 jars in 2 fills, 1 deep clean")
    assert {"gluten", "nuts", "=1+1", "100 jars"} <= set(chart_texts(page, "gantt"))
    assert rows(page, "#lines")[1] == ["", "Deep clean", "1.5 h"]
    assert page.is_disabled("#later")

    page.click("#earlier")
    page.click("#earlier")
    assert "Short of <u>Lid</u>" in page.inner_text("#lines")
    page.locator("#gantt text", has_text="200 jars").hover(force=True)
    page.get_by_text("From hour 0.25 to 2.25").wait_for()


def test_a_bar_too_narrow_for_a_label_keeps_none_from_the_week_shown_before(page):
    page.select_option("#week", "2027-W01")
    assert "200 jars" in chart_texts(page, "gantt")
    page.evaluate("drawGantt(1, [{ ...PLAN.jobs[0], end_hour: PLAN.jobs[0].start_hour }])")
    assert "200 jars" not in chart_texts(page, "gantt")


def test_products_are_found_by_code_name_or_allergen(page):
    for typed, found, title in [
        ("pate", 1, "<b>Pâté</b></script> (nuts)"),
        ("GLUTEN", 1, "=1+1 (0870)"),
        ("870", 2, "<r>Rice</r> (870)"),
    ]:
        page.fill("#product-search", typed)
        assert (len(rows(page, "#product-list")), page.inner_text("#product-title")) == (
            found,
            title,
        )
    page.locator("#product-list .link", has_text="=1+1").click()
    assert page.locator("#product-fills li").all_inner_texts() == [
        "200 in W01 at North (firm). A firm order fixes it.\n\nFP-26520002 · Mon 4 Jan",
        "100 in W03 at North (firm). A firm order fixes it.\n\nFP-26520004 · Mon 18 Jan",
    ]
    page.fill("#product-search", "no such thing")
    assert page.inner_text("#product-list") == "Nothing matches."


def test_exceptions_and_changes_can_be_filtered(page):
    page.select_option("#exception-kind", "overtime")
    [overtime] = rows(page, "#exception-list")
    assert overtime[:4] == ["New: overtime", "<i>South</i> & [co]", "2027-W02", "2.3 h"]
    page.select_option("#change-kind", "dropped")
    assert rows(page, "#change-list") == [
        [
            "Dropped",
            "=1+1 0870",
            "2027-W02",
            "",
            "300",
            "",
            "\N{MINUS SIGN}300",
            "North",
            "Firm order edited",
        ]
    ]


def test_purchasing_and_the_data_warnings_are_shown(page):
    assert rows(page, "#order-list")[0] == [
        "2026-W53",
        "FP-26520005",
        "<s>Caps</s>\n2,000 <i>pcs</i> of <u>Lid</u> for W02",
        "240",
    ]
    assert "At risk: 0870" in page.inner_text("#component-notes")
    page.locator("#order-list .link").last.click()
    assert "Returns, receipts" in chart_texts(page, "component-chart")
    assert '"nuts" has no unit cost' in page.inner_text("#input")


def test_every_table_of_the_input_is_accounted_for(page):
    totals = {row[0]: row[1:] for row in rows(page, "#input-totals")}
    assert totals["Firm orders"] == ["1,750", "1,750", ""]
    assert totals["Sites"] == ["2 rows", "2 rows", ""]
    assert totals["Forecast"][-1].startswith("after the plan: ")


def test_the_past_is_shown_beside_what_was_projected(page):
    assert {"Products", "Projected", "W52"} <= set(chart_texts(page, "past-value-chart"))
    assert "Give a sales_history" in page.inner_text("#past-error-chart")
    page.fill("#past-search", "0870")
    [oats] = rows(page, "#past-list")
    assert (oats[0], oats[3], *oats[-2:]) == ("2026-W52", "100", "200", "300")


def test_names_never_become_markup(page):
    assert page.locator("b, u, r, s, i:not(.key i)").count() == 0


def test_a_first_plan_fits_a_phone(browser, first_plan):
    with opened(browser, first_plan / "latest/report.html", width=390) as page:
        assert "no earlier plan" in page.inner_text("#answer-changes")
        assert page.locator("#changes, #purchasing").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.parametrize(("width", "media"), [(390, "screen"), (1040, "print")])
def test_a_long_name_is_whole_on_a_phone_and_on_paper(browser, two_plans, tmp_path, width, media):
    name = "Crunchy peanut butter with sea salt, organic and fair trade, 1,000 g"
    text = (two_plans / "latest/report.html").read_text(encoding="utf-8")
    (tmp_path / "long.html").write_text(re.sub(r"\\u003cb\\u003eP[^\"]*", name, text), "utf-8")
    cells = """(cells) => cells.filter((cell) => cell.textContent.includes("Crunchy")).map((cell) =>
        [cell.clientWidth >= 120, cell.scrollWidth <= cell.clientWidth,
         cell.getBoundingClientRect().right <= innerWidth])"""
    with opened(browser, tmp_path / "long.html", width) as page:
        page.emulate_media(media=media)
        found = page.locator("#worst td, #product-list td, #exception-list .name").evaluate_all(
            cells
        )
        assert len(found) >= 3
        assert found == [[True, True, True]] * len(found)
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_on_paper_no_chart_is_cut_off(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 1040, "height": 710})
    cut_off = """() => [...document.querySelectorAll(".chart text")].filter((text) => {
        const own = text.getBoundingClientRect();
        const box = text.closest(".chart").getBoundingClientRect();
        return own.right > box.right + 1 || own.bottom > box.bottom + 1;
    }).map((text) => text.textContent)"""
    try:
        assert not page.is_visible("nav")
        assert page.evaluate(cut_off) == []
    finally:
        page.emulate_media(media="screen")
