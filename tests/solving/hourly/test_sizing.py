"""One year's capacities, found together with its hours."""

from dataclasses import replace

import pytest
from pytest import approx

from model.solving.hourly import search, sizing
from tests.helpers import exact
from tests.solving.hourly.full_year import OPTIMUM, full_year
from tests.solving.hourly.oracle import optimum
from tests.solving.hourly.random_cases import random_case


def one_year(seed):
    case = random_case(seed)
    at_once = tuple(replace(tech, lead_time=0) for tech in case.technologies)
    case = replace(case, last_year=case.first_year, branches=(), technologies=at_once)
    blackout = 200 * case.technologies[0].cost
    return case.with_settings(whole_blocks=False, cost_weight=1, shortfall_cost=blackout)


@pytest.mark.parametrize("seed", range(1, 24, 2))
def test_the_first_orders_and_their_one_cut_prove_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(search.HourlySearch, "_round", lambda _: False)
    case = one_year(seed)
    best, plan = optimum(case), exact(case, gap=1e-3, method="benders")
    assert "whole" not in plan.dispatches
    assert plan.bound <= best + 1e-6 * abs(best)
    assert (plan.status, plan.objective) == ("optimal", approx(best, rel=1e-3))


def test_a_full_year_needs_one_dispatch():
    plan = exact(full_year(), gap=1e-4)
    assert (plan.status, plan.objective) == ("optimal", approx(OPTIMUM, rel=1e-4))
    assert sum(plan.dispatches.values()) == 1


def test_what_is_not_worth_building_is_not_ordered_in_traces():
    case = full_year()
    dear = replace(case.technologies[1], technology="Dear wind", build_cost=9000)
    plan = exact(replace(case, technologies=(*case.technologies, dear)), gap=1e-4)
    assert "Dear wind" not in set(plan.orders["technology"])


def test_the_search_goes_on_from_a_poor_start(monkeypatch):
    monkeypatch.setattr(sizing, "converges", lambda at, gap: False)
    case = one_year(1)
    assert exact(case, gap=1e-4, method="benders").objective == approx(optimum(case), rel=1e-4)
