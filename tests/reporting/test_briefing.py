from dataclasses import replace

import pytest

from model.reporting.briefing import briefing, opening
from model.reporting.content import Note
from model.reporting.exports.report import html_report
from model.reporting.exports.slides import slide_deck
from model.reporting.exports.tables import results_workbook
from model.reporting.topics.compare.questions import question_effects
from model.reporting.topics.compare.runs import compared
from model.runs.run import solve_run
from model.studies.reasons import explain_orders
from tests.helpers import (
    COAL,
    EXACT,
    GAS,
    KNOWN,
    KNOWN_2,
    branch,
    exact,
    known,
    known_run,
    series,
    sharing_solves,
    small,
    tech,
)


def titles(run, **more):
    return [section.title for section in briefing(run, **more)]


@pytest.fixture(scope="module")
def coal():
    return solve_run(small(COAL, GAS), {}, EXACT)


@pytest.fixture(scope="module")
def gas(coal):
    return replace(solve_run(coal.base, {"cost_weight": 0.001}, EXACT), name="Gas")


def test_one_year_one_scenario_and_no_orders(coal, gas):
    assert titles(coal, others=[gas])[1:] == [
        "No plant needs to be ordered or closed by 2030",
        "Coal is the largest single source in 2030, with 100 %",
        "A MWh costs 30 USD in 2030",
        "CO₂ comes to 876 kt in 2030",
        "All demand is served as yearly totals; single hours were not tested",
        "The plan rests on one forecast, so its risks are not measured",
        "'Gas' would emit 60 % less CO₂ over all years, and cost 67 % more",
        "These findings rest on one assumed forecast and on yearly totals, not hours",
    ]


@pytest.mark.parametrize(
    ("target", "title"),
    [
        (0.4, "40 % is met: 47.5 %"),
        (0.402, "40.2 % is all but met: 47.5 %"),
        (0.45, "45 % is missed in some scenarios: 47.5 %"),
        (0.8, "80 % is missed: 47.5 %"),
    ],
)
def test_a_clean_target_has_its_verdict_in_a_title(target, title):
    """Wind makes 50 MW of 100, or with a chance of 25 %, of 125."""
    case = small(
        GAS,
        tech("Wind", capacity=50),
        yearly=[series("clean_share", "fraction", {2030: target})],
        branches=[branch(2030, "low", 0.75), branch(2030, "high", 0.25, "demand", level=1.25)],
        clean_shortfall_cost=100,
    )
    assert f"The clean target of {title} in 2030 on average" in titles(solve_run(case, {}, EXACT))


def test_blackouts_are_a_finding_and_their_penalty_stands_apart():
    run = solve_run(small(COAL, load=125, shortfall_cost=1000.0), {}, EXACT)
    assert "20 % of demand goes unserved" in titles(run)
    figures, *notes = briefing(run)[0].items
    assert figures.figures[0].value == "26.28 million USD"  # 876,000 MWh at 30
    assert notes[0].tone == "warning"
    (beside,) = (
        i for s in briefing(run) for i in s.items if getattr(i, "key", "") == "beside_cost"
    )
    assert beside.as_text()[1][1] == "219 million USD"


@pytest.mark.parametrize(("gap", "warned"), [(0.009, False), (0.011, True), (None, True)])
def test_a_wide_gap_is_warned_of(coal, gap, warned):
    first = briefing(replace(coal, plan=replace(coal.plan, gap=gap, status="feasible")))[0]
    assert any(isinstance(i, Note) and i.tone == "warning" for i in first.items) == warned


def test_everything_together_fits_twelve_slides(coal, gas):
    run = solve_run(known("by_hand"), {}, EXACT)
    found = titles(
        run,
        reasons=explain_orders(run.plan, EXACT),
        questions=question_effects(gas.plan, {"no coal": coal.plan}),
        others=[run],
    )
    assert len(found) == 10  # with signposts and the cover, twelve
    assert "No coal: the plan costs 67 % more for it" in found


@pytest.mark.parametrize("name", sharing_solves([*KNOWN, *KNOWN_2][::4]))
def test_any_case_is_briefed(name):
    run = known_run(name)
    parts = briefing(run)
    assert len(parts) <= 9
    assert not [p.title for p in parts if {"nan", "inf", "None"} & set(p.title.split())]
    assert slide_deck("", [], briefing=parts).startswith(b"PK")
    assert results_workbook(run).startswith(b"PK")


def test_a_comparison_and_its_report_open_with_a_finding(coal, gas):
    first, rest = opening([compared([coal, gas], coal)])
    assert first[0].title == "Gas emits 60 % less than Small, and costs 67 % more"
    assert html_report("", rest, first).decode().split("<h2>")[-2].startswith(first[0].title)


def test_a_saving_by_blackouts_is_not_passed_off_as_a_saving():
    """Half of the load goes unserved without the second plant, so half as much is spent."""
    dark, lit = (
        exact(small(tech("Gas", capacity=size, cost=50), shortfall_cost=1000)) for size in (50, 100)
    )
    assert question_effects(dark, {"a closure": lit}).finding == (
        "A closure: the plan costs 50 % less for it, but serves less demand"
    )
    assert question_effects(lit, {"idle": lit}).finding == "No question is shown to change the cost"


def test_a_cost_within_the_gaps_is_given_no_sign(gas):
    """The gaps are 2 % of gas's 43.8 million, and the plans are 0.4 million apart."""
    rough = replace(gas.plan, gap=0.01)
    other = replace(rough, expected_cost=0.99 * rough.expected_cost)
    (cost,) = question_effects(rough, {"coal": other}).frame["Cost"]
    assert cost == "too close to call: within 1.3 million USD"
