"""Saved runs, edited cases, imports and downloads."""

import io
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect
from pptx import Presentation

from model.files.store import read_case_bytes
from tests.browser.driver import App, settle
from tests.browser.steps import (
    bring,
    card,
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
from tests.helpers import known
from tests.importers.test_importers import BROWSER
from tests.importers.test_region_import import load

AWKWARD = "<b>x</b> =1+1 *y* $a$ :smile: :red[z] www.example.invalid"


@pytest.mark.long
def test_runs_are_saved_managed_and_private(look):
    page = look()
    standard = cost(page).inner_text()
    slide(page, "cost_weight", 0.4)
    greener = cost(page).inner_text()
    save_run(page, "<b>x</b>")
    click(page, "Reset all")
    expect(cost(page)).to_have_text(standard)

    open_page(page, "Compare")
    expect(card(page, "comparison")).to_contain_text("<b>x</b>")
    expect(card(page, "compare_cost").locator(".legend")).to_contain_text("<b>x</b>")
    click(page, "Duplicate")
    page.get_by_role("textbox", name="Name").last.fill("=1+1")
    page.keyboard.press("Enter")
    expect(card(page, "comparison")).to_contain_text("=1+1")
    expect(card(page, "inputs")).to_contain_text("All inputs are the same")
    settle(page)
    deck = Presentation(io.BytesIO(download(page, "PowerPoint deck")))
    assert any(shape.has_chart for slide in deck.slides for shape in slide.shapes)
    click(page, "Delete")
    expect(card(page, "comparison")).not_to_contain_text("<b>x</b>")
    click(page, "Restore")
    open_page(page, "Plan")
    expect(cost(page)).to_have_text(greener)
    expect(main(look("Compare"))).to_contain_text("None yet")


@pytest.mark.long
def test_edits_survive_and_travel_in_the_project(visit, tmp_path):
    with App(tmp_path, BROWSER_PATH=str(tmp_path / "none")) as own:
        page = bring(visit, known("by_hand"), tmp_path, at=own)
        open_page(page, "Data")
        edit_cell(page, 1, 6, "20")
        edit_cell(page, 1, 2, "-5")
        expect(main(page)).to_contain_text("row 1 (Coal), column Capacity: -5 is too low")
        open_page(page, "Plan")
        expect(cost(page)).to_have_text("37.54 million USD")  # 20 × 1,576,800 MWh + 6 million
        open_page(page, "Data")
        expect(main(page)).to_contain_text("-5 is too low")
        click(page, "Undo")
        expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
        open_page(page, "Plan")
        save_run(page, "Cheap coal")
        address = page.url
    with own:
        page.goto(address)
        expect(cost(page)).to_have_text("37.54 million USD")
        settle(page)
        click(page, "Scenarios, CO₂", "radio")
        card(page, "cost").get_by_role("button", name="Export").click()
        expect(page.get_by_role("button", name="PNG image")).to_be_disabled()
        expect(page.get_by_test_id("stPopoverBody")).to_contain_text(
            "need Chrome, Chromium or Edge"
        )
        assert b"million USD" in download(page, "Data as CSV")
        page.keyboard.press("Escape")
        open_page(page, "Export")
        (tmp_path / "p.gridhedge").write_bytes(download(page, "Download the project"))

    colleague = visit(address.split("/")[-1])
    expect(main(colleague)).to_contain_text("The project file is needed")
    upload(colleague, tmp_path / "p.gridhedge")
    expect(cost(colleague)).to_have_text("37.54 million USD")
    open_page(colleague, "Compare")
    expect(card(colleague, "comparison")).to_contain_text("Cheap coal")


@pytest.mark.long
def test_editing_a_built_in_case_makes_a_copy(look):
    page = look("Data?case=denmark-heat")
    open_list(page, "Add a technology").fill("Wood gas")
    click(page, "Wood gasification", "option")
    page.get_by_role("button", name="Add", exact=True).click()
    expect(main(page)).to_contain_text("power and heat, edited")
    settle(page)
    edit_cell(page, 1, 0, "Old wind")
    click(page, "Excel and zip", "radio")
    case = read_case_bytes(download(page, "Excel workbook"), "case.xlsx").case
    assert case.technologies[-1].technology == "Wood gasification"
    assert case.series("capacity", "Old wind")


def plan_from(page, year):
    page.get_by_role("spinbutton", name="Plan from").fill(str(year))
    page.keyboard.press("Enter")
    settle(page)


@pytest.mark.long
def test_the_drop_zone_and_rolling_forward(look, tmp_path):
    plants = "Station,Fuel,MW,Derated\nŁódź,Coal,500,450\nHarbour,Gas,600,550\n"
    (tmp_path / "plants.csv").write_bytes(plants.encode("cp1250"))
    (tmp_path / "load.csv").write_text(load(48))
    (tmp_path / "other.csv").write_text("Entity,Year,carbon_intensity\nA,2020,300\n")
    page = look("Data?task=import")
    expect(main(page)).to_contain_text("EIA-860M has every generator")
    upload(page, sorted(tmp_path.glob("*.csv")))
    for text in "Your own list of plants", "seems to hold carbon intensity", "part of a year":
        expect(main(page)).to_contain_text(text)
    choose(page, "choose its language", "Central European")
    choose(page, "Role of Derated", "Capacity")
    expect(main(page)).to_contain_text("They give: Coal 450 MW, Natural gas 550 MW")
    expect(card(page, "figures")).to_contain_text("5 yours")
    expect(card(page, "new_weather_day")).to_be_visible()
    plan_from(page, 2030)
    click(page, "Plan My region 2030–2045")
    expect(cost(page)).to_contain_text("USD")

    open_page(page, "Data")
    click(page, "Name and years", "radio")
    plan_from(page, 2090)
    click(page, "Roll forward to 2090")
    expect(main(page)).to_contain_text("My region 2090–2105")
    click(page, "Hours", "radio")
    (tmp_path / "longer.csv").write_text(load(72))
    upload(page, tmp_path / "longer.csv")
    click(page, "Use these hours")
    expect(main(page)).to_contain_text("Hours: 72, part of a year, from longer.csv")


@pytest.mark.long
def test_import_and_a_failed_upload(look, tmp_path):
    (tmp_path / "eia.csv").write_text(BROWSER)
    page = look("Data?task=import")
    upload(page, tmp_path / "eia.csv")
    expect(main(page)).to_contain_text("'NM' means no figure")
    expect(card(page, "totals")).to_contain_text("1,105")
    plan_from(page, 2024)
    expect(page.get_by_role("button", name="Plan Ohio 2024")).to_have_count(0)
    page.get_by_role("spinbutton", name="Demand (GWh)").fill("1200")
    page.keyboard.press("Enter")
    expect(card(page, "figures")).to_contain_text("1,200 GWh")
    settle(page)
    expect(main(page)).to_contain_text("Can Ohio buy power from its neighbours?")
    page.get_by_role("spinbutton", name="Market (MW)").fill("100")
    page.keyboard.press("Enter")
    expect(card(page, "figures")).to_contain_text("Market connection100 MWYours")
    settle(page)
    click(page, "Plan Ohio 2024")
    click(page, "Scenarios, CO₂", "radio")
    expect(card(page, "first_year")).to_contain_text("2024 mix")
    before = cost(page).inner_text()

    open_page(page, "Data")
    click(page, "Excel and zip", "radio")
    (tmp_path / "broken.zip").write_bytes(b"PK broken")
    upload(page, tmp_path / "broken.zip")
    expect(main(page)).to_contain_text("damaged")
    open_page(page, "Plan")
    expect(cost(page)).to_have_text(before)


@pytest.mark.long
def test_every_download_opens_and_names_stay_text(look, tmp_path):
    case = known("by_hand")
    coal, wind, imports = case.technologies
    case = replace(
        case, name=AWKWARD, technologies=(coal, replace(wind, technology=AWKWARD), imports)
    )
    page = bring(look, case, tmp_path)
    for place in (
        page.get_by_role("heading", level=1),
        card(page, "action_plan"),
        card(page, "power_mix").locator(".legend"),
    ):
        assert AWKWARD in place.text_content().replace("\u2060", "")
        expect(place.locator("a[href^=http]")).to_have_count(0)
    card(page, "power_mix").get_by_role("button", name="Export").click()
    assert download(page, "PNG image").startswith(b"\x89PNG")
    assert b"Solver gap" in download(page, "Interactive HTML")
    page.keyboard.press("Escape")

    open_page(page, "Why this plan")
    click(page, "Worth of hedging", "radio")
    expect(card(page, "forecasts")).to_contain_text("The hedged plan")
    expect(cost(page)).to_have_text("31.7 million USD")
    settle(page)
    open_page(page, "Export")
    expect(page.get_by_role("button", name="HTML report")).to_be_visible()
    book = openpyxl.load_workbook(io.BytesIO(download(page, "Excel workbook")))
    assert book["summary"]["B2"].value == AWKWARD
    assert {"One forecast, never revised", "Worth of hedging", "The first orders"} <= set(
        book.sheetnames
    )
    assert set(pd.read_csv(io.BytesIO(download(page, "IAMC CSV")))["Region"]) == {AWKWARD}
    deck = Presentation(io.BytesIO(download(page, "PowerPoint deck")))
    assert deck.slides[0].shapes.title.text == AWKWARD
    assert len(deck.slides) <= 12
    in_briefing = sum(shape.has_chart for slide in deck.slides for shape in slide.shapes)
    template = page.locator("input[type=file]").first
    template.set_input_files({"name": "a.potx", "mimeType": "text/plain", "buffer": b"no"})
    expect(main(page)).to_contain_text("This is not a PowerPoint template")
    settle(page)
    Presentation().save(tmp_path / "ours.pptx")
    template.set_input_files(tmp_path / "ours.pptx")
    expect(main(page)).to_contain_text("Decks use ours.pptx")
    page.get_by_text("Add an appendix").click()
    settle(page)
    deck = Presentation(io.BytesIO(download(page, "PowerPoint deck")))
    assert deck.slide_width / deck.slide_height == 4 / 3
    assert "Appendix" in [slide.shapes.title.text for slide in deck.slides]
    click(page, "Make the zip")
    figures = zipfile.ZipFile(io.BytesIO(download(page, "Download the zip")))
    assert figures.read("forecasts_spent.png").startswith(b"\x89PNG")

    (tmp_path / "report.html").write_bytes(download(page, "HTML report"))
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".js-plotly-plot")).to_have_count(
        in_briefing + len(figures.namelist()) // 2
    )
    expect(page.locator("h1")).to_have_text(AWKWARD)
