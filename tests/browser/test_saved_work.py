"""What a planner sees when saved work meets trouble."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.browser.driver import App, settle
from tests.browser.steps import bring, click, cost, edit_cell, main, open_page, save_run, slide
from tests.helpers import COAL, GAS, small

pytestmark = pytest.mark.long


def reopen(page, url):
    page.goto(url)
    settle(page)


def test_a_dropped_edit_is_told_until_it_is_made_again_or_dismissed(visit, tmp_path):
    first = bring(visit, small(COAL, GAS, load=150), tmp_path)
    open_page(first, "Data")
    reopen(second := first.context.new_page(), first.url)
    edit_cell(first, 1, 0, "Lignite")
    edit_cell(second, 1, 6, "20")
    dropped = "Coal, column Running cost: Your change to 20 was not saved"
    expect(main(second)).to_contain_text(dropped)
    edit_cell(second, 2, 2, "90")
    open_page(second, "Plan")
    expect(main(second)).to_contain_text(dropped)
    open_page(second, "Data")
    edit_cell(second, 1, 6, "20")
    expect(main(second)).not_to_contain_text(dropped)

    edit_cell(second, 1, 0, "Peat")
    edit_cell(first, 1, 6, "60")
    expect(main(first)).to_contain_text("Your change to 60 was not saved")
    click(first, "Dismiss")
    expect(main(first)).not_to_contain_text("was not saved")


def test_work_outlasts_a_restart_a_lost_page_and_a_folder_that_cannot_be_written(visit, tmp_path):
    harbour = replace(GAS, technology="Harbour CCGT", capacity=200, cost=10)
    with App(tmp_path) as own:
        page = bring(visit, small(COAL, GAS, harbour), tmp_path, at=own)
        open_page(page, "Data")
        edit_cell(page, 3, 0, "Total Harbour CCGT")
        open_page(page, "Plan")
        save_run(page, "Before")
        address = page.url
        page.goto("about:blank")
    with (tmp_path / "work.sqlite3").open("r+b") as file:
        file.write(bytes(4096))
    (lock := tmp_path / "work.lock").unlink()
    lock.mkdir()  # nothing can be written now, even by the root user
    with own:
        reopen(page, address)
        expect(cost(page)).to_have_text("8.76 million USD")  # 100 MW × 10 × 8,760
        expect(main(page)).to_contain_text("Your saved work is read-only")
        click(page, "Save this run")
        page.get_by_label("Name of the run").press("Enter")
        expect(main(page)).to_contain_text("This could not be saved")
        settle(page)

        lock.rmdir()
        save_run(page, "After")
        expect(main(page)).not_to_contain_text("read-only")
        expect(main(page)).not_to_contain_text("could not be saved")
        expect(main(page)).not_to_contain_text("damaged")  # the backup had it all
        (kept,) = tmp_path.glob("work-damaged-*.restored")
        kept.rename(kept.with_suffix(".sqlite3"))  # as it is named where no backup was sound
        reopen(page, page.url)
        expect(main(page)).to_contain_text("The damaged file is kept as work-damaged-")
        expect(main(visit(at=own))).not_to_contain_text("damaged")
        click(page, "Dismiss")
        reopen(page, f"{own.url}Compare")
        expect(main(page)).not_to_contain_text("damaged")
        names = page.get_by_role("textbox", name="Name")
        assert [name.input_value() for name in names.all()] == ["Before", "After"]


def test_one_visitors_refines_leave_room_for_another_on_a_server_with_no_disk(visit, tmp_path):
    (tmp_path / "file").touch()
    with App(tmp_path, GRIDHEDGE_HOME=str(tmp_path / "file/home")) as own:
        other, first = visit(at=own), visit("?case=denmark-heat&gap=0&time_limit=3600", at=own)
        tabs = [first, *(first.context.new_page() for _ in range(3))]
        for tab in tabs[1:]:
            reopen(tab, first.url)
        for tab in tabs:
            tab.get_by_role("button", name="Refine").click()
            expect(tab.get_by_test_id("stProgress")).to_contain_text("Refining")
        expect(main(tabs[-1])).to_contain_text("waiting for a turn on the server")
        standard = cost(other).inner_text()
        slide(other, "cost_weight", 0.4)
        expect(cost(other)).not_to_have_text(standard)
        expect(main(other)).to_contain_text("What you save lasts only until the app stops")
