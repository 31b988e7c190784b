"""Makes the README's two pictures again: python -m tests.references.pictures [FOLDER]

The screenshot needs chromium on PATH. It is of a workbench that is started here, on an empty store.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

import matdb
from tests.support import ROOT, XIII

MODEL = "stussi"
WINDOW = {"width": 1280, "height": 800}
A_RUNOUT = "circle[data-row='279']"


@contextmanager
def workbench():
    command = [sys.executable, "-m", "matdb", "serve", "--port", "0", "--json"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as server:
        try:
            announced = ""
            for line in server.stdout:
                announced += line
                if line.startswith("}"):
                    break
            yield json.loads(announced)["url"]
        finally:
            server.send_signal(signal.SIGINT)


def screenshot(path):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit("chromium is not on PATH")
    with workbench() as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        page = browser.new_page(viewport=WINDOW, base_url=url)
        page.set_default_timeout(120_000)
        page.goto(f"/fit?source={XIII}&model={MODEL}")
        page.get_by_role("link", name="All stress ratios on one curve").click()
        page.wait_for_load_state("networkidle")
        page.locator(A_RUNOUT).hover(force=True)
        page.locator(".tip").wait_for()
        page.screenshot(path=path)
        browser.close()


def main():
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs"
    warnings.simplefilter("ignore", matdb.MatdbWarning)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MATDB_DB"] = str(Path(scratch, "store.db"))
        matdb.fit(XIII, "auto").report(folder / "curves.png")
        screenshot(folder / "workbench.png")


if __name__ == "__main__":
    main()
