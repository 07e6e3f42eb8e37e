"""Each family of constraints, in a case whose optimum is worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from model.case.tree import build_tree
from model.formulation.constraints import FAMILIES
from model.formulation.matrix import compile_subtrees, compile_tree
from model.formulation.scale import Scale
from tests.helpers import COAL, GAS, HIGH_LOW, YEAR, branch, exact, known, series, small, tech

WIND = tech("Wind", block_size=10, max_blocks=9, build_cost=876, lifetime=10)  # 10 per MWh
HEAT = series("heat_demand", "average MW", {2030: 30})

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
    "order_rate": (
        small(COAL, replace(WIND, max_blocks_per_year=2), years=2),
        (20 + 40) * 10 + (80 + 60) * 30,
    ),
    # two blocks at a time, each for one year
    "fleet_limit": (
        small(COAL, replace(WIND, max_blocks=2, lifetime=1, build_cost=87.6), years=3),
        3 * (20 * 10 + 80 * 30),
    ),
}


@pytest.mark.parametrize("family", [family.__name__ for family in FAMILIES])
def test_each_family(family):
    case, cost = BY_HAND[family]
    assert exact(case).objective == approx(cost * YEAR)


def test_lead_time_interest_and_discounting():
    wind = tech("Wind", block_size=100, build_cost=100, fixed_cost=5, lifetime=2, lead_time=1)
    plan = exact(small(COAL, wind, years=2, interest_rate=0.1, discount_rate=0.25))
    yearly = 100_000 * (100 * 0.1 / (1 - 1.1**-2) + 5)
    assert plan.objective == approx(100 * YEAR * 30 + yearly / 1.25)
    assert plan.orders[["year", "in_service", "blocks"]].to_numpy().tolist() == [[2030, 2031, 1]]


def test_cvar_is_the_mean_of_the_dearest_outcomes():
    case = small(
        replace(COAL, capacity=200), years=2, branches=HIGH_LOW, risk_weight=1, risk_level=0.25
    )
    assert exact(case).objective == approx((220 * 0.5 + 180 * 0.25) / 0.75 * 30 * YEAR)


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
