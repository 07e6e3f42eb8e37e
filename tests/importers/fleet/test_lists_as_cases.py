"""Lists of plants that could be misread in silence: their regions, dates, stores and repeats.

The public layouts have their real headings and made-up rows.
"""

import pickle

import pytest

from model import CaseError, load_case
from model.cli.parser import main
from model.importers.assembly.to_case import Choices
from model.importers.fleet.fleet import Capacity
from model.importers.fleet.own_list import read_own_list
from model.importers.identify import read_dropped
from model.importers.region_import import import_files
from model.tables.opening.book import Book
from tests.helpers import TESTS

POWERPLANTMATCHING = """\
id,Name,Fueltype,Technology,Set,Country,Capacity,Efficiency,DateIn,DateRetrofit,DateOut,lat,lon,\
Duration,Volume_Mm3,DamHeight_m,StorageCapacity_MWh,EIC,projectID
0,Alp,Hydro,Pumped Storage,Store,Austria,380.0,0.75,1943.0,2018.0,,46.9,10.0,,,,1900.0,set(),a
1,Berg,Hydro,Reservoir,Store,Austria,100.0,,1950.0,,,47.1,11.2,,,,0.0,set(),b
2,Dorf,Hard Coal,Steam Turbine,CHP,Austria,200.0,,1980.0,1999.0,2020.0,47.5,15.0,,,,0.0,set(),c
3,Feld,Natural Gas,CCGT,PP,Austria,400.0,0.55,2008.0,,2090.0,48.0,16.0,,,,0.0,set(),d
4,Heide,Lignite,Steam Turbine,PP,Germany,900.0,,1975.0,,2090.0,51.0,6.5,,,,0.0,set(),e
"""
WRI = """\
country,country_long,name,gppd_idnr,capacity_mw,latitude,longitude,primary_fuel,other_fuel1,\
commissioning_year,owner,source,year_of_capacity_data,generation_gwh_2019
IND,India,Agra,IND1,500.0,27.1,78.0,Coal,Oil,1986.6667,A Ltd,Wiki-Solar,2019,2000.5
IND,India,Bhuj,IND2,50.0,23.2,69.6,Solar,,2019.0,,Wiki-Solar,2018,
IND,India,Cochin,IND3,120.0,9.9,76.2,Gas,Oil,,,Wiki-Solar,,
PAK,Pakistan,Dadu,PAK1,900.0,26.7,67.7,Hydro,,1976.0,,GEODB,2017,
"""
GEM = """\
Type,Country/area,Subregion,Region,Plant / Project name,Unit / Phase name,Capacity (MW),Status,\
Start year,Retired year,Planned retire,Technology,Fuel (combustion only),\
"Subnational unit (state, province)"
coal,Chile,Latin America,Americas,Andes,Unit 1,150,operating,1995,,2090,subcritical,coal: lignite,N
coal,Chile,Latin America,Americas,Andes,Unit 2,150,operating,not found,,,subcritical,coal: unknown,N
coal,Chile,Latin America,Americas,Bahia,Unit 1,99,retired,1970,2019,,subcritical,coal: lignite,S
oil/gas,Chile,Latin America,Americas,Costa,1,400,operating,2005,,,combined cycle,,S
oil/gas,Chile,Latin America,Americas,Duna,1,60,operating,2007,,,gas turbine,fossil liquids: diesel,S
hydropower,Chile,Latin America,Americas,Lago,--,300,construction,2088,,,pumped storage,,S
wind,Chile,Latin America,Americas,Mar,--,80,operating,2020,,,Onshore,,N
wind,Chile,Latin America,Americas,Norte,--,999,shelved - inferred 2 y,,,,Onshore,,N
wind,Peru,Latin America,Americas,Oro,--,999,operating,2020,,,Onshore,,Ica
"""


def fleet(text, region=None, year=None, **columns):
    file = read_dropped(text.encode(), "plants.csv", chosen=list(columns.items())).fleet
    return pickle.loads(pickle.dumps(file)).fleet(region, year)


def megawatts(found):
    return {source: capacity.mw for source, capacity in found.sources.items()}


def imported(fault, folder, *options):
    path = TESTS / "cases/faults" / fault / "plants.csv"
    return main(["import", str(path), "--from", "2026", "--out", str(folder), *options])


def capacities(folder):
    case = load_case(folder)
    paths = {}
    for tech in case.technologies:
        if not tech.assumed:
            paths[tech.fuel] = paths.get(tech.fuel, 0) + case.base("capacity", tech)
    return {fuel: path.tolist() for fuel, path in paths.items() if path.any()}


def test_only_the_regions_plants_count_and_the_command_says_so_first(tmp_path, capsys):
    assert imported("list-many-countries", tmp_path, "--region", "Norland") == 0
    assert capacities(tmp_path) == {"coal": [400] * 16, "gas": [200] * 16}
    first, second, *_ = capsys.readouterr().out.splitlines()
    assert first == "Worth a second look:" and "not those of Sudland, Westland" in second


def test_a_list_of_countries_needs_one_of_them_or_to_be_taken_whole(tmp_path, capsys):
    for options in [], ["--region", "Norlnd"]:
        assert imported("list-many-countries", tmp_path, *options) == 2
        said = capsys.readouterr().err
        assert "Norland" in said and "--column region=" in said
    assert imported("list-many-countries", tmp_path, "--region=Norland", "--column=region=") == 0
    assert capacities(tmp_path)["coal"][0] == 3400
    assert "'Country' (Norland, Sudland, Westland) was passed over" in capsys.readouterr().out


def test_plants_open_and_close_on_their_dates(tmp_path):
    assert imported("list-dateout", tmp_path, "--region", "Norland") == 0
    assert capacities(tmp_path) == {
        "coal": [300] * 4 + [0] * 12,
        "gas": [500] * 3 + [750] * 13,
    }


def test_pumped_hydro_is_a_store(tmp_path):
    assert imported("list-pumped-as-hydro", tmp_path, "--region", "Norland") == 0
    own = (t for t in load_case(tmp_path).technologies if t.capacity and not t.assumed)
    assert {(100, 0), (900, 8)} <= {(tech.capacity, tech.storage_hours) for tech in own}


def test_powerplantmatching():
    found = fleet(POWERPLANTMATCHING, "AT")
    assert found.sources == {
        "Pumped storage": Capacity(380, 1900),
        "Hydro": Capacity(100),
        "Natural gas": Capacity(400, retiring={2090: 400}),
    }
    assert "the result: 'DateRetrofit'." in " ".join(found.warnings)


@pytest.mark.parametrize("region", ["India", "ind"])
def test_the_global_power_plant_database(region):
    found = fleet(WRI, region)
    assert megawatts(found) == {"Coal": 500, "Solar": 50, "Natural gas": 120}
    assert found.country == "India"


def test_global_energy_monitor():
    assert fleet(GEM, "Chile").sources == {
        "Coal": Capacity(300, retiring={2090: 150}),
        "Natural gas": Capacity(400),
        "Petroleum": Capacity(60),
        "Pumped storage": Capacity(0, coming={2088: 300}),
        "Wind": Capacity(80),
    }
    by_state = read_own_list(Book(GEM.encode(), "a.csv"), [("region", GEM.split('"')[1])])
    assert megawatts(by_state.fleet("N")) == {"Coal": 300, "Wind": 80}


@pytest.mark.parametrize(
    ("heading", "ours", "theirs", "region"),
    [
        ("Land", "Deutschland", "Polen", "Germany"),
        ("Pays", "FR", "BE", "France"),
        ("COUNTRY_CODE", "DNK", "SWE", "denmark"),
        ("State", "TX", "OK", "Texas"),
        ("Bidding zone", "DK1", "DK2", "DK1"),
        ("Ország", "Norland", "Sudland", "Norland"),
    ],
)
def test_regions_under_any_heading(heading, ours, theirs, region):
    text = f"{heading},Name,Fuel,MW\n{ours},A,Coal,5\n{theirs},B,Coal,70\n{ours},C,Gas,2\n,D,Gas,9"
    found = fleet(text, region)
    assert megawatts(found) == {"Coal": 5, "Natural gas": 2}
    assert "is blank: row 5" in " ".join(found.warnings)


def test_a_region_is_one_however_it_is_typed():
    text = "Name,Fuel,MW,Country\nA,Gas,1,Norland\nB,Gas,2,NORLAND.\nC,Gas,40,Sudland"
    assert megawatts(fleet(text, "Norland")) == {"Natural gas": 3}


def test_a_utilitys_list_may_span_states_and_owners():
    found = fleet("Name,Fuel,MW,State,Owner\nA,Coal,5,TX,Us\nB,Coal,7,OK,Them", "Us")
    assert megawatts(found) == {"Coal": 12}
    assert "'State' (OK, TX) was passed over" in found.warnings[0]


@pytest.mark.parametrize(
    "headings",
    [
        "DATEIN,DATEOUT",
        "year_in,year_out",
        "YearCommissioned,YearDecommissioned",
        "Inbetriebnahme,Außerbetriebnahme",
        "Mise en service,Mise hors service",
        "Puesta en servicio,Fecha de baja",
        "build_year,EndDate",
    ],
)
def test_dates_under_any_heading(headings):
    text = (
        f"Name,Fuel,MW,{headings}\nA,Coal,9,1960,2001\nB,Gas,5,2088-03-01,2095\nC,Gas,2,1999,9999"
    )
    assert fleet(text).sources == {"Natural gas": Capacity(2, None, {2095: 5}, {2088: 5})}


def test_dates_that_lost_their_format_in_excel():
    found = fleet("Name,Fuel,MW,Date In,Date Out\nA,Gas,5,30000,69500")  # 1982 and 2090
    assert found.sources == {"Natural gas": Capacity(5, retiring={2090: 5})}


def test_a_column_of_dates_that_is_empty_near_the_top():
    rows = "".join(f"P{i},Gas,1,\n" for i in range(600))
    found = fleet(f"Name,Fuel,MW,DateOut\n{rows}Z,Gas,7,2090")
    assert found.sources == {"Natural gas": Capacity(607, retiring={2090: 7})}


def test_a_plan_from_the_past_has_the_plants_of_then():
    text = "Name,Fuel,MW,Opened,Closed,Status\nA,Coal,9,1960,2018,retired\nB,Gas,5,2017,,operating"
    assert fleet(text, year=2015).sources == {
        "Coal": Capacity(9, retiring={2018: 9}),
        "Natural gas": Capacity(0, coming={2017: 5}),
    }


@pytest.mark.parametrize(
    ("heading", "runs", "gone"),
    [
        ("Status", "Active", "Inactive"),
        ("OperationalStatus", "Operational", "Non-operational"),
        ("State", "Operating", "Retired"),
        ("Zustand", "In Betrieb", "Endgültig stillgelegt"),
        ("Statut", "En service", "Fermée"),
    ],
)
def test_statuses_under_any_heading(heading, runs, gone):
    found = fleet(f"Name,Fuel,MW,{heading}\nA,Coal,5,{runs}\nB,Coal,70,{gone}")
    assert (megawatts(found), found.warnings) == ({"Coal": 5}, ())


@pytest.mark.parametrize(
    "text",
    [
        "Name,Energieträger,Art,MW,Speicher (GWh)\nA,Wasser,Pumpspeicher,90,0.72",
        "Name,Fuel,Prime mover,MW,Duration (h)\nA,WAT,PS,90,8",
        "Name,Fuel,MW,Storage capacity\nAlder pumped storage,Hydro,90,720",
    ],
)
def test_pumped_storage_wherever_it_is_said(text):
    assert fleet(text).sources == {"Pumped storage": Capacity(90, 720)}


@pytest.mark.parametrize(
    ("text", "mw", "warning"),
    [
        ("Name,Fuel,MW\nA,Gas,50\nB,Gas,7\nA,Gas,50", 57, "count once: A (row 4)"),
        ("ID,Fuel,MW\n1,Gas,50\n1,Gas,50", 50, "count once: 1 (row 3)"),
        ("Fuel,MW\nGas,50\nGas,50", 100, "count as further units: Gas (row 3)"),
        ("Owner,Fuel,MW\nUs,Gas,50\nUs,Gas,50", 100, "count as further units"),
        ("Name,Unit,Fuel,MW\nA,1,Gas,50\nA,2,Gas,50", 100, ""),
        (
            "Name,Fuel,MW,Status\nA,Gas,50,Limbo\nB,Gas,7,Active",
            57,
            "'Limbo' is not a known status",
        ),
        ("Name,Fuel,MW,Overhaul\nA,Gas,50,2019", 50, "change the result: 'Overhaul'"),
        ("Name,Fuel,MW,Active\nA,Gas,50,N\nB,Gas,7,Y", 7, ""),
        ("Name,Fuel,MW,Net MW\nA,Gas,50,45", 50, "change the result: 'Net MW'"),
        ("Name,Fuel,MW\nA,Gas,50\nSudland,,\nB,Gas,7", 57, "all count: Sudland"),
        ("Name,Fuel,MW\nA,Gas,50\nB,Gas,not available", 50, "no capacity is given: B (row 3)"),
        ("Name,Fuel,MW,Latitude,Owner\nA,Gas,50,51.2,Us", 50, ""),
    ],
)
def test_repeats_and_what_is_passed_over(text, mw, warning):
    found = read_own_list(Book(text.encode(), "a.csv")).fleet()
    assert megawatts(found) == {"Natural gas": mw}
    assert warning in " ".join(found.warnings) if warning else not found.warnings


def test_a_bad_row_spoils_only_its_own_country():
    text = "Name,Fuel,MW,Country\nA,Gas,5,Kenya\nB,Gas,lots,Ghana\nC,Gas,1,Kenya"
    assert megawatts(fleet(text, "Kenya")) == {"Natural gas": 6}
    with pytest.raises(CaseError, match="row 3, column MW"):
        fleet(text, "Ghana")


LIST = "Name,Fuel,MW\nA,Gas,900"
# Abroad, the medians of the World Bank's prices of 2015–24, in 2025 USD.
US, WORLD, EUROPE = "gas 3.75 to 5", "gas 13.2", "gas 9.6"


@pytest.mark.parametrize(
    ("text", "region", "prices", "is_known"),
    [
        (LIST, "India", WORLD, True),
        (LIST, "KEN", WORLD, True),
        (LIST, "Gujarat, India", WORLD, True),
        (LIST, "Hawaii", WORLD, True),
        (LIST, "Puerto Rico", WORLD, True),
        (LIST, "Russian Federation", US, True),
        (LIST, "Austin, TX", US, True),
        (LIST, "Our town", US, False),
        ("Name,Fuel,MW,Country\nA,Gas,900,IN", "Gujarat", WORLD, True),
        ("Name,Fuel,MW,Country\nA,Gas,900,Georgia", "Georgia", EUROPE, True),
        ("date,country,variable,capacity_gw\n2024,Georgia,Gas,1", "Georgia", EUROPE, True),
        (
            "Year,State,Producer Type,Fuel Source,Nameplate Capacity\n2024,GA,Total,Gas,900",
            "Georgia",
            US,
            True,
        ),
    ],
)
def test_fuel_prices_follow_the_country(text, region, prices, is_known):
    result = import_files([read_dropped(text.encode(), "a.csv")], region, Choices(2026))
    assert prices in result.figures.set_index("Figure").loc["Fuel prices", "Value"]
    assert ("which country" not in " ".join(result.warnings)) == is_known
