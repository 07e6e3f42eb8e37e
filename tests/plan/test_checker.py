"""The checker must catch each kind of fault. A plan is spoilt, or its case made stricter."""

import ast
from dataclasses import replace
from pathlib import Path

import pytest

from model import SolverError
from model.formulation import build as build_module
from model.formulation import constraints
from model.plan import checker
from model.plan.checker import check
from tests.helpers import COAL, HIGH_LOW, MARKET, TIE, YEAR, exact, series, small, tech, two_zones

WIND = tech(
    "Wind", block_size=10, max_blocks=4, build_cost=876, lifetime=10, variable=True, waste_rate=1
)
CASE = small(
    COAL, WIND, years=2, branches=HIGH_LOW, yearly=[series("heat_demand", "average MW", {2030: 5})]
)


@pytest.fixture(scope="module")
def plan():
    return exact(CASE)


def test_a_sound_plan_passes(plan):
    assert check(plan) == []


@pytest.mark.parametrize(
    ("table", "column", "more", "fault"),
    [
        ("dispatch", "power_mwh", 50, "Power does not balance (high, 2030)"),
        ("dispatch", "power_mwh", 50, "Dispatch foresees a branch"),
        ("dispatch", "power_mwh", 1e6, "Output exceeds capacity (high, 2030, Coal)"),
        ("dispatch", "power_mwh", -1e7, "An output is negative"),
        ("dispatch", "power_mwh", float("nan"), "not a number"),
        ("dispatch", "electric_heat_mwh", 50, "Heat does not balance"),
        ("dispatch", "cogeneration_mwh", 50, "makes what it cannot"),
        ("dispatch", "capacity_mw", 1, "Capacity is misstated"),
        ("dispatch", "closed_mw", 1, "What cannot close is closed"),
        ("dispatch", "closed_mw", 1, "A closed plant reopens"),
        ("dispatch", "closed_mw", 1, "A closure foresees a branch"),
        ("dispatch", "closed_mw", 101, "More is closed than there is"),
        ("orders", "blocks", 0.5, "An order is not whole"),
        ("orders", "blocks", -1, "An order foresees a branch"),
        ("years", "unserved_power_mwh", 50, "Unserved energy is not allowed"),
        ("years", "cost", 1000, "A year's cost is misstated"),
        ("scenarios", "emissions_t", 50, "A scenario's CO₂ is misstated"),
    ],
)
def test_a_spoilt_table(plan, table, column, more, fault):
    frame = getattr(plan, table).copy()
    frame.loc[0, column] += more
    assert fault in " ".join(check(replace(plan, **{table: frame})))


@pytest.mark.parametrize(
    "figure", ["objective", "expected_cost", "expected_emissions", "tail_cost"]
)
def test_a_spoilt_figure(plan, figure):
    assert len(check(replace(plan, **{figure: getattr(plan, figure) * 1.0001}))) == 1


@pytest.mark.parametrize(
    ("case", "fault"),
    [
        (
            CASE.with_series(series("emission_cap", "t", {2031: 70 * YEAR})),
            "exceeds the cap (high, 2031)",
        ),
        (CASE.with_settings(emission_budget=1), "exceeds the budget"),
        (CASE.with_settings(reserve_margin=0), "Reserve is short"),
        (CASE.with_settings(max_variable_share=0.1), "exceeds its share"),
        (replace(CASE, technologies=(COAL, replace(WIND, waste_limit=1))), "Waste exceeds"),
        (
            replace(CASE, technologies=(COAL, replace(WIND, max_blocks=3))),
            "Too many blocks are in service",
        ),
        (
            replace(CASE, technologies=(COAL, replace(WIND, max_blocks_per_year=3))),
            "ordered in a year",
        ),
        (
            CASE.with_series(series("clean_share", "%", {2031: 90})),
            "clean share is missed (high, 2031)",
        ),
        (CASE.with_series(series("build_budget", "million", {2030: 1})), "exceed the budget"),
        (
            CASE.with_series(series("min_new_capacity", "MW", {2031: 50}, "Wind")),
            "project is missing",
        ),
        (
            CASE.with_series(series("max_new_capacity", "MW", {2030: 20}, "Wind")),
            "exceeds its limit",
        ),
        (CASE.with_series(series("carbon_price", "per t", {2031: 5})), "cost is misstated"),
        (CASE.with_series(series("build_subsidy", "%", {2030: 5}, "Wind")), "cost is misstated"),
        (
            CASE.with_series(series("output_subsidy", "per MWh", {2030: 5}, "Wind")),
            "cost is misstated",
        ),
        (
            replace(CASE, technologies=(replace(COAL, existing_fixed_cost=9), WIND)),
            "cost is misstated",
        ),
        (
            replace(CASE, technologies=(replace(COAL, paid_if_unused=True), WIND)),
            "cost is misstated",
        ),
        (replace(CASE, technologies=(COAL, replace(WIND, lead_time=1))), "Output exceeds capacity"),
    ],
)
def test_a_stricter_case(plan, case, fault):
    assert fault in " ".join(check(replace(plan, case=case)))


def test_a_wrong_formulation_never_reaches_the_user(monkeypatch):
    families = [f for f in build_module.FAMILIES if f is not constraints.output_limit]
    monkeypatch.setattr(build_module, "FAMILIES", families)
    with pytest.raises(SolverError, match="Output exceeds capacity"):
        exact(CASE)


def test_it_shares_no_code_with_the_formulation():
    source = ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))
    ours = {
        node.module for node in ast.walk(source) if isinstance(node, ast.ImportFrom) and node.level
    }
    assert ours == {"case.schema", "case.tree", "plan"}


@pytest.mark.parametrize(
    ("table", "row", "column", "more", "fault"),
    [
        ("dispatch", 2, "sold_mwh", 1e6, "Sales exceed the connection (base, 2030, Market)"),
        ("dispatch", 0, "sold_mwh", 50, "Sales exceed the connection (base, 2030, Coal)"),
        ("dispatch", 3, "sent_mwh", 1e3, "exceeds capacity"),
        ("dispatch", 3, "sent_mwh", -1e3, "Power does not balance"),
        ("years", 0, "sales", 1e3, "misstated"),
    ],
)
def test_a_spoilt_sale_or_flow(table, row, column, more, fault):
    plan = exact(two_zones(replace(MARKET, zone="North")))
    frame = getattr(plan, table).copy()
    frame.loc[row, column] += more
    assert check(plan) == []
    assert fault in " ".join(check(replace(plan, **{table: frame})))


def test_a_plan_for_one_place_does_not_pass_for_zones():
    plan = exact(two_zones(line=replace(TIE, capacity=50)))
    assert "exceeds capacity" in " ".join(check(replace(plan, case=two_zones())))
