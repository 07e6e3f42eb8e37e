import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import settle
from tests.browser.steps import bring, card, choose, click, cost, main, open_page, save_run, slide
from tests.helpers import COAL, GAS, small, tech


@pytest.mark.long
def test_a_question_is_added_answered_explained_and_removed(look, tmp_path):
    wind = tech("Wind", block_size=20, max_blocks=2, build_cost=3504, lifetime=10)
    page = bring(look, small(COAL, GAS, wind, years=2), tmp_path)
    choose(page, "Add a question", "Should we close coal")
    expect(cost(page)).to_have_text("66.58 million USD")  # 8,760 × (3,000 + 40 × 40 + 60 × 50)
    expect(card(page, "questions")).to_contain_text("Coal closed by 2031")
    expect(card(page, "questions")).to_contain_text("+14 million USD")
    save_run(page, "No coal")

    choose(page, "Add a question", "What does a carbon price do")
    slide(page, "carbon_chance", 0.5)
    expect(page.get_by_test_id("stSidebar")).to_contain_text("there are 2 scenarios, not 1")
    expect(cost(page)).not_to_have_text("66.58 million USD")
    settle(page)
    page.locator(".st-key-remove_carbon button").click()
    expect(cost(page)).to_have_text("66.58 million USD")

    choose(page, "Add a question", "Commit to a project")
    slide(page, "project_mw", 1)
    expect(main(page)).to_contain_text("The required 100 MW of new Wind cannot be there by 2031")
    click(page, "Apply")
    expect(page).to_have_url(re.compile("project_mw=40"))
    open_page(page, "Compare")
    expect(card(page, "inputs")).to_contain_text("Coal closed by 2031")


@pytest.mark.long
def test_the_solves_without_each_question_follow_the_plan_and_can_be_stopped(look):
    page = look("")
    page.goto(f"{page.url.split('?')[0]}?case=texas-2025-2040&fuel=true&close=true&carbon=true")
    waiting = page.locator(".st-key-effects_waiting")
    waiting.get_by_role("button", name="Stop").dispatch_event("click")
    expect(waiting).to_contain_text("Stopped before there was a result")
    expect(cost(page)).to_contain_text("billion USD")
    click(page, "Try again")
    expect(card(page, "questions").locator("tbody tr")).to_have_count(3)
    expect(waiting).to_have_count(0)


@pytest.mark.long
def test_the_solves_in_the_background_send_nothing_while_the_user_is_busy(visit):
    """Their messages carry the address, and could undo a change that is on its way."""
    page = visit("")
    page.add_init_script(
        "setInterval(() => window.still || dispatchEvent(new Event('keydown')), 50)"
    )
    page.goto(f"{page.url.split('?')[0]}?case=paper-2009-2019&carbon=true&cost_weight=0.37")
    waiting = page.locator(".st-key-effects_waiting")
    expect(waiting).to_be_visible()
    page.wait_for_timeout(3000)
    expect(card(page, "questions")).to_have_count(0, timeout=1)
    page.evaluate("window.still = true")
    expect(card(page, "questions")).to_contain_text("A carbon price")
