"""From a missed verdict to a plan that meets the standard."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import bring, card, click, main, open_page
from tests.reliability.test_standard import TOWN


@pytest.mark.long
def test_a_planner_reads_the_verdict_and_plans_to_the_standard(visit, tmp_path):
    page = bring(visit, TOWN, tmp_path)
    expect(main(page)).to_contain_text("by up to 80 MW; not planned for", timeout=120_000)
    open_page(page, "Reliability")
    expect(main(page)).to_contain_text("one weather year, which says little")
    expect(card(page, "risk_worst")).to_contain_text("Up to 80 MW is short")
    click(page, "Plan to meet it")
    expect(main(page)).to_contain_text("The standard of one day in ten years is")
    expect(main(page)).not_to_contain_text("not planned for")
    open_page(page, "Plan")
    expect(page.locator(".st-key-question_standard")).to_contain_text(
        "Against no standard, the cost is"
    )
