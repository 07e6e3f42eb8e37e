"""From letting go of a slider, or clicking a link, to the redrawn page, in Chromium."""

import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from playwright.sync_api import Page

from tests.browser.driver import IDLE, App, chromium, drag, settle

# Resolves with the seconds from the next release of the mouse to the last change in the page's text
# and charts.
_STOPWATCH = """idle => { window.timing = new Promise(resolve => {
    addEventListener('pointerup', () => {
        const began = performance.now(); let last = began;
        const content = '.js-plotly-plot, [data-testid=stMetric], [data-testid=stMarkdown], h1';
        const inside = node => (node.closest ? node : node.parentElement)?.closest(content);
        const holds = node => node.querySelector?.(content);
        const watch = new MutationObserver(changes => {
            if (changes.some(c => inside(c.target) || [...c.addedNodes].some(holds)))
                last = performance.now();
        });
        watch.observe(document.querySelector('[data-testid=stMain]'),
            {subtree: true, childList: true, characterData: true, attributeFilter: ['d']});
        const poll = setInterval(() => {
            if (last > began && document.querySelector(idle) && performance.now() - last > 1200) {
                clearInterval(poll); watch.disconnect();
                resolve((last - began) / 1000);
            }
        }, 20);
    }, {once: true, capture: true});
}) }"""


def _timed(page: Page, act: Callable[[], None]) -> float:
    page.evaluate(_STOPWATCH, IDLE)
    act()
    return float(page.evaluate("window.timing"))


def timings() -> Iterator[tuple[str, float]]:
    """The median of several goes at each action."""
    with tempfile.TemporaryDirectory() as home, App(Path(home)) as app, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})

        def slide(share: float) -> float:
            drag(page, "cost_weight", share)
            return _timed(page, page.mouse.up)

        def switch(name: str) -> float:
            return _timed(page, page.get_by_role("link", name=name, exact=True).click)

        shares = 0.8, 0.3, 0.6, 0.1, 0.45
        for case in "paper-1998-2008", "paper-2009-2019":
            page.goto(f"{app.url}?case={case}")
            settle(page)
            page.wait_for_timeout(2000)
            yield f"{case}: a new slider position", statistics.median(map(slide, shares))
        yield "a cached slider position", statistics.median(map(slide, shares))
        names = "Compare", "Why this plan", "Data", "The paper", "Export", "Plan"
        rounds = [[switch(name) for name in names] for _ in range(4)]
        for name, goes in zip(names, zip(*rounds[1:], strict=True), strict=True):
            yield f"a switch to {name}, cached", statistics.median(goes)
