"""Several tabs, several apps, and what happens when one goes."""

import time

import pytest
from playwright.sync_api import expect

from tests.browser.driver import App, settle
from tests.browser.steps import (
    bring,
    card,
    click,
    cost,
    edit_cell,
    main,
    open_page,
    save_run,
    slide,
)
from tests.helpers import COAL, GAS, series, small


def beside(page, url):
    other = page.context.new_page()
    other.goto(url)
    settle(other)
    return other


def cookie(page):
    page.wait_for_function("document.cookie.includes('gridhedge_visitor')")
    return next(c for c in page.context.cookies() if c["name"] == "gridhedge_visitor")


@pytest.mark.long
def test_two_tabs_on_one_case_keep_each_others_edits(visit, tmp_path):
    first = bring(visit, small(COAL, GAS, load=150), tmp_path)
    open_page(first, "Data")
    second = beside(first, first.url)
    edit_cell(first, 1, 6, "20")
    edit_cell(second, 2, 6, "60")
    open_page(second, "Plan")
    expect(cost(second)).to_have_text("43.8 million USD")  # (100 × 20 + 50 × 60) × 8,760
    click(first, "Undo")
    second.reload()
    expect(cost(second)).to_have_text("52.56 million USD")  # (100 × 30 + 50 × 60) × 8,760


@pytest.mark.long
def test_tabs_that_the_server_cannot_tell_apart_share_their_work(visit, app):
    first = visit()
    mine = cookie(first)
    first.goto("about:blank")
    first.context.clear_cookies()
    first = beside(first, app.url)
    save_run(first, "Early")
    first.context.add_cookies([mine])  # as a second tab would, a moment later
    first.wait_for_timeout(3000)
    save_run(first, "Late")
    assert cookie(first)["value"] == mine["value"]
    later = beside(first, f"{app.url}Compare")
    expect(card(later, "comparison")).to_contain_text("Early")
    expect(card(later, "comparison")).to_contain_text("Late")


@pytest.mark.long
def test_a_browser_that_keeps_no_cookie_is_told(visit):
    page = visit()
    expect(main(page)).not_to_contain_text("keeps no cookie")
    page.add_init_script("Object.defineProperty(document, 'cookie', {get: () => '', set() {}})")
    page.reload()
    expect(main(page)).to_contain_text("keeps no cookie")


@pytest.mark.long
def test_a_closed_tab_ends_its_solve_and_a_failed_image_says_why(visit, tmp_path):
    (tmp_path / "browser").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "browser").chmod(0o755)
    with App(tmp_path, BROWSER_PATH=str(tmp_path / "browser")) as own:
        page = visit("?case=denmark-heat&gap=0&time_limit=3600", at=own)
        expect(page.get_by_test_id("stSidebar")).to_contain_text("The costs include a carbon price")
        card(page, "orders").get_by_role("button", name="Export").click()
        page.get_by_role("button", name="PNG image").click()
        expect(page.get_by_test_id("stPopoverBody")).to_contain_text("or export HTML")
        page.keyboard.press("Escape")
        page.get_by_role("button", name="Refine").click()
        expect(page.get_by_test_id("stProgress")).to_contain_text("Refining")
        page.close()

        def is_busy():
            def used():
                return sum(p.cpu_times().user for p in own.process.children(recursive=True))

            before = used()
            time.sleep(1)
            return used() - before > 0.05

        assert is_busy()
        assert not all(is_busy() for _ in range(60))
    own.log.write_text("")  # Streamlit logs why a download failed


@pytest.mark.long
def test_a_typed_demand_outlasts_the_growth_slider(look, tmp_path):
    demand = series("demand", "GWh", {2030: 500, 2032: 500})
    page = bring(look, small(COAL, years=3, yearly=[demand]), tmp_path)
    slide(page, "demand_growth", 0.5)
    expect(cost(page)).to_have_text("45.9 million USD")  # 2 %: (500 + 510 + 520) × 30
    open_page(page, "Data")
    click(page, "Year by year", "radio")
    edit_cell(page, 1, 4, "7OO")
    expect(main(page)).to_contain_text("2031 was not changed: '7OO' is not a number")
    edit_cell(page, 1, 4, "700")
    expect(main(page)).to_contain_text("Demand now follows this row")
    open_page(page, "Plan")
    expect(cost(page)).to_have_text("51.9 million USD")
    slide(page, "extra_growth", 1)
    expect(cost(page)).to_have_text("52.8 million USD")  # 4 points: (500 + 720 + 540) × 30


@pytest.mark.long
def test_compare_starts_with_runs_of_the_same_region(look, app):
    page = look()
    save_run(page, "From 1998")
    page.goto(f"{app.url}?case=texas-2025-2040")
    settle(page)
    save_run(page, "From Texas")
    open_page(page, "Compare")
    expect(card(page, "comparison")).to_contain_text("From Texas")
    expect(card(page, "comparison")).not_to_contain_text("From 1998")
