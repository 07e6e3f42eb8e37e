"""Names that happen to hold the words of our own messages change nothing but the names."""

from dataclasses import replace

import pytest

from model.reporting.briefing import opening
from model.reporting.topics.compare.alternatives import alternatives
from model.reporting.topics.compare.runs import compared
from model.runs.run import solve_run
from model.studies.targets import missed_targets
from model.weather.hours import unseen_text
from tests.helpers import COAL, EXACT, GAS, branch, exact, series, small, with_hours


def named(name, case, **values):
    return replace(solve_run(case, values, EXACT), name=name)


def test_a_scenario_called_unserved_is_no_shortfall():
    forks = branch(2030, "unserved", 0.5), branch(2030, "low", 0.5, "demand", level=0.5)
    cap = series("emission_cap", "t", {2030: 1000})
    plan = exact(small(COAL, branches=forks, yearly=[cap], excess_emission_cost=10))
    assert "'unserved'" in plan.warnings[0]
    assert missed_targets(plan) == ["cap"]


def test_a_runs_name_is_not_read_as_a_finding_or_a_mark():
    name = "Gas It also has penalties too close to call"
    case = small(COAL, GAS)
    coal, gas = named("Coal", case), named(name, case, cost_weight=0.2)
    section = compared([coal, gas], coal)
    (first,), _ = opening([section])
    assert first.title == f"{name} emits 60 % less than Coal, and costs 67 % more"
    assert "unfinished search" not in section.items[0].takeaway


def test_an_alternative_keeps_a_plants_name_whole():
    case = small(replace(COAL, technology="Coal: north; south"), GAS)
    _, items = alternatives(named("Closed", case, close=True), [named("Open", case)])
    assert items[-1].text == "Open – not Coal: north; south closed by 2030."


def test_an_infeasible_run_has_its_cause_apart_from_the_remedy():
    run = named("Short", small(COAL, load=200))
    assert run.plan.message == f"{run.cause} {run.remedies[0].text}"


@pytest.mark.parametrize("place", ["Texas", "United States", "North-west Europe"])
@pytest.mark.parametrize("hemisphere", ["", ", for the southern hemisphere"])
def test_the_sources_in_saved_cases_still_name_their_climate(place, hemisphere):
    hours = with_hours(small(COAL), demand=[1, 2]).hours
    hours = replace(hours, source=f"Synthetic weather of {place}{hemisphere}")
    assert hours.is_synthetic
    assert unseen_text(hours, 1).startswith("synthetic weather years")
