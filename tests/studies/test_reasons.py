"""The reasons for orders, and the worth of hedging. The figures are worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from model.reporting.topics.plan.reasons import firmness, reasons_chart, reasons_table
from model.reporting.topics.studies.hedging import hedging_note
from model.studies.fine_hedging import fine_hedging
from model.studies.forecasts import single_forecasts
from model.studies.hedging import Estimate, Hedging
from model.studies.reasons import explain_orders
from tests.helpers import EXACT, YEAR, branch, exact, series, small, tech, with_hours

# 100 MW of load, on gas at 50 per MWh. A kW that always runs saves 8.76 × 50 = 438 a year.
GAS = tech("Gas", capacity=200, cost=50, emission_rate=0.4)
WIND = tech("Wind", block_size=10, max_blocks=3, build_cost=3000, lifetime=10)  # 300 a year
SUN = tech("Sun", block_size=10, max_blocks=3, build_cost=5000, lifetime=10)


def explained(case):
    reasons = explain_orders(exact(case), EXACT)
    return reasons, {option.tech.technology: option for option in reasons.options}


def one_year(*techs, rows=0, **more):
    demand = series("demand", "average MW", {2030: 100})
    case = small(*techs, years=1, **more).with_series(demand)
    return with_hours(case, demand=np.ones(rows)) if rows else case


@pytest.mark.parametrize("rows", [0, 240])
def test_an_order_at_its_limit_and_the_option_that_lost(rows):
    reasons, options = explained(one_year(GAS, WIND, SUN, rows=rows))
    wind, sun = options["Wind"], options["Sun"]
    assert (wind.megawatts, wind.limit, wind.is_held) == (30, "total", True)
    assert (wind.earns["Energy"], wind.cost) == approx((438, 300), 1e-3)
    assert wind.gain == approx(138 * 10_000, 1e-2)
    assert reasons.rival(wind) is sun
    assert sun.winning == approx(4380, 1e-3)
    _, (_, _, why, rival) = reasons_table(reasons).as_text()
    assert (
        "assumed limit of 30 MW in all: one more block, of 10 MW, would save about 1.4 million USD"
        in why
    )
    assert rival == "Sun: would win at 4,380 instead of 5,000 USD/kW"
    assert [list(trace.x) for trace in reasons_chart(reasons).traces] == [
        ["Wind", "Not ordered: Sun"]
    ] * 2


def test_credits_and_a_clean_share_are_earnings_of_their_own():
    # With a fifth paid, sun costs 400 and saves 438, so it is built up to its limit.
    credit = series("build_subsidy", "%", {2030: 20}, "Sun")
    sun = explained(one_year(GAS, SUN, yearly=[credit]))[1]["Sun"]
    assert (sun.earns["Tax credits"], sun.earns["Energy"], sun.cost) == approx((100, 438, 500))
    # Only the target makes sun worth its 500, so it earns the other 62 there.
    sun = explained(one_year(GAS, SUN, yearly=[series("clean_share", "%", {2030: 15})]))[1]["Sun"]
    assert (sun.megawatts, sun.earns["Clean share"], sun.earns["Energy"]) == approx((20, 62, 438))


def test_a_peaker_that_never_runs_earns_in_reliability():
    peaker = tech("Peaker", cost=99, block_size=10, max_blocks=9, build_cost=800, lifetime=10)
    techs = replace(GAS, capacity=100, firm_share=1), replace(peaker, firm_share=1)
    own = explained(one_year(*techs, reserve_margin=0.15, load_factor=1))[1]["Peaker"]
    assert (own.megawatts, own.earns["Reliability"], own.earns["Energy"]) == approx((20, 80, 0))


def test_the_range_is_what_costs_within_a_thousandth():
    # Each block saves 20,000 of about 43.7 million, so two may go and the third may not.
    wind = replace(WIND, build_cost=4360, max_blocks=5)
    reasons, options = explained(one_year(GAS, wind))
    assert (options["Wind"].least, options["Wind"].most) == (30, 50)
    assert "Wind: 30 to 50 MW" in firmness(reasons)[0].detail


def hedged_case(rows):
    """Demand is 50 or 150 MW in the second year. Plant takes a year, at 100 per MWh of capacity."""
    plant = tech("Plant", block_size=10, max_blocks=20, build_cost=876, lifetime=1, lead_time=1)
    dear = tech("Dear", capacity=200, cost=500)
    sides = [
        branch(2031, name, 0.5, "demand", level=x) for name, x in (("low", 0.5), ("high", 1.5))
    ]
    case = small(plant, dear, years=2, branches=sides)
    case = case.with_series(series("demand", "average MW", {2030: 100}))
    return with_hours(case, demand=np.ones(rows)) if rows else case


@pytest.mark.parametrize("rows", [0, 2400])
def test_the_fair_worth_of_hedging(rows):
    # Hedged: 150 MW, for 15,000 an hour. For the mean: 100 MW, and 50 MW at 500 half the time,
    # 22,500. Knowing: 50 or 150 MW, 10,000.
    plan = exact(hedged_case(rows), gap=1e-5)
    result = fine_hedging(plan, EXACT)
    assert result.in_fractions == bool(rows)
    for found, hourly in (result.vss, 7500), (result.evpi, 5000):
        assert found.low - 1 <= hourly * YEAR <= found.high + 1
        assert found.high - found.low <= 5e-4 * plan.objective
    assert "saves 65.7 million USD" in hedging_note(result, plan).text


def test_where_hedging_is_worth_nothing_the_note_says_why():
    case = hedged_case(0)
    plant, dear = case.technologies
    plan = exact(replace(case, technologies=(replace(plant, max_blocks=5), dear)))
    said = hedging_note(fine_hedging(plan, EXACT), plan).in_full
    assert "about nothing" in said and "would be the same" in said and "Knowing the future" in said


def test_low_and_high_demand_differ_whatever_else_branches():
    case = hedged_case(0)
    prices = [branch(2030, name, 0.5, "cost", level=x) for name, x in (("a", 1), ("b", 2))]
    plan = exact(replace(case, branches=(*case.branches, *prices)))
    futures = single_forecasts(plan, EXACT).futures
    demand = plan.years[plan.years["year"] == 2031]["demand_mwh"].to_numpy() / YEAR
    assert {name: demand[s] for name, s in futures.items()} == approx({"Low": 50, "High": 150})


def test_an_orders_rival_is_one_that_would_do_the_same_job():
    """Sun is nearer to winning than the turbine, but only the turbine runs when it is called on."""
    engine = tech("Engine", block_size=10, max_blocks=3, build_cost=3000, lifetime=10)
    turbine = replace(engine, technology="Turbine", build_cost=9000)
    sun, wind = (replace(each, variable=True) for each in (SUN, WIND))
    reasons, options = explained(one_year(GAS, engine, turbine, sun, wind))
    assert reasons.rival(options["Engine"]) is options["Turbine"]
    assert reasons.rival(options["Wind"]) is options["Sun"]
    reasons, options = explained(one_year(GAS, engine, sun))
    assert reasons.rival(options["Engine"]) is None


def test_a_saving_that_is_not_known_is_given_as_its_range():
    plan = exact(one_year(GAS))
    said = hedging_note(Hedging(plan, vss=Estimate(1e6, 0, 2.5e6)), plan).text
    assert "saves 0 to 2.5 million USD" in said and "is not known" in said
