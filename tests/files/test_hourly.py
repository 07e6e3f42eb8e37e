from dataclasses import replace

import pytest

from model import CaseError, load_case, save_case
from model.case.hours import Hours
from model.files.store import read_case
from model.runs.project import Project, read_project, write_project
from model.runs.run import solve_run
from tests.helpers import EXACT, GAS, known, known_2, small, tech

CASE = small(GAS, tech("Solar", capacity=150, profile="sun"))
TIMES = "time,sun\n2030-06-01 00:00,0\n2030-06-01 01:00,1\n"


def opened(folder, text):
    save_case(CASE, folder)
    (folder / "hourly.csv").write_text(text)
    return read_case(folder)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("demand,sun\n1,0\n,1\n", "hourly.csv, row 3, column demand: The value is missing"),
        ("sun\n0\n\n1\n", "row 3, column sun: The value is missing"),
        ("demand,sun\n1,0\n2\n", "row 3, column sun: The value is missing"),
        ("demand,sun\n1,0\n1,n/a\n", "row 3, column sun: 'n/a' is not a number"),
        ("demand,sun\n1,nan\n1,1\n", "row 2, column sun: 'nan' is not a number"),
        ("demand,sun\n1,1\n1,-0.1\n", "row 3, column sun: -0.1 is negative"),
        ("demand,sun\n1,0\n1,0\n", "row 3, column profile: 'sun' is 0 in every row"),
        (
            "demand,sunn\n1,0\n1,1\n",
            "row 3, column profile: 'sun' is not a column.*Did you mean 'sunn'",
        ),
        ("demnad,sun\n1,0\n1,1\n", "column demnad: .*Did you mean 'demand'"),
        ("sun,Sun\n1,0\n", "appears twice"),
        ("sun\n0\n900\n", "row 3, column availability: 'sun' averages 450"),
        ("demand,sun\n", "There are no hours"),
        (TIMES + "2030-06-01 05:00,1\n", "row 4, column time: 3 h are missing"),
    ],
)
def test_a_bad_table_names_its_row(tmp_path, text, error):
    with pytest.raises(CaseError, match=error):
        opened(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "Demand;Sun\r\n1;0\r\n3;0,5\r\n\r\n",
        "My hours\n\ndemand\tsun\n1\t0\n3\t50%\n",
        ",demand,sun\n0,1,0\n1,3,.5",
    ],
)
def test_tables_as_people_save_them(tmp_path, text):
    assert opened(tmp_path, text).case.hours == Hours.of({"demand": [1, 3], "sun": [0, 0.5]})


def test_what_is_allowed_but_looks_wrong(tmp_path):
    warnings = " ".join(map(str, opened(tmp_path, "load,sun\n1,0\n2,1.5\n").warnings))
    assert "column load: Nothing uses this column. Power demand is flat" in warnings
    assert "Solar reaches 150 % of its capacity" in warnings
    assert not opened(
        tmp_path,
        "time,sun\n2030-03-10 01:00,0\n2030-03-10 03:00,1\n2030-03-10 04:00,1\n2030-03-10 05:00,1",
    ).warnings


@pytest.mark.parametrize("name", ["folder", "case.zip", "case.xlsx"])
def test_hours_travel(tmp_path, name):
    case = known_2("hours_3")
    time = [f"=hour {n}" for n in range(case.hours.rows)]
    columns = {n: values / 3 for n, values in case.hours.columns.items()}
    case = replace(case, hours=Hours.of(columns, time, "=mine"))
    save_case(case, tmp_path / name)
    assert load_case(tmp_path / name) == case


def test_a_saved_case_carries_the_present_format(tmp_path):
    for case in known_2("battery"), known("by_hand"), known_2("large_load"):
        save_case(case, tmp_path)
        assert "format = 4" in (tmp_path / "case.toml").read_text()
        assert load_case(tmp_path) == case


def test_a_saved_run_keeps_totals_and_gives_its_hours_again():
    run = solve_run(known_2("battery"), {"discount_rate": 0.1}, EXACT)
    (again,) = read_project(write_project(Project(runs=(run,))), "p").runs
    assert again.base == run.base
    assert again.plan.hours(2030).equals(run.plan.hours(2030))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (TIMES + "Total,1\n", "row 4: This row ('Total') is not an hour"),
        (TIMES.replace("sun\n", "sun\n-,MW\n"), "row 2: This row ('-') is not an hour"),
        (TIMES.replace(",0\n", ",0\n \n"), ""),
        ("time,sun\n01.06.2030 00:00,0\n1 Jun 2030 1:00 AM,1\n", ""),
    ],
)
def test_rows_that_are_not_hours_and_dates_in_other_styles(tmp_path, text, warning):
    reading = opened(tmp_path, text)
    assert reading.case.hours == Hours.of({"sun": [0, 1]}, ["2030-06-01 00:00", "2030-06-01 01:00"])
    assert warning in " ".join(map(str, reading.warnings))


def test_an_unlabelled_total_is_not_an_hour(tmp_path):
    with pytest.raises(CaseError, match="row 26: This row is the total"):
        opened(tmp_path, "sun\n" + "0.5\n" * 24 + "12\n")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (TIMES + "2030-06-01 01:00,1\n", "row 4, column time: 2030-06-01 01:00 is not after"),
        ("time,sun\n6/13/2030 0:00,0\n6/13/2030 4:00,1\n", "row 3, column time: 3 h are missing"),
    ],
)
def test_times_that_repeat_or_jump_are_pointed_out(tmp_path, text, warning):
    assert warning in " ".join(map(str, opened(tmp_path, text).warnings))
