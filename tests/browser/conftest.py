import os

import pytest
from playwright.sync_api import expect

from tests.browser.driver import App, chromium, chromium_path, settle

expect.set_options(timeout=60_000)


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


@pytest.fixture
def visit(browser, app):
    """Opens an address as a new visitor. No page may fail, or call anything but the app."""
    contexts, outside = [], []

    def visit(address="", at=app, **options):
        context = browser.new_context(viewport={"width": 1366, "height": 900}, **options)
        contexts.append((context, at))
        context.on(
            "request",
            lambda r: (
                r.url.startswith((at.url, "blob:", "data:", "file:")) or outside.append(r.url)
            ),
        )
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.goto(at.url + address)
        settle(page)
        return page

    yield visit
    for context, at in contexts:
        context.close()
        assert "Traceback" not in at.log.read_text()
    assert outside == []
