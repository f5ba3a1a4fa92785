"""The size of the report, and how long it takes, for a million simulated fixes from 100 individuals.

With Chromium on PATH and Playwright installed, it also times the page in a browser.
"""

import shutil
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import staymap
from staymap import simulate

from harness import cores, verdict

INDIVIDUALS = 100

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PAINTED = """async () => {
    await new Promise(requestAnimationFrame);
    for (const view of Bokeh.index.roots) await view.ready;
    await new Promise(requestAnimationFrame);
}"""
CLICK = f"""async (target) => {{
    const began = performance.now();
    target.click();
    await ({PAINTED})();
    return (performance.now() - began) / 1000;
}}"""


def in_browser(path: Path, chromium: str) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium, args=QUIET).new_page(offline=True)
        began = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")
        page.evaluate(PAINTED)
        print(f"opening the page: {time.perf_counter() - began:.1f} s")
        print(page.inner_text("#thinned ul") if page.locator("#thinned ul").count() else "nothing thinned")
        rows = page.locator("tbody tr").all()
        times = sorted(row.evaluate(CLICK) for row in rows[1 :: len(rows) // 20])
        print(f"choosing a stay: median {times[len(times) // 2]:.2f} s, slowest {times[-1]:.2f} s")
        print(f"sorting the table: {page.locator('th').last.evaluate(CLICK):.2f} s")


def main() -> None:
    tracks = {
        f"bird {n}": simulate.season(lon=6 + n / 50, interval="8min", seed=n).track
        for n in range(INDIVIDUALS)
    }
    with tempfile.TemporaryDirectory() as folder:
        path, one = Path(folder, "report.html"), tracks["bird 0"]
        staymap.report(staymap.find_stays(one), one, path)  # Compiles the kernels, or loads them.
        began = time.perf_counter()
        stays = staymap.find_stays(tracks)
        found = time.perf_counter()
        staymap.report(stays, tracks, path)
        written = time.perf_counter()
        print(f"{sum(map(len, tracks.values())):,} fixes, {len(stays):,} stays, {cores()} cores")
        size = path.stat().st_size / 1e6
        print(f"page: {size:.1f} MB {verdict(size, at_most=15)}")
        print(
            f"writing it: {written - found:.1f} s, {(written - found) / (found - began):.2f} times the search"
        )
        if (chromium := shutil.which("chromium")) and find_spec("playwright"):
            in_browser(path, chromium)


if __name__ == "__main__":
    main()
