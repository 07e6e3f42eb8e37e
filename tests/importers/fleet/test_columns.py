"""Which column takes which role: only where heading, unit and values agree."""

import json

import pandas as pd
import pytest
from pytest import approx

from model import CaseError, load_case
from model.cli import main
from model.importers.identify import read_dropped
from tests.helpers import TESTS
from tests.importers.fleet.test_lists_as_cases import fleet, megawatts
from tests.importers.test_utility import by_name, imported

FAULTS = TESTS / "cases/faults"


@pytest.mark.parametrize(
    "name",
    sorted(
        p.parent.name
        for p in FAULTS.glob("*/right.json")
        if not (p.parent / "case.toml").exists() and not (p.parent / "prices.csv").exists()
    ),
)
def test_files_that_were_once_misread_or_refused(name, tmp_path):
    right, files = (
        json.loads((FAULTS / name / "right.json").read_text()),
        (FAULTS / name).glob("*.csv"),
    )
    options = ["--region=Norland", "--from=2027", f"--out={tmp_path}"]
    assert main(["import", *map(str, files), *options]) == 0
    case = load_case(tmp_path)
    if "mw" in right:
        assert sum(case.base("capacity", tech)[0] for tech in case.technologies) == right["mw"]
    else:
        assert right["demand_twh"][0] <= case.base("demand")[0] / 1e6 <= right["demand_twh"][1]
    for plant, figures in right.get("plants", {}).items():
        tech = by_name(case)[plant]
        assert all(low <= getattr(tech, key) <= high for key, (low, high) in figures.items())


@pytest.mark.parametrize("name", sorted(p.parent.name for p in FAULTS.glob("*/prices.csv")))
def test_prices_that_were_once_misread_or_refused(name, tmp_path):
    right = json.loads((FAULTS / name / "right.json").read_text())
    assert main(["hours", str(FAULTS / name / "prices.csv"), f"--out={tmp_path / 'h.csv'}"]) == 0
    price = pd.read_csv(tmp_path / "h.csv", index_col="time")["price"]
    found = {"hours": len(price), "mean": approx(price.mean()), "dearest_at": price.idxmax()[-5:]}
    assert right == {key: found[key] for key in right}


@pytest.mark.parametrize(
    ("headings", "cells", "mw"),
    [
        ("pmax,pmin", "400,120", 400),
        ("p_nom,p_min_pu", "400,0.3", 400),
        ("Nettonennleistung [MW],Wärmeleistung [MW]", "400,900", 400),
        ("Capacity (MWth),Capacity (MWe)", "1100,400", 400),
        ("Capacity under repair (MW),Plant capacity (MW)", "30,400", 400),
        ("Gross MW,Net MW", "430,400", 400),
        ("Unit size (MW),Number of units", "100,4", 400),
        ("Capacity (MW),Number of units", "400,4", 400),
        ("Capacity (MW),% owned", "800,50", 400),
        ("Capacity (MW),Equity stake", "800,0.5", 400),
        ("Capacity (MW),Our share", "800,50%", 400),
        ("Total capacity (MW),Owned capacity (MW)", "800,400", 400),
        ("Owned capacity (MW),Ownership (%)", "400,50", 400),
        ("MW,Ownership,Share of total (%)", "400,Public,35", 400),
        ("MW,Planned outage rate (%),NOx rate (lb/MWh)", "400,9,1.5", 400),
    ],
)
def test_the_capacity(headings, cells, mw):
    assert megawatts(fleet(f"Plant,Fuel,{headings}\nRidge,Coal,{cells}")) == {"Coal": mw}


@pytest.mark.parametrize(
    ("headings", "cells", "question"),
    [
        ("How big", "500", "the capacity.*'How big'.*--column mw="),
        ("Capacity 2020 (MW),Capacity 2025 (MW)", "500,400", "'Capacity 2020 .*'Capacity 2025"),
        ("Rating (MVA)", "500", "the capacity"),
        ("MW,When", "500,2090", "the closing year.*'When'"),
        ("MW,Closes,Contract end", "500,2090,2080", "the closing year.*'Contract end'"),
        ("MW,Share (%)", "500,25", "the share owned"),
        ("MW,Summer outages (%)", "500,7", "the outage rate"),
        ("MW,Closes", "500,01/07/2090", "the day or the month first"),
        ("Capacity", "500000", "Put the unit in the heading"),
        ("Capacity (MW),Generation (MWh)", "2000,5000", "would run for 0.03%"),
    ],
)
def test_a_doubt_is_a_question(headings, cells, question):
    text = f"Plant,Fuel,{headings}\nRidge,Coal,{cells}".encode()
    with pytest.raises(CaseError, match=question):
        read_dropped(text, "a.csv", asks=True).fleet.fleet()


def test_an_answer_settles_it():
    text = "Who,What,How big,When\nA,Coal,500,2090"
    assert fleet(text, mw="How big", closes="when").sources["Coal"].retiring == {2090: 500}
    assert fleet(text, mw="How big", closes="").sources["Coal"].retiring == {}


@pytest.mark.parametrize(
    ("cell", "gone"),
    [
        *[(text, 2090) for text in ("2090", "2090-06-30", "March 2090", "Q2 2090", "06/30/2090")],
        *[
            (text, 2091)
            for text in ("2090-07-01", "Dec 2090", "end of 2090", "Q3 2090", "1.7.2090")
        ],
    ],
)
def test_a_plant_counts_in_a_year_for_most_of_which_it_runs(cell, gone):
    assert fleet(f"Plant,Fuel,MW,Closes\nA,Coal,5,{cell}").sources["Coal"].retiring == {gone: 5}
    assert fleet(f"Plant,Fuel,MW,Opens\nA,Coal,5,{cell}").sources["Coal"].coming == {gone: 5}


def test_units_that_repeat_their_plants_capacity_count_once():
    text = (
        "Plant,Unit,Fuel,Plant capacity (MW),Unit capacity (MW)\nA,1,Coal,700,400\nA,2,Coal,700,300"
    )
    assert megawatts(fleet(text)) == {"Coal": 700}


def test_a_total_that_does_not_add_up_is_pointed_out():
    found = fleet("Plant,Fuel,MW\nA,Coal,400\nB,Gas,300\nTotal,,900")
    assert "Total (row 4) is 900 MW, against 700 MW" in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("heading", "cell", "cost"),
    [
        ("Marginal cost ($/MWh)", 41, 41),
        ("Variable cost (cents/kWh)", 4.1, 41),
        ("Running cost (EUR/MWh)", 100, 113),
        ("VOM ($/MWh)", 4, 4 + 10 * 2.5),
        ("Variable cost", 4, 4 + 10 * 2.5),
    ],
)
def test_running_costs_have_their_fuel_once(heading, cell, cost):
    case = imported(f"Plant,Fuel,MW,Heat rate,{heading}\nA,Coal,100,10,{cell}").case
    assert case.base("cost", by_name(case)["A"])[0] == approx(cost)


@pytest.mark.parametrize(
    "text",
    [
        "Year,Fuel,GWh\n2023,Coal,9\n2024,Coal,7\n2024,Wind,3\n2024,Fossil,7\n2024,Imports,5",
        "Year,Coal (MWh),Onshore wind (MWh),Offshore wind (MWh),Total (MWh)\n"
        "2024,7000,2000,1000,10000",
        "Generation in TWh\nSource,2022,2023,2024\nCoal,1,1,0.007\nWind,1,1,0.003",
        "Year,2022,2023,2024\nNet generation (GWh),2,2,10\nCoal,1,1,7\nWind,1,1,3",
    ],
)
def test_generation_in_any_plain_layout(text):
    sources = read_dropped(text.encode(), "a.csv").statistics.history("Here").sources
    assert {name: years[2024] for name, years in sources.items()} == approx({"Coal": 7, "Wind": 3})


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("Year,Coal (GWh),Wind (GWh),Unit 7 (GWh)\n2024,7,3,5", "'Unit 7"),
        ("Year,Fuel,GWh\n2024,Coal,7\n2024,Wind,3\n2024,Available,10", "'Available' is much of"),
        ("Year,Fuel,GWh\n2024,Coal,70\n2024,Lignite,50\n2024,Total,70", "add up to 120 GWh"),
    ],
)
def test_generation_that_is_in_doubt(text, question):
    with pytest.raises(CaseError, match=question):
        imported(text)


def test_of_two_loads_that_fit_equally_neither_is_taken():
    hours = "time,Load A,Load B\n" + "\n".join(f"2024-01-01 {h}:00,90,{100 + h}" for h in range(24))
    with pytest.raises(CaseError, match=r"the load.*'Load A', 'Load B'.*--series demand="):
        imported("Fuel,MW\nGas,500", hours)
