"""Edits that were once lost or misread, and the screen of a file's columns."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from model.files.store import read_case_bytes
from model.runs.project import read_project
from tests.browser.driver import settle
from tests.browser.steps import (
    bring,
    choose,
    click,
    cost,
    download,
    edit_cell,
    main,
    open_list,
    open_page,
    save_run,
    slide,
    upload,
)
from tests.helpers import COAL, GAS, series, small

pytestmark = pytest.mark.long
CASE = small(COAL, GAS, years=4)
CAPACITY, CLOSES, COST = 2, 4, 6  # columns of Technologies


def editing(look, folder, case=CASE):
    page = bring(look, case, folder)
    open_page(page, "Data")
    return page


def saved(page):
    click(page, "Excel and zip", "radio")
    case = read_case_bytes(download(page, "Zip of CSV files"), "case.zip").case
    click(page, "Edit", "radio")
    return case


def megawatts(case, name):
    (tech,) = (tech for tech in case.technologies if tech.technology == name)
    return case.base("capacity", tech).tolist()


def grid(page):
    return page.get_by_test_id("stDataFrame").first


def test_a_row_is_added_year_by_year(look, tmp_path):
    page = editing(look, tmp_path)
    click(page, "Year by year", "radio")
    for presses, text in enumerate(["capacity", "Coal", "MW"]):
        edit_cell(page, 2, presses, text, is_list=True)
    edit_cell(page, 2, 5, "0")  # in 2032
    expect(main(page)).not_to_contain_text("another tab")
    assert megawatts(saved(page), "Coal") == [COAL.capacity] * 2 + [0, 0]


def test_a_new_plant_runs_until_its_closing_year_at_whatever_size(look, tmp_path):
    page = editing(look, tmp_path)
    expect(grid(page)).to_contain_text("OpensCloses")
    for presses, text in (0, "Peaker"), (CAPACITY, "40"), (CLOSES, "2032"):
        edit_cell(page, 3, presses, text)
    assert megawatts(saved(page), "Peaker") == [40, 40, 0, 0]
    edit_cell(page, 3, CAPACITY, "55")
    assert megawatts(saved(page), "Peaker") == [55, 55, 0, 0]
    edit_cell(page, 3, 0, "Gas peaker")
    open_page(page, "Plan")
    expect(main(page)).to_contain_text("Gas peaker seems to burn gas, but has no running cost")


def test_what_is_typed_while_a_plant_is_added_is_kept(look, tmp_path):
    """The cell is opened before the page has the new row, and left after."""
    page = editing(look, tmp_path)
    open_list(page, "Add a technology").fill("Offshore")
    click(page, "Offshore wind", "option")
    edit_cell(page, 2, CAPACITY, "70")
    page.get_by_role("button", name="Add", exact=True).click()
    grid(page).hover(position={"x": 80, "y": 52})
    grid(page).dblclick(position={"x": 90, "y": 52}, delay=30)
    page.locator("#portal").locator("textarea").fill("Lignite")
    expect(grid(page)).to_contain_text("Offshore wind")
    settle(page)
    page.keyboard.press("Enter")
    settle(page)
    assert [t.technology for t in saved(page).technologies] == ["Lignite", "Gas", "Offshore wind"]


def test_undo_restores_the_growth_that_a_slider_or_a_typed_demand_changed(look, tmp_path):
    demand = series("demand", "GWh", {2030: 500, 2032: 500})
    page = editing(look, tmp_path, small(COAL, years=3, yearly=[demand]))
    slide(page, "demand_growth", 0.5)
    click(page, "Year by year", "radio")
    edit_cell(page, 1, 4, "700")
    assert "demand_growth" not in page.url
    click(page, "Undo")
    assert "demand_growth=0.02" in page.url and "extra_growth" not in page.url
    click(page, "Undo")
    open_page(page, "Plan")
    expect(cost(page)).to_have_text("45 million USD")  # 3 × 500 × 30


def test_undo_after_a_refused_entry_takes_back_that_alone(look, tmp_path):
    page = editing(look, tmp_path)
    edit_cell(page, 2, CLOSES, "2033")
    edit_cell(page, 1, CLOSES, "31")
    expect(main(page)).to_contain_text("Closes was not changed")
    click(page, "Undo")
    expect(main(page)).not_to_contain_text("Closes was not changed")
    assert megawatts(saved(page), "Gas") == [GAS.capacity] * 3 + [0]


def test_demand_grows_on_after_a_typed_year(look, tmp_path):
    case = small(COAL, years=4, yearly=[series("demand", "GWh", {2029: 500})])
    page = editing(look, tmp_path, case.with_settings(demand_growth=0.02))
    click(page, "Year by year", "radio")
    expect(grid(page)).to_contain_text("Unit20292030")
    edit_cell(page, 1, 5, "600")  # in 2031
    assert saved(page).base("demand")[1:] == pytest.approx([600e3, 612e3, 624.24e3])


def test_a_project_has_other_tabs_runs_and_opening_it_keeps_pending_edits(visit, tmp_path):
    page = bring(visit, CASE, tmp_path)
    other = page.context.new_page()
    other.goto(page.url.replace("/?", "/Export?"))
    settle(other)
    save_run(page, "Saved since")
    (tmp_path / "p.gridhedge").write_bytes(data := download(other, "Download the project"))
    assert [run.name for run in read_project(data, "p").runs] == ["Saved since"]
    open_page(page, "Data")
    edit_cell(page, 1, COST, "21")
    edit_cell(page, 1, CAPACITY, "-5")
    open_page(page, "Export")
    upload(page, tmp_path / "p.gridhedge")
    open_list(page, "Case").fill("before opening")
    click(page, "before opening", "option")
    open_page(page, "Data")
    expect(main(page)).to_contain_text("-5 is too low")


def test_a_mistake_low_in_a_table_is_told_in_its_row(look, tmp_path):
    plants = (replace(GAS, technology=f"Unit {n}") for n in range(40))
    page = editing(look, tmp_path, small(*plants))
    grid(page).hover()
    page.mouse.wheel(0, 35 * 30)
    expect(grid(page)).to_contain_text("Unit 38")
    edit_cell(page, 7, CAPACITY, "-5")
    row = grid(page).locator("tr", has_text="Capacity: -5 is too low")
    expect(row).to_contain_text("Unit 38")
    click(page, "Delete rows")
    open_list(page, "Rows to delete").fill("Unit 38")
    click(page, "Unit 38", "option")
    page.keyboard.press("Tab")
    click(page, "Delete them")
    assert len(saved(page).technologies) == 39


def imported(page, app, folder, name, text):
    (folder / f"{name}.csv").write_text(text)
    page.goto(f"{app.url}Data?task=import")
    settle(page)
    upload(page, folder / f"{name}.csv")


def planned(page):
    page.get_by_text("Plan with that figure").click()
    settle(page)
    click(page, "Plan My region")


def test_an_unknown_layout_is_asked_about_and_other_regions_runs_stay_out(look, app, tmp_path):
    page = look("Data")
    imported(page, app, tmp_path, "north", "Who,What,How big,When\nA,Coal,500,2090\nB,Gas,400,")
    expect(main(page)).to_contain_text("Which column holds the capacity?")
    choose(page, "Role of How big", "Capacity")
    choose(page, "Role of When", "Not used")
    expect(main(page)).to_contain_text("They give: Coal 500 MW, Natural gas 400 MW")
    planned(page)
    save_run(page, "North's run")
    imported(page, app, tmp_path, "south", "Fuel,MW\nCoal,450\nGas,480")
    planned(page)
    page.get_by_role("link", name="Compare", exact=True).click()  # its solves are not waited for
    expect(page.get_by_test_id("stMultiSelect")).to_contain_text("Least cost")
    expect(page.get_by_test_id("stMultiSelect")).not_to_contain_text("North's run")
