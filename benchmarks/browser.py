"""From letting go of a slider, or clicking a link, to the redrawn page, in Chromium."""

import statistics
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from playwright.sync_api import Page

from tests.browser.driver import IDLE, App, chromium, drag, settle

# Resolves with the seconds from the next release of the mouse to the last change in the page's text
# and charts: of those in the window, and of all of them.
_STOPWATCH = """idle => { window.timing = new Promise(resolve => {
    addEventListener('pointerup', () => {
        const began = performance.now(), changed = new Map();
        const content = '.js-plotly-plot, [data-testid=stMetric], [data-testid=stMarkdown], h1';
        const watch = new MutationObserver(changes => {
            const now = performance.now();
            for (const {target, addedNodes} of changes) {
                const around = (target.closest ? target : target.parentElement)?.closest(content);
                const added = around ? [around]
                    : [...addedNodes].flatMap(node => [...node.querySelectorAll?.(content) ?? []]);
                for (const element of added) changed.set(element, now);
            }
        });
        watch.observe(document.querySelector('[data-testid=stMain]'),
            {subtree: true, childList: true, characterData: true, attributeFilter: ['d']});
        const last = entries => Math.max(began, ...entries.map(([_, time]) => time));
        const poll = setInterval(() => {
            const all = [...changed];
            if (all.length && performance.now() - last(all) > 1200
                    && document.querySelector(idle)) {
                clearInterval(poll);
                watch.disconnect();
                const seen = all.filter(([e]) => e.getBoundingClientRect().top < innerHeight);
                resolve([seen, all].map(entries => (last(entries) - began) / 1000));
            }
        }, 50);
    }, {once: true, capture: true});
}) }"""

Seconds = tuple[float, float]  # until the window is drawn, and until the whole page is


def _timed(page: Page, act: Callable[[], None]) -> Seconds:
    page.evaluate(_STOPWATCH, IDLE)
    act()
    window, whole = page.evaluate("window.timing")
    return window, whole


def _median(goes: Iterable[Seconds]) -> Seconds:
    window, whole = zip(*goes, strict=True)
    return statistics.median(window), statistics.median(whole)


def timings() -> Iterator[tuple[str, Seconds]]:
    """The median of several goes at each action."""
    with tempfile.TemporaryDirectory() as home, App(Path(home)) as app, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})

        def slide(share: float) -> Seconds:
            drag(page, "cost_weight", share)
            return _timed(page, page.mouse.up)

        def switch(name: str) -> Seconds:
            return _timed(page, page.get_by_role("link", name=name, exact=True).click)

        shares = 0.8, 0.3, 0.6, 0.1, 0.45
        for case in "paper-1998-2008", "paper-2009-2019":
            page.goto(f"{app.url}?case={case}")
            settle(page)
            page.wait_for_timeout(2000)
            yield f"{case}: a new slider position", _median(map(slide, shares))
        yield "a cached slider position", _median(map(slide, shares))
        names = "Compare", "Why this plan", "Data", "The paper", "Export", "Plan"
        rounds = [[switch(name) for name in names] for _ in range(4)]
        for name, goes in zip(names, zip(*rounds[1:], strict=True), strict=True):
            yield f"a switch to {name}, cached", _median(goes)
