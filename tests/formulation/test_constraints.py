"""Each family of constraints, in a case whose optimum is worked out by hand."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from model.case.tree import build_tree
from model.formulation.build import build_model
from model.formulation.drivers import NOW, shape_names
from model.formulation.hour import build_hour
from model.formulation.matrix import compile_subtrees, compile_tree
from model.formulation.scale import Scale
from tests.helpers import (
    COAL,
    GAS,
    HIGH_LOW,
    MARKET,
    YEAR,
    branch,
    exact,
    known,
    series,
    small,
    tech,
    with_hours,
)

WIND = tech("Wind", block_size=10, max_blocks=9, build_cost=876, lifetime=10)  # 10 per MWh
HEAT = series("heat_demand", "average MW", {2030: 30})
RISING = series("demand", "average MW", {2030: 10, 2031: 100})
SOLAR = tech("Solar", capacity=200, profile="sun")
SAVER = tech("Saver", capacity=150, cost=10, demand_side=True)
BATTERY = tech("Battery", capacity=30, storage_hours=9, efficiency=0.8)
DAM = tech("Dam", capacity=100, storage_hours=9, profile="inflow", availability=0.4)

# The optimum, as average MW × price per MWh, summed over the years.
BY_HAND = {
    "power_balance": (small(COAL, load=80), 80 * 30),
    # 60 MW co-generated gives all the heat and 30 MW of the power
    "heat_balance": (
        small(replace(COAL, power_share=0.5, cogeneration_cost=20), load=50, yearly=[HEAT]),
        60 * 20 + 20 * 30,
    ),
    "output_limit": (small(replace(COAL, availability=0.6), GAS), 60 * 30 + 40 * 50),
    "waste_limit": (
        small(replace(COAL, waste_rate=2, waste_limit=100 * YEAR), GAS, years=2),
        50 * 30 + 150 * 50,
    ),
    # 50 + 0.4 × 50 = 70
    "emission_cap": (
        small(COAL, GAS, yearly=[series("emission_cap", "t", {2030: 70 * YEAR})]),
        50 * 30 + 50 * 50,
    ),
    "emission_budget": (small(COAL, GAS, years=2, emission_budget=140 * YEAR), 100 * 30 + 100 * 50),
    # a peak of 100 MW and 10 % on top, against 100 MW firm; 876 per kW-year is 100 per MWh
    "reserve": (
        small(replace(COAL, firm_share=1), load=60, reserve_margin=0.1, reserve_shortfall_cost=876),
        60 * 30 + 10 * 100,
    ),
    "variable_share": (
        small(COAL, tech("Sun", capacity=100, variable=True), max_variable_share=0.25),
        75 * 30,
    ),
    # a block ordered early would idle at 20 per MWh, to save 10 in the next year
    "order_rate": (
        small(
            COAL, replace(WIND, max_blocks_per_year=2, build_cost=1752), years=2, yearly=[RISING]
        ),
        (10 + 30) * 20 + 70 * 30,
    ),
    # two blocks at a time, each for one year, though the first year takes only one
    "fleet_limit": (
        small(
            COAL, replace(WIND, max_blocks=2, lifetime=1, build_cost=87.6), years=3, yearly=[RISING]
        ),
        10 * 10 + 2 * (20 * 10 + 80 * 30),
    ),
    "clean_share": (
        small(
            GAS,
            tech("Hydro", capacity=100, cost=80),
            yearly=[series("clean_share", "%", {2030: 40})],
        ),
        60 * 50 + 40 * 80,
    ),
    # a block costs 8.76 million
    "build_budget": (
        small(COAL, WIND, yearly=[series("build_budget", "million", {2030: 20})]),
        20 * 10 + 80 * 30,
    ),
    "min_new_capacity": (
        small(
            COAL,
            replace(WIND, build_cost=8760),
            yearly=[series("min_new_capacity", "MW", {2030: 15}, "Wind")],
        ),
        20 * 100 + 80 * 30,
    ),
    "max_new_capacity": (
        small(COAL, WIND, yearly=[series("max_new_capacity", "MW", {2030: 35}, "Wind")]),
        30 * 10 + 70 * 30,
    ),
    # half of the plant idles in the first year, at an upkeep of 5 per MWh, to be there in the next
    "closed_for_good": (
        small(
            replace(COAL, existing_fixed_cost=43.8, can_close=True),
            years=2,
            yearly=[series("demand", "average MW", {2030: 50, 2031: 100})],
        ),
        (50 + 100) * 30 + (100 + 100) * 5,
    ),
    # CVaR is the mean of the dearest three quarters: all of `high`, and half of `low`
    "tail": (
        small(
            replace(COAL, capacity=200), years=2, branches=HIGH_LOW, risk_weight=1, risk_level=0.25
        ),
        (220 * 0.5 + 180 * 0.25) / 0.75 * 30,
    ),
    # of 50 and 150 MW, coal can give 50 and 100
    "hourly_output": (with_hours(small(COAL, GAS), demand=[1, 3]), (150 * 30 + 50 * 50) / 2),
    # the sun would be enough for the year, but half of it comes when nobody needs it
    "hourly_balance": (with_hours(small(GAS, SOLAR), sun=[0, 1]), 100 * 50 / 2),
    # 60 MW of heat are needed at night, and 15 MW of unserved power may not run the pump
    "hourly_unserved": (
        with_hours(
            small(
                SOLAR,
                tech("Pump", "heat", capacity=60, power_use=0.25),
                load=50,
                yearly=[HEAT],
                shortfall_cost=1000,
            ),
            demand=[0, 1],
            heat_demand=[1, 0],
            sun=[0, 1],
        ),
        60 * 1000 / 2,
    ),
    # one sunny hour puts 30 MWh in, and 24 come out
    "store_charge": (
        with_hours(small(GAS, SOLAR, BATTERY), sun=[0, 0, 0, 1]),
        (300 - 24) * 50 / 4,
    ),
    # it holds 15 MWh
    "store_size": (
        with_hours(small(GAS, SOLAR, replace(BATTERY, storage_hours=0.5)), sun=[0, 1]),
        (100 - 15) * 50 / 2,
    ),
    # the 30 MWh that it holds must last through both hours of the night
    "store_level": (
        with_hours(small(GAS, SOLAR, replace(BATTERY, storage_hours=1)), sun=[0, 0, 1, 1]),
        (200 - 30) * 50 / 4,
    ),
    # coal has 50 MW to spare, and the market takes 20
    "sale_limit": (small(COAL, MARKET, load=50), 70 * 30 - 20 * 40),
    # all 100 MW of load are saved at 10, and the rest of the 150 cannot be sold
    "demand_side_limit": (small(SAVER, MARKET), 100 * 10),
    # 50 MW and then 150 MW of load: gas serves what 120 MW cannot save
    "hourly_demand_side": (
        with_hours(small(replace(SAVER, capacity=120), GAS, MARKET), demand=[1, 3]),
        (50 * 10 + 120 * 10 + 30 * 40) / 2,
    ),
    # it buys 40 MW at 20, and sells 20 MW at 60
    "hourly_sales": (
        with_hours(small(COAL, replace(MARKET, price_profile="price"), load=50), price=[1, 3]),
        (40 * 20 + 10 * 30 + 70 * 30 - 20 * 60) / 2,
    ),
    # 40 MW flow in on average
    "hourly_inflow": (with_hours(small(GAS, DAM), inflow=[1, 0]), 60 * 50),
    # the site holds 40 MW, and the rest of the 90 MW of wind have nowhere to stand
    "site_limit": (
        small(GAS, replace(COAL, capacity=40, can_close=True), replace(WIND, replaces="Coal")),
        40 * 10 + 60 * 50,
    ),
    # 20 MW each at 42 and at 46; the last 20 would cost 50
    "output_steps": (
        small(replace(GAS, cost=49), replace(MARKET, capacity=60, price_impact=12)),
        20 * 42 + 20 * 46 + 60 * 49,
    ),
}
IMPLIED = {"premium_range", "store_flows"}  # by the hours: the oracle goes without them


def written_out(tree):
    """The whole Pyomo model. A case with hours has one node, which gets a block for each row."""
    model = build_model(tree, Scale.of(tree))
    if not tree.hours:
        return model
    rows = [build_hour(tree) for _ in range(tree.hours.rows)]
    model.ties = pyo.ConstraintList()
    for h, row in enumerate(rows):
        model.add_component(f"row_{h}", row)
        for variable in row.component_data_objects(pyo.Var):
            variable.setlb(0)
        for j, name in enumerate(shape_names(tree)):
            model.ties.add(row.driver[j] == model.drivers[NOW][j] * tree.hours.shape(name)[h])
        for index in row.level:
            model.ties.add(row.level_before[index] == rows[h - 1].level[index])
    for variable in rows[0].component_objects(pyo.Var):
        for index, total in getattr(model, variable.local_name, {}).items():
            hourly = (row.component(variable.local_name)[index] for row in rows)
            model.ties.add(total == sum(hourly) / len(rows))
    for name, decision in ("output_premium", "power"), ("sold_premium", "sold"):
        for index, total in getattr(model, name, {}).items():
            beyond = tree.hours.shape(tree.technologies[index[-1]].price_profile) - 1
            hourly = (
                w * row.component(decision)[index] for w, row in zip(beyond, rows, strict=True)
            )
            model.ties.add(total == sum(hourly) / len(rows))
            model.premium_range.deactivate()
    model.store_flows.deactivate()
    return model


def test_every_family_in_the_models_has_a_case():
    trees = [build_tree(case) for case, _ in BY_HAND.values()]
    models = [build_model(tree, Scale.of(tree)) for tree in trees]
    models += [build_hour(tree) for tree in trees if tree.hours]
    families = {c.local_name for model in models for c in model.component_objects(pyo.Constraint)}
    assert families == set(BY_HAND) | IMPLIED


@pytest.mark.parametrize("family", BY_HAND)
def test_each_family(family):
    case, cost = BY_HAND[family]
    assert exact(case).objective == approx(cost * YEAR)


@pytest.mark.parametrize("family", BY_HAND)
def test_each_case_is_cheaper_without_its_family(family):
    case, cost = BY_HAND[family]
    tree = build_tree(case)
    model = written_out(tree)
    model.floor = pyo.Constraint(expr=model.objective.expr >= 0)  # CVaR would fall for ever

    def optimum():
        pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0, "threads": 1})
        return pyo.value(model.objective) * Scale.of(tree).money

    assert optimum() == approx(cost * YEAR)
    for constraint in model.component_objects(pyo.Constraint):
        if constraint.local_name == family:
            constraint.deactivate()
    assert optimum() < 0.99 * cost * YEAR


def test_lead_time_interest_and_discounting():
    wind = tech("Wind", block_size=100, build_cost=100, fixed_cost=5, lifetime=2, lead_time=1)
    plan = exact(small(COAL, wind, years=2, interest_rate=0.1, discount_rate=0.25))
    yearly = 100_000 * (100 * 0.1 / (1 - 1.1**-2) + 5)
    assert plan.objective == approx(100 * YEAR * 30 + yearly / 1.25)
    assert plan.orders[["year", "in_service", "blocks"]].to_numpy().tolist() == [[2030, 2031, 1]]


def test_a_low_weight_on_cost_does_not_buy_blackouts():
    plan = exact(small(COAL, shortfall_cost=100, cost_weight=0.01))
    assert plan.expected_emissions == approx(100 * YEAR)


def test_at_equal_cost_the_cleaner_plant_runs():
    for name in "A", "Z":
        assert exact(small(COAL, tech(name, capacity=100, cost=30))).expected_emissions == 0


@pytest.mark.parametrize("method", ["direct", "benders"])
def test_nothing_is_built_or_run_for_nothing(method):
    """With CO₂ alone, new blocks are as good as the dear wind that is there already."""
    dear = replace(WIND, technology="Dear wind", cost=5, capacity=50)
    plan = exact(small(COAL, WIND, dear, load=50, cost_weight=0), method=method)
    assert plan.expected_emissions == 0
    assert plan.expected_cost == approx(50 * 5 * YEAR)
    assert plan.orders.empty


def test_a_branch_of_probability_zero_is_served_without_waste():
    forks = [branch(2031, "sure", 1), branch(2031, "never", 0, "demand", level=1.1)]
    plan = exact(small(COAL, replace(WIND, build_cost=8760), years=2, branches=forks))
    assert plan.objective == approx(200 * 30 * YEAR)
    assert plan.orders[["scenario", "blocks"]].to_numpy().tolist() == [["never", 1]]


def test_one_template_stands_for_every_subtree():
    tree = build_tree(known("mixed_03").with_settings(commit_until=2037))
    scale = Scale.of(tree)
    template, variations = compile_subtrees(tree, scale, 3)
    for number in range(3):
        alone = compile_tree(tree.subset(np.arange(3) + 3 * number), scale)
        matrix = template.matrix.copy()
        matrix.data[variations["matrix"].positions] = variations["matrix"].values[number]
        assert matrix.toarray() == approx(alone.matrix.toarray())
        for name in "objective", "row_lower", "row_upper", "upper":
            values = getattr(template, name).copy()
            values[variations[name].positions] = variations[name].values[number]
            assert values == approx(getattr(alone, name))
