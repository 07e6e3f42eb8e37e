"""Reservoirs, stores in parts, conversions, whole units and deep markets."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from model.case.tree import build_tree
from model.plan.checker import check
from model.plan.hour_checker import NodeInputs, check_hours
from model.results.supply import SOURCES, power_balance
from tests.helpers import (
    COAL,
    GAS,
    KNOWN_4,
    MARKET,
    YEAR,
    exact,
    expected,
    known_4,
    series,
    small,
    with_hours,
)
from tests.solving.hourly.oracle import optimum
from tests.solving.hourly.random_cases import random_format_4
from tests.solving.hourly.test_against_highs import METHODS, NEAR_0, assert_proven, random_optimum

BY_HAND = [name for name in KNOWN_4 if "by_hand" in expected(name)]
SLOW = "mixed_3", "mixed_4", "mixed_5"
QUICK_SEEDS = 1, 2, 3, 4, 6, 8


def marked(values, quick):
    slow = [pytest.mark.long, pytest.mark.exhaustive]
    return [pytest.param(each, marks=slow * (each not in quick)) for each in values]


@pytest.mark.parametrize("name", marked(KNOWN_4, set(KNOWN_4) - set(SLOW)))
def test_known_optima(name):
    case, wanted = known_4(name), expected(name)["objective"]
    plan = exact(case, gap=1e-5 if case.hours_in_use else 1e-7)
    assert plan.status == "optimal" and not plan.fallbacks
    assert plan.objective == approx(wanted, rel=3e-5 if case.hours_in_use else 1e-6)
    assert plan.bound <= wanted * (1 + 1e-7)
    balance = power_balance(plan)
    given = balance.filter(SOURCES).sum(axis=1)
    assert 2 * given.to_numpy() == approx(balance.sum(axis=1).to_numpy())


@pytest.mark.parametrize("name", [name for name in BY_HAND if known_4(name).hours_in_use])
def test_known_optima_in_the_kernels_and_in_the_oracle(name):
    case, wanted = known_4(name), expected(name)["objective"]
    assert optimum(case) == approx(wanted, rel=1e-6)
    # Cyclic hours that are repeated have the optimum of one lap, which is their mean.
    laps = {name: np.tile(values, 60) for name, values in case.hours.columns.items()}
    plan = exact(with_hours(case, **laps), gap=1e-5, method="benders")
    assert plan.objective == approx(wanted, rel=3e-5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", marked([*range(15), *range(61, 81, 2)], QUICK_SEEDS))
def test_a_random_case(seed, method):
    best = random_optimum(seed, random_format_4)
    assert_proven(random_format_4(seed), best, method, may_fall_back=seed == NEAR_0)


def test_a_reservoirs_hours_have_its_inflow_its_spill_and_the_value_of_its_water():
    """Of 240 MWh in the first row, 100 are used and 100 are kept, to save gas at 50."""
    hours = exact(known_4("reservoir_spills")).hours(2030)
    assert hours["inflow_mw"]["Dam"].tolist() == approx([240, 0, 0, 0])
    assert hours["spilled_mw"]["Dam"].tolist() == approx([40, 0, 0, 0])
    assert hours["water_price"]["Dam"].tolist() == approx([0, 50, 50, 50], abs=1e-3)
    assert hours["generation_mw"]["Dam"].sum() == approx(200)
    assert not hours[["curtailed_mw", "discharge_mw"]].to_numpy().any()


def test_a_deep_markets_hours_add_up_to_the_plan():
    plan = exact(known_4("market_gets_cheaper"))
    sold = plan.hours(2030)["sold_mw"].mean().sum()
    assert sold * YEAR == approx(plan.years["sold_mwh"].sum()) and sold > 0


def test_a_yearly_limit_holds_over_all_the_steps_of_a_market():
    """It may buy 45 MW on average: 30 at 12 and 15 at 16."""
    market = replace(MARKET, capacity=90, cost=10, availability=0.5, price_impact=12)
    plan = exact(with_hours(small(GAS, market), demand=np.ones(240)), gap=1e-5, method="benders")
    assert plan.objective == approx(YEAR * (30 * 12 + 15 * 16 + 55 * 50), rel=3e-5)


def test_a_unit_that_shrinks_stays_whole_and_once_closed_stays_closed():
    """Half of it is needed in the first year, none in the second, and a little in the third."""
    unit = replace(COAL, unit_size=100, can_close=True, existing_fixed_cost=87.6)
    load = series("demand", "average MW", {2030: 50, 2031: 0, 2032: 10})
    case = small(
        unit, GAS, years=3, yearly=[load, series("capacity", "MW", {2030: 90, 2032: 70}, "Coal")]
    )
    plan = exact(case)
    assert plan.dispatch.query("technology == 'Coal'")["capacity_mw"].tolist() == [90, 0, 0]
    assert plan.objective == approx(YEAR * (90 * 10 + 50 * 30 + 10 * 50))


@pytest.mark.parametrize(
    ("name", "technology", "column", "change", "fault"),
    [
        ("reservoir_holds_all", "Dam", "inflow_mwh", 1e5, "More water is used than flows in"),
        ("coal_is_converted", "Coal", "closed_mw", -20, "More stands on a site"),
        ("unit_closes_whole", "Coal", "closed_mw", 30, "Part of a single unit is closed"),
        ("market_gets_dearer", "Market", "output_depth_mwh", -1e4, "lies outside its steps"),
        ("hydrogen_in_three_parts", "Cavern", "power_mwh", 1e3, "makes what it cannot"),
    ],
)
def test_the_checker_finds_what_is_wrong(name, technology, column, change, fault):
    plan = exact(known_4(name))
    wrong = plan.dispatch.copy()
    wrong.loc[wrong["technology"] == technology, column] += change
    assert any(fault in text for text in check(replace(plan, dispatch=wrong)))


@pytest.mark.parametrize(
    ("flow", "amount", "fault"),
    [
        ("inflow", 250, "gains too much water"),
        ("charge", 1, "charges too fast"),
        ("level", 131, "overflows"),
    ],
)
def test_the_hourly_checker_counts_a_stores_parts(flow, amount, fault):
    tree = build_tree(known_4("dam_is_raised"))
    megawatts = np.array([100.0, 200, 30])
    given = NodeInputs(
        tree.technologies,
        tree.settings,
        tree.hours,
        megawatts,
        tree.availability[0, 0],
        (100, 0, 0),
    )
    flows = {
        ("inflow", 0): np.array([230.0, 0, 0, 0]),
        ("power", 0): np.array([100.0, 100, 30, 0]),
        ("level", 0): np.array([130.0, 30, 0, 0]),
        ("power", 1): np.array([0.0, 0, 70, 100]),
    }
    assert not check_hours(given, flows)
    wrong = flows | {(flow, 0): np.array([amount, 0.0, 0, 0])}
    assert any(fault in text for text in check_hours(given, wrong))
