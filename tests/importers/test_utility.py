"""A utility's own units, its real demand, its market, and new plant in sizes that exist."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from model import CaseError, solve
from model.case.load import first_peak
from model.importers.assembly.to_case import Choices
from model.importers.identify import read_dropped
from model.importers.region_import import import_files
from model.reporting.topics.plan.cautions import assumed_supply
from model.results.verdict import verdict_of
from model.runs.controls import apply
from tests.helpers import SHARED, needs_shared

UNITS = """Plant name,Fuel,Capacity (MW),Online year,Retirement year,Heat rate (Btu/kWh)
Mesa 1-3,Natural gas steam,240,1963,2029,11200
Mesa 4,Natural gas combined cycle,280,2011,,7900
Mesa 5,Natural gas turbine,230,2023,,10100
Arroyo,Natural gas turbine,60,1980,2030,14500
Nuclear share,Nuclear,300,1988,2047,
Solar contracts,Solar,120,2020,2045,
Ridge battery,Battery,50,2023,2043,
"""
MADE = """Entity,Code,Year,Electricity from gas - TWh,Electricity from hydro - TWh
Norland,NOL,2024,1,1
"""
SOLD = """description,units,source key,2023,2024
Norland : all sectors,million kilowatthours,ELEC.SALES.NL-ALL.A,4900,{}
Norland : residential,million kilowatthours,ELEC.SALES.NL-RES.A,2000,2100
"""


def imported(*texts, region="Norland", first=2026, **choices):
    files = [read_dropped(text.encode(), f"{n}.csv") for n, text in enumerate(texts)]
    return import_files(files, region, Choices(first, **choices))


def by_name(case):
    return {tech.technology: tech for tech in case.technologies}


def test_each_unit_keeps_its_cost_its_co2_and_its_closing_year():
    case = imported(UNITS, demand=4000).case
    techs = by_name(case)
    for name, mw, rate, gone in (
        ("Mesa 1-3", 240, 11.2, 2029),
        ("Mesa 4", 280, 7.9, 2042),
        ("Mesa 5", 230, 10.1, 2042),
        ("Arroyo", 60, 14.5, 2030),
    ):
        tech = techs[name]
        assert case.base("capacity", tech).tolist() == (mw * (case.years < gone)).tolist()
        assert case.base("cost", tech)[0] == approx(3.8 * rate + tech.cost)
        assert tech.emission_rate == approx(0.0531 * rate, 1e-3)
    assert (techs["Mesa 1-3"].unit_size, techs["Mesa 1-3"].outage_rate) == (80, 0.1426)
    closed = apply(case, {"close": True, "close_technology": "Mesa 4", "close_year": 2028})
    assert closed.base("capacity", techs["Mesa 4"])[1:3].tolist() == [280, 0]


@pytest.mark.parametrize(
    ("headings", "cells", "rate", "co2"),
    [
        ("Efficiency (%)", "50", 7.561, 0.4015),  # the IPCC's 56.1 kg/GJ would give 0.404
        ("Efficiency (% HHV)", "50", 6.824, 0.3624),
        ("Heat rate (kJ/kWh) LHV", "7200", 7.561, 0.4015),
        ("heat_rate", "8.5", 8.5, 0.4514),
        ("Heat rate (kJ/kWh)", "7200", 6.824, 0.3624),
        ("Heat Rate,CO2 (lb/MWh)", "8000,1000", 8, 0.4536),
        ("Heat Rate,CO₂ rate (lb/MMBtu)", "8000,117", 8, 0.4246),
        ("Heat Rate,Carbon intensity (g/kWh)", "8000,400", 8, 0.4),
    ],
)
def test_rates_are_read_in_their_units(headings, cells, rate, co2):
    case = imported(f"Name,Fuel,MW,{headings}\nA,Gas,100,{cells}\n").case
    assert (by_name(case)["A"].heat_rate, by_name(case)["A"].emission_rate) == approx(
        (rate, co2), 1e-3
    )


def test_a_unit_does_not_overrule_a_heading_that_names_another_figure():
    with pytest.raises(CaseError, match="Which column holds the heat rate"):
        imported("Fuel,MW,Heat Rate (Btu/K Wh)\nGas,400,8500", demand=2000)


def test_lignite_has_its_own_co2():
    """PyPSA's technology-data has 0.4069 and 0.3361 t per MWh of fuel."""
    techs = by_name(imported("Name,Fuel,MW,Efficiency\nA,Lignite,9,0.35\nB,Hard coal,9,0.4").case)
    assert [techs[n].emission_rate for n in "AB"] == approx([0.4069 / 0.35, 0.3361 / 0.4], 0.01)


def test_a_rate_that_cannot_be_is_not_used_in_silence():
    text = "Name,Fuel,MW,Heat rate (MMBtu/MWh)\nA,Gas turbine,100,9000\n"
    with pytest.raises(CaseError, match="Which column holds the heat rate"):
        imported(text)
    result = imported(f"{text}B,Gas turbine,100,9\n")
    assert by_name(result.case)["A"].heat_rate == 11
    assert "out of range: A (row 2)" in " ".join(result.warnings)


def test_a_long_list_is_grouped_by_like_cost_and_says_how():
    rows = "".join(f"U{n},Gas,10,{7000 + 10 * n + 4000 * (n % 2)}\n" for n in range(40))
    result = imported(f"Name,Fuel,MW,Heat rate\n{rows}")
    gas = [(t.capacity, t.heat_rate, t.unit_size) for t in result.case.technologies if t.capacity]
    assert gas == [(200, approx(7.19), 10), (200, approx(11.2), 10)]
    assert "within 10%" in " ".join(result.warnings)
    assert "joins 20 units: U0, U2" in " ".join(result.notes)


def test_a_small_utility_is_offered_what_exists_at_todays_cost():
    techs = by_name(imported(UNITS, demand=4000).case)
    offered = {name: tech.block_size for name, tech in techs.items() if tech.block_size}
    assert {"Gas engines", "Share of a combined cycle", "Wind contract"} < offered.keys()
    assert not {"Gas combined cycle", "Gas turbine", "Gas with capture"} & offered.keys()
    share = techs["Share of a combined cycle"]
    assert (share.unit_size, share.build_cost, offered["Gas engines"]) == (627, 2000, 10)


def test_a_large_region_gets_whole_plants():
    techs = by_name(imported(MADE, demand=20000).case)
    assert (techs["Gas combined cycle"].block_size, techs["Gas turbine"].block_size) == (627, 419)


def test_no_supply_is_invented_and_what_is_lacking_is_said():
    assert not imported(UNITS, demand=2000).lack
    result = imported(UNITS, demand=7000)
    assert sum(tech.capacity for tech in result.case.technologies) == 1280
    assert result.lack.startswith("From 2026") and "--connection" in " ".join(result.warnings)
    for share, firm in (None, 0), (0.4, 0.4):
        given = by_name(imported(UNITS, demand=7000, connection=300, firm_share=share).case)[
            "Market"
        ]
        assert (given.capacity, given.firm_share, given.assumed) == (300, firm, False)


@pytest.mark.parametrize(("gwh", "is_short_at_first"), [(2000, False), (5500, True)])
def test_an_import_is_planned_to_one_day_in_ten_years_from_the_start(gwh, is_short_at_first):
    case = imported(UNITS, demand=gwh).case
    assert (case.settings.reliability_standard, case.settings.reserve_margin) == (0.1, None)
    assert case.settings.reliability_from is None
    plan = solve(case, gap=0.02)
    assert verdict_of(plan).outcome == ("missed" if is_short_at_first else "met")


def test_years_of_load_lose_their_growth_and_get_their_own_wind():
    """Each year is a tenth above the last, and the latest peaks at 1.3 × 1.1³ × 500 MW."""
    times = pd.date_range("2021", "2025", freq="h", inclusive="left")
    load = 500 * 1.1 ** (times.year - 2021) * (1 + 0.3 * np.sin(times.hour * np.pi / 12 - np.pi))
    text = pd.DataFrame({"time": times, "Load (MW)": load}).to_csv(index=False)
    case = imported(UNITS, text, first=2024).case
    assert first_peak(case) == approx(1.3 * 1.1**3 * 500, 1e-3)
    demand, wind = (case.weather.shape(n)[: 4 * 8760].reshape(4, -1) for n in ("demand", "wind"))
    assert demand.mean(axis=1) == approx(1, 1e-3)
    assert np.corrcoef(wind)[0, 1:].max() < 0.6


@pytest.mark.parametrize(("mw", "inherits"), [(2, False), (600, True)])
def test_new_wind_has_the_yield_of_the_fleet_only_if_that_is_large(mw, inherits):
    made = f"Year,Gas (GWh),Wind (GWh)\n2024,5000,{mw * 8.76 * 0.15}"
    case = imported(made, f"Fuel,MW\nGas,1500\nWind,{mw}").case
    (new,) = (tech for tech in case.technologies if tech.kind == "Wind" and tech.block_size)
    assert (new.availability == approx(0.15)) == inherits
    assert inherits or new.availability > 0.3


def test_a_region_that_imports_gets_its_sales_and_a_market():
    result = imported(MADE, SOLD.format(5000), first=2024)
    assert result.case.base("demand")[0] == approx(5250e3)
    market = by_name(result.case)["Market"]
    assert market.capacity > 3250e3 / 8760 >= market.capacity * market.firm_share > 360
    (note,) = assumed_supply(solve(result.case.with_settings(use_hours=False), gap=0.01, workers=1))
    assert f"up to {market.capacity:.0f} MW of Market" in note.text
    assert "3,250 GWh, 62% of demand" in result.figures["Value"].tolist()
    assert not result.demand_doubt


def test_one_that_uses_what_it_makes_gets_no_market():
    case = imported(MADE, SOLD.format(1850), first=2024).case
    assert case.base("demand")[0] == approx(2000e3)
    assert not any(tech.is_market for tech in case.technologies)


def test_without_such_a_file_the_import_asks():
    result = imported(MADE, first=2024)
    assert "2,000 GWh, stands in" in result.demand_doubt
    assert result.figures.set_index("Figure")["Origin"]["Demand"] == "Assumed"


@needs_shared
@pytest.mark.parametrize(
    ("region", "names", "year", "gwh"),
    [
        (
            "Vermont",
            [
                "us/browser_states/Net_generation_for_all_sectors.csv",
                "us/browser_states/Retail_sales_of_electricity.csv",
            ],
            2025,
            1.05 * 5473,
        ),
        (
            "Italy",
            [
                "countries/electricity-prod-source-stacked.csv",
                "fleet/ember/api_country_overview_yearly.csv",
            ],
            2022,
            323_000,
        ),
    ],
)
def test_real_downloads_give_real_demand(region, names, year, gwh):
    files = [read_dropped((SHARED / name).read_bytes(), name) for name in names]
    case = import_files(files, region, Choices(year)).case
    assert case.base("demand")[0] == approx(1000 * gwh, 0.02)
    assert by_name(case)["Market"].is_market
