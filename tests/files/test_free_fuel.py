"""A plant that burns fuel, but was given no cost or no CO₂ rate."""

import pytest

from model import load_case
from model.files.reading.document import read_document, write_document
from tests.helpers import GAS, TESTS, small, tech

BOTH = ["cost", "emission_rate"]


def warnings(case):
    return [w for w in read_document(write_document(case)).warnings if w.column in BOTH]


@pytest.mark.parametrize(
    ("name", "cells", "columns"),
    [
        ("Total Harbour CCGT", {}, BOTH),
        ("Harbour", {"fuel": "Lignite"}, BOTH),
        ("Harbour", {"fuel": "natural gas", "cost": 40}, ["emission_rate"]),
        ("Harbour", {"emission_rate": 0.5}, ["cost"]),
        ("New coal", {"capacity": 0, "block_size": 50, "build_cost": 2000}, BOTH),
        ("Nuclear", {}, ["cost"]),
        ("Landfill gas", {"cost": 10}, []),
        ("Harbour turbine", {"fuel": "hydrogen", "cost": 90}, []),
        ("Tidal turbine", {"fuel": "none"}, []),
        ("Wind turbine", {}, []),
        ("Old coal", {"capacity": 0}, []),
        ("Idle coal", {"availability": 0}, []),
        ("Gas cavern", {"storage_hours": 4}, []),
    ],
)
def test_a_plant_that_burns_fuel_for_nothing(name, cells, columns):
    found = warnings(small(GAS, tech(name, **{"capacity": 100} | cells)))
    assert [w.column for w in found] == columns
    assert all(name in w.cause and w.remedy for w in found)


def test_no_built_in_case_has_one():
    folders = [path.parent for path in TESTS.parent.glob("data/*/case.toml")]
    assert folders
    assert [w for folder in folders for w in warnings(load_case(folder))] == []
