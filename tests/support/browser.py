"""Headless Chromium, for looking at pages as a user would."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        own = playwright.chromium.executable_path
        found = [*map(shutil.which, ("chromium", "chromium-browser", "google-chrome")), own]
        program = next((path for path in found if path and Path(path).exists()), None)
        if program is None:
            if os.environ.get("FILLPLAN_CI"):
                pytest.fail("Chromium is not installed, and CI may not skip its tests")
            pytest.skip("Chromium is not installed")
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@contextmanager
def opened(browser, file, width=1440, height=900):
    """The page, which must raise no error and ask for no other file while it is open."""
    page = browser.new_page(viewport={"width": width, "height": height}, offline=True)
    faults = []
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("request", lambda asked: asked.url != file.as_uri() and faults.append(asked.url))
    page.set_default_timeout(20_000)
    try:
        page.goto(file.as_uri())
        yield page
    finally:
        page.close()
        assert not faults
