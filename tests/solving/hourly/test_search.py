"""The search keeps its plan through a failure, says who did the work, and repeats itself."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from pytest import approx

from model.parallel.watch import SolverError, Watch
from model.solving.hourly import search, whole
from model.solving.hourly.node import interior, solve
from model.solving.options import Options
from model.solving.planner import find_plan
from tests.helpers import exact, expected, known_2, series, ten_days

BY_CUTS = Options(gap=1e-6, method="benders", workers=1)


class Failing(Watch):
    """Once the search has reported a plan, or else from the start, no node can be solved."""

    def __init__(self, monkeypatch, from_the_start=False):
        self.is_broken, self.failures, self.objective = from_the_start, 0, None
        monkeypatch.setattr(search, "solve_node", self.solve_node)

    def bounds(self, seconds, objective, bound):
        if np.isfinite(objective) and not self.is_broken:
            self.is_broken, self.objective = True, objective

    def solve_node(self, *given, **named):
        if self.is_broken:
            self.failures += 1
            raise SolverError("Made to fail.")
        return solve.solve_node(*given, **named)


def test_a_plan_in_hand_survives_a_later_failure(monkeypatch):
    monkeypatch.setattr(whole, "_WITHIN_REACH", 0)
    plan = find_plan(ten_days("hours_1"), BY_CUTS, watch := Failing(monkeypatch))
    assert watch.failures
    assert plan.cut_short == "failure"
    assert (plan.status, plan.objective) == ("feasible", approx(watch.objective))
    assert plan.bound <= expected("hours_1")["objective"] <= plan.objective


def test_a_failure_before_any_plan_is_raised(monkeypatch):
    monkeypatch.setattr(whole, "_WITHIN_REACH", 0)
    with pytest.raises(SolverError, match="Made to fail"):
        find_plan(known_2("hours_1"), BY_CUTS, Failing(monkeypatch, from_the_start=True))


def test_highs_takes_over_a_small_case_from_a_search_that_fails_and_is_counted(monkeypatch):
    plan = find_plan(known_2("battery"), BY_CUTS, Failing(monkeypatch, from_the_start=True))
    assert (plan.status, plan.objective) == ("optimal", approx(expected("battery")["objective"]))
    assert plan.dispatches == {"whole": 1, "fallback": 1}  # its one year


def test_highs_takes_over_a_node_from_the_kernels_and_is_counted(monkeypatch):
    given_up = []
    monkeypatch.setattr(solve, "_quickly", lambda *_: None)
    monkeypatch.setattr(interior, "by_interior", lambda *given: given_up.append(given))
    plan = find_plan(ten_days("battery"), BY_CUTS)
    assert (plan.status, plan.objective) == ("optimal", approx(expected("battery")["objective"]))
    assert set(plan.dispatches) == {"fallback"}
    assert 0 < plan.dispatches["fallback"] <= len(given_up)


def test_a_small_case_goes_to_highs_whole():
    assert exact(known_2("battery")).dispatches == {"whole": 1}


@pytest.mark.parametrize("name", ["hours_1", "hours_3"])
def test_the_plan_is_the_same_to_the_last_bit_whatever_the_workers_and_what_came_before(name):
    def solved(case, workers=1):
        return exact(case, gap=2e-3, method="benders", workers=workers)

    case = ten_days(name)
    first, on_two = solved(case), solved(case, workers=2)
    solved(case.with_settings(cost_weight=0.3).with_series(series("demand", "GWh", {2030: 3})))
    solved(ten_days("hours_2"))
    assert first.status == "optimal"
    for plan in on_two, solved(case):
        assert (plan.objective, plan.bound) == (first.objective, first.bound)
        assert plan.dispatches == first.dispatches
        for table in "orders", "dispatch", "years":
            assert_frame_equal(getattr(plan, table), getattr(first, table), check_exact=True)
