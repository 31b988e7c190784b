"""The whole path in a real browser, against `matdb serve` itself."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

import matdb
from tests.support import ROOT, synthetic_line

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(BROWSER is None, reason="chromium is not on PATH")
DROP = """(zone, [name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  zone.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


@pytest.fixture
def url():
    command = [sys.executable, "-m", "matdb", "serve", "--port", "0", "--json"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield json.loads("".join(server.stdout.readline() for _ in range(3)))["url"]
        finally:
            server.send_signal(signal.SIGINT)
    assert server.returncode == 0


@pytest.fixture
def page(url):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=["--disable-quic"])
        page, faults = browser.new_page(viewport={"width": 1280, "height": 720}, base_url=url), []
        page.on("pageerror", faults.append)
        page.on(
            "console",
            lambda said: "Content Security Policy" in said.text and faults.append(said.text),
        )
        expect.set_options(timeout=60_000)
        yield page
        browser.close()
    assert faults == []


def fits_the_window(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def once_loaded(locator):
    """An element can be on the page before the script that listens to it has run."""
    locator.wait_for()
    locator.page.wait_for_load_state()
    return locator


@pytest.mark.slow
def test_from_upload_to_download(page):
    table = synthetic_line(1, ratios=(-1, 0)).rename(columns={"stress_amplitude [MPa]": "Level"})
    page.goto("/")
    assert fits_the_window(page)
    page.get_by_role("link", name="Import").click()
    once_loaded(page.locator(".drop")).evaluate(
        DROP, ["synthetic.csv", table.to_csv(index=False, sep=";", decimal=",")]
    )
    expect(page.get_by_role("alert")).to_contain_text("Level")
    page.get_by_label("Field of column 1").select_option("stress_amplitude")
    page.get_by_label("Unit of column 1").select_option("MPa")
    page.get_by_label("Name", exact=True).fill("lab")
    page.get_by_label("synthetic").check()
    assert fits_the_window(page)
    page.get_by_role("button", name="Import").click()
    page.get_by_label("Model").select_option("walker")
    page.get_by_role("button", name="Fit").click()

    spot = once_loaded(page.locator("circle[data-row='5']"))
    spot.hover(force=True)
    expect(page.locator(".tip")).to_contain_text(f"cycles {table.cycles[3]:,.3f}"[:13])
    spot.click(force=True)
    page.keyboard.type("grip failure")
    page.keyboard.press("Enter")
    expect(page.get_by_text("1 (row 5): excluded: grip failure")).to_be_visible()
    assert fits_the_window(page)

    page.get_by_label("Lives").fill("1e5;1e6")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Lives")).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_label("Lives")).to_be_focused()
    page.get_by_label("Lives").fill("1e5,1e6")
    page.get_by_label("Unit").select_option("ksi")
    page.get_by_label("Format").select_option("python")
    page.get_by_role("button", name="Update").click()
    expect(page.get_by_text("stress_max [ksi] at cycles")).to_be_visible()

    fit = matdb.fit("lab", "walker").to("ksi")
    with page.expect_download() as download:
        page.get_by_role("link", name="workbook", exact=True).click()
    download.value.save_as("a.xlsx")
    cells = [cell for row in openpyxl.load_workbook("a.xlsx")["Allowables"].values for cell in row]
    for row in fit.allowables([1e5, 1e6]).rows:
        assert pytest.approx(row["stress_max"]["value"]) in cells
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the python file").click()
    assert Path(download.value.path()).read_text() == fit.export("python").text

    page.get_by_label("Name of the fit").fill("curve")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Saved in the store")).to_be_visible()
    assert matdb.load_fit("curve").counts["excluded"] == 1

    # By keyboard alone: from the last link above the figure into it, along it, and on to the reason.
    page.goto("/fit?source=lab&model=walker")
    once_loaded(page.get_by_role("navigation", name="Figures")).get_by_role("link").last.focus()
    for key in ("Tab", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_label("Reason")).to_be_focused()
    expect(page.get_by_label("Row", exact=True)).to_have_value(
        page.locator("circle").nth(1).get_attribute("data-row")
    )


@pytest.mark.slow
def test_a_click_picks_the_nearest_of_overlapping_specimens(page):
    page.goto("/fit?source=smith-1966-unnotched&model=walker&resamples=200")
    # Row 116 is drawn over the centre of row 115.
    once_loaded(page.locator("circle[data-row='115']")).click(force=True)
    expect(page.get_by_label("Row", exact=True)).to_have_value("115")
