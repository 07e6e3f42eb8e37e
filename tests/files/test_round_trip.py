import io
from dataclasses import replace

import openpyxl
import pytest

from model import CaseError, builtin_cases, load_case, save_case
from model.catalogue.technologies import catalogue
from model.files.store import read_case, read_case_bytes
from model.files.workbook import write_workbook
from tests.helpers import COAL, branch, known, series, small, tech

AWKWARD = replace(
    small(
        tech("=1+1", capacity=0.1 + 0.2, note='two\nlines; "quoted", <b>x</b>', source="@home"),
        tech(
            "1,500",
            cost=-1e-7,
            block_size=1.234,
            max_blocks_per_year=0,
            variable=True,
            note="'=kept",
        ),
        years=2,
        yearly=[series("cost", "per kWh", {2025: 1 / 3, 2040: 2}, "=1+1")],
        branches=[branch(2031, "-5 %", 1 / 3, "cost", level=1.228), branch(2031, "Ærø", 2 / 3)],
        shortfall_cost=1 / 7,
        foresight=True,
    ),
    name="=SUM(A1)",
    currency="€",
)


@pytest.mark.parametrize("name", ["folder", "case.zip", "case.xlsx"])
def test_nothing_is_lost(tmp_path, name):
    for case in AWKWARD, known("town_heat_units"), *map(load_case, builtin_cases()):
        save_case(case, tmp_path / name)
        assert load_case(tmp_path / name) == case


def test_names_stay_text_in_spreadsheets(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(AWKWARD)))
    assert book["technologies"]["A2"].value == "=1+1"
    assert not [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    save_case(AWKWARD, tmp_path)
    assert (tmp_path / "technologies.csv").read_text().splitlines()[1].startswith("'=1+1,")


def edited(case, change):
    book, buffer = openpyxl.load_workbook(io.BytesIO(write_workbook(case))), io.BytesIO()
    change(book)
    book.save(buffer)
    return read_case_bytes(buffer.getvalue(), "edited.xlsx").case


def test_a_workbook_has_notes_and_drop_downs_and_takes_edits():
    def change(book):
        sheet = book["technologies"]
        assert "MW" in sheet["C1"].comment.text
        assert '"power,heat"' in [rule.formula1 for rule in sheet.data_validations.dataValidation]
        sheet["C2"] = 250
        sheet.insert_rows(1, 2)
        sheet["A1"] = "Our plants"
        book["yearly"].append(["availability", "coal", "%", 0.07])
        book["yearly"]["D3"].number_format = "0%"
        book["case"].insert_cols(1)

    case = edited(small(COAL), change)
    assert case.technologies[0].capacity == 250
    assert case.series("availability", "Coal").points == ((2030, 7),)


def test_a_formula_with_no_result_is_not_read_as_blank():
    def change(book):
        book["technologies"]["C2"] = "=50*2"

    with pytest.raises(CaseError, match="sheet technologies, row 2, column C: The formula"):
        edited(small(COAL), change)


@pytest.mark.parametrize("name", builtin_cases())
def test_every_built_in_value_has_a_source(name):
    reading = read_case(name)
    assert not reading.warnings
    assert all(
        row.source
        for row in (*reading.case.technologies, *reading.case.yearly, *reading.case.branches)
    )


def test_the_catalogue_covers_the_paper():
    heat = {name for name, entry in catalogue().items() if entry.output == "heat"}
    assert heat >= {
        "Geothermal heat",
        "Solar thermal",
        "Air-source heat pump",
        "District heating boiler",
        "Wood gasification",
    }
    assert set(catalogue()) >= {
        "Nuclear",
        "Solar",
        "Hydro",
        "Wind",
        "Biomass",
        "Natural gas",
        "Petroleum",
        "Coal",
        "Landfill gas",
    }
    assert all(entry.source for entry in catalogue().values())
