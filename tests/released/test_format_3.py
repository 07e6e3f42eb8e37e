"""The files that the release of format 3 wrote open whole."""

import shutil
from dataclasses import replace

import pytest
from pytest import approx

from model import load_case
from model.results.verdict import verdict_of
from model.runs.project import read_project, write_project
from model.runs.run import solve_run
from model.solving.options import Options
from tests.helpers import TESTS, YEAR
from tests.pages.test_workspace import opened
from tests.released.format_3 import EVERYTHING, NAMED, PLANNED

RELEASED = TESTS / "released"
CURVES = zip(NAMED.technologies, ["steam", "gas_turbine"], strict=True)
MIGRATED = replace(NAMED, technologies=tuple(replace(t, outage_curve=c) for t, c in CURVES))
# An hour's cost, as that release found it.
COSTS = {"Saving": 3500, "Selling": 3000, "Peaky": 5000, "Named": 4469.863, "Everything": 874.818}


def project():
    return read_project((RELEASED / "everything-3.gridhedge").read_bytes(), "project")


def check_whole(project):
    assert project.cases == {"own-11111111": MIGRATED, "own-22222222": EVERYTHING}
    cases = PLANNED | {"Named": MIGRATED, "Everything": EVERYTHING}
    assert {run.name: run.plan.case for run in project.runs} == cases
    assert {run.name: run.plan.objective / YEAR for run in project.runs} == approx(COSTS)
    for run in project.runs:
        assert (run.plan.status, run.plan.bound, run.plan.is_outdated) == ("feasible", None, True)


@pytest.mark.parametrize("name", ["everything-3.zip", "everything-3.xlsx"])
def test_a_case(name):
    assert load_case(RELEASED / name) == EVERYTHING


def test_a_project_opens_and_can_be_saved_again():
    check_whole(project())
    check_whole(read_project(write_project(project()), "again"))


def test_a_servers_saved_work(tmp_path):
    shutil.copy(RELEASED / "work-3.sqlite3", tmp_path / "work.sqlite3")
    space = opened(tmp_path)
    check_whole(space.project)
    assert space.mistaken_draft("own-11111111").head["last_year"] == 2000
    assert (space.troubles, space.losses) == ([], {})


def test_an_outdated_plan_is_judged_anew_and_gives_way_when_it_is_refined():
    runs = {run.name: run for run in project().runs}
    assert verdict_of(runs["Named"].plan).index.shape == (1, 1)
    old = runs["Saving"]
    plan = solve_run(old.base, old.values, Options(), start=old.plan).plan
    # Efficiency saves 20 MW. Half of the other 80 must be wind, and the rest is coal.
    assert plan.objective == approx(YEAR * (20 * 10 + 40 * 60 + 40 * 30))
    assert (plan.status, plan.is_outdated) == ("optimal", False)
