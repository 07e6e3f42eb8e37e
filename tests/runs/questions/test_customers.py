"""The demand side, and cards that add to what the case has."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from model import builtin_cases, load_case
from model.case.tree import build_tree
from model.parallel.watch import Clock
from model.reporting.topics.hours.dispatch import dispatch
from model.reporting.topics.plan.capacity import capacity_chart
from model.reporting.topics.plan.mix import mixes
from model.results.hours.dispatch import NodeHours
from model.runs.controls import apply
from model.runs.questions.cards import CARDS, QUESTIONS
from model.runs.remedies import Trials
from model.runs.starting import with_changes
from tests.helpers import (
    COAL,
    GAS,
    YEAR,
    branch,
    exact,
    series,
    small,
    tech,
    two_zones,
    with_hours,
)

OWN = {
    "years": 2,
    "yearly": [series("large_load", "average MW", {2030: 20})],
    "branches": [
        branch(2031, "more", 0.5, "large_load", level=1.5),
        branch(2031, "none", 0.5, "large_load", level=0),
    ],
}
LOADED = small(COAL, GAS, **OWN)
ASKED = {"load_mw": 10, "load_year": 2031, "load_chance": 0.5}


def loads(case, values):
    return sorted(build_tree(apply(case, values)).large_load[:, 1] / YEAR)


def test_a_new_load_card_adds_in_every_branch_and_an_old_link_replaces():
    assert loads(LOADED, with_changes(LOADED, {}, load=True) | ASKED) == approx([0, 10, 30, 40])
    assert loads(LOADED, {"load": True} | ASKED) == approx([0, 10])


def test_a_new_carbon_card_adds_too():
    case = small(COAL, yearly=[series("carbon_price", "per t", {2030: 80})])
    asked = {"carbon_price": 20, "carbon_year": 2030}
    assert exact(apply(case, with_changes(case, {}, carbon=True) | asked)).objective == approx(
        100 * YEAR * 130
    )
    assert exact(apply(case, {"carbon": True} | asked)).objective == approx(100 * YEAR * 50)


@pytest.mark.parametrize("rows", [0, 2, 240])
def test_added_load_stands_in_its_zone_and_the_cases_own_stays_where_it_was(rows):
    case = two_zones(yearly=[series("large_load", "average MW", {2030: 20})])
    case = with_hours(case, demand=np.ones(rows)) if rows else case
    asked = {"load_mw": 30, "load_year": 2030, "load_chance": 1, "load_zone": "South"}
    plan = exact(apply(case, with_changes(case, {}, load=True) | asked), gap=1e-5)
    assert (plan.zones["demand_mwh"] / YEAR).tolist() == approx([60, 90])
    assert plan.objective == approx(YEAR * (80 * 30 + 70 * 50), 1e-4)


def test_flexible_load_exists_only_where_the_load_comes():
    asked = {"flexible": True, "flexible_share": 0.5, "flexible_hours": 876, "flexible_cost": 10}
    plan = exact(apply(LOADED, asked))
    own = plan.dispatch[plan.dispatch["technology"] == "Flexible large load"]
    assert own["capacity_mw"].tolist() == approx([10, 15, 10, 0])
    assert own["saved_mwh"].tolist() == approx([8760, 13140, 8760, 0])
    assert not own["generation_mwh"].any()


def test_interruptible_load_is_held_to_its_hours():
    case = with_hours(small(COAL, years=2, shortfall_cost=5000), demand=[90, 110])
    asked = {"interrupt": True, "interrupt_share": 0.2, "interrupt_hours": 100, "interrupt_cost": 0}
    plan = exact(apply(case, asked))
    # One block of 4.4 MW can serve in the second year, against 10 MW short for half the time.
    assert plan.years["saved_mwh"].tolist() == approx([0, 440], abs=0.1)


def test_efficiency_follows_the_load_and_only_the_steps_that_pay_are_taken():
    dear = replace(GAS, capacity=200, cost=60)
    case = with_hours(small(dear, years=2), demand=[50, 150])
    plan = exact(apply(case, {"efficiency": True, "efficiency_share": 0.15}), gap=1e-6)
    assert plan.orders["technology"].tolist() == ["Efficiency, step 1"]
    saved = plan.hours(2031)["saved_mw", "Efficiency, step 1"]
    assert saved.tolist() == approx([0.25, 0.75], 1e-3)


def test_charts_show_the_demand_side_as_less_demand():
    cut = tech("Cut", capacity=10, cost=40, demand_side=True)
    shift = tech("Shift", capacity=20, storage_hours=1, demand_side=True)
    plan = exact(with_hours(small(COAL, GAS, cut, shift), demand=[50, 150]), gap=1e-6)
    node = NodeHours(plan, 2030, "base", plan.hours(2030))
    week, year = dispatch(node, "power", range(2), ""), mixes(plan)[0]
    for chart in week, year, capacity_chart(plan):
        assert {t.name for t in chart.traces if t.kind != "line"} == {"Coal", "Gas"}
    lines = {trace.name: trace.y.tolist() for trace in week.traces if trace.kind == "line"}
    assert lines == {"Load": approx([70, 120], 1e-3), "Without the demand side": [50, 150]}
    assert plan.years["generation_mwh"].item() == approx(95 * YEAR, 1e-4)


def test_a_card_that_would_leave_no_plan_starts_at_one_that_has():
    case = small(COAL, replace(GAS, capacity=10), years=3)
    assert with_changes(case, {}, close=True) == {"close": True, "close_technology": "Gas"}


@pytest.mark.long
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.exhaustive] * (not name.startswith("city")))
        for name in builtin_cases()
    ],
)
def test_every_card_starts_with_a_plan(name, monkeypatch):
    monkeypatch.setattr("model.runs.starting._SECONDS", 1e6)
    case = load_case(name)
    for key in (key for key in QUESTIONS if CARDS[key].question.fits(case)):
        values = with_changes(case, {}, **{key: True})
        assert Trials(case, values | {"use_hours": False}, Clock()).works({}), key
