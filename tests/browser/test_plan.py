import re
from contextlib import suppress
from functools import partial

import psutil
import pytest
from playwright.sync_api import expect

from model import save_case
from tests.browser.driver import ROOT, drag, settle, slider
from tests.browser.steps import (
    bring,
    card,
    click,
    cost,
    download,
    main,
    open_page,
    save_run,
    slide,
    solver_gap,
    upload,
)
from tests.helpers import COAL, GAS, known, small, speed

WORDS = """() => {
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), words = [];
    const unread = '[class*=st-key-card_], [data-testid=stIconMaterial], [role=img], style, script';
    while (texts.nextNode()) {
        const parent = texts.currentNode.parentElement, box = parent.getBoundingClientRect();
        const isSeen = parent.checkVisibility({opacityProperty: true, visibilityProperty: true});
        if (isSeen && box.width > 1 && box.top < innerHeight && !parent.closest(unread))
            words.push(texts.currentNode.data);
    }
    return [...words, ...[...document.querySelectorAll('[role=combobox]')].map(box => box.value)];
}"""
CUT_OFF = """() => [...document.querySelectorAll('[data-testid=stMetric] *')]
    .filter(part => part.clientWidth && part.scrollWidth > part.clientWidth + 1)
    .map(part => part.textContent)"""


def words_in_view(page):
    """Outside charts and tables, with the sidebar and the links."""
    words = " ".join(filter(None, page.evaluate(WORDS))).split()
    return sum(any(map(str.isalpha, word)) for word in words)


def test_a_slider_changes_the_numbers_and_nothing_is_lost(look):
    page = look()
    before = cost(page).inner_text()
    slide(page, "demand_growth", 0.7)
    expect(cost(page)).not_to_have_text(before)
    expect(main(page)).to_contain_text("vs defaults: +")
    after, position = (
        cost(page).inner_text(),
        slider(page, "demand_growth").get_by_role("slider").input_value(),
    )

    open_page(page, "Data")
    expect(slider(page, "demand_growth").get_by_role("slider")).to_have_value(position)
    page.go_back()
    expect(cost(page)).to_have_text(after)
    page.reload()
    expect(cost(page)).to_have_text(after)
    link = page.url.split("/")[-1]
    page.go_back()
    expect(cost(page)).to_have_text(before)
    page.go_forward()
    expect(cost(page)).to_have_text(after)
    page.locator(".st-key-reset_control_demand_growth button:visible").click()
    expect(cost(page)).to_have_text(before)
    expect(cost(look(link))).to_have_text(after)  # for somebody else


@pytest.mark.long
def test_two_tabs_solving_at_once_get_their_own_answers(visit, tmp_path):
    first, second = (bring(visit, case, tmp_path) for case in (known("by_hand"), small(COAL, GAS)))
    expect(cost(first)).to_have_text("53.3 million USD")
    expect(cost(second)).to_have_text("26.28 million USD")
    for page in first, second:
        drag(page, "cost_weight", -0.1)
    for page in first, second:
        page.mouse.up()
    expect(cost(first)).to_have_text("377.4 million USD")  # as in known/emissions_only
    expect(cost(second)).to_have_text("43.8 million USD")  # 876 GWh of gas at 50


def test_no_plan_is_explained_and_can_be_cured(look, tmp_path):
    page = bring(look, known("cap_too_tight"), tmp_path)
    expect(main(page)).to_contain_text(
        "In 2031, in scenario 'high', the plants emit at least 657 kt"
    )
    expect(page.get_by_test_id("stMetric")).to_have_count(0)
    click(page, "Apply")
    click(page, "Scenarios, CO₂", "radio")
    expect(card(page, "emissions")).to_contain_text("The cap first binds in 2031")


def test_a_bad_link_says_what_it_ignored(look):
    page = look("Why?study=scenarios&case=paper-2009-2019&cost_wieght=1&branches=2&spread=lots")
    warning = page.get_by_test_id("stAlert").first
    expect(warning).to_contain_text("Did you mean 'cost_weight'?")
    expect(warning).to_contain_text("spread: 'lots' is not a number")
    expect(card(page, "tree")).to_contain_text("2 ways in 2010")


@pytest.mark.long
@pytest.mark.exhaustive
def test_refine_stop_and_a_solver_crash(look, app, tmp_path):
    page = bring(look, speed("tree_27"), tmp_path)
    expect(page.locator(".st-key-status")).to_contain_text(
        re.compile("Near the best|May be improved")
    )
    expect(main(page).get_by_text("Optimal", exact=True)).to_have_count(0)
    click(page, "Scenarios, CO₂", "radio")
    expect(card(page, "demand")).to_contain_text("All 27 scenarios")

    gap = partial(solver_gap, page)
    rough = gap()
    page.get_by_role("button", name="Refine").click()
    expect(page.get_by_test_id("stProgress")).to_contain_text(re.compile(r"within 0\.[0-4]"))
    main(page).get_by_role("button", name="Stop").click()
    expect(page.get_by_role("button", name="Refine")).to_be_enabled()
    settle(page)
    assert gap() < min(rough, 0.5)
    expect(main(page)).to_contain_text("The search was stopped")
    save_run(page, "Refined")
    refined = cost(page).inner_text(), gap()

    page.get_by_role("button", name="Refine").click()
    expect(page.get_by_test_id("stProgress")).to_be_visible()
    for child in app.process.children():
        with suppress(psutil.Error):
            if "popen_loky" in " ".join(child.cmdline()):
                child.kill()
    expect(main(page)).to_contain_text("The solver ended unexpectedly")
    expect(main(page)).not_to_contain_text(re.compile("refining|being refined", re.I))
    expect(page.get_by_role("button", name="Refine")).to_be_enabled()
    page.reload()
    settle(page)
    assert (cost(page).inner_text(), gap()) == refined


@pytest.mark.long
def test_refine_is_in_the_link_and_changes_nobody_elses_plan(visit):
    def status(page):
        return page.locator(".st-key-status")

    plain = "?case=denmark-heat&gap=0.0027&time_limit=600"
    page = visit(plain)
    first = status(page).inner_text()
    click(page, "Refine")
    expect(status(page)).to_contain_text("Optimal")
    colleague = visit("?" + page.url.partition("?")[2])
    expect(status(colleague)).to_contain_text("Optimal")
    assert cost(colleague).inner_text() == cost(page).inner_text()
    assert status(visit(plain)).inner_text() == first
    slide(page, "cost_weight", 0.5)
    assert "refine" not in page.url


@pytest.mark.long
def test_a_refinement_that_was_stopped_is_not_given_to_others(visit):
    page = visit("?case=denmark-heat&gap=0&time_limit=3599")
    page.get_by_role("button", name="Refine").click()
    expect(page.get_by_test_id("stProgress")).to_contain_text("· within 0.")
    main(page).get_by_role("button", name="Stop").click()
    expect(main(page)).to_contain_text("The search was stopped")
    colleague = visit()
    colleague.goto(page.url)
    expect(colleague.get_by_test_id("stProgress")).to_contain_text("Refining")


@pytest.mark.long
@pytest.mark.exhaustive
def test_a_provisional_plan_is_replaced_without_a_click(look, tmp_path):
    """The first plan for this tree is 2 % from its bound, and 1 % takes many times as long."""
    save_case(speed("tree_243"), tmp_path / "upload.xlsx")
    page = look("Data?task=files")
    upload(page, tmp_path / "upload.xlsx")
    page.get_by_role("button", name="Plan ").first.click()
    expect(page.locator(".st-key-status")).to_contain_text("Provisional", timeout=120_000)
    expect(page.get_by_role("button", name="Save this run")).to_be_disabled()
    expect(page.locator(".st-key-status")).to_contain_text(
        re.compile("Near the best|May be improved"), timeout=120_000
    )
    expect(page.get_by_role("button", name="Save this run")).to_be_enabled()


@pytest.mark.long
def test_a_slider_cancels_the_stale_solve(look):
    page = look("?case=denmark-heat&gap=0&time_limit=3600")
    page.get_by_role("button", name="Refine").click()
    expect(page.get_by_test_id("stProgress")).to_contain_text("Refining")
    slide(page, "cost_weight", 0.5)
    expect(page.get_by_test_id("stProgress")).to_have_count(0)
    expect(main(page)).to_contain_text("vs defaults")


# For each page: a link's settings, a part of the page, and words in it.
PAGES = {
    "Reliability": ("", "[data-testid=stMain]", "a run needs at least 8,736 hours"),
    "Hindsight": ("", ".st-key-card_figure_05", "costs 16 % less"),
    "Cutting": ("", ".st-key-card_figure_07", "% lower"),
    "Outlook": ("", ".st-key-card_figure_13", "What really happened"),
    "Paper_check": ("", ".st-key-card_claims", "33 match"),
    "Compare": ("", ".st-key-card_comparison", "Deep cuts"),
    "Why": ("", ".st-key-card_forecasts", "Planned for low"),
    "Hours": ("", "[data-testid=stMain]", "Use synthetic hours"),
    "Data": ("", "[data-testid=stMain]", "Year by year"),
    "Export": ("", "[data-testid=stMain]", "PowerPoint deck"),
}


@pytest.mark.parametrize("name", sorted(path.stem for path in ROOT.glob("pages/*.py")))
def test_each_page_from_a_cold_link(look, name):
    settings, part, words = PAGES[name]
    page = look(name + settings, color_scheme="dark")
    expect(page.locator(part)).to_contain_text(words)
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)


@pytest.mark.long
@pytest.mark.parametrize(
    ("address", "key", "words"),
    [
        ("Hindsight?case=texas-2025-2040", "figure_03", "the case has none"),
        ("Cutting?cost_weight=0.5&foresight=true", "figure_11", "Average"),
        ("Why?commit_until=2008", "hedge_orders", "Difference"),
        ("Why?study=scenarios&futures=fan&fan_size=40&keep=5", "full_fan", "Unserved energy"),
        ("Why?study=stress", "stress_actual", "Current settings"),
        ("Why?study=risk", "regret", "Worst of all"),
        ("Why?study=prices&cap=path", "price_cap", "USD/t"),
        ("Why?study=tornado", "tornado_expected_cost", "Fuel costs"),
        ("Why?study=room", "room_table", "Optional"),
    ],
)
def test_each_study_from_a_cold_link(look, address, key, words):
    page = look(address, color_scheme="dark")
    expect(card(page, key)).to_contain_text(words)
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)


@pytest.mark.long
def test_the_export_page_gives_the_links_settings(look):
    page = look("Export?case=paper-2009-2019&cap=path&cut=0.1")
    assert "Cut by the last year: 10 %. Solver gap" in download(page, "IAMC CSV").decode()
    expect(page.get_by_test_id("stCode")).to_contain_text("/?case=paper-2009-2019&cap=path&cut=0.1")


@pytest.mark.long
def test_a_frontier_point_is_adopted_as_a_run(look):
    page = look("Why?study=frontier")
    point = card(page, "frontier").locator(".point").nth(3)
    point.hover(force=True)
    expect(card(page, "frontier").locator(".hovertext")).to_be_visible()
    point.click(force=True)
    expect(page.get_by_test_id("stToast")).to_contain_text("Frontier point 4")
    settle(page)
    assert "emission_budget=" in page.url
    point = (
        card(page, "frontier_table")
        .get_by_role("row")
        .nth(4)
        .get_by_role("cell")
        .nth(2)
        .inner_text()
    )
    open_page(page, "Plan")
    expect(cost(page)).to_contain_text(point)


def test_the_first_screen_has_an_answer_and_three_ways_in(look):
    page = look("")
    page.set_viewport_size({"width": 1366, "height": 768})
    expect(main(page)).to_contain_text("Gridhedge")
    expect(page.get_by_role("heading", name="than what really happened")).to_be_in_viewport()
    expect(page.get_by_role("link", name="Figures 2–13")).to_be_in_viewport()
    for key in "order_now", "watch":
        expect(card(page, key)).to_be_in_viewport(ratio=1)
    assert words_in_view(page) <= 120
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_timeout(1000)
    plot = card(page, "power_mix").locator(".nsewdrag").bounding_box()
    assert min(plot["width"], plot["height"]) > 150
    page.set_viewport_size({"width": 1366, "height": 768})
    click(page, "My own region", "link")
    expect(page.locator("input[type=file]").first).to_be_attached()
    expect(look("?cost_weight=0.9").locator(".st-key-welcome")).to_have_count(0)


def test_a_returning_visitor_opens_where_they_left_off(visit, app):
    page = visit("Why?study=scenarios&case=paper-2009-2019&branches=2")
    expect(page.get_by_role("radio", name="Scenarios")).to_be_checked()
    open_page(page, "Plan")
    expect(card(page, "reasons")).to_contain_text("The orders of 2009, and why")
    click(page, "Bills", "radio")
    page.get_by_role("spinbutton", name="Today's retail price").fill("0.2")
    page.keyboard.press("Enter")
    expect(card(page, "bills")).to_contain_text("on today's 0.2 USD/kWh")
    settle(page)
    page.goto(app.url)
    expect(card(page, "bills")).to_contain_text("From 2009 to 2019")
    assert "branches=2" in page.url


@pytest.mark.long
def test_the_citys_first_screen_answers_four_questions_in_few_words(look):
    page = look("?case=city-2027-2045")
    page.set_viewport_size({"width": 1280, "height": 720})
    expect(card(page, "reasons")).to_be_attached()
    expect(card(page, "watch")).to_contain_text("The data centre comes")
    for key in "order_now", "watch":
        expect(card(page, key)).to_be_in_viewport(ratio=0.95)
    expect(page.get_by_test_id("stSidebar").get_by_role("slider")).to_have_count(4)
    assert 60 < words_in_view(page) <= 120
    assert page.evaluate(CUT_OFF) == []


def test_the_cap_is_a_slider_and_reset_all_leaves_no_warning(look):
    page = look("?case=paper-2009-2019&branches=5&scenario=very+high")
    expect(main(page)).to_contain_text("In 'very high'")
    slide(page, "cut", 0.1)
    assert "cap=path" in page.url and "scenario=very" in page.url
    click(page, "Reset all")
    expect(main(page).get_by_test_id("stAlertContentWarning")).to_have_count(0)
    assert page.url.endswith("?case=paper-2009-2019")


@pytest.mark.long
def test_a_study_that_was_cut_short_says_so_and_can_be_tried_again(look):
    page = look("Why?case=denmark-heat&time_limit=1")
    click(page, "Try again, with more time")
    assert "time_limit=4" in page.url


@pytest.mark.long
def test_the_papers_figures_are_exported_with_a_question_in_another_year(look):
    page = look("Export?carbon=true&carbon_year=2002&branches=5&evolutions=2")
    main(page).get_by_text("The paper's figures").click()
    expect(page.get_by_test_id("stProgress").first).to_contain_text(" of up to ")
    settle(page)
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    assert b"Figure 13" in download(page, "HTML report")


@pytest.mark.long
def test_a_typed_country_is_planned_with_its_origins(visit):
    page = visit()
    picker = page.get_by_role("combobox", name="type a country")
    picker.click()
    picker.fill("Bahra")
    page.get_by_role("option", name="Bahrain").click()
    settle(page)
    assert "case=bahrain-20" in page.url
    expect(main(page)).to_contain_text(re.compile(r"\d+ public, \d+ assumed. What moves the plan"))
    click(page, "Assumptions", "radio")
    expect(card(page, "figures")).to_be_visible()
    click(page, "Replace figures with your own files", "link")
    expect(page.get_by_role("button", name="Plan Bahrain")).to_be_visible()
