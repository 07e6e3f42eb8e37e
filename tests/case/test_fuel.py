"""Fuel is priced once, and reaches each plant through its heat rate."""

from dataclasses import replace

import pytest
from pytest import approx

from model import load_case, save_case
from model.case.errors import CaseError
from model.case.tree import build_tree
from model.files.reading.document import checked
from model.files.store import read_case
from model.runs.controls import apply
from model.runs.questions.cards import CARDS, card_text
from model.runs.starting import with_changes
from tests.helpers import YEAR, branch, exact, series, small, tech

NEW = tech("New", capacity=60, cost=3, heat_rate=7, fuel="gas", emission_rate=0.37)
OLD = tech("Old", capacity=100, cost=5, heat_rate=11, fuel="Gas", emission_rate=0.58)
PRICED = small(NEW, OLD, years=2, yearly=[series("fuel_price", "per MMBtu", {2030: 4}, "gas")])


def in_unit(unit, price):
    return PRICED.with_series(series("fuel_price", unit, {2030: price}, "gas"))


@pytest.mark.parametrize(
    ("unit", "price"), [("per MMBtu", 4), ("per GJ", 3.79127), ("per MWh", 13.64857)]
)
def test_each_plant_pays_the_one_price_in_any_unit(unit, price):
    assert exact(in_unit(unit, price)).objective == approx(2 * YEAR * (60 * 31 + 40 * 49), 1e-5)


def test_a_branch_of_the_price_moves_fuel_alone_and_one_of_cost_moves_all():
    rows = branch(2031, "a", 0.5, "fuel_price", technology="gas", level=2)
    other = branch(2031, "b", 0.5, "cost", technology="New", level=2)
    cost = build_tree(checked(replace(PRICED, branches=(rows, other)))).cost
    assert cost[:, 1].tolist() == [[59, 93], [62, 49]]
    assert cost[:, 0].tolist() == [[31, 49]] * 2


def test_co_generation_burns_the_fuel_of_its_power():
    joint = replace(NEW, power_share=0.4, cogeneration_cost=2)
    assert replace(PRICED, technologies=(joint,)).base("cogeneration_cost", joint)[0] == approx(
        13.2
    )


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_it_is_saved_as_format_3_in_the_planners_unit(tmp_path, name):
    case = replace(in_unit("per GJ", 4), technologies=(replace(NEW, technology="Gas"), OLD))
    save_case(case, tmp_path / name)
    assert load_case(tmp_path / name) == case


def test_usual_spellings_of_the_units_are_read(tmp_path):
    save_case(PRICED, tmp_path)
    (tmp_path / "technologies.csv").write_text(
        "technology,output,capacity,fuel,emission_rate,Heat rate (Btu/kWh)\nA,power,200,gas,1,7500"
    )
    (tmp_path / "yearly.csv").write_text(
        "parameter,technology,unit,2030\ndemand,,GWh,876\nfuel_price,Gas,USD/therm,0.4"
    )
    case = load_case(tmp_path)
    assert case.base("cost", case.technologies[0])[0] == approx(30)


def test_a_price_for_a_fuel_that_nothing_burns_is_refused():
    with pytest.raises(CaseError, match=r"No technology has the fuel 'gass'\. Did you mean"):
        checked(PRICED.with_series(series("fuel_price", "per GJ", {2030: 4}, "gass")))


@pytest.mark.parametrize(
    ("case", "said"),
    [
        (replace(PRICED, yearly=PRICED.yearly[:1]), "its fuel has no price"),
        (replace(PRICED, technologies=(NEW, replace(OLD, heat_rate=0))), "does not reach it"),
        (replace(PRICED, technologies=(replace(NEW, heat_rate=7000),)), "Divide Btu/kWh"),
    ],
)
def test_a_half_priced_plant_gets_a_warning(tmp_path, case, said):
    save_case(case, tmp_path)
    assert said in " ".join(map(str, read_case(tmp_path).warnings))


def test_a_new_card_names_a_price_and_an_old_link_moves_the_whole_cost():
    values = with_changes(PRICED, {}, fuel=True)
    assert card_text(PRICED, CARDS["fuel"], values) == "gas at 6 USD/MMBtu from 2031"
    assert build_tree(apply(PRICED, values)).cost[0].tolist() == [[31, 49], [45, 71]]
    assert build_tree(apply(PRICED, {"fuel": True})).cost[0, 1].tolist() == [46.5, 73.5]


def test_the_card_speaks_in_the_planners_unit():
    case = in_unit("per MWh", 40)
    values = with_changes(case, {}, fuel=True)
    assert card_text(case, CARDS["fuel"], values) == "gas at 56 USD/MWh from 2031"
    assert apply(case, values).base("cost", NEW)[1] == approx(3 + 7 * 56 / 3.41214)
