"""What must hold in every release. Files in released/ never change; newer ones join them."""

import inspect
from dataclasses import replace

import pytest
from pytest import approx

import model
from model.runs.controls import CONTROLS
from model.runs.project import Project, read_project, write_project
from pages._shared.state.link import SHOWN
from tests.helpers import COAL, GAS, TESTS, expected, known, known_2, small

ROOT = TESTS.parent


@pytest.mark.parametrize("name", ["case-1.xlsx", "case-1.zip"])
def test_released_cases_open(name):
    assert model.load_case(TESTS / "released" / name) == known("town_heat_units")


def test_released_projects_open():
    project = read_project((TESTS / "released/project-1.gridhedge").read_bytes(), "project")
    assert project.cases == {"own-0a1b2c3d": known("town_heat_units")}
    hedged, failed = project.runs
    assert hedged.values == {"shortfall_cost": 1000}
    assert hedged.plan.objective == approx(53_304_000)
    assert failed.plan.status == "infeasible"


def test_files_of_format_2_open():
    for name in "case-2.xlsx", "case-2.zip":
        assert model.load_case(TESTS / "released" / name) == known_2("both_1")
    (run,) = read_project((TESTS / "released/project-2.gridhedge").read_bytes(), "project").runs
    assert run.plan.objective == approx(expected("both_1")["objective"], rel=3e-5)


def test_the_public_names():
    assert set(model.__all__) >= {
        "Case",
        "CaseError",
        "Plan",
        "SolverError",
        "builtin_cases",
        "load_case",
        "save_case",
        "solve",
    }
    assert all(getattr(model, name) for name in model.__all__)
    assert set(inspect.signature(model.solve).parameters) >= {
        "case",
        "gap",
        "time_limit",
        "workers",
        "method",
        "scheduler",
    }


def test_released_links_keep_their_names():
    for path in (TESTS / "released").glob("link-names*.txt"):
        assert set(path.read_text().split()) <= {*CONTROLS, *SHOWN}


def test_a_plant_called_total_stays_in_saved_work(tmp_path):
    case = small(COAL, replace(GAS, technology="Total", capacity=70))
    model.save_case(case, tmp_path / "case.zip")
    assert model.load_case(tmp_path / "case.zip") == case
    summed = small(COAL, GAS, replace(GAS, technology="Total", capacity=200))
    assert read_project(write_project(Project({"own-1": summed})), "p").cases == {"own-1": summed}
