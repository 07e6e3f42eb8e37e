"""The files that the release of format 2 wrote open whole."""

import shutil
from dataclasses import replace

import pytest
from pytest import approx

from model import load_case
from model.runs.controls import apply
from model.runs.project import read_project
from tests.helpers import COAL, GAS, TESTS, YEAR, branch, series, small, tech, with_hours
from tests.pages.test_workspace import opened

RELEASED = TESTS / "released"

# As written by commit 9a716d0. EVERYTHING has each setting, column and row that format 2 added.
HOURLY = with_hours(small(COAL, GAS), demand=[50, 150])
ASKED = {"load": True, "load_mw": 20, "load_year": 2030, "load_chance": 1}
ASKED |= {"carbon": True, "carbon_price": 10, "carbon_year": 2030, "carbon_chance": 1}
EVERYTHING = with_hours(
    small(
        replace(COAL, existing_fixed_cost=40, can_close=True, fuel="coal", ready_share=0.9),
        tech("Vindmølle", capacity=50, profile="wind", variable=True, clean=True, kind="wind"),
        tech("Sun", block_size=10, build_cost=900, paid_if_unused=True, note="=1+1"),
        tech("Battery", capacity=20, storage_hours=4, efficiency=0.85),
        years=2,
        yearly=[
            series("large_load", "average MW", {2031: 5}),
            series("carbon_price", "per t", {2030: 10, 2031: 20}),
            series("clean_share", "%", {2031: 30}),
            series("build_budget", "million", {2030: 100}),
            series("emission_cap", "kt", {2030: 900}),
            series("build_subsidy", "%", {2030: 30}, "Sun"),
            series("output_subsidy", "per MWh", {2030: 5}, "Sun"),
            series("min_new_capacity", "MW", {2031: 10}, "Sun"),
            series("max_new_capacity", "MW", {2030: 50}, "Sun"),
            series("actual_additions", "MW", {2030: 10}, "Sun"),
        ],
        branches=[
            branch(2031, "strict", 0.5, "carbon_price", level=2),
            branch(2031, "strict", 0.5, "emission_cap", level=0.5),
            branch(2031, "boom", 0.5, "large_load", level=3),
            branch(2031, "boom", 0.5, "build_cost", technology="Sun", level=1.5),
        ],
        excess_emission_cost=200,
        clean_shortfall_cost=50,
        use_hours=False,
        step_hours=6,
    ),
    demand=[80, 100, 120, 100],
    wind=[0.1, 0.5, 0.25, 0.75],
)


def check_whole(project):
    assert project.cases == {"own-11111111": HOURLY, "own-22222222": EVERYTHING}
    plain, asked = project.runs
    assert (plain.name, plain.values, asked.name, asked.values) == ("As it is", {}, "Asked", ASKED)
    assert all(run.base == HOURLY for run in project.runs)
    assert apply(HOURLY, ASKED) == asked.plan.case
    # Coal meets 50 and 100 MW, and gas 50. Then 20 MW more, with coal at 40 and gas at 54.
    assert plain.plan.objective == approx((150 * 30 + 50 * 50) * YEAR / 2)
    assert asked.plan.objective == approx((170 * 40 + 70 * 54) * YEAR / 2)


@pytest.mark.parametrize("name", ["everything-2.zip", "everything-2.xlsx"])
def test_a_case(name):
    assert load_case(RELEASED / name) == EVERYTHING


def test_a_project():
    project = read_project((RELEASED / "everything-2.gridhedge").read_bytes(), "project")
    check_whole(project)
    assert project.link == {"case": "own-11111111", "load": "true"}


def test_a_servers_saved_work(tmp_path):
    shutil.copy(RELEASED / "work-2.sqlite3", tmp_path / "work.sqlite3")
    space = opened(tmp_path)
    check_whole(space.project)
    mended = space.mistaken_draft("own-11111111")
    assert mended.head["last_year"] == 2000
    assert mended.with_head(last_year=2030).read(HOURLY.hours).case == HOURLY
    assert (space.troubles, space.losses) == ([], {})
