"""Units as they are spelt. The sizes come from the definitions of the units."""

import pytest

from model.case.values import BadValue
from model.tables.dates import year_of
from model.tables.units import size_in, unit_of

SIZES = {
    "MWh": {
        1e3: "GWh/a|gwh per year|GWh p.a.|gigawatt-hours|million kWh|thousand megawatthours|GWhe"
        "|1000 MWh|'000 MWh|GWh (net)|GWh_th|GWh/yr",
        0.29307107: "MMBtu|Dth|million Btu",
        0.029307107: "therms",
        1 / 3.6: "GJ|gigajoules",
        8760: "aMW|MWa|average MW|MW avg|averageMW",
        11630: "ktoe",
    },
    "MW": {1e-3: "kW|kilowatts|kWp|kWe", 1: "MWe|MWth|MW(e)|MWac|MW el"},
    "t": {
        1: "tonnes|metric tons|tCO2e|t CO₂-eq|tonnes of CO2|t/a",
        1e3: "kt|kilotonnes|thousand metric tons|ktCO2",
        1e6: "Mt|MMT|MMTCO2e|million tonnes|megatonnes|Mtonnes",
        0.90718474: "short tons|US tons",
        44 / 12: "tC|t C|tonnes of carbon",
    },
    "t/MWh": {0.45359237e-3: "lb/MWh|lbs CO2 per MWh", 1: "kg/kWh|MT/MWh", 1e-3: "gCO2/kWh"},
    "per MWh": {1: "USD per MWh|$/MWh|2024$/MWh|DKK/MWh|mills/kWh|perMWh", 10: "cents/kWh|ct/kWh"},
    "per kW": {1e3: "M$/MW|MEUR/MW|$m/MW|$/W", 1: "k€/MW|US$/kW"},
    "per kW-year": {1: "$/kW-yr|€/kW/a|$/kW", 12: "$/kW-month", 1e-3: "USD/MW-year"},
    "per t": {1: "$/MT|EUR/tCO2|per tonne"},
    "million": {1: "$m|MUSD|million EUR", 1e3: "bn"},
    "fraction": {0.01: "%|percent|per cent", 1: "p.u.|0-1"},
}


@pytest.mark.parametrize("target", SIZES)
def test_spellings(target):
    for size, texts in SIZES[target].items():
        for text in texts.split("|"):
            assert size_in(text, target, yearly=True) == pytest.approx(size), text
            assert not unit_of(text).doubt, text


@pytest.mark.parametrize(
    ("text", "target", "remedy"),
    [
        ("$/MMBtu", "per MWh", "heat rate"),
        ("lb/MMBtu", "t/MWh", "heat rate"),
        ("MW", "MWh", "peak"),
        ("MBtu", "MWh", "kBtu or MMBtu"),
        ("$/kW-year", "per kW", "label alone"),
        ("kt/year", "t", "label alone"),
        ("kg C/MWh", "t/MWh", "label alone"),
    ],
)
def test_a_unit_of_something_else_is_refused(text, target, remedy):
    with pytest.raises(BadValue, match=remedy):
        size_in(text, target)


@pytest.mark.parametrize("text", ["MT", "mt CO2", "MTCO2e", "tons", "$/ton"])
def test_ambiguous_masses(text):
    assert "ambiguous" in unit_of(text).doubt[0]


def test_years():
    spellings = "FY2030|FY 30|2030F|2030/31|FY2030-31|2030–2031|2030 (est.)|31/12/2030|Jan 2030"
    assert {year_of(text) for text in spellings.split("|")} == {2030}
    assert {year_of(text) for text in ("2030-2035", "Q1 2030", "Total")} == {None}
