import pytest
from playwright.sync_api import expect

from tests.browser.driver import settle
from tests.browser.steps import bring, card, choose, click, cost, download, main, open_page, upload
from tests.helpers import GAS, small, tech


@pytest.mark.long
def test_the_solver_detail_counts_the_falls_back_to_highs(look):
    page = look("?case=poland-2027&time_limit=600")
    expect(main(page)).to_contain_text("Synthetic weather")
    click(page, "Solver detail")
    detail = page.get_by_test_id("stPopoverBody")
    expect(detail).to_contain_text("by the quick method")
    expect(detail).to_contain_text("Falls back to HiGHS: 0.")


@pytest.mark.long
def test_a_case_gets_synthetic_hours_and_then_its_own(look, tmp_path):
    solar = tech("Solar", capacity=150, availability=0.25)
    page = bring(look, small(GAS, solar, shortfall_cost=1000), tmp_path)
    open_page(page, "Hours")
    click(page, "Use synthetic hours")
    expect(card(page, "hours_power")).to_contain_text("Power in the hardest week")
    expect(card(page, "hours_effect")).to_contain_text("The yearly model")
    choose(page, "Week", "Typical winter")
    expect(card(page, "hours_power")).to_contain_text("a typical winter week")
    assert b"synthetic weather of Texas" in download(page, "Every hour as CSV")

    open_page(page, "Data")
    click(page, "Hours", "radio")
    (tmp_path / "bad.csv").write_text("demand,PV\n1,0\n1,x\n-1,1\n")
    upload(page, tmp_path / "bad.csv")
    expect(main(page)).to_contain_text("row 4, column demand: -1 is negative")
    (tmp_path / "mine.csv").write_text("demand,PV\n1,0\n1,0\n1,0\n1,1\n")
    upload(page, tmp_path / "mine.csv")
    click(page, "Use these hours")
    open_page(page, "Plan")
    settle(page)
    expect(cost(page)).to_have_text("32.85 million USD")  # gas for three quarters of the year
