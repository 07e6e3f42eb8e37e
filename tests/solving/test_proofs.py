"""A bound is a promise: no tolerance, limit or clipping may pass for a proof."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import Bounds, LinearConstraint, milp

from model import load_case
from model.case.tree import build_tree
from model.formulation.matrix import compile_tree
from model.formulation.scale import Scale
from model.solving.options import better_bound
from tests.helpers import TESTS, YEAR, branch, exact, small, tech

FAULTS = TESTS / "cases/faults"


@pytest.mark.parametrize("method", ["direct", "subtrees", "benders"])
def test_costs_far_above_the_median_price(method):
    plan = exact(load_case(FAULTS / "false-optimal"), method=method)
    assert plan.status == "optimal"
    assert [plan.bound, plan.objective] == approx([3_585_916_381] * 2, rel=1e-6)


def test_a_bound_above_a_plan_proves_nothing():
    assert better_bound(50, 127, 100) == 50
    assert better_bound(50, float("inf"), 100) == 50
    assert better_bound(50, 80, 100) == 80


@st.composite
def wild_cases(draw):
    def price(low, high):
        return draw(st.integers(1, 9)) * 10.0 ** draw(st.integers(low, high))

    technologies = [
        tech(f"Old {i}", capacity=draw(st.integers(5, 45)), cost=price(-4, 4), emission_rate=i / 2)
        for i in range(3)
    ]
    technologies += [
        tech(
            f"New {i}",
            cost=price(-4, 3),
            block_size=draw(st.sampled_from([1, 15, 400])),
            max_blocks=80,
            build_cost=price(0, 4),
            lead_time=i,
        )
        for i in range(2)
    ]
    forks = [
        branch(2031, f"b{i}", 0.25, "demand", level=draw(st.integers(8, 13)) / 10) for i in range(4)
    ]
    return small(
        *technologies,
        years=3,
        branches=forks,
        commit_until=2032,
        shortfall_cost=draw(st.sampled_from([None, price(2, 6)])),
        risk_weight=draw(st.sampled_from([0, 0.5, 1])),
        risk_level=draw(st.sampled_from([0, 0.6, 0.9])),
        cost_weight=draw(st.sampled_from([1, 0.3])),
    )


def by_highs_alone(case):
    """The cost of a plan by scipy's own copy of HiGHS, which no bound may pass."""
    tree = build_tree(case)
    scale = Scale.of(tree)
    p = compile_tree(tree, scale)
    rows = LinearConstraint(p.matrix, p.row_lower, p.row_upper)
    options = {"mip_rel_gap": 1e-9}
    found = milp(
        p.objective,
        constraints=rows,
        integrality=p.integer,
        bounds=Bounds(p.lower, p.upper),
        options=options,
    )
    assume(found.x is not None)
    whole = p.fixed(p.integer, np.round(found.x[p.integer]))
    cost = milp(p.objective, constraints=rows, bounds=Bounds(whole.lower, whole.upper)).fun
    assume(cost is not None)
    return cost * scale.money


def assert_true_bounds(case):
    foreseen = case.with_settings(foresight=True, risk_weight=0)
    for variant, methods in (case, ("direct", "subtrees", "benders")), (foreseen, ("scenarios",)):
        optimum = by_highs_alone(variant)
        for method in methods:
            plan = exact(variant, method=method, gap=1e-6)
            assert plan.bound <= optimum * (1 + 1e-6), method
            assert plan.status == "optimal", method
            assert plan.objective <= optimum * (1 + 3e-6), method


@settings(max_examples=15)
@given(wild_cases())
def test_no_method_proves_more_than_is_true(case):
    assert_true_bounds(case)


@pytest.mark.long
@settings(max_examples=45)
@given(wild_cases())
def test_no_method_proves_more_than_is_true_in_further_cases(case):
    assert_true_bounds(case)


def test_a_need_for_a_sliver_of_a_block_builds_it():
    plan = exact(load_case(FAULTS / "unbuilt-block-no-plan"))
    assert (plan.status, plan.objective) == ("optimal", approx(76_234_583))


@pytest.mark.parametrize("method", ["direct", "benders"])
@pytest.mark.parametrize("block", [400, 40_000])
@pytest.mark.parametrize("short", [1e-2, 2e-4, 2e-5, 4e-6])
def test_no_output_comes_from_a_block_that_is_not_built(short, block, method):
    old = tech("Old", capacity=100 - short, cost=40)
    new = tech("New", cost=50, block_size=block, build_cost=300)
    plan = exact(small(old, new), method=method)
    assert plan.status == "optimal"
    assert plan.objective == approx((100 * 40 + short * 10) * YEAR + block * 1000 * 10)
    plan = exact(small(old, new, shortfall_cost=1000), method=method)
    assert plan.orders.empty
    assert plan.years["unserved_power_mwh"][0] == approx(short * YEAR, rel=1e-2)


def test_others_can_use_highspy_before_and_after():
    script = """
import highspy, model
def other(threads):
    h = highspy.Highs()
    h.silent()
    h.setOptionValue("threads", threads)
    h.maximize(h.addVariable(0, 7))
    return h.getObjectiveValue()
print(other(3), model.solve("paper-1998-2008").status, other(2))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=TESTS.parent
    )
    assert done.stdout.split() == ["7.0", "optimal", "7.0"]
