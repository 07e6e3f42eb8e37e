"""Every figure here is worked out by hand in its test."""

from dataclasses import replace

import numpy as np
from pytest import approx

from model.reporting.topics.compare.waterfall import waterfall
from model.reporting.topics.plan import actions, bills, capacity
from model.reporting.topics.plan.actions import moves_text
from model.reporting.topics.plan.headline import headline
from model.reporting.topics.plan.orders import order_tables
from model.reporting.topics.plan.signposts import action_table, signposts_slides, watch_list
from model.results.bills import cost_per_mwh
from model.results.signposts import Signpost
from model.results.steps import WAIT, Move, Step
from model.results.studies.hedging import HEDGED, forecast_outcomes
from model.runs.run import Run
from model.studies.forecasts import single_forecasts
from tests.helpers import EXACT, YEAR, branch, exact, series, small, tech

OLD = tech("Coal", capacity=100, cost=30, emission_rate=1, existing_fixed_cost=8.76)
# A block's capital is 87.6 a kW-year, or 10 a MWh at full output, and its upkeep a fifth of that.
NEW = tech(
    "Gas", cost=40, block_size=50, max_blocks=9, build_cost=876, fixed_cost=17.52, lifetime=10
)
GROWING = series("demand", "average MW", {2030: 100, 2031: 150})
FORK = (
    branch(2031, "high", 0.25, "demand", level=2),
    branch(2031, "central", 0.5, "demand", level=1.5),
    branch(2031, "low", 0.25),
)


def drawn(chart):
    return {trace.name: list(trace.y) for trace in chart.traces}


def test_bills_split_the_cost_and_give_a_households_change():
    carbon = series("carbon_price", "per t", {2031: 3})
    plan = exact(small(OLD, NEW, years=2, yearly=[GROWING, carbon]))
    chart = bills.bills_chart(plan, bills.Household(3))
    assert drawn(chart) == {
        "Fuel and running": approx([30, (100 * 30 + 50 * 40) / 150]),
        "Upkeep": approx([1, (100 * 1 + 50 * 2) / 150]),
        "New plant": approx([0, 50 * 10 / 150]),
        "Carbon price": approx([0, 100 * 3 / 150]),
    }
    # From 31 to 40 a MWh, on 3 MWh.
    assert "3,000 kWh a year changes by +2.2 USD a month, or +0.009 USD/kWh" in chart.takeaway
    assert headline(plan).figures[1].value == "36.4 USD/MWh"  # (3,100 + 6,000) / 250


def test_energy_that_is_not_served_does_not_lower_the_bill():
    plan = exact(small(OLD, load=200, shortfall_cost=1000))
    assert cost_per_mwh(plan) == approx(31)
    assert headline(plan).figures[3].value == "50 % unserved"


def test_capacity_peak_closures_and_investment():
    retiring = series("capacity", "MW", {2030: 100, 2031: 60}, "Coal")
    plan = exact(small(OLD, NEW, years=2, yearly=[GROWING, retiring], load_factor=0.5))
    standing, changes, invested = map(drawn, capacity.capacity_charts(plan))
    assert standing == {"Coal": [100, 60], "Gas": [0, 100], "Peak load": approx([200, 300])}
    assert changes == {"Coal": [0, 0, 0, -40], "Gas": [0, 100, 0, 0]}
    assert invested == {"Gas": approx([0, 87.6])}  # millions


def test_each_wait_has_a_signpost_halfway_between_the_branches():
    plan = exact(small(OLD, NEW, load=100, years=2, branches=FORK))
    assert actions.recommendation(plan).startswith("Order nothing yet")
    frame = action_table(plan).frame[["What to watch", "What to do", "Chance"]]
    assert sorted(frame.values.tolist()) == [
        ["Central: load is 1.09 to 1.53 TWh a year in 2031", "Order 50 MW of Gas", "50 %"],
        ["High: load passes 1.53 TWh a year by 2031", "Order 100 MW of Gas", "25 %"],
    ]
    assert signposts_slides(plan)[0][0] == "What else we do from 2031 depends on load"


def test_a_signpost_has_the_name_of_its_branch():
    load = series("large_load", "average MW", {2031: 50})
    forks = branch(2031, "the smelter comes", 0.5), branch(2031, "none", 0.5, "large_load", level=0)
    plan = exact(small(OLD, NEW, years=2, branches=forks, yearly=[load]))
    assert watch_list(plan).frame.values.tolist() == [
        [
            "The smelter comes: new large load passes 25 MW by 2031",
            "Order 50 MW more in 2031, led by Gas",
        ]
    ]
    assert signposts_slides(plan)[0][0].endswith("depends on 'the smelter comes'")


def test_the_branch_to_watch_is_the_one_that_calls_for_orders_soon():
    def step(megawatts, year):
        move = Move("Gas", False, megawatts, year, year, year)
        return Step(WAIT, (move,), (Signpost((), 2029, ()),), 0.5)

    assert step(100, 2029).urgency == 50
    assert step(150, 2038).urgency == 7.5


def test_a_signpost_can_be_a_price():
    dear = (
        branch(2031, "dear", 0.5, "cost", technology="Coal", level=3),
        branch(2031, "same", 0.5),
    )
    (watched,) = watch_list(exact(small(OLD, NEW, years=2, branches=dear))).frame["If"]
    assert watched == "Dear: the running cost of Coal passes 60 USD/MWh by 2031"


def test_plans_for_one_forecast_meet_the_other_futures():
    plan = exact(small(OLD, NEW, years=2, branches=FORK, shortfall_cost=1000))
    figures = forecast_outcomes(single_forecasts(plan, EXACT))
    assert figures["Planned for low"]["unserved"] == approx(np.array([0, 50, 100]) * YEAR)
    assert figures[HEDGED]["unserved"] == approx([0, 0, 0])
    # The high plan's idle blocks cost 12 a MWh of their size.
    extra = figures["Planned for high"]["spent"] - figures[HEDGED]["spent"]
    assert extra == approx(np.array([100, 50, 0]) * 12 * YEAR, abs=1)


def test_the_waterfall_adds_up_to_the_difference():
    closed = series("capacity", "MW", {2030: 50}, "Coal")
    cases = {"Keep": small(OLD, NEW), "Close": small(OLD, NEW, yearly=[closed])}
    keep, close = (Run(name=n, base=case, values={}, plan=exact(case)) for n, case in cases.items())
    chart = waterfall(close, keep, "key")
    steps = {x: y - low for t in chart.traces for x, y, low in zip(t.x, t.y, t.low, strict=True)}
    per_mwh = {"Running Gas": 40, "New Gas": 12, "Upkeep of old plant": -1, "Running Coal": -30}
    assert chart.order == [*per_mwh, "In all"]
    assert steps == approx({k: v * 50 * YEAR / 1e6 for k, v in (per_mwh | {"In all": 21}).items()})


def test_going_without_is_not_shown_as_clean():
    wind = tech("Wind", capacity=20)
    target = series("clean_share", "%", {2030: 80})
    plan = exact(small(OLD, wind, yearly=[target], shortfall_cost=1000))
    assert plan.years["clean_share"][0] == approx(0.5)  # 20 MW of wind, and 20 MW of coal
    assert "60 % of demand" in plan.warnings[0]
    assert "only 50 % of the power served is clean" in plan.warnings[0]


def test_an_order_at_its_yearly_limit_says_so():
    plan = exact(small(OLD, replace(NEW, max_blocks_per_year=2), load=200))
    assert "At the most that the case allows in a year: Gas." in order_tables(plan)[0].takeaway


def test_a_long_list_of_orders_keeps_its_whole_size():
    moves = tuple(Move(kind, False, 10, 2030, 2030, 2030) for kind in "ABCDEF")
    assert moves_text(moves).endswith("10 MW of D and 20 MW more (E, F)")
