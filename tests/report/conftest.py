import os
import shutil
from dataclasses import dataclass, field

import pytest

import staymap
from staymap import simulate

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
PATIENCE = 180_000
"""Milliseconds. No test measures time, so a busy machine may take as long as it needs."""
TILE = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"><path d="M0 0h1v1H0" fill="tan"/></svg>'


@pytest.fixture(scope="session")
def birds():
    """Two simulated seasons, and their stays."""
    places = {"a": {"seed": 1}, "b": {"seed": 2, "lon": -70.3, "lat": -33.5}}
    tracks = {name: simulate.season(interval="30min", **place).track for name, place in places.items()}
    return staymap.find_stays(tracks), tracks


@pytest.fixture(scope="package")
def browser():
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=chromium, args=QUIET, timeout=PATIENCE)
        yield launched
        launched.close()


@dataclass
class Tab:
    page: object
    complaints: list = field(default_factory=list)
    requests: list = field(default_factory=list)
    tile: str = TILE
    may_ask: tuple = ()
    """The beginnings of the addresses that the page may ask for."""

    def answer(self, route):
        """Stand in for every server, so that no request leaves the browser."""
        self.requests.append(route.request.url)
        route.fulfill(body=self.tile, content_type="image/svg+xml")

    def settle(self):
        self.page.evaluate("""async () => {
            for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
            for (const view of window.Bokeh?.index.roots ?? []) await view.ready;
        }""")

    def outlast_timers(self):
        """Wait on the page's own clock, whose timers fire in order however busy the machine is."""
        self.page.evaluate("new Promise((done) => setTimeout(done, 250))")
        self.settle()

    def spans(self, panel):
        """Return how much a panel shows along x and along y."""
        return self.page.evaluate(
            """(panel) => {
                const { x_range, y_range } = Bokeh.index.roots.find((view) => view.el.closest(panel)).model;
                return [x_range, y_range].map(({ start, end }) => end - start) }""",
            panel,
        )

    def drawn(self, panel, glyph):
        """Return the columns behind each glyph of one kind in a panel."""
        return self.page.evaluate(
            """([panel, glyph]) => Bokeh.index.roots
                .find((view) => view.el.closest(panel)).model.renderers
                .filter((each) => each.glyph?.type === glyph)
                .map((each) => JSON.parse(JSON.stringify(each.data_source.data,
                    (_, value) => (ArrayBuffer.isView(value) ? [...value] : value))))""",
            [panel, glyph],
        )


@pytest.fixture
def show(browser, tmp_path):
    """Open the page of a result. The test fails if the page complains, or makes a request it may not."""
    tabs = []

    def opened(result, source, **device):
        path = tmp_path / f"report{len(tabs)}.html"
        staymap.report(result, source, path)
        tab = Tab(browser.new_context(offline=True, **device).new_page())
        tabs.append(tab)
        tab.page.context.set_default_timeout(PATIENCE)
        tab.page.context.route(lambda url: not url.startswith("file:"), tab.answer)
        tab.page.on("pageerror", tab.complaints.append)
        tab.page.on(
            "console", lambda line: line.type in ("error", "warning") and tab.complaints.append(line.text)
        )
        tab.page.goto(path.as_uri())
        if tab.page.locator("#detail").count():
            tab.page.wait_for_selector("body[data-ready]")
        tab.settle()
        return tab

    yield opened
    for tab in tabs:
        tab.page.context.close()
        assert tab.complaints == []
        assert [url for url in tab.requests if not url.startswith(tab.may_ask)] == []
