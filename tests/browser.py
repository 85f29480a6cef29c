"""Opens a report in headless Chromium.

with open_report(folder / "report.html") as page:
    assert loaded_figures(page) == 3
    assert sort_by(page, "atlas", 0) == sorted(codes)
"""

import shutil
from contextlib import contextmanager

import pytest


@contextmanager
def open_report(path):
    """Yields a Playwright page, and fails on leaving if it logged an error or asked for anything else."""
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    names = ("chromium", "chromium-browser", "google-chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        pytest.skip("there is no Chromium on PATH")
    address, problems = path.resolve().as_uri(), []

    def refuse_others(route):
        if route.request.url == address:
            route.continue_()
        else:
            problems.append(f"request for {route.request.url}")
            route.abort()

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.route("**/*", refuse_others)
        page.on("console", lambda said: said.type in ("error", "warning") and problems.append(said.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(address)
        yield page
        browser.close()
    assert not problems, problems


def loaded_figures(page):
    """How many figures there are. Fails if any did not decode."""
    widths = page.eval_on_selector_all("img", "images => images.map(image => image.naturalWidth)")
    assert all(widths), widths
    return len(widths)


def sort_by(page, table, column):
    """Click a heading of the table with this name, and return the texts of that column."""
    element = page.locator(f'table[data-name="{table}"]')
    element.locator("thead th").nth(column).click()
    return element.locator(f"tbody td:nth-child({column + 1})").all_text_contents()
