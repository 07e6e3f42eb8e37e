"""Plans that meet a standard, the verdict, and the command."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

from model import CaseError, load_case, save_case, solve
from model.case.futures import Ranges
from model.cli import main
from model.reporting import draw
from model.reporting.briefing import briefing
from model.reporting.topics.compare.questions import question_effects
from model.reporting.topics.hours.reliability import reliability_slide
from model.reporting.topics.hours.shortages import event_items
from model.reporting.topics.hours.verdict import standard_cost
from model.reporting.topics.plan.cautions import tried_remedy, warnings
from model.reporting.topics.plan.headline import reliability
from model.reporting.topics.studies.stress import stress_items
from model.reporting.words import gap_text
from model.results.bound import Bound, bound_of
from model.results.costs import cost_change
from model.results.verdict import find_verdict, verdict_of
from model.runs.controls import apply, without_each_question, without_standard
from model.runs.project import Project, read_project, write_project
from model.runs.run import solve_run
from model.runs.starting import with_changes
from model.solving.options import Options
from model.studies.forecasts import single_forecasts
from model.studies.reliability import events_in
from model.studies.room import room_to_choose
from model.studies.stress import regret, stress_test
from model.studies.targets import try_remedies
from tests.helpers import COAL, TESTS, YEAR, branch, small, tech
from tests.reliability.systems import plant, with_load

CASES = TESTS / "cases/reliability"
# One unit of three is out in 24 % of the hours, two in 2.7 % and all in 0.1 %, or 8.8 h a year.
# So 20 h a year need 80 − 50 = 30 MW more, which is three blocks.
NEW = tech("New", cost=60, block_size=12, max_blocks=9, build_cost=5000, lead_time=1)
TOWN = with_load(np.full(YEAR, 80.0), plant("Unit", 50, 3, 0.1), NEW, years=3)
ASKED = {"standard": True, "standard_kind": "Own figure: hours a year", "standard_figure": 20.0}


@cache
def town(**more):
    return solve_run(TOWN, ASKED | {"standard_price": None} | more if more else {}, Options())


@pytest.mark.parametrize("name", ["standard_hours", "standard_energy"])
def test_the_plan_is_near_the_best_of_all_whole_blocks(name):
    case, known = load_case(CASES / name), json.loads((CASES / name / "expected.json").read_text())
    plan = solve(case)
    assert plan.objective == approx(known["objective"], rel=0.015)
    assert find_verdict(plan, seed=7).index.max() <= 1.02 * case.settings.reliability_standard
    assert "linear credits" in plan.message and "Optimal" not in plan.message
    assert (plan.status, plan.cut_short, bound_of(plan)) == ("feasible", None, Bound.ESTIMATED)
    assert "no proof" in gap_text([plan])


@pytest.mark.parametrize(
    "name",
    [
        "drought-is-met",
        "limited-interruption-is-met",
        "lossy-line-is-lossless",
        "unbuilt-store-upsets-the-order",
    ],
)
def test_verdicts_that_were_once_wrong(name, capsys):
    right = json.loads((TESTS / "cases/faults" / name / "right.json").read_text())
    main(["reliability", str(TESTS / "cases/faults" / name), "--json"])
    found = json.loads(capsys.readouterr().out)
    assert found["years"][0]["lolh"] == approx(right["lolh"])
    assert found["verdict"] == right.get("verdict", found["verdict"])


def test_names_order_and_plant_of_no_size_change_no_optimum():
    case = load_case(CASES / "standard_hours")
    renamed = [replace(t, technology=f"T{9 - n}") for n, t in enumerate(case.technologies)]
    other = replace(case, technologies=(tech("A", storage_hours=1, efficiency=0.5), *renamed))
    assert solve(other).objective == approx(solve(case).objective, rel=0.015)


def test_the_verdict_is_the_plans_own_sample_and_is_saved_with_it():
    run = town(standard_year=2031)
    verdict, table = verdict_of(run.plan), run.plan.reliability
    assert verdict is verdict_of(run.plan)
    assert verdict.index[0].tolist() == table["lolh"].tolist()
    assert table["lolh"].tolist() == approx([0.028 * YEAR, 0.001 * YEAR, 0.001 * YEAR], rel=0.05)
    (opened,) = read_project(write_project(Project(runs=(run,))), "p").runs
    assert opened.plan.reliability.equals(table) and not opened.plan.is_outdated


@pytest.mark.parametrize(
    ("settings", "verdict"),
    [
        ([], None),
        (["reliability_standard=20"], "met"),
        (["reliability_standard=20", "reliability_from=2030"], "missed"),
        (["reliability_standard=20", "reserve_shortfall_cost=1"], "missed"),
    ],
)
def test_the_json_has_the_verdict(settings, verdict, tmp_path, capsys):
    save_case(TOWN.with_settings(reliability_measure="hours"), tmp_path)
    for command in "solve", "reliability":
        main([command, str(tmp_path), "--json", *(f"--set={each}" for each in settings)])
        assert json.loads(capsys.readouterr().out)["verdict"] == verdict


@pytest.mark.parametrize("gap", [0.2, 0.01])
def test_the_gap_does_not_decide_the_verdict(gap):
    """The 30 MW cost a thousandth of the plan whether they are missed or built."""
    dear = replace(plant("Unit", 50, 3, 0.1), cost=30_000)
    case = with_load(np.full(YEAR, 80.0), dear, replace(NEW, cost=30_000), years=3)
    plan = solve(apply(case, ASKED | {"standard_price": 1000.0}), gap=gap)
    assert verdict_of(plan).outcome == "met" and not plan.years["missing_reserve_mw"].any()


@pytest.mark.long
def test_every_node_of_a_tree_with_a_battery_meets_it_on_fresh_draws():
    plan = solve(load_case(CASES / "standard_tree"), gap=0.005)
    assert 0.05 < find_verdict(plan, seed=7).index[:, 2:].max() <= 0.103


def test_a_standard_is_met_from_the_first_year_in_which_a_block_can_serve():
    run, free = town(standard_year=2031), town()
    assert run.plan.orders[["year", "blocks"]].query("blocks > 0").values.tolist() == [[2030, 3]]
    assert (reliability(run.plan).value, reliability(run.plan).detail) == (
        "Met from 2031",
        "but 30 MW short in 2030",
    )
    (slide,) = (s for s in briefing(run, free=free.plan) if s.title.startswith("The standard"))
    assert (
        slide.title == "The standard of 20 hours a year is met from 2031, but 30 MW short in 2030"
    )
    assert "more plant: 36 MW of New" in slide.items[0].text


def test_without_a_standard_the_verdict_is_against_one_day_in_ten_years():
    """All three units are out too often, so the whole load of 80 MW is missing."""
    figure = reliability(town().plan)
    assert figure.label == "Reliability: one day in ten years"
    assert (figure.value, figure.detail) == ("Missed from 2030", "by up to 80 MW; not planned for")


def test_where_lead_times_forbid_it_the_years_and_mw_are_named_and_a_price_gives_the_plan():
    run = town(standard_year=2030)
    assert "lacks up to 30 MW. The reliability standard is missed in 2030. Lead" in run.cause
    plan = solve_run(TOWN, run.values | run.remedies[0].changes, Options()).plan
    assert (reliability(plan).value, reliability(plan).detail) == ("Missed in 2030", "by 30 MW")
    assert plan.years["missing_reserve_mw"].tolist() == approx([30, 0, 0], abs=0.1)


@pytest.mark.parametrize(
    ("kind", "measure", "limit"),
    [("One day in ten years", "days", 0.1), ("0.002 % of energy", "energy", 20)],
)
def test_the_presets(kind, measure, limit):
    settings = apply(TOWN, {"standard": True, "standard_kind": kind}).settings
    assert (settings.reliability_measure, settings.reliability_standard) == (measure, limit)


def test_a_standard_needs_a_year_of_hours():
    with pytest.raises(CaseError, match="at least 8,736 hours"):
        solve(small(COAL, reliability_standard=0.1))


def test_events_add_up_to_the_hours_short():
    """Two or three of the units are out in 2.8 % of the hours."""
    (events,) = events_in(town().plan, 0, 0)
    assert events.short.sum() == approx(0.028 * YEAR, rel=0.05)
    assert events.rows @ events.frequency == approx(0.028 * YEAR, rel=0.2)
    assert set(events.depth.round()) == {30, 80}
    assert events.worst[0] == approx(80) and events.worst[2].max() == approx(80)
    _, when, *others = event_items(town().plan, [events])
    assert when.traces[0].y.sum() == approx(100, abs=1) and len(others) == 3
    assert draw.figure(when).data[0].hovertemplate.startswith("Month %{x}")


def test_the_command_gives_the_same_figures_on_any_number_of_workers(tmp_path, capsys):
    save_case(TOWN, tmp_path)
    outputs = []
    for more in ["--workers", "1"], ["--workers", "2"], ["--seed", "1"]:
        assert main(["reliability", str(tmp_path), "--json", *more]) == 0
        outputs.append(json.loads(capsys.readouterr().out)["years"])
    assert outputs[0] == outputs[1] != outputs[2]
    assert [node["year"] for node in outputs[0]] == [2030, 2031, 2032]
    node = outputs[0][0]
    assert node["eue"] == approx(YEAR * (0.027 * 30 + 0.001 * 80), abs=4 * node["eue_error"])
    assert node["megawatts"] == {"Unit": 150, "New": 0}
    assert node["credit"]["New"] == approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"standard_year": 2030, "standard_price": 1000.0}, "and nothing closed, 2030 would miss"),
        ({"standard_price": 1.0}, "In 2031–2032, more plant could be there in time, but would"),
    ],
)
def test_a_miss_names_its_cause_and_a_remedy_that_works(asked, cause):
    run = town(**asked)
    said, note = warnings(run.plan)[0].detail, tried_remedy(run, try_remedies(run.plan, Options()))
    assert cause in said and ("Lead times" in said) != ("would cost more" in said)
    mended = solve_run(TOWN, with_changes(TOWN, run.values, **note.changes), Options()).plan
    assert (verdict_of(run.plan).outcome, verdict_of(mended).outcome) == ("missed", "met")


def test_the_stress_test_keeps_the_standard():
    """With two units out, 86 MW are left, so each future lacks what its load has above that."""
    plan = town(standard_year=2031, standard_price=1000.0).plan
    ranges = Ranges(demand=0.1, fuel=0, weather=0)
    result = stress_test(plan.case, {"Plan": plan}, ranges, 1, Options(), count=30)
    replay = result.replays["Plan"]
    above = (replay.futures.load / YEAR - 86).clip(0)
    assert above.max() > 5 and replay.lacking == approx(above, abs=0.3)
    assert replay.yearly_penalties.sum() >= 1e6 * replay.lacking.sum()
    assert "misses the standard in" in stress_items(result)[0].takeaway
    assert not regret(plan.case, {"Plan": plan}, Options()).replays["Plan"].lacking.any()


def test_room_to_choose_keeps_the_standard():
    (new,) = room_to_choose(town(standard_year=2031).plan, 0.01, Options())
    assert (new.verdict, new.least) == ("must", approx(36))


def test_a_plan_for_low_demand_is_judged_by_the_standard_where_high_comes():
    # At 80 MW three blocks are needed. At 40 MW one unit is enough, so none are built.
    rows = branch(2031, "high", 0.5), branch(2031, "low", 0.5, "demand", level=0.5)
    run = solve_run(replace(TOWN, branches=rows), ASKED | {"standard_year": 2032}, Options())
    lacking = single_forecasts(run.plan, Options()).outcomes["Low"].lacking.max(axis=1)
    assert lacking == approx([0, 30], abs=1)


def test_a_standard_that_starts_after_the_last_year_is_not_called_met():
    """Units alone leave the town short for 2.8 % of the hours, against 20 h a year."""
    settings = {"reliability_standard": 20, "reliability_measure": "hours"}
    verdict = verdict_of(solve(TOWN.with_settings(**settings, reliability_from=TOWN.last_year + 1)))
    assert (verdict.outcome, verdict.standard.is_planned) == ("missed", False)


def test_a_standard_is_costed_against_none_even_where_the_case_has_its_own():
    """The case's own standard is stricter than the card's, so the card saves against the case."""
    case = TOWN.with_settings(reliability_standard=1.0, reliability_measure="hours")
    run = solve_run(case, ASKED, Options())
    ((name, values),) = without_each_question(case, ASKED).items()
    assert values == without_standard(case, ASKED)
    free = solve_run(case, values, Options()).plan
    assert not free.case.has_standard and free.orders.empty
    # Three blocks of 12 MW at 5,000 USD/kW over 30 years, for two years.
    figure = "+12 million USD"
    assert figure in standard_cost(run.plan, free)
    assert figure in question_effects(run.plan, {name: free}).frame["Cost"][0]
    assert figure in reliability_slide(run.plan, free)[1][0].text
    assert cost_change(run.plan, replace(free, expected_cost=1e12)).amount == 0


def test_a_card_that_repeats_the_cases_standard_leaves_the_case_as_it_is():
    case = TOWN.with_settings(reliability_standard=0.1, reserve_shortfall_cost=1000)
    assert apply(case, with_changes(case, {}, standard=True)) == case
