from dataclasses import replace

import pytest
from pytest import approx

from model import CaseError
from model.case.futures import Ranges
from model.case.tree import build_tree
from model.plan.tables import decisions_of
from model.reporting.topics.studies.tradeoffs import risk_items
from model.solving.planner import find_plan
from model.studies.prices import marginal_prices
from model.studies.room import room_to_choose
from model.studies.sensitivity import tornado
from model.studies.stress import stress_test
from model.studies.tradeoffs import efficient, frontier, risk_sweep
from tests.helpers import (
    COAL,
    EXACT,
    GAS,
    HIGH_LOW,
    YEAR,
    branch,
    exact,
    known,
    series,
    small,
    tech,
)


def plant(name, megawatts, per_mwh, **more):
    """A clean block whose charge is this much per MWh that it can make."""
    return tech(name, block_size=megawatts, build_cost=87.6 * per_mwh, lifetime=10, **more)


def test_the_frontier_has_the_points_that_weights_skip():
    """Each costs this much more than coal: none 0, small 30 × 40, large 100 × 20."""
    own = exact(small(COAL, plant("Small", 30, 70), plant("Large", 100, 50)))
    points = frontier(own, EXACT)
    assert points[0].plan is own
    assert [(p.cost / YEAR, p.emissions / YEAR) for p in points] == [
        approx(x, abs=1e-3) for x in ((3000, 100), (4200, 70), (5000, 0))
    ]
    assert [p.skipped for p in points] == [False, True, False]
    assert [p.per_tonne for p in points] == [None, approx(40), approx(800 / 70)]


def test_risk_trades_the_average_against_the_tail():
    """Coal costs 30, or 90 in one year of five: 42 on average. The block costs 50 for sure."""
    forks = [branch(2030, "calm", 0.8), branch(2030, "crisis", 0.2, "cost", level=3)]
    own = exact(small(COAL, plant("Wind", 100, 50), branches=forks))
    plans = risk_sweep(own, EXACT)
    assert plans[0] is own
    figures = [(p.expected_cost / 100 / YEAR, p.tail_cost / 100 / YEAR) for p in plans]
    assert figures == [approx((42, 90)), *[approx((50, 50))] * 4]


def test_prices_by_hand():
    """Under the cap a tonne less swaps 1/0.6 MWh to gas, at 20 more each."""
    cap = series("emission_cap", "t", {2031: 90 * YEAR})
    case = small(
        COAL, GAS, plant("Wind", 10, 5), years=2, branches=HIGH_LOW, yearly=[cap], discount_rate=0.3
    )
    table = marginal_prices(exact(case)).table.set_index(["scenario", "year"])
    assert table["cap"].tolist() == approx([0, 20 / 0.6, 0, 0])
    assert table["power"].tolist() == approx([30, 30 + 20 / 0.6, 30, 30])


def test_at_a_kink_the_price_is_that_of_one_more():
    assert marginal_prices(exact(small(COAL, GAS))).table["power"][0] == approx(50)
    full = marginal_prices(exact(small(COAL)))
    assert full.at_limit


@pytest.mark.parametrize("weight", [1, 0.6])
def test_prices_are_finite_differences(weight):
    case = known("town_heat_units").with_settings(
        cost_weight=weight,
        discount_rate=0.1,
        reserve_shortfall_cost=40,
        reserve_margin=0.8,
        emission_price=5,
    )
    case = case.with_series(series("emission_cap", "t", {2032: 52_000}))
    plan, tree = exact(case), build_tree(case)
    table, orders = marginal_prices(plan).table, decisions_of(plan).builds([0])
    assert table["cap"].max() > 1

    def slope(name, where, step):
        values = getattr(tree, name).copy()
        values[where] += step
        moved = find_plan(case, EXACT, tree=tree.with_inputs(**{name: values}), committed=orders)
        return (moved.objective - plan.objective) / abs(step) / weight

    for s, t in (0, 0), (0, 3), (1, 4):
        node = tree.known[:, t] == tree.known[s, t]
        worth = tree.probability[node].sum() * 1.1**-t
        row = table.iloc[5 * s + t]
        assert row["power"] == approx(slope("demand", (node, t), 1.0) / worth, rel=1e-4)
        assert row["heat"] == approx(slope("heat_demand", (node, t), 1.0) / worth, rel=1e-4)
        average = tree.probability @ table["cap"][t::5]
        assert average == approx(
            slope("emission_cap", (slice(None), t), -1.0) * 1.1**t, rel=1e-4, abs=1e-4
        )


@pytest.mark.parametrize("settings", [{"cost_weight": 0}, {"risk_weight": 0.5}])
def test_where_there_is_no_price_in_money(settings):
    with pytest.raises(CaseError, match="no price in money"):
        marginal_prices(exact(small(COAL, **settings)))


def test_the_tornado_swings_one_thing_at_a_time():
    result = tornado(exact(small(COAL, years=2)), EXACT)
    assert set(result.swings) == {
        "Demand growth ±0.5 points",
        "Fuel costs ±25 %",
        "Discount rate ±2 points",
    }
    assert [p.expected_cost / YEAR for p in result.swings["Fuel costs ±25 %"]] == approx(
        [4500, 7500]
    )
    lower, higher = result.swings["Demand growth ±0.5 points"]
    assert lower.expected_emissions / YEAR == approx(199.5)
    assert higher.status == "infeasible"


def test_room_to_choose():
    """The optimum is 50 × 10 + 50 × 30 = 2000, so 2 % is 40 to spare."""
    case = small(
        COAL, plant("Must", 50, 10), plant("Maybe", 10, 31.5, max_blocks=5), plant("Never", 10, 40)
    )
    ranges = {
        r.technology: (r.verdict, r.least, r.most) for r in room_to_choose(exact(case), 0.02, EXACT)
    }
    assert ranges == {
        "Must": ("must", 50, 50),
        "Maybe": ("optional", 0, 20),
        "Never": ("never", 0, 0),
    }


def test_the_frontier_starts_at_the_runs_plan_though_a_cleaner_one_is_found_cheaper():
    rough = replace(exact(small(COAL, GAS)), expected_cost=60 * 100 * YEAR)
    first, second = efficient([rough, exact(small(GAS))])
    assert first.plan is rough and second.per_tonne == 0


def test_a_gain_that_the_gaps_hide_is_given_as_a_range():
    """With one scenario the tail is the cost, 26.28 million, and the last plan may be 1 % off."""
    own = exact(small(COAL))
    plans = [replace(plan, gap=0.01) for plan in risk_sweep(own, EXACT)]
    assert "saves between 0 and 263 thousand USD" in risk_items(plans, own)[0].takeaway
    assert "saves nothing" in risk_items(risk_sweep(own, EXACT), own)[0].takeaway


def test_with_no_spread_the_stress_test_gives_the_plans_cost():
    """The branches part in 2031, have thirds for chances, and differ only from 2032."""
    load = series("large_load", "average MW", {2031: 0, 2032: 50})
    forks = [branch(2031, f"x{level}", 1 / 3, "large_load", level=level) for level in (0, 1, 2)]
    new = replace(plant("New", 50, 50), max_blocks=2, lead_time=1)
    plan = exact(small(COAL, new, years=3, yearly=[load], branches=forks))
    result = stress_test(plan.case, {"a": plan}, Ranges(0, 0, 0), 1, EXACT, count=20)
    met = result.replays["a"]
    # 100 MW at 30 in three years, and on average 50 MW at 50 in the last.
    assert met.futures.probability @ met.spending == approx((3 * 3000 + 2500) * YEAR)
    assert not met.unserved.any()
