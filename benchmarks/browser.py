"""From letting go of a slider, or clicking a link, to the redrawn page, in Chromium."""

import re
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page

from tests.browser.driver import IDLE, App, chromium, drag, settle
from tests.browser.steps import solver_gap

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

PAPER_CASES = "paper-1998-2008", "paper-2009-2019"
THREE_QUESTIONS = "fuel=true&close=true&carbon=true"
_BRANCHING = "load=true&load_chance=0.5&fuel=true&clean=true"  # twice the scenarios
_QUESTIONS = {
    "paper-2009-2019": ("", "credit=true&retire=true&budget=true", _BRANCHING),
    "texas-2025-2040": (
        "",
        THREE_QUESTIONS,
        "credit=true&rooftop=true&retire=true",
        "load=true&load_chance=1&clean=true&budget=true",
        "trend=true&project=true&carbon=true",
        _BRANCHING,
    ),
}

_IS_CHECKED = "status?.includes('Solver detail')"
_WARM_UP_MS = 8000  # in which the app starts its job processes

Seconds = tuple[float, float]  # until the window is drawn, and until the whole page is


def _timed(page: Page, act: Callable[[], None]) -> Seconds:
    page.evaluate(_STOPWATCH, IDLE)
    act()
    window, whole = page.evaluate("window.timing")
    return window, whole


def _median(goes: Iterable[Seconds]) -> str:
    window, whole = map(statistics.median, zip(*goes, strict=True))
    return f"window {window:.2f} s, page {whole:.2f} s"


@contextmanager
def _app() -> Iterator[Callable[[str], Page]]:
    """Starts the app, and gives a function that opens a tab on a query."""
    with tempfile.TemporaryDirectory() as home, App(Path(home)) as app, chromium() as browser:

        def tab(query: str) -> Page:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(f"{app.url}?{query}")
            settle(page)
            return page

        tab("").wait_for_timeout(_WARM_UP_MS)
        browser.contexts[0].close()
        yield tab


def _slide(page: Page, share: float) -> Seconds:
    drag(page, "cost_weight", share)
    return _timed(page, page.mouse.up)


def slider_timings(case: str) -> Iterator[tuple[str, str]]:
    """The same five positions twice: first solved, and then cached."""
    with _app() as tab:
        page = tab(f"case={case}")
        for kind in "new", "cached":
            goes = [_slide(page, share) for share in (0.8, 0.3, 0.6, 0.1, 0.45)]
            yield f"{case}: a {kind} slider position", _median(goes)


def page_timings() -> Iterator[tuple[str, str]]:
    """Four rounds of the pages, of which the first fills the cache."""
    with _app() as tab:
        page = tab("case=paper-2009-2019")
        names = "Compare", "Why this plan", "Data", "The paper", "Export", "Plan"
        links = [page.get_by_role("link", name=name, exact=True) for name in names]
        rounds = [[_timed(page, link.click) for link in links] for _ in range(4)]
        for name, goes in zip(names, zip(*rounds[1:], strict=True), strict=True):
            yield f"a switch to {name}, cached", _median(goes)


def question_timings() -> Iterator[tuple[str, str]]:
    """A slider with no question, and with sets of three that cover them all.

    The sets take turns, so that a machine whose speed drifts treats them alike.
    """
    with _app() as tab:
        for case, queries in _QUESTIONS.items():
            pages = {query: tab(f"case={case}&{query}") for query in queries}
            goes: dict[str, list[Seconds]] = {query: [] for query in queries}
            for share in 0.8, 0.3, 0.65, 0.1, 0.45, 0.72, 0.2, 0.9, 0.52, 0.38, 0.96:
                for query, page in pages.items():
                    goes[query].append(_slide(page, share))
            for query, page in pages.items():
                page.close()
                yield f"{case}, {query or 'no question'}: a slider", _median(goes[query])


def _until(page: Page, condition: str) -> float:
    """The time at which a condition in JavaScript holds, on the `status` and the progress `bar`."""
    script = f"""() => {{
        const status = document.querySelector('.st-key-status')?.innerText;
        const bar = document.querySelector('[data-testid=stProgress]');
        return {condition};
    }}"""
    page.wait_for_function(script, polling=20, timeout=600_000)
    return time.perf_counter()


def opening_timings(case: str) -> Iterator[tuple[str, str]]:
    """From a fresh server's first request."""
    with tempfile.TemporaryDirectory() as home, App(Path(home)) as app, chromium() as browser:
        page, began = browser.new_page(), time.perf_counter()
        page.goto(f"{app.url}?case={case}")
        first, checked = (_until(page, each) - began for each in ("status", _IS_CHECKED))
        yield f"{case} on a fresh server", f"first screen {first:.1f} s, checked {checked:.1f} s"


def deck_timings(case: str) -> Iterator[tuple[str, str]]:
    """From the Plan page to the whole deck on disk."""
    with _app() as tab:
        page = tab(f"case={case}")
        page.wait_for_timeout(_WARM_UP_MS)
        began = time.perf_counter()
        page.get_by_role("link", name="Slides").click()
        with page.expect_download(timeout=600_000) as download:
            page.get_by_role("button", name=re.compile("PowerPoint deck$")).click(timeout=600_000)
        download.value.path()
        yield f"the whole deck of {case}", f"{time.perf_counter() - began:.0f} s"


# Notes, from the next release of the mouse, when the charts and figures last changed, and when a
# provisional plan first showed and with what cost.
_CHECKED_WATCH = """() => addEventListener('pointerup', () => {
    window.watch?.disconnect();
    const began = performance.now(), seen = window.seen = {began};
    const content = '.js-plotly-plot, [data-testid=stMetric], .st-key-status';
    const text = selector => document.querySelector(selector)?.innerText;
    window.watch = new MutationObserver(changes => {
        const now = (performance.now() - began) / 1000;
        const isContent = ({target, addedNodes}) =>
            (target.closest ? target : target.parentElement)?.closest(content)
            || [...addedNodes].some(node => node.querySelector?.(content));
        const status = document.querySelector('.st-key-status')?.textContent;
        const isProvisional = status?.includes('Provisional');
        const isPending = !isProvisional && document.body.textContent.includes('Checking…');
        seen.pending ||= isPending;
        if (changes.some(isContent)) {
            seen.drawn = now;
            if (isPending || !seen.pending) seen.plan = now;
        }
        if (isProvisional) {
            seen.provisional ??= now;
            seen.cost = text('[data-testid=stMetricValue]');
        }
    });
    window.watch.observe(document.querySelector('[data-testid=stMain]'),
        {subtree: true, childList: true, characterData: true, attributeFilter: ['d']});
}, {once: true, capture: true})"""
_CHECKED = f"""status?.includes('Solver detail') && !bar && document.querySelector('{IDLE}')
    && performance.now() - window.seen.began > 1000 * window.seen.drawn + 1200"""


def checked_timings(case: str, query: str) -> Iterator[tuple[str, str]]:
    """Six sliders on a case with hours, until the checked plan is drawn. A provisional plan shows
    only where that takes a while."""
    with _app() as tab:
        page = tab(f"case={case}&{query}")
        _until(page, f"{_IS_CHECKED} && !bar")
        settle(page)
        shown, checked, judged, off, gaps = [], [], [], [], [0.0]
        for name, share in zip(
            ["demand_growth", "cost_weight"] * 3, (0.5, 0.8, 0.35, 0.6, 0.45, 0.9), strict=True
        ):
            drag(page, name, share)
            page.evaluate(_CHECKED_WATCH)
            page.mouse.up()
            _until(page, _CHECKED)
            seen = page.evaluate("window.seen")
            checked.append(seen["plan"])
            judged.append(seen["drawn"])
            gaps.append(solver_gap(page))
            if "provisional" in seen:
                costs = seen["cost"], page.get_by_test_id("stMetricValue").first.inner_text()
                early, final = (float(cost.split()[0].replace(",", "")) for cost in costs)
                shown.append(seen["provisional"])
                off.append(abs(early / final - 1))
        yield (
            f"a slider on {case}, {query or 'no question'}, checked and drawn",
            f"{statistics.median(checked):.1f} s (at worst {max(checked):.1f} s), "
            f"gap at most {max(gaps):g} %; with its verdict {statistics.median(judged):.1f} s",
        )
        text = f"shown {len(shown)} times of {len(checked)}"
        if shown:
            text += (
                f": {statistics.median(shown):.2f} s, "
                f"{statistics.median(off):.1%} off (at worst {max(off):.1%})"
            )
        yield "the same, provisional", text
