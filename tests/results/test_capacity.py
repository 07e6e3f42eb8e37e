"""One peak, for the reserve and for every chart; and the shares that the demand side moves."""

import json
from dataclasses import replace

import pytest
from pytest import approx

from model import load_case, save_case
from model.case.schema import Zone
from model.files.store import read_case
from model.reporting.topics.hours.dispatch import dispatch, figures
from model.reporting.topics.plan.capacity import capacity_chart
from model.results.capacity import peak, reserve_margin
from model.results.hours.dispatch import NodeHours
from tests.helpers import (
    COAL,
    GAS,
    MARKET,
    TESTS,
    YEAR,
    exact,
    series,
    small,
    tech,
    two_zones,
    with_hours,
)

FAULTS = TESTS / "cases/faults"
FIRM = replace(GAS, firm_share=1, block_size=1, max_blocks=500, fixed_cost=1)


@pytest.mark.parametrize(
    "name",
    ["clean-share-with-exports", "efficiency-counts-as-clean", "demand-side-sold-beyond-load"],
)
@pytest.mark.parametrize("rows", [0, 3, 240])
def test_an_optimum_that_was_wrong(name, rows):
    case, right = load_case(FAULTS / name), json.loads((FAULTS / name / "right.json").read_text())
    case = with_hours(case, demand=[1] * rows) if rows else case
    assert exact(case, gap=1e-6).objective == approx(right["objective"], rel=1e-5)


def test_what_is_sold_is_not_counted_against_the_clean_share():
    """Of 170 MW of gas, 150 are sold. So 20 of the 100 MW that are used are not clean."""
    case = load_case(FAULTS / "clean-share-with-exports")
    assert exact(replace(case, yearly=case.yearly[:1])).years["clean_share"].item() == approx(0.8)


def test_a_share_is_never_below_nothing_where_a_clean_market_buys():
    plan = exact(small(COAL, replace(MARKET, emission_rate=0), load=50))
    assert plan.years["clean_share"].item() == 0


def test_the_demand_side_makes_no_heat_and_is_not_variable():
    saver = tech("Saver", capacity=60, cost=1, demand_side=True, variable=True)
    heat = series("heat_demand", "average MW", {2030: 10})
    plan = exact(small(COAL, saver, load=50, yearly=[heat], max_variable_share=0))
    assert plan.objective == approx((50 * 1 + 10 * 30) * YEAR)


@pytest.mark.parametrize(
    ("settings", "megawatts"),
    [({}, 1.1 * 150), ({"load_factor": 0.5}, 1.1 * 200), ({"use_hours": False}, 1.1 * 100 / 0.6)],
)
def test_the_reserve_is_on_the_peak_of_the_hours_in_use(settings, megawatts):
    case = small(FIRM, reserve_margin=0.1, whole_blocks=False, **settings)
    plan = exact(with_hours(case, demand=[1, 3]))
    assert plan.dispatch["capacity_mw"].item() == approx(megawatts)
    assert reserve_margin(plan) == approx(0.1)
    assert "the reserve margin is then 10 %" in capacity_chart(plan).takeaway


def test_a_load_factor_that_the_hours_contradict_is_warned_of(tmp_path):
    save_case(with_hours(small(FIRM, reserve_margin=0, load_factor=0.5), demand=[1, 3]), tmp_path)
    assert "that of the hours is 0.67" in " ".join(map(str, read_case(tmp_path).warnings))


def test_zones_that_peak_apart_have_a_lower_peak_together():
    zones = Zone(zone="North", demand_share=1), Zone(zone="South", demand_share=1, profile="south")
    plan = exact(with_hours(replace(two_zones(), zones=zones), demand=[1, 3], south=[3, 2]))
    assert [peak(plan, zone).item() for zone in ("North", "South", "")] == approx([75, 60, 115])


def test_no_chart_has_more_load_than_the_peak_beside_it():
    """The pump fills a store while coal has power to spare, and heat is wanted in the other row."""
    pump = tech("Pump", "heat", capacity=900, power_use=1)
    store = tech("Tank", "heat", capacity=900, storage_hours=9)
    heat = series("heat_demand", "average MW", {2030: 40})
    sun = tech("Sun", capacity=400, profile="sun")
    case = small(replace(COAL, capacity=200), sun, pump, store, yearly=[heat])
    plan = exact(with_hours(case, demand=[3, 1], heat_demand=[0, 1], sun=[1, 0]))
    node = NodeHours(plan, 2030, "base", plan.hours(2030))
    assert figures(node).figures[-1].value == "150 MW"
    traces = {trace.name: trace.y for trace in dispatch(node, "power", range(2), "").traces}
    assert (traces["Load"].max(), traces["Power for heat"].min()) == approx((150, -80))
    assert next(t.y for t in capacity_chart(plan).traces if t.name == "Peak load") == approx(150)


def test_no_reserve_margin_is_given_where_most_plant_has_no_firm_share():
    firm = tech("Gas", capacity=60, firm_share=1)
    assert reserve_margin(exact(small(firm, tech("Dam", capacity=100)))) is None
    assert reserve_margin(exact(small(firm, load=30))).item() == approx(60 / (30 / 0.6) - 1)
