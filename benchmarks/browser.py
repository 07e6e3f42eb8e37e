"""From letting go of a slider, or clicking a link, to the redrawn page, in Chromium."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from playwright.sync_api import Page

from model import builtin_cases
from tests.browser.driver import IDLE, App, chromium, drag, settle

# Resolves with the seconds from the next release of the mouse to the last change in the page's text
# and charts: of those in the window, and of all of them.
_STOPWATCH = """idle => { window.timing = new Promise((resolve, reject) => {
    setTimeout(() => reject('The page did not change.'), 60000);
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
                    && document.querySelector(idle)
                    && !document.querySelector('.st-key-effects_waiting')) {
                clearInterval(poll);
                watch.disconnect();
                const seen = all.filter(
                    ([e]) => e.isConnected && e.getBoundingClientRect().top < innerHeight);
                resolve([seen, all].map(entries => (last(entries) - began) / 1000));
            }
        }, 50);
    }, {once: true, capture: true});
}) }"""

_THREE = "fuel=true&close=true&carbon=true"
_BRANCHING = "load=true&load_chance=0.5&fuel=true&clean=true"  # twice the scenarios
_QUESTIONS = {
    "paper-2009-2019": ("", "credit=true&retire=true&budget=true", _BRANCHING),
    "texas-2025-2040": (
        "",
        _THREE,
        "credit=true&rooftop=true&retire=true",
        "load=true&load_chance=1&clean=true&budget=true",
        "trend=true&project=true&carbon=true",
        _BRANCHING,
    ),
}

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
        page.goto(f"{app.url}?case=paper-2009-2019")
        settle(page)
        names = "Compare", "Why this plan", "Data", "The paper", "Export", "Plan"
        rounds = [[switch(name) for name in names] for _ in range(4)]
        for name, goes in zip(names, zip(*rounds[1:], strict=True), strict=True):
            yield f"a switch to {name}, cached", _median(goes)


def question_timings() -> Iterator[tuple[str, Seconds]]:
    """A slider with no question, and with sets of three that cover them all.

    The sets take turns, so that a machine whose speed drifts treats them alike.
    """
    with tempfile.TemporaryDirectory() as home, App(Path(home)) as app, chromium() as browser:
        for case, queries in _QUESTIONS.items():
            pages = {q: browser.new_page(viewport={"width": 1366, "height": 768}) for q in queries}
            for query, page in pages.items():
                page.goto(f"{app.url}?case={case}&{query}")
                settle(page)
            goes: dict[str, list[Seconds]] = {query: [] for query in queries}
            for share in 0.8, 0.3, 0.65, 0.1, 0.45, 0.72, 0.2, 0.9, 0.52, 0.38, 0.96:
                for query, page in pages.items():
                    drag(page, "cost_weight", share)
                    goes[query].append(_timed(page, page.mouse.up))
            for query, page in pages.items():
                page.close()
                yield f"{case}, {query or 'no question'}: a slider", _median(goes[query])


def texas_timings() -> Iterator[tuple[str, str]]:
    """Each built-in case's first opening, and then sliders on Texas with its hours."""
    with tempfile.TemporaryDirectory() as home, App(Path(home)) as app, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(app.url)
        page.wait_for_timeout(8000)
        cost = page.get_by_test_id("stMetricValue").first

        def until(text: str) -> float:
            shown = "text => document.querySelector('.st-key-status')?.innerText.includes(text)"
            page.wait_for_function(shown, arg=text, polling=20, timeout=120_000)
            return time.perf_counter() - began

        for case in builtin_cases():
            began = time.perf_counter()
            page.goto(f"{app.url}?case={case}")
            yield f"first opening of {case}", f"{until(''):.1f} s"
            settle(page)
        for query in "", _THREE:
            page.goto(f"{app.url}?case=texas-2027-2042&{query}")
            settle(page)
            goes = []
            for name, share in zip(
                ["demand_growth", "cost_weight"] * 3, (0.5, 0.8, 0.35, 0.6, 0.45, 0.9), strict=True
            ):
                drag(page, name, share)
                began = time.perf_counter()
                page.mouse.up()
                shown, early = until("Provisional"), float(cost.inner_text().split()[0])
                checked = until("Checked")
                settle(page)
                goes.append((shown, checked, abs(early / float(cost.inner_text().split()[0]) - 1)))
            shown, checked, off = map(statistics.median, zip(*goes, strict=True))
            worst = max(go[2] for go in goes)
            yield (
                f"a slider on Texas, {query or 'no question'}, provisional",
                f"{shown:.2f} s, {off:.1%} off (at worst {worst:.1%})",
            )
            yield "the same, checked", f"{checked:.1f} s"
