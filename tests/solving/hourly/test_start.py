"""A run starts from cuts of its case's defaults, and gets the same plan however it came by them."""

import pytest
from pytest import approx

from model.runs.run import solve_run
from model.solving.hourly import start
from model.solving.options import Options
from tests.helpers import exact, ten_days

OPTIONS = Options(gap=5e-3, workers=1)
BASE = ten_days("hours_1")


def solved(**values):
    plan = solve_run(BASE, values, OPTIONS).plan
    assert (plan.status, plan.cut_short) == ("optimal", None)
    return plan.objective, plan.bound, plan.orders.to_numpy().tolist()


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.setenv("GRIDHEDGE_HOME", str(tmp_path))
    monkeypatch.setattr(start, "_STAGES", start._STAGES[:2])
    return lambda: list(tmp_path.glob("cuts/*"))


def test_the_plan_is_the_same_from_no_file_a_kept_one_and_a_damaged_one(files, monkeypatch):
    first = solved(cost_weight=0.8)
    assert len(files()) == 2
    best = exact(BASE.with_settings(cost_weight=0.8), gap=1e-3)
    assert first[1] <= best.objective
    assert first[0] == approx(best.objective, rel=6e-3)
    with monkeypatch.context() as patch:
        patch.setattr(start, "HourlySearch", None)
        solved(cost_weight=0.9)
        assert solved(cost_weight=0.8) == first
    for path in files():
        content = path.read_bytes()
        path.write_bytes(content[:200] + bytes(64) + content[264:])
    assert solved(cost_weight=0.8) == first


def test_they_can_be_prepared_and_need_no_disk(files, tmp_path, monkeypatch):
    start.prepare_start(BASE, OPTIONS)
    assert len(files()) == 2
    prepared = solved(cost_weight=0.8)
    (tmp_path / "file").touch()
    monkeypatch.setenv("GRIDHEDGE_HOME", str(tmp_path / "file"))
    assert solved(cost_weight=0.8) == prepared
