"""The first plan under a build budget, which is what a slider shows."""

import random
from dataclasses import replace

import pytest
from pytest import approx

from model import load_case
from model.case.tree import build_tree
from model.formulation.matrix import compile_tree
from model.formulation.scale import Scale
from model.parallel.watch import Clock
from model.runs.controls import apply
from model.solving.highs import solve_mip
from model.solving.mip import search
from model.solving.options import Options
from model.solving.planner import find_plan
from tests.helpers import GAS, YEAR, branch, exact, series, small, tech

FIRST = Options(settle_after=0, workers=1)


def plant(name, megawatts, millions):
    cost = 1000 * millions / megawatts
    return tech(name, block_size=megawatts, max_blocks=9, build_cost=cost, lifetime=100)


def within(millions, *plants, years=1):
    budget = series("build_budget", "million", {2030: millions})
    return small(GAS, *plants, years=years, yearly=[budget])


def texas(millions):
    return apply(load_case("texas-2025-2040"), {"budget": True, "budget_amount": millions})


def test_a_block_that_no_year_can_pay_for_does_not_hold_the_bound_down():
    plan = find_plan(within(60, plant("Dam", 50, 100), years=3), FIRST)
    assert (plan.status, plan.bound) == ("optimal", approx(3 * 100 * 50 * YEAR))


def test_a_budget_of_exactly_three_blocks_buys_three():
    plan = find_plan(within(0.3, plant("Wind", 10, 0.1)), FIRST)
    assert plan.objective == approx(70 * 50 * YEAR + 0.3e6 / 100)


def test_two_blocks_that_use_the_budget_beat_one_better_block_that_does_not():
    plan = find_plan(within(50, plant("Large", 30, 30), plant("Small", 24, 25)), FIRST)
    assert plan.objective == approx((100 - 48) * 50 * YEAR + 50e6 / 100)


@pytest.mark.parametrize(("millions", "gap"), [(4000, 0.1), (10_000, 0.01)])
def test_the_first_plan_on_a_tree_is_near_the_relaxation(millions, gap):
    assert find_plan(texas(millions), FIRST).gap < gap


def test_a_search_settles_for_a_plan_that_the_first_dive_missed(monkeypatch):
    monkeypatch.setattr(search, "quick_dive", lambda *_: None)
    monkeypatch.setattr(search, "solve_mip", lambda *_: pytest.fail("The search went on."))
    assert find_plan(texas(4000), FIRST).status == "feasible"


@pytest.mark.parametrize("seed", range(12))
def test_bounds_and_plans_agree_with_highs_alone(seed):
    """Prices differ by scenario, and half of the cases share their orders throughout."""
    draw = random.Random(seed).randint
    plants = [plant(name, draw(4, 30), draw(5, 40)) for name in "ABC"]
    forks = branch(2031, "a", 0.5), branch(2031, "b", 0.5, "build_cost", level=draw(5, 20) / 10)
    case = replace(within(draw(10, 70), *plants, years=3), branches=forks)
    case = case.with_settings(commit_until=2032 if seed % 2 else None)
    tree = build_tree(case)
    scale = Scale.of(tree)
    program = compile_tree(tree, scale)
    best = scale.money * program.objective @ solve_mip(program, None, 0, Clock())[0]
    first = find_plan(case, FIRST)
    assert first.bound <= best * (1 + 1e-7) and first.objective >= best * (1 - 1e-7)
    assert exact(case).objective == approx(best, rel=1e-6)
