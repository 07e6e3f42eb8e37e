"""Penalties stand apart from money spent, and each miss has its cause."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from model import load_case
from model.case.tree import build_tree
from model.plan.tables import decisions_of
from model.reporting.topics.compare.questions import question_effects
from model.reporting.topics.compare.runs import compared
from model.reporting.topics.plan.actions import recommendation
from model.reporting.topics.plan.costs import beside_cost
from model.reporting.topics.plan.headline import headline, scenario_line
from model.reporting.topics.plan.mix import fans
from model.runs.controls import apply, changed
from model.runs.run import solve_run
from model.solving.planner import make_plan
from model.solving.task import Outcome
from tests.helpers import (
    COAL,
    EXACT,
    GAS,
    TESTS,
    YEAR,
    branch,
    exact,
    known,
    series,
    small,
    tech,
    with_hours,
)

CAP = [series("emission_cap", "kt", {2030: 300})]
SMALL_GAS = replace(GAS, capacity=90)


def test_the_cap_is_missed_at_its_price():
    plan = exact(
        small(GAS, yearly=CAP, shortfall_cost=3000, excess_emission_cost=200, cost_weight=0.5)
    )
    assert plan.objective == approx(0.5 * 876e3 * 50 + 0.5 * 50 * 350_400 + 50_400 * 200)
    assert [plan.expected_spending, plan.expected_penalties] == approx([43.8e6, 10.08e6])
    assert "cap is missed: at worst by 50.4 kt, in 2030, when it is 300 kt" in plan.warnings[0]


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (
            small(GAS, yearly=CAP),
            "at worst 126 GWh, in 2030 (14 % of demand). Plants stand idle to keep the CO₂ cap",
        ),
        (small(GAS, emission_budget=300e3), "to keep the CO₂ budget"),
        (small(replace(GAS, variable=True), max_variable_share=0.5), "most variable share"),
    ],
)
def test_unserved_energy_has_its_cause_and_a_remedy_that_works(case, cause):
    case = case.with_settings(shortfall_cost=3000)
    (remark,) = exact(case).remarks
    assert cause in remark.text
    assert not exact(case.with_settings(**remark.changes)).years["unserved_power_mwh"].any()


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (small(replace(GAS, waste_rate=1, waste_limit=1000)), "Gas has reached its waste limit"),
        (small(replace(GAS, cost=4000)), "idle plants cost more to run than the 3,000 USD/MWh"),
        (small(SMALL_GAS), "No more plant can be there in time"),
        (small(replace(SMALL_GAS, block_size=10, lead_time=1)), "No more plant can be there"),
        (small(replace(SMALL_GAS, block_size=1e5, build_cost=900)), "it would cost more than"),
    ],
)
def test_unserved_energy_that_lies_with_the_plants_names_its_cause(case, cause):
    (remark,) = exact(case.with_settings(shortfall_cost=3000)).remarks
    assert cause in remark.cause
    assert remark.changes == ({"shortfall_cost": 60_000} if "cost more" in cause else {})


def test_a_cap_from_the_sidebar_gives_way_before_the_lights_do():
    base, cut = small(COAL, GAS, years=2, shortfall_cost=3000), {"cap": "path", "cut": 0.8}
    years = solve_run(base, cut, EXACT).plan.years
    assert not years["unserved_power_mwh"].any()
    assert years["excess_emissions_t"].tolist() == approx([0, (40 - 20) * YEAR])
    hard = changed(base, cut, excess_emission_cost=None)
    assert solve_run(base, hard, EXACT).plan.years["unserved_power_mwh"][1] == approx(50 * YEAR)
    assert changed(base, hard, cap="off") == {"cut": 0.8}
    assert apply(base.with_settings(shortfall_cost=None), cut).settings.excess_emission_cost is None


def test_no_view_shows_a_penalty_as_cost():
    run = solve_run(small(SMALL_GAS, shortfall_cost=3000), {}, EXACT)
    assert headline(run.plan).figures[0].value == "39.42 million USD"
    assert beside_cost(run.plan)[0].as_text()[1][1] == "263 million USD"
    charts = {chart.key: chart.traces[0].y[0] for chart in fans(run.plan)}
    assert [charts["cost"], charts["penalties"]] == approx([39.42, 262.8])
    other = replace(solve_run(small(GAS), {}, EXACT), name="Other")
    table, note, *_ = compared([other, run], other).items
    assert table.frame.loc[1, ["Cost", "Penalties, on top"]].tolist() == [
        "39.42 million USD (−10 %)",
        "263 million USD: unserved power",
    ]
    assert "87.6 GWh" in note.text


def test_burning_power_to_earn_negative_emissions_is_said():
    """100 GWh of power make the 10 GWh of heat."""
    case = load_case(TESTS / "cases/faults/heat-dumping")
    assert "wastes power in electric heating: up to 90 GWh" in exact(case).warnings[0]
    assert exact(case.with_settings(cost_weight=1)).warnings == []
    boiler = tech("Boiler", "heat", capacity=50, power_use=4)
    paid = small(
        replace(COAL, cost=-5, capacity=200),
        boiler,
        yearly=[series("heat_demand", "GWh", {2030: 10})],
    )
    assert "up to 30 GWh" in exact(paid).warnings[0]


def clean_case(*branches, **settings):
    """Wind makes 50 of the 100 MW, against a target of 50 %."""
    target = series("clean_share", "fraction", {2030: 0.5})
    plants = replace(GAS, capacity=200), tech("Wind", capacity=50)
    return small(*plants, yearly=[target], branches=branches, **settings)


def test_the_chance_of_missing_a_clean_share_leaves_out_near_misses():
    near, far = (
        branch(2030, *fork, "demand", level=x) for *fork, x in [("a", 0.9, 1.002), ("b", 0.1, 1.25)]
    )
    (warning,) = exact(clean_case(near, far, clean_shortfall_cost=100)).warnings
    assert "with a chance of 10 %" in warning and "40 % is clean against a target of 50" in warning
    (remark,) = exact(clean_case(replace(near, probability=1), clean_shortfall_cost=100)).remarks
    assert "all but met" in remark.text and not remark.serious


def test_a_lack_of_plant_in_one_hour_is_not_put_down_to_a_limit_that_also_binds():
    """Coal runs as far as the cap allows, and all 200 MW fall 2 MW short in one hour of 100."""
    case = small(COAL, GAS, yearly=[series("emission_cap", "kt", {2030: 600})], shortfall_cost=3000)
    (remark,) = exact(with_hours(case, demand=[202] + [(10_000 - 202) / 99] * 99)).remarks
    assert "No more plant can be there in time" in remark.text and not remark.changes


def test_a_budget_that_buys_no_block_is_the_cause_of_a_shortage():
    dear = replace(SMALL_GAS, block_size=10, build_cost=1000)
    case = small(dear, yearly=[series("build_budget", "million", {2030: 5})], shortfall_cost=3000)
    assert "The build budget holds new plant back" in exact(case).warnings[0]


def test_a_chosen_scenario_has_figures_of_its_own():
    forks = branch(2030, "low", 0.75), branch(2030, "high", 0.25, "demand", level=1.25)
    plan = exact(clean_case(*forks, clean_shortfall_cost=100))
    assert scenario_line(plan, "high").endswith(  # 75 MW of gas all year, at 50 a MWh and 0.4 t
        "chance of 25 %, the plan costs 32.85 million USD, emits 262.8 kt of CO₂ and is 40 % "
        "clean in 2030."
    )


def test_the_recommendation_gives_the_outlay_that_a_budget_counts():
    wind = tech("Wind", block_size=10, max_blocks=1, build_cost=1000, lifetime=10)
    plan = exact(
        small(GAS, wind, yearly=[series("build_subsidy", "fraction", {2030: 0.3}, "Wind")])
    )
    assert recommendation(plan).endswith(
        "investing 10 million USD (7 million USD after tax credits)."
    )


@pytest.mark.parametrize(("gap", "is_proven"), [(0.009, True), (0.12, False), (np.inf, False)])
def test_only_a_proven_plan_is_explained(gap, is_proven):
    best = exact(known("shortfall"))
    outcome = Outcome(best.objective * (1 - gap), best.objective, decisions_of(best))
    plan = make_plan(best.case, build_tree(best.case), outcome, 0, "direct")
    assert best.remarks and plan.is_proven == is_proven
    for own, proven in zip(plan.remarks, best.remarks, strict=True):
        fact, _, advice = own.text.partition(" The search is not finished")
        assert proven.text.startswith(fact)
        assert own == proven if is_proven else advice and not own.changes
    cost = question_effects(plan, {"a question": best}).frame["Cost"][0]
    assert cost.startswith("not known") != is_proven
