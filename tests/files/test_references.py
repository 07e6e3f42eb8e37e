"""Rows that name another technology, and reservoirs, as they are read and saved."""

from dataclasses import replace

import pytest

from model import CaseError, load_case, save_case
from model.files.reading.document import read_document, write_document
from tests.helpers import COAL, GAS, KNOWN_4, known_4, small, tech, two_zones, with_hours

NEW = {"block_size": 10, "build_cost": 100}
DAM = tech("Dam", capacity=50, storage_hours=100, profile="inflow", availability=0.4)


def read(*more, inflow=(1, 3)):
    return read_document(write_document(with_hours(small(GAS, *more), inflow=inflow)))


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
def test_every_case_is_the_same_once_saved(suffix, tmp_path):
    for name in set(KNOWN_4) - {"water_year"}:
        save_case(known_4(name), tmp_path / f"{name}{suffix}")
        assert load_case(tmp_path / f"{name}{suffix}") == known_4(name)


@pytest.mark.parametrize(
    ("more", "row", "column", "cause", "remedy"),
    [
        (
            [DAM, tech("Wall", part_of="Damm")],
            4,
            "part_of",
            "not a technology",
            "Did you mean 'Dam'",
        ),
        ([tech("Wall", part_of="Wall")], 3, "part_of", "a part of itself", "Name the store"),
        (
            [DAM, tech("A", part_of="Dam"), tech("B", part_of="A")],
            5,
            "part_of",
            "itself a part",
            "gives the power",
        ),
        ([DAM, tech("Tank", "heat", part_of="Dam")], 4, "part_of", "stores power", "same output"),
        (
            [tech("A", replaces="B"), tech("B", replaces="A")],
            3,
            "replaces",
            "A replaces B replaces A",
            "Clear this cell",
        ),
        ([tech("A", replaces="A")], 3, "replaces", "in a circle", "Clear this cell"),
        ([tech("A", replaces="Coal")], 3, "replaces", "not a technology", "add its row"),
        ([replace(DAM, output="heat")], 3, "output", "only a store of power", "Clear its profile"),
        (
            [replace(DAM, outage_rate=0.1, unit_size=5)],
            3,
            "outage_rate",
            "a reservoir",
            "Leave it blank",
        ),
        (
            [DAM, tech("Wall", part_of="Dam", profile="inflow")],
            4,
            "profile",
            "a part of a store",
            "clear part_of",
        ),
    ],
)
def test_a_mistake_names_its_row_and_a_remedy(more, row, column, cause, remedy):
    with pytest.raises(CaseError) as error:
        read(*more)
    found = error.value.problems[0]
    assert (found.row, found.column) == (row, column)
    assert cause in found.cause and remedy in found.remedy


def test_an_inflow_of_all_zeros_names_the_reservoirs_row():
    with pytest.raises(CaseError) as error:
        read(DAM, inflow=(0, 0))
    (found,) = error.value.problems
    assert (found.row, found.column, found.cause) == (3, "profile", "'inflow' is 0 in every row.")


@pytest.mark.parametrize(
    ("more", "said"),
    [
        (
            [
                tech("Turbine", charge_share=0, **NEW),
                tech("Cavern", part_of="Turbine", storage_hours=9, **NEW),
            ],
            "can never charge",
        ),
        ([tech("Turbine", **NEW), tech("Pump", part_of="Turbine", **NEW)], "holds nothing"),
        ([COAL, tech("New", replaces="coal", **NEW)], "never retires and cannot close"),
        (
            [replace(COAL, can_close=True, capacity=5), tech("New", replaces="Coal", **NEW)],
            "has no room",
        ),
        ([replace(COAL, price_impact=5)], "it is not a market"),
    ],
)
def test_what_can_have_no_effect_is_warned_of(more, said):
    assert any(said in warning.cause for warning in read(DAM, *more).warnings)


def test_a_sound_reservoir_and_hydrogen_get_no_warning():
    hydrogen = (
        tech("Hydrogen turbine", charge_share=0, efficiency=0.3, **NEW),
        tech("Electrolyser", part_of="hydrogen turbine", **NEW),
        tech("Cavern", part_of="Hydrogen turbine", storage_hours=100, **NEW),
    )
    assert not read(replace(DAM, availability=0.9, ready_share=0.9), *hydrogen).warnings


def test_a_part_stands_where_its_store_does():
    store = tech("Store", zone="South", capacity=5, storage_hours=1)
    case = two_zones(store, tech("Cells", part_of="Store", storage_hours=1))
    assert case.owners("capacity", "Cells")[0].zone == "South"
