"""Quality and control of long solves. How long they take is for benchmarks/."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from pytest import approx

from model import CaseError, SolverError, load_case, solve
from model.case.futures import Ranges, fan_branches
from model.parallel.jobs import Job
from model.parallel.watch import Stopped, Watch
from model.runs.run import solve_run
from model.solving.options import Options
from model.solving.planner import find_plan
from tests.helpers import EXACT, TESTS, exact, expected, known, speed

ENDLESS = Options(gap=0, time_limit=600)


def reference(name):
    return json.loads((TESTS / "cases/speed" / name / "reference.json").read_text())


@pytest.mark.parametrize(
    ("name", "method"), [("tree_3", "direct"), ("tree_27", "direct"), ("fan_100", "benders")]
)
def test_hard_cases_are_proven_with_true_bounds(name, method):
    plan = solve(speed(name), gap=0.005, time_limit=300)
    assert (plan.status, plan.method) == ("optimal", method)
    assert reference(name)["lp_bound"] < plan.bound <= reference(name)["best_known"]
    assert plan.history["objective"].pct_change().max() < 1e-9


def test_the_first_plan_says_that_it_is_not_proven_and_refining_keeps_its_gains():
    first = find_plan(speed("tree_3"), Options(settle_after=0))
    assert first.status == "feasible"
    assert first.bound == approx(reference("tree_3")["lp_bound"])
    better = find_plan(first.case, Options(gap=0.003), start=first, resume=True)
    assert better.objective <= min(first.objective, 1.001 * reference("tree_3")["best_known"])
    again = find_plan(first.case, Options(time_limit=1e-6), start=better, resume=True)
    assert (again.objective, again.bound) == approx((better.objective, better.bound))


@pytest.mark.parametrize("name", ["tree_3", "fan_100"])
def test_a_time_out_is_not_a_plan(name):
    plan = solve(speed(name), time_limit=1e-6, workers=1)
    assert plan.status == "no_plan"
    assert plan.objective is plan.expected_cost is plan.gap is None
    assert plan.dispatch.empty
    assert "allow more time" in plan.message


@pytest.mark.parametrize("name", ["tree_27", "fan_100"])
def test_stopping_gives_the_best_so_far(name):
    class AfterFirstPlan(Watch):
        has_plan = False

        def bounds(self, seconds, objective, bound):
            self.has_plan = objective < float("inf")

        def stopped(self):
            return self.has_plan

    assert find_plan(speed(name), ENDLESS, AfterFirstPlan()).status == "feasible"


def test_a_fan_settles_only_for_a_good_plan():
    plan = find_plan(speed("fan_100"), Options(settle_after=0, workers=1))
    assert 1e-4 < plan.gap <= 0.02


def test_a_fan_with_no_shortfall_cost_needs_feasibility_cuts():
    case = known("binary_cost")
    case = replace(case, branches=fan_branches(case, Ranges(), 24, seed=1)).with_settings(
        commit_until=2035
    )
    assert case.settings.shortfall_cost is None
    split, whole = (
        solve(case, gap=0.002, method=method, workers=1) for method in ("auto", "direct")
    )
    assert (split.method, split.status) == ("benders", "optimal")
    assert split.bound <= whole.objective
    assert whole.bound <= split.objective


def test_a_large_fan_whose_scenarios_order_for_themselves():
    case = known("shortfall")
    wind = [replace(t, lead_time=0) for t in case.technologies]
    case = replace(
        case, technologies=tuple(wind), branches=fan_branches(case, Ranges(0.3), 200, seed=1)
    )
    split, whole = exact(case, method="subtrees"), exact(case, method="direct")
    assert split.bound <= whole.objective <= split.objective * (1 + 1e-9)
    assert split.objective == approx(whole.objective, rel=0.01)


def test_solves_in_threads_each_get_their_own_answer():
    names = ["by_hand", "mixed_08", "town_heat_units", "mixed_09"] * 2
    with ThreadPoolExecutor(4) as threads:
        objectives = list(threads.map(lambda name: exact(known(name)).objective, names))
    assert objectives == approx([expected(name)["objective"] for name in names], rel=1e-6)


def running_job():
    job = Job(solve_run, speed("tree_27"), {}, ENDLESS)
    while not (job.history and job.history[-1][1] < float("inf")):
        assert not job.wait(0.02)
    return job


def test_a_job_can_be_stopped_cancelled_or_lost():
    job = running_job()
    job.stop()
    assert job.result().plan.status == "feasible"

    job = running_job()
    job.stop(grace=0)
    with pytest.raises(Stopped):
        job.result()

    job = running_job()
    os.kill(job.pid, signal.SIGTERM)
    with pytest.raises(SolverError, match="Your work is safe"):
        job.result()

    with pytest.raises(CaseError, match="too few years"):
        Job(solve_run, known("by_hand"), {"futures": "level", "evolutions": 3}, EXACT).result()
    assert Job(solve_run, known("by_hand"), {}, EXACT).result().plan.objective == approx(53_304_000)


def test_only_a_close_plan_is_settled_for_early():
    early = Options(gap=0.004, settle_early_after=0, workers=1)
    assert find_plan(speed("tree_3"), early).status == "optimal"  # its first gap is over 1 %
    close = find_plan(load_case("texas-2025-2040"), replace(early, gap=0))
    assert close.status == "feasible" and close.gap < 0.001
    assert len(close.history.dropna().drop_duplicates(["objective", "bound"])) <= 2
