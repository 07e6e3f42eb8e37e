"""From a case that is one place to one with a market, zones and a new line."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import settle
from tests.browser.steps import bring, card, choose, click, cost, main, open_page
from tests.helpers import COAL, GAS, small, with_hours


@pytest.mark.long
def test_a_planner_adds_a_zone_and_a_market_and_sees_them_in_the_plan(visit, tmp_path):
    page = bring(visit, with_hours(small(COAL, GAS), demand=[1, 2] * 24), tmp_path)
    expect(main(page)).not_to_contain_text("All zones")
    open_page(page, "Data")
    click(page, "Edit", "radio")
    click(page, "Zones and markets", "radio")
    main(page).get_by_role("button", name="Add", exact=True).click()
    settle(page)
    expect(main(page)).to_contain_text("Market: 20 MW in 2030, at 40 USD/MWh on average")
    main(page).get_by_text("A zone", exact=True).click()
    settle(page)
    # A quarter of the peak of 133 MW, with a tenth to spare.
    expect(page.get_by_label("Its line (MW)")).to_have_value("37")
    page.get_by_label("Its line (MW)").fill("50")
    page.get_by_label("Its line (MW)").press("Enter")
    settle(page)
    expect(main(page)).to_contain_text("Main–Zone 2 line: 50 MW in 2030")
    main(page).get_by_role("button", name="Add", exact=True).click()
    settle(page)
    expect(main(page).get_by_text("A line", exact=True)).to_be_visible()
    open_page(page, "Plan")
    expect(main(page)).to_contain_text("Cost, 2030")
    before = cost(page).inner_text()
    click(page, "Trade and zones", "radio")
    expect(card(page, "network")).to_contain_text("net 25.3 MW to Zone 2")  # 25 MW and the losses
    choose(page, "Zone", "Zone 2")
    expect(card(page, "power_mix")).to_contain_text("In by line")
    assert "zone=Zone+2" in page.url
    choose(page, "Add a question", "Build a line between zones")
    expect(card(page, "order_now")).to_contain_text("New Main–Zone 2 line")
    expect(cost(page)).not_to_have_text(before)
    open_page(page, "Compare")
    expect(card(page, "comparison")).to_contain_text("The same without zones (reference)")
