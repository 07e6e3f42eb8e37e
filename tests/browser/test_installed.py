"""The wheel, installed outside the checkout."""

import json
import os
import subprocess
import sys
from importlib.metadata import distributions

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from model import save_case
from model.parallel.watch import COMPILING
from tests.browser.driver import ROOT, App
from tests.browser.steps import card, cost
from tests.helpers import COAL, GAS, YEAR, small, tech, with_hours

# Python runs this first in every process, so the server, its jobs and their workers all obey it.
ONE_NAME = """
import sys

class Refuse:
    def find_spec(self, name, path, target=None):
        if name in ("model", "pages"):
            raise RuntimeError(f"{name} was imported under a second name")

sys.meta_path.insert(0, Refuse())
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    install = sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target"
    subprocess.run([*install, site, ROOT], check=True, capture_output=True)
    (site / "sitecustomize.py").write_text(ONE_NAME)
    return site


class Installed:
    """The `gridhedge` command, with nothing compiled yet."""

    def __init__(self, site, home):
        self._command, self._home = str(site / "bin/gridhedge"), home
        self._environment = {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(home / "compiled")}

    def solve(self, *arguments):
        """The answer, and what was said beside it."""
        done = subprocess.run(
            [self._command, "solve", *arguments, "--json"],
            cwd=self._home,
            env=os.environ | self._environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout), done.stderr

    def app(self):
        return App(self._home, (self._command,), **self._environment)


@pytest.fixture
def installed(site, tmp_path):
    return Installed(site, tmp_path)


def test_the_wheel_is_one_package_with_every_script(site):
    (wheel,) = distributions(path=[str(site)])
    tops = {file.parts[0] for file in wheel.files} - {".."}
    assert tops == {"gridhedge", f"gridhedge-{wheel.version}.dist-info"}
    needs = {need.split(">")[0].split("<")[0] for need in wheel.requires if "extra" not in need}
    assert needs == {line.split(">")[0] for line in (ROOT / "requirements.txt").read_text().split()}
    for script in ROOT / "app.py", *(ROOT / "pages").rglob("*.py"):
        copy = (site / "gridhedge" / script.relative_to(ROOT)).read_text("utf-8")
        assert copy.replace("from gridhedge.", "from ") == script.read_text("utf-8")
        imported = {
            words[1].split(".")[0]
            for words in map(str.split, copy.splitlines())
            if len(words) > 1 and words[0] in ("from", "import")
        }
        assert not imported & {"model", "pages"}, script


@pytest.mark.long
def test_the_wheel_solves_and_serves(visit, installed):
    answer, _ = installed.solve("paper-1998-2008")
    assert answer["status"] == "optimal"
    with installed.app() as app:
        listening = [c for c in app.process.net_connections() if c.status == psutil.CONN_LISTEN]
        assert listening
        assert {c.laddr.ip for c in listening} <= {"127.0.0.1", "::1"}
        page = visit(at=app)
        expect(cost(page)).to_have_text(f"{answer['expected_cost'] / 1e9:,.0f} billion USD")
        expect(page.get_by_test_id("stSidebarNav")).to_have_count(0)  # our settings came along
        expect(card(visit("Outlook", at=app), "figure_12")).to_be_visible()


@pytest.mark.long
@pytest.mark.parametrize("first", ["app", pytest.param("command", marks=pytest.mark.exhaustive)])
def test_the_app_and_the_command_share_what_either_compiled(first, visit, installed, tmp_path):
    def serve():
        with installed.app() as app:
            page = visit(at=app)
            page.goto(f"{app.url}?case=texas-2027-2042&gap=0.1&time_limit=3600")
            status = page.locator(".st-key-status").first
            expect(status).to_contain_text("Synthetic weather", timeout=900_000)

    def compiled():
        paths = (tmp_path / "compiled").glob("kernels*/*.gz")
        return {path: path.stat().st_mtime_ns for path in paths}

    # 60 and 140 MW by turns. Stores move 20 MW of coal into the peak, and gas makes the last 20.
    stores = (tech(name, capacity=5, storage_hours=4, efficiency=1) for name in "ABCD")
    case = with_hours(small(COAL, GAS, *stores), demand=np.tile([0.6, 1.4], 120))
    save_case(case, tmp_path / "case")
    if first == "app":
        serve()
    answer, said = installed.solve("case")
    assert answer["expected_cost"] == pytest.approx(YEAR * (90 * 30 + 10 * 50), rel=1e-4)
    assert (COMPILING in said) == (first == "command")
    if first == "command":
        before = compiled()
        serve()
        folders = {path.parent for path in before}  # only the app simulates outages
        assert before and {p: t for p, t in compiled().items() if p.parent in folders} == before
