"""Compiling: its cache never fails a solve, its time is not the solve's, and the user is told."""

import errno
import importlib
import json
import pkgutil
import runpy
import subprocess
import sys
import time
from pathlib import Path

import numba
import numpy as np
import pytest
from pytest import approx

from model import save_case
from model.cli import main
from model.parallel import compiling
from model.parallel.watch import COMPILING, Quiet, Watch
from model.parallel.workers import IN_PROCESS, Workers
from model.solving.hourly import kernels, ready
from model.solving.hourly.kernels import storage
from model.solving.options import Options
from model.solving.planner import find_plan
from tests.helpers import COAL, GAS, TESTS, YEAR, known_2, small, tech, with_hours

SQUARES = """
from model.parallel.compiling import compiled

@compiled
def square(x):
    return x * x

@compiled
def sum_of_squares(x, y):
    return square(x) + square(y)
"""

# 60 and 140 MW by turns. The battery moves 20 MW of coal into the peak, and gas makes the last 20.
BATTERY = tech("Battery", capacity=20, storage_hours=4, efficiency=1)
BY_TURNS = with_hours(small(COAL, GAS, BATTERY), demand=np.tile([0.6, 1.4], 120))
BY_TURNS_COST = YEAR * ((80 + 100) / 2 * 30 + 20 / 2 * 50)


class Heard(Watch):
    def __init__(self):
        self.texts = []

    def progress(self, share, text):
        self.texts += [] if text in self.texts[-1:] else [text]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, for the functions that are defined from now on."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def compiles(tmp_path, cache):
    """Loads two functions afresh, as a new process would, and gives whether they were compiled."""
    (source := tmp_path / "squares.py").write_text(SQUARES)

    def load(name="squares", watch=None, workers=IN_PROCESS):
        function, heard = runpy.run_path(source, run_name=name)["sum_of_squares"], watch or Heard()
        compiling.get_ready([lambda: function(1.0, 1.0)], workers, heard)
        assert function(3.0, 4.0) == 25
        return bool(function.stats.cache_misses)

    return load


def test_the_watch_hears_of_compiling_once_and_not_of_loading(compiles):
    cold, warm = Heard(), Heard()
    assert compiles(watch=Quiet(cold))
    assert not compiles(watch=warm)
    assert (cold.texts, warm.texts) == ([COMPILING, ""], [])


def test_the_watch_hears_of_compiling_on_a_cluster(compiles):
    class ColdCluster(Workers):
        is_local = False

        def map(self, function, tasks, watch):
            assert len(tasks) == 3
            return [False, True, False]

    compiles()
    assert not compiles(watch=(heard := Heard()), workers=ColdCluster(3))
    assert heard.texts == [COMPILING, ""]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: b"garbage" * 100,
        lambda content: content[:1000] + bytes(16) + content[1016:],
    ],
    ids=["empty", "cut short", "garbage", "zeros within"],
)
def test_a_damaged_cache_is_mended(compiles, cache, damage):
    compiles()
    files = [path for path in cache.rglob("*") if path.is_file()]
    assert len(files) == 2
    for path in files:
        path.write_bytes(damage(path.read_bytes()))
    assert compiles()
    assert not compiles()


def test_code_of_another_import_name_or_of_other_sources_is_not_loaded(compiles, monkeypatch):
    for function in every_kernel().values():
        assert Path(function.py_func.__code__.co_filename).read_bytes() in compiling._SOURCES
    compiles()
    assert compiles("gridhedge.squares")
    monkeypatch.setattr(compiling, "_SOURCES", [b"a function that it calls has changed"])
    assert compiles()


def test_the_files_of_the_first_release_are_not_read(compiles, cache, tmp_path):
    numba.njit(cache=True)(runpy.run_path(tmp_path / "squares.py")["square"].py_func)(1.0)
    files = list(cache.rglob("*.nb[ic]"))
    assert len(files) == 2
    for path in files:
        path.write_bytes(b"cno_such_package\nkernel\n.")  # a pickle that fails as theirs did
    assert compiles()


def test_without_a_folder_to_write_to(compiles, cache, tmp_path, monkeypatch):
    for path in cache, tmp_path / "__pycache__":
        path.touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
    monkeypatch.setenv("HOME", str(cache))
    assert compiles()


def test_on_a_full_disk(compiles, monkeypatch):
    def full(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert compiles()
    assert compiles()


def test_the_time_limit_leaves_out_compiling(monkeypatch):
    now, rehearse, lost = time.perf_counter, ready._rehearse_quick, set()

    def an_hour_long():
        lost.add("an hour")
        rehearse()

    monkeypatch.setattr(time, "perf_counter", lambda: now() + 3600 * len(lost))
    monkeypatch.setattr(ready, "_rehearse_quick", an_hour_long)
    plan = find_plan(BY_TURNS, Options(time_limit=600, method="benders", workers=1))
    assert plan.seconds > 3600
    assert (plan.status, plan.expected_cost) == ("optimal", approx(BY_TURNS_COST, rel=1e-4))


# In a fresh process, since other tests leave compiled functions behind.
NOTHING_LEFT = """
from numba.core import event

from model.case.tree import build_tree
from model.solving.hourly.node import solve
from model.solving.hourly.ready import load_kernels
from tests.helpers import exact, ten_days
from tests.solving.hourly.test_compiling import every_kernel

load_kernels(build_tree(ten_days("hours_3")))  # which has the most stores
loaded = {name: list(function.signatures) for name, function in every_kernel().items()}
methods = set()
with event.install_recorder("numba:compile") as compiles:
    for quickly in solve._quickly, lambda *_: None:
        solve._quickly = quickly
        for name in "battery", "hydro_shaves_peak", "hours_2", "hours_3":
            plan = exact(ten_days(name), gap=0.02, method="benders")
            assert not plan.hours(plan.case.first_year).empty
            has_heat = bool(plan.case.series("heat_demand"))
            methods |= {(method, has_heat) for method in plan.dispatches}
assert methods >= {(method, heat) for method in ("quick", "interior") for heat in (False, True)}
late = [name for name, function in every_kernel().items() if function.signatures != loaded[name]]
assert not late and not compiles.buffer, late
"""


def every_kernel():
    names = [module.name for module in pkgutil.iter_modules(kernels.__path__)]
    modules = [importlib.import_module(f"{kernels.__name__}.{name}") for name in names]
    return {
        f"{module.__name__}.{name}": function
        for module in modules
        for name, function in vars(module).items()
        if hasattr(function, "signatures")
    }


@pytest.mark.long
def test_nothing_is_left_to_compile_in_the_solve():
    """By the quick and the exact method, with one balance and with two."""
    command = [sys.executable, "-c", NOTHING_LEFT]
    result = subprocess.run(command, cwd=TESTS.parent, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_few_hours_or_none_need_no_compiling(monkeypatch):
    monkeypatch.setattr(compiling, "get_ready", None)
    for case in known_2("battery"), small(COAL):
        assert find_plan(case, Options(workers=1)).found


@pytest.mark.parametrize("command", ["solve", "value"])
def test_the_command_line_says_so_beside_its_json(command, cache, tmp_path, monkeypatch, capsys):
    save_case(BY_TURNS, tmp_path / "case")
    monkeypatch.setattr(storage, "net_output", compiling.compiled(storage.net_output.py_func))
    for notices in 1, 0:
        assert (
            main([command, str(tmp_path / "case"), "--json", "--workers=1", "--method=benders"])
            == 0
        )
        out, err = capsys.readouterr()
        assert json.loads(out)["expected_cost"] == approx(BY_TURNS_COST, rel=1e-4)
        assert err.count(COMPILING) == notices
