"""One case from several files. The figures are made up, and the expected ones worked by hand."""

import datetime
import math

import pytest
from pytest import approx

from model import CaseError, load_case
from model.catalogue.regions import place_of
from model.cli.parser import main
from model.files.reading.document import read_document, write_document
from model.files.workbook import write_workbook
from model.importers.assembly.provenance import YOURS, GivenFleet
from model.importers.assembly.to_case import Choices, to_case
from model.importers.assembly.weather import nearest_climate
from model.importers.fleet.fleet import Capacity, Fleet
from model.importers.generation.history import History
from model.importers.identify import Dropped, code_page_guess, read_any_hours, read_dropped
from model.importers.region_import import import_files, regions_of
from model.parallel.watch import NOBODY
from tests.helpers import COAL, GAS, small
from tests.importers.test_importers import EMBER, OWID

PLANTS = """Station,Fuel,MW,Closing year,Opening year,MWh
Old Town,Coal,300,2093,,
Riverside,Coal,200,,,
Harbour,Gas,600,,,
Ridge,Wind,100,,,
Ridge II,Wind,50,,2092,
Cell,Battery,40,,,120
"""
FROM_2090 = Choices(2090)  # so that the list's years lie ahead, whenever the tests are run


def load(hours=8760, late=0):
    """500 MW on average, and 600 at 16:00, on a clock that is `late` hours ahead."""
    start = datetime.datetime(2089, 1, 1)
    rows = (
        f"{start + datetime.timedelta(hours=h):%Y-%m-%d %H:%M},"
        f"{500 + 100 * math.cos((h - late - 16) * math.pi / 12):.6f}"
        for h in range(hours)
    )
    return "\n".join(["Time,Load (MW)", *rows])


def dropped(**texts):
    return [read_dropped(text.encode(), f"{name}.csv") for name, text in texts.items()]


def tech(case, name):
    return next(t for t in case.technologies if t.technology == name)


def capacity(case, *names):
    return sum(case.base("capacity", tech(case, name)) for name in names)


def origins(result):
    return dict(zip(result.figures["Figure"], result.figures["Origin"], strict=True))


def test_own_plants_and_hours():
    result = import_files(dropped(plants=PLANTS, load=load()), "Our town", FROM_2090)
    case = result.case
    assert case.name == "Our town 2090–2105"
    assert capacity(case, "Old Town", "Riverside")[[0, 2, 3, 15]] == approx([500, 500, 200, 200])
    assert capacity(case, "Ridge", "Ridge II")[:3] == approx([100, 100, 150])
    assert capacity(case, "Harbour")[-1] == 600
    assert (tech(case, "Cell").capacity, tech(case, "Cell").storage_hours) == (40, 3)
    assert case.base("demand")[0] == approx(500 * 8760 * 1.01)
    assert case.hours.columns["demand"].max() == approx(600)
    assert not case.hours.is_synthetic
    assert "synthetic wind and sun" in case.hours.source
    found = origins(result)
    assert {found[f] for f in ("Demand", "Coal capacity", "Coal retiring", "Hours of load")} == {
        "Yours"
    }
    assert {found[f] for f in ("Demand growth", "Hours of wind")} == {"Assumed"}
    assert all(t.fuel and t.kind for t in case.technologies if t.is_plant)
    assert tech(case, "Old Town").existing_fixed_cost > 0
    assert {"Gas engines", "Battery, 4 hours"} <= {
        t.technology for t in case.technologies if t.block_size
    }
    assert read_document(write_document(case)).warnings == ()


def test_a_fleet_alone_says_that_demand_is_a_guess():
    result = import_files(dropped(plants=PLANTS), choices=FROM_2090)
    assert origins(result)["Demand"] == "Assumed"
    assert "is a guess" in " ".join(result.warnings)
    assert result.case.hours.is_synthetic
    typed = import_files(dropped(plants=PLANTS), choices=Choices(2090, demand=14000))
    assert (origins(typed)["Demand"], typed.case.base("demand")[0]) == ("Yours", 14e6)
    assert "--connection" in " ".join(typed.warnings)


def test_part_of_a_year_is_named():
    result = import_files(dropped(plants=PLANTS, load=load(168)), choices=FROM_2090)
    assert result.case.hours.rows == 168
    for text in " ".join(result.warnings), result.case.description, result.case.hours.source:
        assert "part of a year" in text
    assert origins(result)["Demand"] == "Assumed"


def test_synthetic_sun_follows_the_clock_of_the_load():
    case = import_files(dropped(plants=PLANTS, load=load(late=6)), choices=FROM_2090).case
    sun = case.hours.columns[tech(case, "Solar contract").profile]
    assert 16 <= sun.reshape(-1, 24).mean(axis=0).argmax() <= 20


def test_embers_one_file_gives_capacity_and_generation():
    result = import_files(dropped(ember=EMBER), choices=Choices(2026))
    case = result.case
    assert (case.first_year, tech(case, "Coal").capacity) == (2026, 2000)
    assert tech(case, "Wind").availability == approx(3000 / 8760, abs=1e-5)
    assert case.base("demand")[0] == approx(13e6 * 1.03)  # its demand, not its generation
    assert origins(result)["Wind capacity"] == "Public"


def test_an_old_fleet_is_brought_into_line_with_newer_generation():
    sources = {
        "Wind": {2020: 262.8, 2021: 262.8, 2025: 788.4},  # 100 MW at 30 %, then three times that
        "Nuclear": {2020: 800, 2025: 0},
        "Biomass": {2020: 100, 2025: 100},
    }
    held = {"Wind": 100, "Nuclear": 100, "Wood": 15, "Waste": 5}
    fleet = Fleet(2020, tuple(held), {name: Capacity(mw) for name, mw in held.items()})
    history = History("Norland", "A publisher", sources, {}, ())
    result = to_case(history, Choices(2026), fleets=[GivenFleet(fleet, "A list")])
    assert [tech(result.case, name).capacity for name in sources] == approx([300, 0, 20])
    assert origins(result)["Wind capacity"] == "Assumed"


@pytest.mark.parametrize(
    ("region", "cost"), [("Japan", 3.5 + 8.3 * 13.2), ("Qatar", 3.5 + 8.3 * 3.8)]
)
def test_gas_is_dearer_where_it_is_imported(region, cost):
    history = History(region, "A publisher", {"Natural gas": {2024: 100}}, {}, ())
    case = to_case(history, Choices(2026)).case
    assert case.base("cost", tech(case, "Natural gas"))[0] == approx(cost, abs=0.1)


def test_the_default_start_is_this_year():
    case = import_files(dropped(owid=OWID), "RUR").case
    assert case.first_year == datetime.date.today().year


def test_no_file_is_passed_over_in_silence():
    files = dropped(owid=OWID, ember=EMBER)
    assert regions_of(files) == (["Norland", "Nowhere", "Ruritania"], [])
    assert "owid.csv was not used" in import_files(files, "NRL", Choices(2024)).warnings[0]
    with pytest.raises(CaseError, match="Hours alone make no case"):
        import_files(dropped(load=load(48)))


@pytest.mark.parametrize(
    ("region", "climate"),
    [("Germany", ("europe", False)), ("Australia", ("texas", True)), ("Norland", ("us", False))],
)
def test_the_climate_follows_the_region(region, climate):
    assert nearest_climate(place_of(region)) == climate


def test_another_code_page():
    data = OWID.replace("Ruritania", "Łódź").encode("cp1250")
    assert code_page_guess(data, "a.csv")
    assert "Łódź" in read_dropped(data, "a.csv", encoding="cp1250").regions


def test_a_case_takes_its_own_table_of_hours_or_a_download():
    hours, _ = read_any_hours(b"demand,river\n1,2\n3,4\n", "a.csv", small(GAS), watch=NOBODY)
    assert list(hours.columns) == ["demand", "river"]
    assert isinstance(read_any_hours(load(48).encode(), "a.csv", small(GAS), watch=NOBODY), Dropped)


def test_the_command_takes_several_files(tmp_path, capsys):
    (tmp_path / "plants.csv").write_text("Name,Fuel,MW,Derated MW\nA,Gas,900,800\n")
    (tmp_path / "load.csv").write_text(load(72))
    command = ["import", *map(str, tmp_path.iterdir()), "--out", str(tmp_path / "case")]
    choices = ["--from", "2090", "--climate", "europe", "--column", "mw=Derated MW"]
    assert main([*command, *choices]) == 0
    assert "like the weather of North-west Europe" in capsys.readouterr().out
    case = load_case(tmp_path / "case")
    assert (case.first_year, tech(case, "A").capacity, case.hours.rows) == (2090, 800, 72)
    assert main([*command, "--series", "demand="]) == 0
    assert load_case(tmp_path / "case").hours.is_synthetic
    for wrong in ["--climate", "mars"], ["--from", "26"], ["--series", "wind=x"], ["--demand", "0"]:
        assert main([*command, *wrong]) == 2


def test_a_second_load_is_warned_of_before_anything_else(tmp_path, capsys):
    head, *rows = load(72).splitlines()
    lines = [f"{head},Load with exports (MW)", *(f"{row},900" for row in rows)]
    (tmp_path / "load.csv").write_text("\n".join(lines))
    (tmp_path / "plants.csv").write_text(PLANTS)
    assert main(["import", *map(str, tmp_path.iterdir()), "--out", str(tmp_path / "case")]) == 0
    top = capsys.readouterr().out.split("\n\n")[0]
    assert top.startswith("Worth a second look") and "Load with exports" in top


def test_a_list_beside_a_regions_old_file_is_pointed_out():
    own = GivenFleet(Fleet(None, (), {"Coal": Capacity(100)}), "mine", YOURS)
    state = Fleet(2080, (), {"Coal": Capacity(900), "Hydro": Capacity(50)})
    result = to_case(None, FROM_2090, region="Ohio", fleets=[own, GivenFleet(state, "EIA")])
    said = " ".join(result.warnings)
    assert "all the Coal in Ohio, and the other files add all its Hydro" in said
    assert "capacity are from 2080" in said


@pytest.mark.parametrize(
    ("rows", "name", "hours", "origin"),
    [
        ("", "Batteries", 3, "Yours"),  # 120 MWh / 40 MW
        ("Cell II,Battery,10,,,\n", "Batteries", 3, "Assumed"),
        ("Tarn,Pumped storage,500,,,\n", "Pumped storage", 10, "Assumed"),
    ],
)
def test_a_stores_hours_have_their_own_origin(rows, name, hours, origin):
    result = import_files(dropped(plants=PLANTS + rows), choices=FROM_2090)
    figures = result.figures.set_index("Figure")
    assert figures.loc[f"{name} duration"].tolist()[:2] == [f"{hours} hours", origin]
    assert figures.loc[f"{name} capacity", "Origin"] == "Yours"
    assert "hours" not in figures.loc[f"{name} capacity", "Value"]
    store = tech(result.case, rows.partition(",")[0] or "Cell")
    assert f"({origin.lower()})" in store.source.partition("Storage:")[2]


def test_what_the_plants_lack_is_a_warning():
    # 1,000 MW of gas can run 85 % of the year. Demand is 7,884 GWh, or 900 MW. In the fourth
    # year it is 927 MW, and 945 in the high branch: (945 - 850) / 927 is 10 %.
    files = dropped(plants="Station,Fuel,MW\nHarbour,Gas,1000\n")
    short = import_files(files, choices=Choices(2090, demand=7884))
    (warning,) = (text for text in short.warnings if "--connection" in text)
    assert "10% of a year's energy" in warning
    ample = import_files(files, choices=Choices(2090, demand=2000))
    assert not ample.lack


def test_each_plants_own_limit_is_given():
    files = dropped(plants="Station,Fuel,MW\nHarbour,Gas,1000\n")
    alone = " ".join(import_files(files, choices=FROM_2090).assumptions)
    assert "can run: Natural gas 85%." in alone
    # It ran 90 % of the year, so it can.
    history = History("Here", "Us", {"Natural gas": {2089: 7884}}, {}, ())
    fleets = [GivenFleet(files[0].fleet.fleet(), "your list", YOURS)]
    said = " ".join(to_case(history, FROM_2090, fleets=fleets).assumptions)
    assert "can run: Natural gas 90%." in said


def test_the_case_keeps_what_was_used_and_left_out(tmp_path):
    (tmp_path / "plants.csv").write_text(
        "Station,Fuel,MW,Status,Country\nNew Quay,Coal,600,operating,Chile\n"
        "Old Quay,Coal,400,retired,Chile\nHarbour,Gas,600,operating,Chile\n"
        "Bank,Wind,90,announced,Chile\nAndes,Coal,900,operating,Peru\n"
    )
    (tmp_path / "load.csv").write_text(load())
    files = [str(tmp_path / name) for name in ("plants.csv", "load.csv")]
    assert main(["import", *files, "--region", "Chile", "--out", str(tmp_path / "case")]) == 0
    case = load_case(tmp_path / "case")
    coal, gas = tech(case, "New Quay").note, tech(case, "Harbour").note
    assert "Old Quay" in coal and "Old Quay" not in gas
    assert all(word in note for word in ("Peru", "Bank") for note in (coal, gas))
    assert case.series("fuel_price", "gas").source
    demand = case.series("demand")
    assert all("Load (MW)" in text for text in (demand.source, demand.note, case.hours.source))


def test_fossil_plant_of_no_stated_fuel_is_marked_as_assumed():
    table = "Area,Year,Category,Subcategory,Variable,Unit,Value\n" + "".join(
        f"Chile,2089,Capacity,{row}\n"
        for row in ("Aggregate fuel,Fossil,GW,3", "Fuel,Coal,GW,1", "Fuel,Wind,GW,1")
    )
    result = import_files(dropped(ember=table), choices=FROM_2090)
    found = origins(result)
    assert (found["Coal capacity"], found["Natural gas capacity"]) == ("Public", "Assumed")
    assert tech(result.case, "Natural gas").capacity == 2000


def test_a_whole_case_is_not_taken_for_a_list_of_plants():
    with pytest.raises(CaseError, match="a whole case already"):
        read_dropped(write_workbook(small(COAL)), "ours.xlsx")
