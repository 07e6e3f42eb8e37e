"""Buying instead of building, ruling out a fuel, and the spread of a case's own branches."""

from dataclasses import replace

import pytest
from pytest import approx

from model.case.tree import build_tree
from model.results.supply import bought_share
from model.runs.controls import apply
from tests.helpers import YEAR, branch, exact, series, small, tech

LOAD = series("demand", "average MW", {2030: 100})
MARKET = tech("Market", capacity=60, cost=50, sale_share=0.01)
NEW = {"block_size": 10, "max_blocks": 4, "lifetime": 10}
ENGINES = tech("Engines", cost=60, fuel="gas", emission_rate=0.4, build_cost=876, **NEW)
WOOD = tech("Wood", cost=90, fuel="biomass", build_cost=876, **NEW)
CASE = small(MARKET, ENGINES, WOOD, years=1).with_series(LOAD)


@pytest.mark.parametrize(
    ("values", "per_mwh"),
    [({}, 60 + 10), ({"ban": True}, 90 + 10), ({"buy": True, "buy_price": 262.8}, 50 + 30)],
)
def test_what_the_last_40_mw_cost(values, per_mwh):
    assert exact(apply(CASE, values)).objective == approx(YEAR * (60 * 50 + 40 * per_mwh))


@pytest.mark.parametrize(
    ("stretch", "low", "high"), [(0, 90, 90), (0.5, 82.5, 112.5), (2, 60, 180), (1, 75, 135)]
)
def test_the_spread_keeps_the_mean(stretch, low, high):
    rows = (
        branch(2030, "a", 0.75, "demand", level=0.75),
        branch(2030, "b", 0.25, "demand", level=1.35),
    )
    tree = build_tree(apply(replace(CASE, branches=rows), {"stretch": stretch}))
    assert tree.demand[:, 0] / YEAR == approx([low, high])


def test_a_load_that_comes_or_not_can_be_narrowed_and_never_goes_below_zero():
    rows = branch(2030, "comes", 0.5), branch(2030, "not", 0.5, "demand", level=0)
    for stretch, sizes in (0.5, [75, 25]), (2, [100, 0]):
        tree = build_tree(apply(replace(CASE, branches=rows), {"stretch": stretch}))
        assert tree.demand[:, 0] / YEAR == approx(sizes)


def test_firm_purchases_count_as_bought_and_are_ordered_once():
    plan = exact(apply(replace(CASE, last_year=2032), {"buy": True}))
    assert bought_share(plan) == approx(1, abs=1e-3)
    assert plan.orders["capacity_mw"].sum() == approx(40)


def test_plant_that_is_committed_is_still_built():
    case = CASE.with_series(series("min_new_capacity", "MW", {2030: 15}, "Engines"))
    # Two blocks of engines at 60 + 10, and wood for the rest at 90 + 10.
    expected = YEAR * (60 * 50 + 20 * 70 + 20 * 100)
    assert exact(apply(case, {"ban": True})).objective == approx(expected)
