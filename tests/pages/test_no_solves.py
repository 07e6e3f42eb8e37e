"""No page thread solves or simulates. Jobs do, in processes that the patches do not reach."""

from dataclasses import replace

import highspy
import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from model.reliability.measure import Measurer
from model.runs.questions.choices import CLEAN
from model.solving import hourly_plan
from pages._shared.state.workspace import Workspace
from tests.helpers import GAS, TESTS, YEAR, two_zones, with_hours

pytestmark = pytest.mark.long


@pytest.fixture
def open_page(monkeypatch, tmp_path):
    calls = []
    monkeypatch.setenv("GRIDHEDGE_HOME", str(tmp_path))
    for owner, name in (highspy.Highs, "__init__"), (Measurer, "of"), (hourly_plan, "node_hours"):
        monkeypatch.setattr(owner, name, lambda *_, name=name: calls.append(name))

    def open_page(script, **link):
        app = AppTest.from_file(TESTS.parent / "app.py", default_timeout=300)
        app.query_params.update(link)
        app = (app.switch_page(script) if script else app).run()
        assert not (calls or app.exception or app.error)
        return app

    yield open_page
    assert not calls


def test_adding_a_card_and_setting_a_cap(open_page):
    app = open_page("", case="paper-2009-2019", cap="path", cut="0.1")
    (questions,) = (box for box in app.selectbox if box.label == "Add a question")
    questions.select(CLEAN.ask).run()
    assert "clean" in app.query_params and app.metric


@pytest.mark.parametrize("script", ["pages/Export.py", "pages/Compare.py", "pages/Hours.py"])
def test_zones_hours_and_verdicts(open_page, script, monkeypatch):
    gas = replace(GAS, technology="Units", zone="South", outage_rate=0.1, unit_size=20)
    case = with_hours(two_zones(gas), demand=np.ones(YEAR))
    monkeypatch.setattr(Workspace, "case", lambda self, key: case)
    assert open_page(script).get("download_button")


def test_the_papers_outlook_under_a_cap(open_page):
    assert open_page("pages/Outlook.py", cap="path", cut="0.05").get("plotly_chart")
