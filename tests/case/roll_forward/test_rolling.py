from dataclasses import replace

import pytest
from pytest import approx

from model import CaseError, solve
from model.case.case import Case
from model.case.hours import Hours
from model.case.roll_forward.adequacy import shortage
from model.case.roll_forward.rolling import rolled_forward
from model.case.schema import BranchRow, Series, Settings, Technology
from model.files.reading.document import read_document, write_document
from model.files.store import builtin_case, builtin_cases

COAL = Technology(technology="Coal", output="power", capacity=200, cost=30, firm_share=0.9)
GAS = Technology(
    technology="Gas",
    output="power",
    availability=0.5,
    cost=50,
    block_size=10,
    max_blocks=30,
    build_cost=900,
    lead_time=2,
)


def row(parameter, unit, points, technology=""):
    points = tuple(points.items())
    return Series(parameter=parameter, technology=technology, unit=unit, points=points)


CASE = Case(
    name="Norland 2020–2030",
    first_year=2020,
    last_year=2030,
    settings=Settings(commit_until=2022),
    technologies=(COAL, GAS),
    yearly=(
        row("demand", "average MW", {2020: 100, 2030: 120}),
        row("capacity", "MW", {2020: 200, 2030: 150}, "Coal"),
    ),
    branches=(
        BranchRow(year=2023, branch="low", probability=0.5),
        BranchRow(year=2023, branch="high", probability=0.5, parameter="demand", level=1.1),
    ),
)


def test_what_lies_ahead_moves_and_the_calendar_stays():
    rolled = rolled_forward(CASE, 2024)
    case = rolled.case
    assert (case.name, case.first_year, case.last_year) == ("Norland 2024–2034", 2024, 2034)
    assert [branch.year for branch in case.branches] == [2027, 2027]
    assert case.settings.commit_until == 2026
    assert case.base("demand")[[0, 6, 10]] / 8760 == approx([108, 120, 128])  # 2 MW more a year
    assert case.base("capacity", COAL)[[0, 6, 10]] == approx([180, 150, 150])
    assert case.technologies[0].capacity == 180
    assert "from 2023 to 2027" in " ".join(rolled.assumptions)
    assert "rises by 17.5 GWh a year" in " ".join(rolled.assumptions)


def test_growth_that_is_a_setting_carries_demand_to_the_new_start():
    case = rolled_forward(CASE.with_settings(demand_growth=0.05), 2024).case
    assert case.base("demand")[[0, 10]] / 8760 == approx([120, 180])


def test_commitments_that_can_no_longer_be_ordered_exist():
    due = row("min_new_capacity", "MW", {2023: 10, 2024: 10, 2025: 30, 2026: 50}, "Gas")
    case = rolled_forward(CASE.with_series(due), 2024).case
    assert case.base("capacity", GAS)[:4] == approx([10, 30, 30, 30])
    assert case.base("min_new_capacity", GAS)[:4] == approx([0, 0, 20, 20])
    assert solve(case, workers=1).found


def test_a_fleet_that_demand_has_outgrown_is_made_up():
    rolled = rolled_forward(CASE, 2050)  # 164 MW in 2052, less 150 of coal, at half the year
    assert rolled.case.base("capacity", GAS)[0] == approx(28)
    assert "28 MW of Gas" in rolled.assumptions[-1]


def test_a_cap_that_is_out_of_reach_gets_a_price():
    coal = replace(COAL, emission_rate=1)
    capped = replace(CASE, technologies=(coal, GAS)).with_series(
        row("emission_cap", "kt", {2020: 900})
    )
    case = rolled_forward(capped, 2024).case  # 946 kt in 2024, before any gas can open
    assert case.settings.excess_emission_cost == 1000
    assert solve(case, workers=1).found


def test_the_same_year_changes_nothing_and_an_earlier_one_is_refused():
    assert rolled_forward(CASE, 2020).case == CASE
    with pytest.raises(CaseError, match="Choose a year from 2020"):
        rolled_forward(CASE, 2019)


@pytest.mark.parametrize("name", builtin_cases())
def test_a_built_in_case_rolls_with_its_cells_and_demand_in_step(name):
    before = builtin_case(name)
    after = read_document(write_document(rolled_forward(before, 2031).case))
    assert after.case.scenario_count == before.scenario_count
    assert after.case.series("demand").points[-1][0] >= after.case.last_year
    assert not [warning for warning in after.warnings if "is not used" in warning.cause]


def test_shortage():
    case = replace(CASE, hours=Hours.of({"demand": [1, 3]})).with_settings(reserve_margin=0.2)
    short = shortage(case)  # in 2030: 132 MW on average, 198 at the peak, and 150 of coal
    assert short.energy[-1] == approx(-18)
    assert short.worst_hour[-1] == approx(48)
    assert short.reserve[-1] == approx(1.2 * 198 - 135)
