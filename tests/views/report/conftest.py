import base64
import io
import os
import shutil

import pytest
from pypdf import PdfReader
from selenium import webdriver

from cpplan.api.report import report

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1200,1100"
)


@pytest.fixture(scope="session")
def browser():
    found = [shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome")]
    program, driver = next(filter(None, found), None), shutil.which("chromedriver")
    if not (program and driver):
        (pytest.fail if os.environ.get("CPPLAN_NEEDS_BROWSER") else pytest.skip)(
            "there is no Chromium with chromedriver on PATH"
        )
    options = webdriver.ChromeOptions()
    options.binary_location = program
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS.split() + ["--no-sandbox"] * as_root:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture
def screen(browser):
    """Give the window this width. A narrow one is a phone's."""

    def resize(width):
        sizes = {"width": width, "height": 844, "deviceScaleFactor": 1, "mobile": width < 600}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", sizes)

    yield resize
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


@pytest.fixture
def printed(browser):
    """Print the page, or the section that this button prints alone, and give the PDF's pages."""

    def pages(button=None):
        if button:
            browser.execute_script(
                f"print = () => {{}}; document.querySelector('{button}').click()"
            )
        pdf = browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})
        return PdfReader(io.BytesIO(base64.b64decode(pdf["data"]))).pages

    return pages


@pytest.fixture
def visit(browser, tmp_path):
    def show(problem, **options):
        report(problem, tmp_path / "r.html", **options)
        browser.get((tmp_path / "r.html").as_uri())

    yield show
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
