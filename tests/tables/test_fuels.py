"""One vocabulary of fuels, for imports and for a case's technologies."""

from dataclasses import replace

import pytest

from model.case.plants import fuel_of
from model.tables.fuels import source_of
from tests.helpers import GAS, small


@pytest.mark.parametrize(
    ("label", "source"),
    [
        ("Gas/oil", "Natural gas"),
        ("Gas oil", "Petroleum"),
        ("Landfill gas", "Waste"),
        ("Biogas", "Biomass"),
        ("Hydro, pumped", "Pumped storage"),
        ("Waste coal", "Coal"),
        ("Petroleum Coke", "Petroleum"),
        ("Natural Gas with Compressed Air Storage", "Natural gas"),
        ("Wood/Wood Waste Biomass", "Wood"),
        ("Coal waste", "Coal"),
        ("Waste oil", "Petroleum"),
        ("Other Fossil", "Petroleum"),
        ("Other renewables excluding bioenergy", "Other renewables"),
        ("Hydro (excl. pumped storage)", "Hydro"),
        ("Non-pumped hydro", "Hydro"),
        ("PumpedHydro", "Pumped storage"),
        ("Pumpspeicher", "Pumped storage"),
        ("Hidráulica de bombeo", "Pumped storage"),
        ("Mineralölprodukte", "Petroleum"),
        ("Éolien", "Wind"),
        ("Heat pump", None),
        ("Waste heat", None),
        ("Hydrogen", None),
        ("Compressed air storage", None),
    ],
)
def test_fuels(label, source):
    assert source_of(label) == source


@pytest.mark.parametrize(
    ("labels", "source"),
    [
        (("Hydro", "Pumped storage"), "Pumped storage"),
        (("Water", "PS"), "Pumped storage"),
        (("Storage", "Pumped hydro"), "Pumped storage"),
        (("Pumped hydro", "Storage"), "Pumped storage"),
        (("Hydro", "Storage"), "Hydro"),
        (("Solar", "Battery"), "Batteries"),
        (("Solar", "PV + battery"), "Solar"),
        (("Other", "Lithium-ion"), "Batteries"),
        (("Oil", "Gas turbine"), "Petroleum"),
        (("oil/gas", "combined cycle"), "Natural gas"),
        (("oil/gas", "fossil liquids: diesel", "gas turbine"), "Petroleum"),
        (("", "hydropower"), "Hydro"),
        (("Other", "Steam turbine"), "Other"),
    ],
)
def test_what_else_is_said_of_a_plant(labels, source):
    assert source_of(*labels) == source


@pytest.mark.parametrize(
    ("name", "fuel"),
    [
        ("Waste coal", "coal"),
        ("Waste oil", "oil"),
        ("Waste", "biomass"),
        ("Landfill gas", "biomass"),
        ("Wind turbine", "none"),
        ("Old turbine", "gas"),
        ("Nuclear", "uranium"),
    ],
)
def test_what_a_technology_burns(name, fuel):
    tech = replace(GAS, technology=name, fuel="")
    assert fuel_of(small(tech), tech) == fuel
