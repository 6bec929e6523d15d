"""The report's page: its size, and the time until a reader can use it."""

import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

import optnet
from benchmarks.measure import US_SHOCK, Row, Rows, timed

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


def _seconds_until_usable(browser: Browser, path: Path) -> float:
    """From opening the file until a table has been sorted and a bank's panel shows."""
    with browser.new_context() as context:
        page = context.new_page()
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.locator("#why th button").first.click()
        page.locator("#why tbody a").first.click()
        page.locator("#bank-name").wait_for()
        return time.perf_counter() - start


def run(data: Path | None) -> Rows:
    if not CHROMIUM:
        yield Row("the report's page", "not measured: Chromium is not installed")
        return
    systems = {"the demo": optnet.load()}
    if data:
        systems["us2007"] = optnet.load(data / "us2007", shock=US_SHOCK)
    for name, system in systems.items():
        result = optnet.stress(system, time_limit=10)
        with tempfile.TemporaryDirectory() as folder:
            saving, path = timed(lambda result=result: optnet.save(result, folder))
            with sync_playwright() as driver:
                browser = driver.chromium.launch(executable_path=CHROMIUM)
                opening = median(_seconds_until_usable(browser, path) for _ in range(3))
            size = path.stat().st_size / 1e6
        yield Row(f"the report of `stress` on {name}, all files", f"{saving:.1f} s")
        yield Row(
            f"its page: open, sort and choose one of {len(system.banks):,} banks in Chromium",
            f"{size:.1f} MB, {opening:.1f} s",
        )
