"""Back, Forward, reload and a link keep what the reader has chosen."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import opened
from tests.tasks.report.conftest import SOUTH

pytestmark = pytest.mark.browser


def expect_shown(page, product, week, site):
    expect(page.locator("#product-title")).to_contain_text(product)
    expect(page.locator("#week-title")).to_contain_text(week)
    assert (page.input_value("#week"), page.input_value("#site")) == (week, site)


def test_back_forward_and_reload_keep_product_week_and_site(browser, two_plans):
    with opened(browser, two_plans / "latest/report.html") as page:
        page.locator("#product-search").press_sequentially("0870")
        page.locator("#product-search").fill("rice")
        page.select_option("#week", "2027-W02")
        page.select_option("#site", SOUTH)
        page.click("nav >> text=Hours")
        page.reload()
        expect_shown(page, "(870)", "2027-W02", SOUTH)
        page.go_back()
        page.go_back()
        expect_shown(page, "(870)", "2027-W02", "")
        page.go_back()
        page.go_back()  # All that was typed is one step.
        expect_shown(page, "(nuts)", "2026-W53", "")
        page.go_forward()
        expect_shown(page, "(870)", "2026-W53", "")


def test_a_link_opens_at_what_was_chosen(browser, two_plans):
    with opened(browser, two_plans / "latest/report.html", width=390) as page:
        page.select_option("#site", SOUTH)
        page.select_option("#component", "jar")
        page.click("#change-list >> text==1+1")
        expect(page.locator("#product-title")).to_be_in_viewport()
        link = page.url
        page.goto("about:blank")
        page.goto(link)
        expect_shown(page, "(0870)", "2026-W53", SOUTH)
        assert page.inner_text("#component-title") == "jar"
        expect(page.locator("#product-title")).to_be_in_viewport()

        page.goto(link.partition("#")[0] + "#product=<b>%&week=1999-W01&site=constructor&at=")
        expect_shown(page, "(nuts)", "2026-W53", "")
