from dataclasses import replace

import pytest

from model import load_case
from model.runs.run import solve_run
from model.solving.options import Options
from tests.helpers import (
    COAL,
    EXACT,
    GAS,
    HIGH_LOW,
    YEAR,
    exact,
    known,
    series,
    small,
    tech,
    two_zones,
)

SUN = tech("Sun", capacity=100, variable=True)


@pytest.mark.parametrize(
    ("case", "words", "remedy"),
    [
        (
            known("cap_too_tight"),
            ["2031", "'high'", "at least 657 kt", "cap of 600 kt"],
            "657 kt in 2031",
        ),
        # 20 MW short, all year
        (
            small(COAL, years=2, branches=HIGH_LOW),
            ["Power demand", "2031", "'high'", "175 GWh"],
            "unserved energy",
        ),
        # 10 % a year would need 110 MW; 105 MW allows 5 %
        (
            small(replace(COAL, capacity=105), years=2, demand_growth=0.1),
            ["43.8 GWh"],
            "growth of 5 % a year",
        ),
        # a peak of 80 MW allows 25 %
        (
            small(replace(COAL, firm_share=1), load=48, reserve_margin=0.5),
            ["reserve", "20 MW"],
            "margin of 25 %",
        ),
        (
            small(COAL, SUN, load=160, max_variable_share=0.25),
            ["variable", "175 GWh"],
            "up to 38 %",
        ),
        (
            small(replace(COAL, waste_rate=1, waste_limit=800e3)),
            ["waste limit of Coal", "76 kt"],
            "unserved",
        ),
        (small(COAL, GAS, emission_budget=1000), ["budget", "350.4 kt"], "budget of 350.4 kt"),
        (
            small(
                COAL,
                load=10,
                electric_heat_efficiency=0,
                yearly=[series("heat_demand", "GWh", {2030: 5})],
            ),
            ["Heat demand", "5 GWh"],
            "unserved",
        ),
        (
            small(COAL, yearly=[series("emission_cap", "t", {2030: -YEAR})]),
            ["cap of -8.76 kt"],
            "876 kt in 2030",
        ),
        (small(COAL, load=120, reserve_margin=0), ["Power demand"], "Several requirements"),
    ],
)
def test_the_cause_and_remedies_that_work(case, words, remedy):
    run = solve_run(case, {}, EXACT)
    assert run.plan.status == "infeasible"
    assert run.plan.objective is None
    for word in words:
        assert word in run.plan.message
    assert remedy in run.remedies[0].text
    for each in run.remedies:
        assert solve_run(case, each.changes, EXACT).plan.found


def test_the_nearest_cut_is_the_deepest_that_works():
    """Coal alone emits 1 t/MWh and gas 0.4, so 60 % is the deepest cut."""
    run = solve_run(small(COAL, GAS, years=3), {"cap": "path", "cut": 0.9}, EXACT)
    assert run.remedies[0].changes == {"cut": 0.6}


def test_a_large_fan_is_diagnosed_from_its_hardest_scenarios():
    values = {"futures": "fan", "fan_size": 60, "cap": "path", "cut": 0.9}
    run = solve_run(load_case("paper-1998-2008"), values, Options(workers=1))
    assert run.plan.method == "benders"
    assert "The CO₂ cap cannot be met" in run.plan.message
    assert "hardest scenarios" in run.remedies[0].text


def test_heat_that_cannot_be_met_names_its_zone():
    boiler = tech("Boiler", "heat", capacity=100, zone="North")
    case = two_zones(boiler).with_series(series("heat_demand", "average MW", {YEAR: 100}))
    message = exact(case.with_settings(electric_heat_efficiency=0)).message
    assert "Heat demand cannot be met in South" in message
