"""The wheel, installed outside the checkout."""

import json
import os
import subprocess
import sys
from importlib.metadata import distributions

import psutil
from playwright.sync_api import expect

from tests.browser.driver import ROOT, App
from tests.browser.steps import card, cost


def test_the_wheel_solves_and_serves(visit, tmp_path):
    def run(*command, **more):
        return subprocess.run(
            command, cwd=tmp_path, check=True, capture_output=True, text=True, **more
        ).stdout

    site = tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, ROOT)
    (installed,) = distributions(path=[str(site)])
    assert {file.parts[0] for file in installed.files} - {".."} == {
        "gridhedge",
        f"gridhedge-{installed.version}.dist-info",
    }
    needs = {need.split(">")[0].split("<")[0] for need in installed.requires if "extra" not in need}
    assert needs == {line.split(">")[0] for line in (ROOT / "requirements.txt").read_text().split()}

    command, path = str(site / "bin/gridhedge"), {"PYTHONPATH": str(site)}
    answer = json.loads(run(command, "solve", "paper-1998-2008", "--json", env=os.environ | path))
    assert answer["status"] == "optimal"
    with App(tmp_path, (command,), **path) as app:
        listening = [c for c in app.process.net_connections() if c.status == psutil.CONN_LISTEN]
        assert listening
        assert {c.laddr.ip for c in listening} <= {"127.0.0.1", "::1"}
        page = visit(at=app)
        expect(cost(page)).to_have_text(f"{answer['expected_cost'] / 1e9:,.0f} billion USD")
        expect(page.get_by_test_id("stSidebarNav")).to_have_count(0)  # our settings came along
        expect(card(visit("Outlook", at=app), "figure_12")).to_be_visible()
