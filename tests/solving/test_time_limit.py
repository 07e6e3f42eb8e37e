"""What a command gives when time runs out. Clocks are set, so no test depends on speed."""

import json
import math
import time

import numpy as np
import pytest
from pytest import approx

from model import CaseError, load_case, save_case, solve
from model.cli import commands
from model.cli.parser import main
from model.parallel.watch import Stopped, Until, Watch
from model.reliability.measure import Measurer
from model.runs.run import solve_run
from model.solving.adequacy.rows import Rows
from model.solving.highs import OutOfTime
from model.solving.hourly import start
from model.solving.options import Options
from model.studies.hedging import worth_of_hedging
from tests.helpers import HIGH_LOW, TESTS, YEAR, known, small, tech, with_hours

UNITS = tech("Units", capacity=150, cost=30, unit_size=10, outage_rate=0.1)
NEW = tech("New", cost=60, block_size=2, max_blocks=99, fixed_cost=100, lead_time=1)
TOWN = with_hours(
    small(UNITS, NEW, load=100, years=5, branches=HIGH_LOW, reliability_standard=1.0),
    demand=np.resize([0.9, 1.1], YEAR),
).with_settings(reserve_shortfall_cost=1000, shortfall_cost=9000)


def answer(capsys, *arguments):
    return main([*map(str, arguments), "--json", "--workers", "1"]), json.loads(
        capsys.readouterr().out
    )


def stop(*arguments, **named):
    raise Stopped


def test_steps_share_what_is_left_of_one_limit(monkeypatch):
    monkeypatch.setattr(time, "perf_counter", lambda: 100.0)
    options = Options(time_limit=60, ends_at=120)
    assert (options.seconds_left, options.step(0.25).seconds_left) == (20, 5)
    assert Options(time_limit=60).step(0.25).seconds_left == 60
    assert Until(Watch(), 99).stopped() and not Until(Watch(), 101).stopped()


def test_no_solve_of_a_study_starts_a_limit_of_its_own():
    found = worth_of_hedging(
        known("town_heat_units"), Options(ends_at=time.perf_counter(), workers=1)
    )
    assert (found.hedged.status, found.evpi, found.vss) == ("no_plan", None, None)


@pytest.mark.parametrize("step", ["the verdict", "the fine rows"])
def test_a_plan_that_could_not_be_measured_in_time_is_given_and_says_so(
    step, monkeypatch, tmp_path, capsys
):
    whole, simulate = solve(TOWN, gap=0.005, workers=1), Rows.simulate

    def only_rough(rows, x, coarser=1):
        if coarser == 1:
            raise OutOfTime
        return simulate(rows, x, coarser)

    monkeypatch.setattr(Measurer, "of", stop)
    monkeypatch.setattr(Rows, "simulate", only_rough if step == "the fine rows" else simulate)
    save_case(TOWN, tmp_path)
    code, facts = answer(capsys, "solve", tmp_path)
    assert (code, facts["status"], facts["verdict"]) == (0, "feasible", None)
    assert facts["cut_short"] == "time_limit" and "may miss the standard" in facts["message"]
    assert "was measured on draws" not in facts["message"]
    assert facts["objective"] == approx(whole.objective, rel=0.02) and math.isfinite(facts["gap"])


def test_a_plan_from_before_any_row_has_no_gap(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr("model.solving.adequacy.rows._simulated", lambda *given: None)
    save_case(TOWN, tmp_path)
    code, facts = answer(capsys, "solve", tmp_path)
    assert (code, facts["status"], facts["gap"], facts["verdict"]) == (0, "feasible", None, None)
    main(["solve", str(tmp_path), "--workers", "1"])
    assert "Reliability: not measured in time" in capsys.readouterr().out


def test_with_no_price_for_missing_megawatts_an_unmeasured_plan_is_none(monkeypatch):
    monkeypatch.setattr(Measurer, "of", stop)
    assert solve(TOWN.with_settings(reserve_shortfall_cost=None), workers=1).status == "no_plan"


def test_credits_that_there_was_no_time_for_are_null(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(commands, "credits_of", stop)
    save_case(TOWN, tmp_path)
    _, facts = answer(capsys, "reliability", tmp_path, "--gap", 0.005)
    assert facts["verdict"] == "met" and "before the credits were known" in facts["message"]
    assert [node["credit"] for node in facts["years"]] == [{"New": None, "Units": None}] * 9


def test_a_fine_gap_gets_the_smaller_margin():
    case = TOWN.with_settings(whole_blocks=False)
    quick, fine = (solve(case, gap=gap, workers=1) for gap in (0.005, 1e-4))
    assert fine.bound < quick.bound and fine.objective <= quick.objective


def test_a_slider_starts_from_its_cases_rows_and_gets_one_plan(tmp_path, monkeypatch):
    monkeypatch.setenv("GRIDHEDGE_HOME", str(tmp_path))
    monkeypatch.setattr(start, "_STAGES", start._STAGES[:1])
    options, values = Options(gap=0.005, workers=1), {"demand_growth": 0.02}
    first = solve_run(TOWN, values, options).plan
    assert len(list(tmp_path.glob("cuts/*"))) == 2
    monkeypatch.setattr(start, "StandardSearch", None)
    assert solve_run(TOWN, values, options).plan.objective == first.objective
    assert first.objective == approx(solve(first.case, gap=0.005, workers=1).objective, rel=0.01)
    assert solve_run(TOWN, {"reliability_standard": 2.0}, options).plan.found  # from no rows


def test_a_tree_that_would_outrun_its_limit_is_refused_with_what_would_fit(monkeypatch):
    monkeypatch.delattr("model.solving.methods.compile_tree")
    with pytest.raises(CaseError, match=r"6,561 scenarios.*limit is 5 s.*about 1,800 scenarios"):
        solve(TESTS / "cases/faults/tree-outruns-its-limit", time_limit=5)


@pytest.mark.long
def test_a_tie_on_which_the_simplex_methods_give_up_is_broken():
    plan = solve(load_case(TESTS / "cases/faults/tie-is-not-broken"), workers=1, time_limit=600)
    assert (plan.status, plan.cut_short) == ("optimal", None)
