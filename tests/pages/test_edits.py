"""Each edit takes effect, or says why not, and no tab undoes another's."""

from dataclasses import replace
from itertools import permutations

import pandas as pd
import pytest
from pytest import approx

from model import load_case
from model.case.values import BadValue
from model.files.validation.implausible import slips
from model.reporting.topics.inputs.paths import overridden, turns_back
from model.reporting.words import included_carbon_price
from model.runs.controls import apply, steady_growth
from pages._shared.state.drafts import Draft, from_text
from pages._shared.state.edits import Edit, RowGone, as_a_step, held_from, kept_in_step
from tests.helpers import COAL, GAS, YEAR, series, small

CASE = small(
    COAL,
    GAS,
    years=5,
    yearly=[
        series("cost", "per kWh", {2030: 0.05, 2034: 0.07}, "Gas"),
        series("capacity", "MW", {2030: 100, 2034: 40}, "Coal"),
    ],
)
START = Draft.of(CASE)


def typing(draft, table, row, column, value):
    frame = draft.frames[table].copy()
    frame.loc[row, column] = value
    return Edit(draft, draft.with_frame(table, frame))


def test_a_cost_typed_in_technologies_moves_its_yearly_row():
    draft, said = kept_in_step(typing(START, "technologies", 1, "cost", 100))
    case = draft.read().case
    assert case.base("cost", case.technologies[1]) == approx([100, 110, 120, 130, 140])
    assert "×2" in said[0]
    draft, _ = kept_in_step(typing(START, "yearly", 1, "2030", 0.06))
    assert draft.read().case.technologies[1].cost == approx(60)


def test_a_plant_that_would_grow_back_is_said_and_can_be_held():
    draft = typing(START, "yearly", 2, "2032", 0).after
    case = draft.read().case
    assert "rises again, towards the 40 MW given for 2034" in turns_back(
        case, "capacity", "Coal", 2032
    )
    assert "closes in 2032, and then grows back" in str(slips(case)[0])
    held = held_from(draft, "capacity", "Coal", 2032).read().case
    assert held.base("capacity", COAL).tolist() == [100, 50, 0, 0, 0]
    assert not turns_back(
        typing(START, "yearly", 2, "2032", 50).after.read().case, "capacity", "Coal", 2032
    )


def test_growth_comes_on_top_of_a_typed_demand():
    case = CASE.with_series(series("demand", "average MW", {2030: 100, 2032: 140, 2034: 140}))
    assert (steady_growth(CASE), steady_growth(case)) == (0, None)
    assert apply(case, {"extra_growth": 0.01}).base("demand") / YEAR == approx(
        [100, 121, 142, 143, 144]
    )
    assert overridden(case, {"demand_growth": 0.01}, "demand").changes == {"demand_growth": None}
    assert overridden(case, {"extra_growth": 0.01}, "demand") is None


def test_a_carbon_price_inside_the_costs_is_named():
    assert "70 EUR/t" in included_carbon_price(load_case("denmark-heat"))
    assert not included_carbon_price(load_case("texas-2025-2040"))


def test_edits_from_the_same_start_both_hold_and_undo_alone():
    first = typing(START, "technologies", 0, "emission_rate", 0.9)
    frame = pd.concat(
        [START.frames["technologies"], pd.DataFrame([{"technology": "Oil", "output": "power"}])]
    )
    others = [
        typing(START, "technologies", 0, "availability", 0.5),
        typing(START, "technologies", 1, "technology", "Methane"),
        Edit(START, START.with_frame("technologies", frame)),
        Edit(START, START.with_head(last_year=2036)),
    ]
    latest = first.after
    for edit in others:
        latest = edit.applied_to(Draft.from_json(latest.to_json()))
    case = first.reversed().applied_to(latest).read().case
    assert latest.read().case.technologies[0].emission_rate == 0.9
    assert (case.technologies[0].emission_rate, case.technologies[0].availability) == (1, 0.5)
    assert [t.technology for t in case.technologies] == ["Coal", "Methane", "Oil"]
    assert case.series("cost", "Methane")
    assert case.last_year == 2036


def test_an_edit_of_a_row_that_has_gone_is_refused():
    renamed = typing(START, "technologies", 0, "technology", "Lignite").after
    with pytest.raises(RowGone, match=r"Coal, column Running cost: Your change to 5 was not saved"):
        typing(START, "technologies", 0, "cost", 5).applied_to(renamed)
    deletion = Edit(START, START.with_frame("technologies", START.frames["technologies"][1:]))
    with pytest.raises(RowGone, match=r"Coal: Your deletion .* renamed or deleted in another tab"):
        deletion.applied_to(renamed)


def entered(draft, table, row, **texts):
    """Cell by cell, as the editor takes them in."""
    for column, text in texts.items():
        column = column.removeprefix("in_")
        cells = {(row, column): from_text(draft, table, row, column, text)}
        draft, _ = kept_in_step(Edit(draft, draft.with_cells(table, cells)))
    return draft


def megawatts(draft, name):
    case = draft.read().case
    return case.base(
        "capacity", next(t for t in case.technologies if t.technology == name)
    ).tolist()


def test_numbers_are_read_as_people_type_them():
    draft = entered(START, "technologies", 0, capacity="750,000", availability="85 %", cost="1,5")
    coal = draft.read().case.technologies[0]
    assert (coal.capacity, coal.availability, coal.cost) == (750_000, 0.85, 1.5)
    with pytest.raises(BadValue, match="'20%' is a percentage"):
        entered(START, "technologies", 0, cost="20%")
    with pytest.raises(BadValue, match="35 is too low"):
        entered(START, "technologies", 0, closes="35")


FIVE = Draft.of(small(COAL, years=5))


@pytest.mark.parametrize("order", list(permutations(["technology", "capacity", "opens", "closes"])))
def test_a_new_plant_runs_between_its_years_whatever_is_typed_first(order):
    texts = {"technology": "Peaker", "capacity": "40", "opens": "2031", "closes": "2034"}
    draft = entered(FIVE, "technologies", 1, **{column: texts[column] for column in order})
    assert megawatts(draft, "Peaker") == [0, 40, 40, 40, 0]
    again = Draft.of(draft.read().case)
    assert again.frames["technologies"].loc[1, ["capacity", "opens", "closes"]].tolist() == [
        40,
        2031,
        2034,
    ]
    assert megawatts(entered(again, "technologies", 1, capacity="55"), "Peaker") == [
        0,
        55,
        55,
        55,
        0,
    ]
    assert megawatts(entered(again, "technologies", 1, closes=""), "Peaker") == [0, 40, 40, 40, 40]


def test_a_closing_year_keeps_a_falling_path_and_may_lie_beyond_the_plan():
    path = series("capacity", "MW", {2030: 100, 2034: 60}, "Coal")
    draft = Draft.of(small(replace(COAL, capacity=0), years=5, yearly=[path]))
    assert megawatts(entered(draft, "technologies", 0, closes="2033"), "Coal") == [
        100,
        90,
        80,
        0,
        0,
    ]
    late = entered(draft, "technologies", 0, closes="2047", capacity="50")
    assert megawatts(late, "Coal") == [50, 45, 40, 35, 30]
    assert Draft.of(late.read().case).frames["technologies"].loc[0, "closes"] == 2047


def test_a_new_yearly_row_changes_a_plant_only_from_its_year():
    row = {"parameter": "capacity", "technology": "Coal", "unit": "MW", "in_2033": "0"}
    draft = entered(FIVE, "yearly", len(FIVE.frames["yearly"]), **row)
    assert megawatts(draft, "Coal") == [COAL.capacity] * 3 + [0, 0]
    assert draft.frames["technologies"].loc[0, "closes"] == 2033


def test_a_closure_can_leave_the_years_before_it_alone():
    closed = as_a_step(typing(START, "yearly", 2, "2033", 0), "capacity", "Coal", 2033)
    case = held_from(closed, "capacity", "Coal", 2033).read().case
    assert case.base("capacity", COAL).tolist() == [100, 85, 70, 0, 0]
    assert as_a_step(typing(START, "yearly", 2, "2031", 0), "capacity", "Coal", 2031) is None
