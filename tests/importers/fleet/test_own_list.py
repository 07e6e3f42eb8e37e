"""A planner's own list of plants, as people type it."""

import datetime
import io

import openpyxl
import pytest

from model.case.errors import CaseError
from model.importers.fleet.fleet import Capacity
from model.importers.fleet.own_list import read_own_list
from model.tables.opening.book import Book

TWO = {"Coal": Capacity(500, retiring={2090: 500}), "Wind": Capacity(120.5)}


def fleet(text, **columns):
    return read_own_list(Book(text.encode(), "plants.csv"), list(columns.items())).fleet(None)


@pytest.mark.parametrize(
    "text",
    [
        "name,fuel,MW,closing year\nA,coal,500,2090\nB,wind,120.5,",
        "Our fleet\n\nStation;Burns;Size (kW);Shuts\nA;Lignite;500 000;2090\nB;Wind;120500;n/a",
        "Retires,GW,Type,Site\n30/06/2090,0.5,Hard coal,A\n-,0.1205,Onshore wind,B",
        "Kraftwerk;Brennstoff;Leistung;Stilllegung\nA;Braunkohle;500;2090\nB;Wind;120,5;",
        "Plant,Fuel,Rating,End of life\nA,Coal,0.5 GW,FY2090\nB,Wind,120500kW,TBD",
        "Plant,Fuel,Capacity,Unit,Until\nA,Coal,0.5,GW,2090\nB,Wind,120.5,MW,never",
        "Plant,Fuel,Capacity,Closes\n,,kW,year\nA,Coal,500000,2090\nB,Wind,120500,",
        "All figures in GW\nPlant,Fuel,Capacity,Closes\nA,Coal,0.5,2090\nB,Wind,0.1205,",
        "Plant,Fuel,MW,Closes\nA,Coal,500,69500\nB,Wind,120.5,",  # Excel's 2090-04-12
        "Plant,Fuel,Cost ($/kW),Capacity factor,MW,Built,Closes\nA,Coal,9,0.5,500,1980,2090\n"
        "B,Wind,8,0.3,120.5,2010,",
        "Plant,Fuel,MW,Closes\nCoal,,,\nA,,500,2090\nWind,,,\nB,,120.5,",
        "Plant,Fuel,MW,Closes\nCoal,,500,\nA,Coal,500,2090\nWind,,120.5,\nB,Wind,120.5,",
    ],
)
def test_whatever_the_headings_and_units(text):
    assert fleet(text).sources == TWO


@pytest.mark.parametrize(
    "total",
    ["Total,,620.5,", "Grand total,All,620.5,", ",,620.5,", "Total wind,Wind,120.5,", ",Sum,9,"],
)
def test_totals_are_not_counted_again(total):
    rows = "A,Coal,500,2090\nSubtotal,Coal,500,\nB,Wind,120.5,"
    found = fleet(f"Plant,Fuel,MW,Closes\n{rows}\n{total}")
    assert found.sources == TWO
    assert any("Totals" in note and "row 5" in note for note in found.notes)


def test_a_plant_may_be_called_total_or_equal_another():
    found = fleet("Plant,Fuel,MW\nA,Gas,50\nB,Gas,50\nTotal Port Arthur,Gas,30\nAll Saints,Gas,130")
    assert found.sources == {"Natural gas": Capacity(260)}


def test_the_guess_is_shown_and_can_be_overridden():
    text = "Plant,Fuel,Summer MW,Nameplate MW,Closes,Owner\nA,Coal,90,100,2090,Us"
    found = read_own_list(Book(text.encode(), "a.csv"))
    assert (found.publisher, found.regions) == ("", ())
    used = {"Plant": "name", "Fuel": "fuel", "Nameplate MW": "mw", "Closes": "closes"}
    assert (found.shown.used, found.shown.unused) == (used, ["Summer MW", "Owner"])
    assert found.shown.cells["Owner"] == ["Us"]
    assert "Not used: Summer MW, Owner." in " ".join(found.notes)
    assert fleet(text, mw="summer mw", closes="").sources == {"Coal": Capacity(90)}
    with pytest.raises(CaseError, match="Did you mean 'Summer MW'"):
        fleet(text, mw="Sumer MW")


def test_stores_projects_closed_plants_and_unknown_fuels():
    found = fleet(
        "Plant,Fuel,MW,MWh,Opens,Closes,Status\nA,BESS,10,40,2020,,\nB,Battery,5,10,2088,,\n"
        "C,Coal,99,,1960,2001,\nD,Peat,7,,,,\nE,peat,1,,,,\nF,Gas,99,,2088,,Proposed"
    )
    assert found.sources == {
        "Batteries": Capacity(10, 40, coming={2088: 5}, coming_mwh={2088: 10}),
        "Peat": Capacity(8),
    }
    assert (found.year, found.covers) == (None, ("Batteries", "Peat"))
    for words in ("C (row 4)", "F (row 7)", "'Peat'"):
        assert words in " ".join(found.notes + found.warnings)


def test_a_workbook_with_merged_cells_and_dates():
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Plants")
    sheet.append(["Plant", "Fuel", "MW", "Closes"])
    sheet.append(["A1", "Coal", 500, datetime.date(2090, 6, 30)])
    sheet.append(["A2"])
    sheet.append(["B1", "Wind", 100])
    sheet.append(["B2", None, 20.5])
    for cells in ("B2:B3", "C2:C3", "D2:D3", "B4:B5"):
        sheet.merge_cells(cells)
    book.save(buffer := io.BytesIO())
    assert read_own_list(Book(buffer.getvalue(), "a.xlsx")).fleet(None).sources == TWO


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("B,Gas,-5,", "row 3, column MW: '-5' is not a capacity"),
        ("B,Gas,5 MWh,", "row 3, column MW: 'MWh' is not the unit"),
        ("B,Gas,5,soon", "row 3, column Closes: 'soon' is not a year"),
        ("B,Gas,5,2080-2085", "Write one year"),
        ("B,Gas,5,35", "'35' is not a year"),
        ("B,,5,", "row 3, column Fuel: The fuel is blank"),
    ],
)
def test_a_bad_row_is_placed(row, message):
    with pytest.raises(CaseError, match=message):
        fleet(f"Plant,Fuel,MW,Closes\nA,Coal,500,2090\n{row}")


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Plant,Fuel,Generation (MWh)\nA,Coal,500",
        "Plant,Fuel,CO2 (t),Closes\nA,Coal,500,2090",
        "Technology,Capital cost ($/kW)\nCoal,4000",
        "technology,size_MW,overnight_per_kW\nCoal,600,4000",
        "technology,output,capacity\nCoal,power,600",
        "Time,Fuel,MW\n2023-01-01 00:00,Coal,5\n2023-01-01 01:00,Coal,6",
        "Year,Fuel,MW\n2021,Coal,5\n2022,Coal,6",
        "Year,State,Fuel,MW\n2021,VT,Coal,5\n2022,VT,Wind,6",
        "Hour,Wind MW,Solar MW\n1,5,0\n2,6,0",
    ],
)
def test_other_things_are_not_taken_for_a_fleet(text):
    assert read_own_list(Book(text.encode(), "a.csv")) is None
