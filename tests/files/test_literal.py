"""A case that Gridhedge wrote comes back as it was, whatever its names and notes sound like."""

from dataclasses import replace

import pytest

from model import load_case, save_case
from model.files.store import read_case
from tests.helpers import COAL, GAS, branch, small, tech, with_hours

CASES = {
    "sum": small(COAL, GAS, replace(GAS, technology="Total Harbour CCGT", capacity=200)),
    "bare sum": small(COAL, GAS, tech("Total", capacity=200), tech("Average")),
    "units": small(tech("Unit", note="MW"), GAS),
    "dash": small(tech("n/a", source="t"), GAS),
    "branch": small(GAS, years=2, branches=[branch(2031, "Total", 0.5), branch(2031, "b", 0.5)]),
    "decimals": small(replace(GAS, cost=1.234, note="1,5"), replace(COAL, technology="2,5")),
    "quotes": small(replace(GAS, note='"A" , B', source="'123"), replace(COAL, note='="12"')),
    "hours": with_hours(small(replace(GAS, profile="-")), **{"-": [1, 0], "demand": [1.125, 900]}),
}


@pytest.mark.parametrize("form", ["case", "case.zip", "case.xlsx"])
@pytest.mark.parametrize("name", CASES)
def test_it_comes_back(name, form, tmp_path):
    save_case(CASES[name], tmp_path / form)
    assert load_case(tmp_path / form) == CASES[name]


def test_a_total_that_is_added_by_hand_is_still_skipped(tmp_path):
    save_case(CASES["sum"], tmp_path)
    with (tmp_path / "technologies.csv").open("a") as file:
        file.write("Total,power,400\n")
    reading = read_case(tmp_path)
    assert reading.case == CASES["sum"]
    assert [w.row for w in reading.warnings if w.table == "technologies.csv"] == [5]
