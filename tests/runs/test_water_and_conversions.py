"""The dry year, conversions and hydrogen, from the question to what is said of the plan."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from model.case.plants import kinds
from model.case.tree import build_tree
from model.catalogue.sizing import conversions, fitted, with_parts
from model.catalogue.technologies import catalogue
from model.files.reading.document import read_document, write_document
from model.reporting.content import Grid
from model.reporting.topics.compare.dry_year import with_dry_year
from model.reporting.topics.hours.water import water_charts
from model.reporting.topics.plan.actions import advice
from model.reporting.topics.plan.orders import order_tables
from model.reporting.topics.plan.reasons import reasons_table
from model.results.capacity import installed, power_plant
from model.results.hours.dispatch import NodeHours
from model.results.verdict import droughts_left_out
from model.runs.controls import apply
from model.runs.questions.cards import CARDS, fresh_answers
from model.studies.dry_year import dry_year
from model.studies.reasons import explain_orders
from tests.helpers import COAL, EXACT, GAS, YEAR, exact, known_4, series, small, tech, with_hours

DAM = tech("Dam", capacity=200, availability=0.4, storage_hours=9, profile="inflow ±20 %")
TURBINE = tech("Turbine", cost=100, block_size=10, max_blocks=9, fixed_cost=87.6, lead_time=1)
CASE = with_hours(
    small(DAM, replace(GAS, capacity=30), TURBINE, years=3, shortfall_cost=1000),
    **{DAM.profile: [3, 1]},
)
DRY = {"dry": True, "dry_year": 2031, "dry_less": 0.5, "dry_chance": 0.1}


def answer(**more):
    found = dry_year(exact(apply(CASE, DRY | more)), exact(CASE), EXACT)
    return found, with_dry_year(Grid("", "", pd.DataFrame(), ""), found)


def test_the_driest_in_twenty_lasts_one_year_and_has_its_chance():
    """A spread of 20 % is a log-normal's 0.198: exp(−1.645 × 0.198 − 0.198² ÷ 2) = 0.71."""
    tree = build_tree(apply(CASE, {"dry": True, "dry_year": 2031}))
    assert tree.scenarios == ("dry year", "no dry year") and tree.probability == approx(
        [0.05, 0.95]
    )
    assert tree.availability[:, :, 0] == approx(0.4 * np.array([[1, 0.71, 1], [1, 1, 1]]))


@pytest.mark.parametrize("chance", [0.1, 1.0])
def test_what_a_dry_year_lacks_what_to_order_and_the_cost_of_being_ready(chance):
    """Half of 80 MW is lost, and gas has 10 to spare. 30 MW then stand for two years, at 10."""
    found, grid = answer(dry_chance=chance)
    assert found.lacking == approx([30 * YEAR], rel=1e-3)
    assert (found.readiness, found.dearer) == approx((2 * 30 * 10 * YEAR, 10 * 50 * YEAR), rel=1e-3)
    assert grid.finding == "A dry 2031 would lack 263 GWh; being ready costs 5.26 million USD"
    assert "the plan has 30 MW of Turbine more by then" in grid.takeaway


def test_a_drought_too_unlikely_to_build_for_says_what_is_left():
    assert "still leaves up to 263 GWh unserved" in answer(dry_chance=0.01)[1].takeaway


def test_a_mild_drought_lacks_nothing():
    assert answer(dry_less=0.1)[1].finding == "A dry 2031 finds enough firm energy"


def test_a_plant_that_is_closed_may_be_converted():
    unit = replace(COAL, unit_size=100, outage_rate=0.05)
    case = small(unit, tech("Oil", capacity=100, cost=300, emission_rate=0.8), years=5)
    asked = {"close": True, "close_technology": "Coal", "close_year": 2033}
    assert exact(apply(case, asked)).orders.empty
    plan = exact(apply(case, asked | {"close_convert": True}))
    orders = plan.orders[["technology", "capacity_mw", "in_service"]].to_numpy().tolist()
    assert orders == [["Coal converted to gas", 100, 2033]]


@pytest.mark.parametrize(
    ("old", "offered"),
    [
        (COAL, ["Coal converted to gas", "Capture added to coal"]),
        (GAS, ["Capture added to gas"]),
        (tech("Wind farm", capacity=450, profile="wind"), ["Wind, repowered"]),
        (tech("Nuclear", capacity=900, cost=9), ["Nuclear, longer life"]),
        (replace(GAS, technology="Gas with capture", emission_rate=0.03), []),
    ],
)
def test_each_plant_is_offered_its_own_conversions_which_fill_its_site(old, offered):
    case = with_hours(small(old := replace(old, can_close=True)), wind=[0.2, 0.4])
    new = conversions(case, old)
    assert [each.technology for each in new] == offered
    assert [each.block_size * each.max_blocks for each in new] == approx([old.capacity] * len(new))
    read_document(write_document(replace(case, technologies=(old, *new))))


def test_the_catalogues_hydrogen_serves_a_dark_season_that_nothing_else_can():
    case = with_hours(
        small(tech("Solar", capacity=900, profile="sun"), step_hours=1000), sun=[1, 0]
    )
    case = replace(case, last_year=2034).with_series(
        series("demand", "average MW", {2033: 0, 2034: 10})
    )
    parts = [
        replace(each, max_blocks_per_year=None, max_blocks=99)
        for each in with_parts("Hydrogen turbine", case)
    ]
    reading = read_document(
        write_document(replace(case, technologies=(*case.technologies, *parts)))
    )
    assert not [w for w in reading.warnings if w.table.startswith("technologies")]
    held = exact(reading.case.with_settings(whole_blocks=False), gap=1e-5).dispatch.query(
        "year == 2034"
    )
    sizes = dict(zip(held["technology"], held["capacity_mw"], strict=True))
    wanted = {
        "Hydrogen turbine": 10 / 0.95,
        "Electrolyser": 10 / 0.257,
        "Hydrogen cavern": 100,
        "Solar": 900,
    }
    assert sizes == approx(wanted, rel=1e-3)


def test_parts_show_as_one_thing():
    plan = exact(known_4("hydrogen_in_three_parts"))
    assert "order 40 MW of Turbine (with 300 MW of charging and 120 MWh of storage)" in advice(plan)
    assert power_plant(plan, installed(plan)).iloc[0].to_dict() == {
        "Gas": 200,
        "Solar": 400,
        "Turbine": 40,
    }
    assert kinds(plan.case)["Cavern"] == "Turbine"
    assert order_tables(plan)[0].takeaway.startswith("In 2030, order 40 MW")
    assert "order 40 MWh of storage for Dam" in advice(exact(known_4("dam_is_raised")))


def test_hours_draws_the_level_and_the_value_of_water():
    plan = exact(known_4("reservoir_spills"))
    level, value = water_charts(NodeHours(plan, 2030, "base", plan.hours(2030)))
    assert level.traces[0].y[0] == approx(100) and " % is spilled" in level.takeaway
    assert list(value.traces[0].y) == approx([0, 50, 50, 50], abs=0.01)


def test_a_new_market_card_starts_with_a_price_impact_and_an_old_link_has_none():
    case = small(GAS)
    assert apply(case, {"trade": True}).technologies[-1].price_impact == 0
    assert fresh_answers(case, CARDS["trade"], {}) == {"trade_impact": approx(50 / 4, abs=0.5)}


def test_a_drought_says_what_it_and_the_verdict_leave_out():
    found, grid = answer()
    assert "room for 1.8 GWh" in grid.takeaway  # 9 hours of 200 MW
    assert list(droughts_left_out(found.plan)) == [2031]
    assert not len(droughts_left_out(exact(CASE)))


def test_a_conversion_pays_for_gas_what_the_cases_own_plants_do():
    """(57.1 − 4) USD/MWh at 0.531 t/MWh is 10 MMBtu at 5.31 USD."""
    gas = tech("Gas", capacity=100, cost=57.1, emission_rate=0.531)
    entry = catalogue()["Gas turbine"]
    assert fitted("Gas turbine", small(gas)).cost == approx(
        entry.cost + 5.31 * entry.heat_rate, 0.01
    )


def test_a_store_in_parts_that_is_never_built_is_named():
    case = known_4("hydrogen_in_three_parts")
    dear = tuple(replace(t, fixed_cost=1e5) if t.block_size else t for t in case.technologies)
    reasons = explain_orders(exact(replace(case, technologies=dear)), EXACT)
    assert "Not built in any year, with its parts: Turbine" in reasons_table(reasons).takeaway
