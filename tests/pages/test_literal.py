"""What Gridhedge wrote is read back as it was, whatever it looks like."""

import re
from dataclasses import replace

import pytest

from model.files.folder import write_files
from model.runs.project import Project, read_project, write_project
from model.runs.run import solve_run
from model.tables.opening.archive import write_zip
from pages._shared.state import workspace
from pages._shared.state.drafts import Draft, as_text, filled_rows, from_text
from tests.helpers import COAL, EXACT, GAS, branch, series, small, tech, with_hours
from tests.pages.test_workspace import opened

TEXTS = [
    *("Total Harbour CCGT", "Total", "All plants", "Average", "Source: x", "Notes", "#1", "*"),
    *("n/a", "-", "none", "nan", "None", "true", "Unit", "Name", "Year", "MW", "technology"),
    *("=x", "'=x", "'1", '="1"', "+1", "@a", "007", "1e3", "1,5", "1.500", "2030", "5 %"),
    *('a "b" , c', "a;b|c", "sep=;", "Unnamed: 0"),
]


def everywhere(text):
    """The plant's MW equal the two rows above."""
    plant = tech(text, capacity=200, cost=1.125, source=text, note=text)
    row = replace(series("cost", "per MWh", {2030: 1.125}, text), source=text, note=text)
    branches = branch(2031, text, 0.5), branch(2031, "dear", 0.5, "cost", technology=text, level=2)
    case = small(COAL, GAS, plant, years=2, yearly=[row], branches=branches)
    return replace(case, name=text, description=text, currency=text)


def first_and_bare(text):
    return small(tech(text, source="MW"), COAL)


def in_the_hours(text):
    case = small(COAL, tech("Wind", capacity=10, profile=text, variable=True))
    case = with_hours(case, **{"demand": [1, 2], text: [0.25, 0.5]})
    return replace(case, hours=replace(case.hours, time=(f"a {text}", f"b {text}"), source=text))


@pytest.mark.parametrize("make", [everywhere, first_and_bare, in_the_hours])
@pytest.mark.parametrize("text", TEXTS)
def test_text_stays_as_it_is(text, make, tmp_path):
    case = make(text)
    draft = Draft.from_json(Draft.of(case).to_json())
    for table, frame in draft.frames.items():
        for row, texts in enumerate(filled_rows(as_text(frame))):
            cells = {(row, c): from_text(draft, table, row, c, own) for c, own in texts.items()}
            draft = draft.with_cells(table, cells)
    assert draft.read(case.hours).case == case
    key = opened(tmp_path).put_case(case)
    assert opened(tmp_path).case(key) == case
    assert read_project(write_project(Project({key: case})), "p").cases == {key: case}


@pytest.mark.parametrize("text", ["Total", "none", "n/a", "007", "=x"])
def test_a_run_keeps_its_name_and_the_plant_that_its_question_names(text, tmp_path):
    values = {"close": True, "close_technology": text, "close_year": 2031}
    opened(tmp_path).save_run(run := solve_run(everywhere(text), values, EXACT), text)
    (saved,) = opened(tmp_path).project.runs
    assert (saved.name, saved.values, saved.plan.case) == (text, values, run.plan.case)


def test_a_total_that_an_earlier_release_saved_is_a_plant(tmp_path, monkeypatch):
    """Its zips have no comments that say which rows are not totals."""
    files = write_files(case := everywhere("Total Harbour CCGT"))
    files["case.toml"] = re.sub(rb"(?m)^#.*\n", b"", files["case.toml"])
    monkeypatch.setattr(workspace, "case_zip", lambda _: write_zip(files))
    key = opened(tmp_path).put_case(case)
    assert opened(tmp_path).case(key) == case
