import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import App, chromium, chromium_path, settle

expect.set_options(timeout=60_000)

WINDOW = {"width": 1366, "height": 900}
# With no GPU, the spinners that turn while a page waits cost more than the page itself.
STILL = """
const still = new CSSStyleSheet();
still.replaceSync(`*, ::before, ::after {
    animation-duration: 0s !important; transition-duration: 0s !important;
}`);
document.adoptedStyleSheets.push(still);
"""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With `--dist loadgroup`, one process takes all of these, and starts one app and browser."""
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.fixture(scope="session")
def browser():
    if not chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    with App(tmp_path_factory.mktemp("home")) as app:
        yield app


def new_tab(browser, at, outside, **options):
    """A window of its own, whose calls to anything but the app are added to `outside`."""
    context = browser.new_context(viewport=WINDOW, **options)
    context.add_init_script(STILL)
    context.on(
        "request",
        lambda r: r.url.startswith((at.url, "blob:", "data:", "file:")) or outside.append(r.url),
    )
    page = context.new_page()
    page.set_default_timeout(60_000)
    return page


@pytest.fixture
def visit(browser, app):
    """Opens an address as a new visitor. No page may fail, or call anything but the app."""
    contexts, outside = [], []

    def visit(address="", at=app, **options):
        page = new_tab(browser, at, outside, **options)
        contexts.append((page.context, at))
        page.goto(at.url + address)
        settle(page)
        return page

    yield visit
    for context, at in contexts:
        context.close()
        assert "Traceback" not in at.log.read_text()
    assert outside == []


@pytest.fixture(scope="session")
def shared_tab(browser, app):
    outside = []
    return new_tab(browser, app, outside), outside


@pytest.fixture
def look(shared_tab, app):
    """`visit` at a third of the cost, in one tab that has the app's scripts compiled already.

    A test that needs a second tab, another app or a script of its own uses `visit` for it.
    """
    page, outside = shared_tab

    def forget():
        page.goto("about:blank")
        page.context.clear_cookies()
        origin = {"origin": app.url.rstrip("/"), "storageTypes": "local_storage"}
        page.context.new_cdp_session(page).send("Storage.clearDataForOrigin", origin)

    def look(address="", color_scheme="light"):
        forget()
        page.set_viewport_size(WINDOW)
        page.emulate_media(color_scheme=color_scheme)
        page.goto(app.url + address)
        settle(page)
        return page

    outside.clear()
    yield look
    page.goto("about:blank")
    assert "Traceback" not in app.log.read_text()
    assert outside == []
