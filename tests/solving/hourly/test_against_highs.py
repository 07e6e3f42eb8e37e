"""Bound and plan against the whole programme in HiGHS."""

import math
from functools import cache

import pytest
from pytest import approx

from model import load_case
from model.case.tree import build_tree
from model.formulation.scale import Scale
from model.plan.accounts import Accounts
from model.plan.tables import decisions_of
from model.solving.options import Options
from model.solving.planner import find_plan
from tests.helpers import TESTS, expected, known_2, known_3
from tests.solving.hourly.full_year import OPTIMUM, full_year
from tests.solving.hourly.oracle import optimum
from tests.solving.hourly.random_cases import random_case, random_demand_side, random_network

GAP = 1e-4
METHODS = "auto", "benders"  # the first gives a small case to HiGHS, and the second never does
SEEDS = *range(55), 62, 64, 66, 99, 126, 143, 156  # the last ones once went wrong
QUICK_SEEDS = 0, 1, 3, 5, 6, 7, 8, 10, 11, 14, 16, 18, 62
NETWORK_SEEDS, QUICK_NETWORK_SEEDS = range(15), (0, 1, 2, 5, 6, 8)
NEAR_0 = 9  # a seed whose optimum leaves a finer gap than the interior-point method resolves
FAULTS = {
    "solver-gives-up": 145_981_365.38,
    "credit-on-lossless-store": 17_520_000,
    "slow-on-small-case": 173_758.738,
    "gap-stuck-at-lambda-0": 20_958.318,
}


def assert_proven(case, best, method, gap=GAP, may_fall_back=False):
    plan = find_plan(case, Options(gap=gap, method=method, workers=1, time_limit=120))
    assert plan.status == ("infeasible" if best == math.inf else "optimal")
    if plan.found:
        # One unit of money is about a hundredth of a year's running costs.
        rounding = 1e-6 * (abs(best) + Scale.of(build_tree(case)).money)
        assert plan.bound <= best + rounding
        size = Accounts(build_tree(case), decisions_of(plan)).size
        assert best - rounding <= plan.objective <= best + gap * size + rounding
    if method == "benders" and not may_fall_back:  # that would hide a search that stalls
        assert "whole" not in plan.dispatches


@cache
def random_optimum(seed, make=random_case):
    return optimum(make(seed))


def seeded(seed, quick=QUICK_SEEDS):
    marks = [
        pytest.mark.xdist_group(f"hours {seed}"),
        *[pytest.mark.long] * (seed not in quick),
        *[pytest.mark.exhaustive] * (seed not in quick and seed % 2 and seed < 55),
    ]
    return pytest.param(seed, marks=marks)


@pytest.mark.parametrize("name", ["battery_long_steps", "hydro_shaves_peak", "hours_3"])
def test_the_oracle_gives_the_known_optima(name):
    assert optimum(known_2(name)) == approx(expected(name)["objective"], rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", [seeded(seed) for seed in SEEDS])
def test_a_random_case(seed, method):
    assert_proven(random_case(seed), random_optimum(seed), method, may_fall_back=seed == NEAR_0)


@pytest.mark.parametrize("name", ["battery_trades", "cold_snap", "zones_peak_apart"])
def test_the_oracle_gives_the_known_optima_of_markets_and_zones(name):
    assert optimum(known_3(name)) == approx(expected(name)["objective"], rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", [seeded(seed, QUICK_NETWORK_SEEDS) for seed in NETWORK_SEEDS])
def test_a_random_case_with_markets_and_zones(seed, method):
    assert_proven(random_network(seed), random_optimum(seed, random_network), method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", [seeded(seed, (0, 1, 6)) for seed in range(10)])
def test_a_random_case_whose_demand_side_can_pass_the_load(seed, method):
    assert_proven(random_demand_side(seed), random_optimum(seed, random_demand_side), method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", FAULTS)
def test_a_case_that_once_went_wrong(name, method):
    assert_proven(load_case(TESTS / "cases/faults" / name), FAULTS[name], method)


@pytest.mark.parametrize("gap", [5e-3, GAP])
def test_a_full_year_with_two_stores(gap):
    assert_proven(full_year(), OPTIMUM, "benders", gap)
