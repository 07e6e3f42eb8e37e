"""Gas costs 50 a MWh and emits 0.4 t; 50 MW of wind are free. Demand is 100 or 125 MW."""

from dataclasses import replace

from pytest import approx

from model.reporting.topics.plan.outcomes import branch_outcomes, scenario_outcomes
from model.results.bills import cost_per_mwh
from model.runs.run import solve_run
from tests.helpers import EXACT, GAS, branch, exact, series, small, tech

FORKS = branch(2030, "low", 0.75), branch(2030, "high", 0.25, "demand", level=1.25)


def forked(gas=200, branches=FORKS, **more):
    plants = replace(GAS, capacity=gas, max_blocks=0), tech("Wind", capacity=50)
    return exact(small(*plants, branches=branches, **more))


def test_each_scenario_has_its_cost_apart_from_its_penalty():
    """The high one lacks 12.5 MW of clean power, at 100 a MWh."""
    target = series("clean_share", "fraction", {2030: 0.5})
    (table,) = scenario_outcomes(forked(yearly=[target], clean_shortfall_cost=100))
    assert table.frame.sort_values("Scenario", ascending=False).to_dict("list") == {
        "Scenario": ["low", "high"],
        "Chance (%)": [75, 25],
        "Demand in 2030 (GWh)": approx([876, 1095]),
        "Cost (million USD)": approx([21.9, 32.85]),
        "Cost (USD/MWh)": approx([25, 30]),
        "CO₂ (kt)": approx([175.2, 262.8]),
        "Clean in 2030 (%)": approx([50, 40]),
        "Penalties, on top (million USD)": approx([0, 10.95]),
    }
    assert table.takeaway.startswith("From 25 USD/MWh in 'low' to 30 USD/MWh in 'high'.")


def test_a_shortage_is_shown_and_does_not_count_as_served():
    """With 50 MW of gas the high one goes 25 MW short, and costs what the low one does."""
    plan = forked(gas=50, shortfall_cost=1000)
    (table,) = scenario_outcomes(plan)
    assert dict(table.frame[["Scenario", "Unserved (GWh)"]].values) == approx(
        {"low": 0, "high": 219}
    )
    assert table.takeaway.startswith("Each costs 25 USD/MWh.")
    (early,) = scenario_outcomes(replace(plan, provisional=True))
    assert list(early.frame)[-1] == "CO₂ (kt)"


def test_money_is_discounted_as_in_the_headline_and_co2_is_not():
    twins = branch(2030, "a", 0.5), branch(2030, "b", 0.5)
    plan = forked(branches=twins, years=2, discount_rate=0.25)
    (table,) = scenario_outcomes(plan)
    row = table.frame.iloc[0]
    assert row["Discounted cost (million USD)"] == approx(21.9 * 1.8)
    assert row["CO₂ (kt)"] == approx(175.2 * 2)
    assert (row["Discounted cost (USD/MWh)"], cost_per_mwh(plan)) == approx((25, 25))


def test_a_long_table_keeps_the_dearest_and_one_scenario_has_none():
    (table,) = scenario_outcomes(forked(), most=1)
    assert list(table.frame["Scenario"]) == ["high"] and "dearest of 2" in table.takeaway
    assert scenario_outcomes(forked(branches=())) == []


def test_a_branch_averages_the_scenarios_that_take_it():
    """In 2030 gas runs at 50 or 75 MW, and in 2031 at the same, for 50 or 100 a MWh."""
    prices = (
        branch(2031, "steady", 0.6),
        branch(2031, "dear", 0.4, "cost", technology="Gas", level=2),
        branch(2031, "never", 0, "cost", technology="Gas", level=9),
    )
    (table,) = branch_outcomes(forked(branches=(*FORKS, *prices), years=2))
    rows = table.frame.set_index("Branch")
    gas, load = 0.75 * 50 + 0.25 * 75, 0.75 * 100 + 0.25 * 125
    assert dict(rows["Chance (%)"]) == approx(
        {
            "high, from 2030": 25,
            "low, from 2030": 75,
            "dear, from 2031": 40,
            "steady, from 2031": 60,
        }
    )
    assert list(rows["Cost (million USD)"]) == approx(
        [8760e-6 * cost for cost in (75 * 120, 50 * 120, gas * 150, gas * 100)]
    )
    assert rows["Cost (USD/MWh)"]["dear, from 2031"] == approx(gas * 150 / (2 * load))
    assert branch_outcomes(forked()) == []


def test_questions_that_branch_in_one_year_are_told_apart():
    """10 MW more load comes with a chance of 20 %, and is met by gas."""
    values = {"load": True, "load_mw": 10.0, "load_year": 2030, "load_chance": 0.2}
    (table,) = branch_outcomes(solve_run(forked().case, values, EXACT).plan)
    rows = table.frame.set_index("Branch")
    assert list(rows["Chance (%)"]) == approx([25, 75, 20, 80])
    added = rows.loc["new load, from 2030"] - rows.loc["no new load, from 2030"]
    assert added["Cost (million USD)"] == approx(10 * 8760 * 50 / 1e6)
