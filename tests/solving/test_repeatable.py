"""A plan depends on the case and the settings alone, and outlasts a later failure."""

import itertools
import time
from dataclasses import replace

import pytest

from model import SolverError
from model.parallel.watch import Clock, Watch
from model.solving import highs
from model.solving.options import Options
from model.solving.planner import find_plan
from tests.helpers import known, speed

PAGE = Options(settle_after=0.5, settle_early_after=0.2, time_limit=3600, workers=1)


def course(plan):
    return plan.history[["objective", "bound"]].fillna(0).values.tolist(), plan.orders.to_dict()


@pytest.mark.parametrize(
    ("name", "settings", "options"),
    [
        ("tree_3", {}, replace(PAGE, settle_after=1.7, settle_early_after=1.7, method="subtrees")),
        ("tree_27", {}, replace(PAGE, settle_after=1, method="subtrees")),
        ("tree_3", {"foresight": True}, PAGE),
        ("fan_100", {}, PAGE),
    ],
)
def test_neither_speed_nor_workers_change_a_plan(name, settings, options, monkeypatch):
    case, real = speed(name).with_settings(**settings), time.perf_counter
    shared = find_plan(case, replace(options, workers=2))
    monkeypatch.setattr(time, "perf_counter", lambda: 5 * real())
    slow = find_plan(case, options)
    assert course(slow) == course(shared)
    assert (slow.status, slow.cut_short, shared.cut_short) == ("feasible", None, None)


def test_work_counts_on_every_clock_that_it_came_from():
    clock = Clock()
    clock.meter.add(5)
    brief = clock.for_work(1)
    assert brief.settles and not clock.settles and brief.settled().left
    brief.meter.add(1)
    assert not brief.settled().left and brief.left
    assert (clock.meter.work, clock.meter.cut_short) == (6, None)
    brief.cut_short()
    assert clock.meter.cut_short == "time_limit"


@pytest.mark.parametrize("name", ["tree_3", "fan_100"])
def test_a_plan_says_what_cut_it_short(name, monkeypatch):
    class AfterFirstPlan(Watch):
        has_plan = False

        def bounds(self, seconds, objective, bound):
            self.has_plan = objective < float("inf")

    watch, real = AfterFirstPlan(), time.perf_counter
    monkeypatch.setattr(time, "perf_counter", lambda: real() + 7200 * watch.has_plan)
    late = find_plan(speed(name), PAGE, watch)
    assert (late.status, late.cut_short) == ("feasible", "time_limit")
    watch.has_plan, watch.stopped = False, lambda: watch.has_plan
    assert find_plan(speed(name), PAGE, watch).cut_short == "stop"


def test_a_search_goes_on_until_the_gap_it_may_settle_for():
    first = replace(PAGE, settle_after=0)
    assert find_plan(speed("tree_3"), first).gap > 0.01
    assert 1e-4 < find_plan(speed("tree_3"), replace(first, settle_within=0.01)).gap <= 0.01


@pytest.mark.parametrize(("delay", "count"), [(0, 1), (3600, 0)])
def test_a_provisional_plan_is_shown_only_if_the_wait_is_long(delay, count):
    class Page(Watch):
        shows_provisional, provisional_after = True, delay

        def news(self, kind, content):
            shown.append(content)

    shown = []
    plan = find_plan(speed("tree_3"), replace(PAGE, settle_after=0, settle_within=0.01), Page())
    assert plan.is_proven
    assert [(early.provisional, early.is_proven) for early in shown] == [(True, False)] * count


def fail_at(monkeypatch, calls):
    """Makes these runs of HiGHS fail, and gives the count of runs."""
    run, count = highs._run, itertools.count()

    def failing(solver):
        if next(count) in calls:
            raise SolverError("Injected.")
        run(solver)

    monkeypatch.setattr(highs, "_run", failing)
    return count


@pytest.mark.parametrize(
    ("name", "calls"), [("tree_3", range(30, 10**9)), ("fan_100", range(600, 601))]
)
def test_a_late_failure_leaves_the_best_plan_so_far(name, calls, monkeypatch):
    fail_at(monkeypatch, calls)
    plan = find_plan(speed(name), Options(workers=1, time_limit=3600))
    assert (plan.status, plan.cut_short) == ("feasible", "failure")


@pytest.mark.parametrize("method", ["direct", "benders"])
def test_a_failure_in_breaking_ties_leaves_the_plan(method, monkeypatch):
    case = known("mixed_02").with_settings(cost_weight=0, commit_until=2100)
    options = Options(workers=1, method=method)
    with monkeypatch.context() as patch:
        count = fail_at(patch, ())
        sound = find_plan(case, options)
    fail_at(monkeypatch, [next(count) - 1])
    plan = find_plan(case, options)
    assert (plan.objective, plan.cut_short) == (
        pytest.approx(sound.objective, rel=options.gap),
        "failure",
    )


def test_a_refinement_that_fails_at_once_leaves_the_plan(monkeypatch):
    first = find_plan(speed("tree_3"), replace(PAGE, settle_after=0))
    fail_at(monkeypatch, range(10**9))
    plan = find_plan(first.case, PAGE, start=first, resume=True)
    assert (plan.objective, plan.gap) == pytest.approx((first.objective, first.gap))
    assert plan.cut_short == "failure"
    with pytest.raises(SolverError):
        find_plan(first.case, PAGE)
