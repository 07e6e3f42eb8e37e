import itertools
import random

import numpy as np
import pytest
from pytest import approx

from model import CaseError, builtin_cases, load_case
from model.reporting.sections import plan_sections
from model.runs.controls import apply, carbon_price, changed, defaults, read_controls
from model.runs.diagnosis import UNKNOWN_CAUSE
from model.runs.run import solve_run
from model.solving.options import Options
from tests.helpers import COAL, GAS, YEAR, known, series, small


@pytest.mark.parametrize("name", builtin_cases())
def test_the_defaults_change_nothing(name):
    case = load_case(name)
    assert apply(case, {}) == apply(case, defaults(case)) == case


def test_the_paper_case_opens_on_its_spread():
    at = defaults(load_case("paper-1998-2008"))
    assert (at["futures"], at["spread"], at["branches"], at["evolutions"]) == ("growth", 0.01, 3, 1)


def test_caps():
    case = small(COAL, GAS, years=3, yearly=[series("emission_cap", "kt", {2031: 900})])
    assert not apply(case, {"cap": "off"}).settings.use_emission_cap
    path = apply(case, {"cap": "path", "cut": 0.5})
    assert path.base("emission_cap") / YEAR == approx([100, 75, 50])
    assert changed(case, {}, cap="table") == {"cap": "table", "cap_table": "2031:900000"}
    table = apply(case, {"cap": "table", "cap_table": "2031:10,2032:20"})
    assert table.base("emission_cap").tolist() == [float("inf"), 10, 20]


def test_the_carbon_price_of_a_weight():
    assert carbon_price(small(COAL, cost_weight=0.2).settings) == approx(200)


def test_bad_controls_are_named_and_left_out():
    values, problems = read_controls(
        {"cut": "0.3", "cost_wieght": "1", "branches": "99", "cap_table": "x", "keep": "none"}
    )
    assert values == {"cut": 0.3, "keep": None}
    assert [problem.table for problem in problems] == ["cost_wieght", "branches", "cap_table"]


EXTREMES = [
    *(
        {name: value}
        for name, ends in {
            "cost_weight": (0, 0.01),
            "emission_price": (0, 1e6),
            "demand_growth": (-1, 0.06),
            "discount_rate": (0, 1),
            "interest_rate": (0, 1),
            "commit_until": (2034,),
            "foresight": (True,),
            "whole_blocks": (False,),
            "shortfall_cost": (None, 0),
            "reserve_margin": (None, 5),
            "load_factor": (0.3, 1),
            "reserve_shortfall_cost": (0, 1e5),
            "max_variable_share": (0,),
            "electric_heat_efficiency": (0, 5),
            "risk_weight": (1,),
            "emission_budget": (0, -1e3),
            "keep": (2,),
        }.items()
        for value in ends
    ),
    {"risk_weight": 1, "risk_level": 0.99},
    {"cap": "path", "cut": 1},
    {"cap": "table", "cap_table": ""},
    {"futures": "level", "level_spread": 0.5, "branches": 5},
    {"futures": "growth", "branches": 2, "evolutions": 5},
    {"futures": "growth", "branches": 1},
    {"futures": "fan", "fan_size": 25, "fan_fuel": 0.9, "fan_weather": 0.9},
    {"futures": "history"},
]


def outcome(case, values):
    """Every pair gives a plan that can be drawn, or an explanation."""
    try:
        run = solve_run(case, values, Options(gap=0.01, workers=1))
    except CaseError as error:
        assert error.problems[0].remedy
        return "refused"
    if run.plan.found:
        for section in plan_sections(run)[:2]:
            for chart in section.charts:
                assert "nan" not in chart.takeaway
                assert all(np.isfinite(trace.y).any() for trace in chart.traces)
    else:
        assert run.plan.status == "infeasible"
        assert UNKNOWN_CAUSE not in run.plan.message
        assert run.remedies
    return run.plan.status


PAIRS = random.Random(1).sample(list(itertools.combinations(EXTREMES, 2)), 120)


@pytest.mark.parametrize(
    "pairs", [PAIRS[:30], pytest.param(PAIRS[30:], marks=pytest.mark.long)], ids=["some", "more"]
)
def test_pairs_of_controls_at_their_extremes(pairs):
    case = known("town_heat_units")
    outcomes = {outcome(case, first | second) for first, second in pairs}
    assert outcomes >= {"optimal", "infeasible", "refused"}
