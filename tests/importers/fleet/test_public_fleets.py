"""EIA's and Ember's layouts, with made-up figures that add up by hand."""

import io
import pickle

import openpyxl
import pytest

from model.case.errors import CaseError
from model.importers.fleet.fleet import Capacity
from model.importers.fleet.read import read_public_fleet
from model.tables.opening.book import Book
from tests.helpers import SHARED, needs_shared

UNIT = "Plant ID,Plant State,Generator ID,Nameplate Capacity (MW),Technology,Status"
OPERATING = f"""Inventory of Operating Generators as of March 2031
{UNIT},Operating Year,Planned Retirement Year,Nameplate Energy Capacity (MWh)
1,TX,1,600,Conventional Steam Coal,(OP) Operating,1980,2034,
1,TX,2,400,Coal Integrated Gasification Combined Cycle,(OS) Out of service,1985, ,
2,TX,1,50,Batteries,(OP) Operating,2028, ,200
2,TX,1,50,Batteries,(OP) Operating,2028, ,200
3,TX,1,70,Fusion,(SB) Standby,2030, ,
4,OK,1,90,Hydroelectric Pumped Storage,(OP) Operating,1970, ,
NOTES: small plants are excluded."""
PLANNED = f"""Inventory of Planned Generators as of March 2031
{UNIT},Planned Operation Year,Nameplate Energy Capacity (MWh)
5,TX,1,100,Onshore Wind Turbine,(U) Under construction,2032,
5,TX,2,30,Offshore Wind Turbine,(TS) Construction complete,2032,
6,TX,1,999,Nuclear,(T) Regulatory approvals received. Not under construction,2036,
7,TX,1,20,Batteries,(V) Under construction,2033,40"""
RETIRED = f"""Inventory of Retired Generators as of March 2031
{UNIT},Retirement Year
8,TX,1,777,Conventional Steam Coal,,2020"""
STATES = """Year,State Code,Producer Type,Fuel Source,Nameplate Capacity (Megawatts)
2020,VT,Total Electric Power Industry,Nuclear,600
2021,VT,Electric Utilities,Hydroelectric,200
2021,VT,Total Electric Power Industry,All Sources,450
2021,VT,Total Electric Power Industry,Hydroelectric,300
2021,VT,Total Electric Power Industry,Solar Thermal and Photovoltaic,150
"""
EMBER = "date,country,alpha_3,variable,capacity_gw\n" + "".join(
    f"{year}-01-01T00:00:00Z,Norland,NRL,{variable},{gw}\n"
    for year, variable, gw in [
        (2018, "Coal", 9),
        *[(2019, "Fossil", 5), (2019, "Coal", 2), (2019, "Gas", ""), (2019, "Renewables", 4)],
        *[(2019, "Wind", 3), (2019, "Hydro", 1), (2019, "Wind and solar", 3), (2020, "Wind", 3.5)],
    ]
)
LONG = """Area,ISO 3 code,Year,Area type,Category,Subcategory,Variable,Unit,Value
Norland,NRL,2023,Country,Capacity,Aggregate fuel,Gas and Other Fossil,GW,2.5
Norland,NRL,2023,Country,Capacity,Aggregate fuel,Low carbon,GW,0.25
Norland,NRL,2023,Country,Capacity,Fuel,Gas,GW,2
Norland,NRL,2023,Country,Capacity,Fuel,Other Fossil,GW,0.5
Norland,NRL,2023,Country,Capacity,Fuel,Bioenergy,GW,0.25
Norland,NRL,2023,Country,Electricity generation,Fuel,Gas,TWh,9
"""


def workbook(far_cell=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([int(c) if c.isdigit() else c or None for c in line.split(",")])
        if far_cell:
            sheet[far_cell] = "x"
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def megawatts(fleet):
    return {source: capacity.mw for source, capacity in fleet.sources.items()}


def test_the_monthly_list_gives_retirements_stores_and_what_is_being_built():
    shares = []
    data = workbook(Operating=OPERATING, Planned=PLANNED, Retired=RETIRED)
    found = read_public_fleet(Book(data, "list.xlsx", lambda share, doing: shares.append(share)))
    fleet = pickle.loads(pickle.dumps(found)).fleet("tx")
    assert (found.publisher, found.regions, fleet.year) == ("EIA", ("Oklahoma", "Texas"), 2031)
    assert fleet.sources == {
        "Coal": Capacity(1000, retiring={2034: 600}),
        "Batteries": Capacity(50, 200, coming={2033: 20}, coming_mwh={2033: 40}),
        "Fusion": Capacity(70),
        "Wind": Capacity(0, coming={2032: 130}),
    }
    assert "Nuclear" in fleet.covers
    for words in ("nameplate", "999 MW that are planned", "400 MW that are out", "'Fusion'"):
        assert words in " ".join(fleet.notes)
    assert megawatts(found.fleet("Oklahoma")) == {"Pumped storage": 90}
    assert shares == sorted(shares) and shares[0] < shares[-1] == 1


def test_the_yearly_generator_workbook_uses_the_current_date_of_a_proposed_unit():
    unit = "Plant Code,State,Generator ID,Nameplate Capacity (MW),Energy Source 1,Status"
    data = workbook(
        Operable=f"2029 Form EIA-860 Data\n{unit},Planned Retirement Year\n1,OH,1,80,BIT,OP,2033",
        Proposed=f"Proposed\n{unit},Effective Year,Current Year\n2,OH,1,60,NG,V,2030,2032",
    )
    fleet = read_public_fleet(Book(data, "a.xlsx")).fleet(None)
    assert fleet.year == 2029
    assert fleet.sources == {
        "Coal": Capacity(80, retiring={2033: 80}),
        "Natural gas": Capacity(0, coming={2032: 60}),
    }


def test_the_storage_workbook_speaks_for_batteries_alone():
    text = f"""2029 Form EIA-860 Data\n{UNIT},Storage Technology 1
1,NV,1,10,Batteries,OP,LIB\n2,NV,1,110,Solar Thermal with Energy Storage,OP,"""
    fleet = read_public_fleet(Book(workbook(Operable=text), "a.xlsx")).fleet("NV")
    assert (fleet.covers, megawatts(fleet)) == (("Batteries",), {"Batteries": 10})


def test_a_far_off_cell_does_not_fill_the_memory():
    data = workbook("XFD300000", Operating=OPERATING)
    assert read_public_fleet(Book(data, "a.xlsx")).fleet("TX").sources["Coal"].mw == 1000


def test_a_bad_figure_is_placed_and_spoils_only_its_own_state():
    found = read_public_fleet(Book(OPERATING.replace("600", "lots").encode(), "a.csv"))
    with pytest.raises(CaseError, match=r"row 3, column Nameplate Capacity \(MW\): 'lots'"):
        found.fleet("Texas")
    assert megawatts(found.fleet("OK")) == {"Pumped storage": 90}
    with pytest.raises(CaseError, match="holds 2 regions"):
        found.fleet(None)


def test_a_state_code_with_a_stray_full_stop_is_the_same_state():
    found = read_public_fleet(Book(OPERATING.replace("1,TX,1", "1,tx.,1").encode(), "a.csv"))
    assert found.fleet("TX").sources["Coal"].mw == 1000


def test_a_list_of_retired_units_is_not_a_fleet():
    with pytest.raises(CaseError, match="only generators that are planned, retired"):
        read_public_fleet(Book(RETIRED.encode(), "a.csv"))


def test_capacity_by_state_uses_the_last_year_and_no_total():
    fleet = read_public_fleet(Book(STATES.encode(), "a.csv")).fleet("Vermont")
    assert (fleet.year, megawatts(fleet)) == (2021, {"Hydro": 300, "Solar": 150})
    assert "Nuclear" in fleet.covers and "Batteries" not in fleet.covers


def test_fuels_that_fall_short_of_the_total_do_not_speak_for_the_rest():
    fleet = read_public_fleet(Book(STATES.replace("450", "900").encode(), "a.csv")).fleet("VT")
    assert fleet.covers == ("Hydro", "Solar")


def test_ember_uses_the_last_full_year_and_says_what_it_assumed():
    fleet = read_public_fleet(Book(EMBER.encode(), "a.csv")).fleet("nrl")
    assert fleet.year == 2019
    assert megawatts(fleet) == {"Coal": 2000, "Wind": 3000, "Hydro": 1000, "Natural gas": 3000}
    assert "Petroleum" in fleet.covers and "Nuclear" not in fleet.covers
    assert any("3,000 MW" in note and "assumed" in note for note in fleet.notes)


def test_embers_rows_that_disagree_are_refused():
    data = (EMBER + "2019-01-01,Norland,NRL,Coal,7\n").encode()
    with pytest.raises(CaseError, match=r"row 11.*another figure in row 4"):
        read_public_fleet(Book(data, "a.csv")).fleet("Norland")


def test_embers_long_layout_gives_only_its_capacity_rows():
    fleet = read_public_fleet(Book(LONG.encode(), "a.csv")).fleet("Norland")
    assert megawatts(fleet) == {"Natural gas": 2000, "Petroleum": 500, "Biomass": 250}
    lines = LONG.splitlines()
    assert read_public_fleet(Book(f"{lines[0]}\n{lines[-1]}".encode(), "a.csv")) is None


@needs_shared
@pytest.mark.parametrize(
    ("name", "source", "mw"),
    [
        ("3_2_Wind", "Wind", 42_283),
        ("3_3_Solar", "Solar", 22_466),
        ("3_4_Energy_Storage", "Batteries", 8_060),
    ],
)
def test_texas_matches_the_published_totals(name, source, mw):
    data = (SHARED / f"fleet/eia860/{name}_Y2024.xlsx").read_bytes()
    fleet = read_public_fleet(Book(data, "a.xlsx")).fleet("Texas")
    assert (fleet.year, fleet.covers) == (2024, (source,))
    assert fleet.sources[source].mw == pytest.approx(mw, abs=0.6)
