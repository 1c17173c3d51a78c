"""What rests on stale data says so. The second of `two_plans` has the input of the first."""

import openpyxl
import pytest

from tasks.inputs.validation import WARNINGS
from tasks.report.answers import answers
from tasks.report.published import PublishedPlan
from tasks.report.stale import StaleData
from tasks.store import database
from tasks.store.folder import OutputFolder
from tests.support.browser import opened
from tests.support.small_grocer import column


@pytest.mark.parametrize(
    ("check", "limit_fills", "still_good"),
    [
        ("stock_refreshed", False, set()),
        ("stock_total_as_projected", False, set()),
        ("forecast_refreshed", False, set()),
        ("components_refreshed", False, {"quality", "hours"}),
        ("purchases_placed", False, {"quality", "hours"}),
        ("purchases_placed", True, set()),
        ("sales_current", False, {"shortages", "hours"}),
    ],
)
def test_no_answer_that_rests_on_stale_data_is_good(first_plan, check, limit_fills, still_good):
    def good(failed):
        plan = PublishedPlan(store, run_id)
        plan.run |= {"fill_rate": 1, "gap": 0}
        plan.spells = []
        plan.findings = [{"check_name": name, "message": "Stale."} for name in failed]
        plan.settings["components_limit_fills"] = limit_fills
        assert len(plan.alerts) == len(failed)
        return {name for name, answer in answers(plan).items() if answer.tone == "good"}

    assert check in WARNINGS
    [run_id] = column(first_plan, "select run_id from runs")
    with database.reading(OutputFolder(first_plan)) as store:
        assert (good([]), good([check])) == ({"quality", "shortages", "hours"}, still_good)


def test_a_part_names_only_the_data_that_it_rests_on():
    stale = StaleData({"forecast_refreshed", "purchases_placed"}, components_limit_fills=False)
    assert [stale.warning(part) for part in ("purchasing", "a new part", "past")] == [
        "This rests on the forecast and receipts, which may be stale.",
        "This rests on the forecast, which may be stale.",
        "",
    ]


@pytest.mark.browser
def test_each_section_says_so_itself(browser, two_plans, first_plan):
    with opened(browser, two_plans / "latest/report.html") as page:
        assert "receipts" in page.inner_text("#alerts")
        assert "receipts" in page.inner_text("#purchasing .doubt")
        assert "receipts" in page.inner_text("#actions .doubt")
        assert page.locator(".answer.good").count() == 0
        silent = page.locator("section:has(> h2):not(:has(> .doubt))")
        assert [section.get_attribute("id") for section in silent.all()] == ["input"]
    with opened(browser, first_plan / "latest/report.html") as page:
        assert page.locator(".doubt").count() == 0


def test_each_sheet_says_so_on_screen_and_on_paper(two_plans, first_plan):
    actions, summary, *sheets = book = openpyxl.load_workbook(two_plans / "latest/plan.xlsx")
    assert "receipts" in book["Purchases"]["L1"].value
    assert any("receipts may be stale" in str(text) for _, text in summary.values)
    for sheet in (actions, *sheets):
        [shown] = sheet.data_validations.dataValidation
        assert "may be stale" in shown.prompt
        assert shown.prompt == sheet.oddHeader.left.text
    fresh = openpyxl.load_workbook(first_plan / "latest/plan.xlsx")
    assert {sheet.oddHeader.left.text for sheet in fresh} == {None}
