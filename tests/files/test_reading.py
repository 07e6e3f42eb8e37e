"""Case folders as people save them, and the errors for those that cannot be used."""

import io
import shutil
import zipfile

import pytest

from model import CaseError, load_case
from model.case import limits
from model.files.store import read_case, read_case_bytes
from model.tables.opening.archive import file_stem, write_zip
from tests.helpers import TESTS, known


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(TESTS / "cases/known/by_hand", tmp_path / "case")


def edit(folder, name, old, new):
    text = (folder / name).read_text()
    assert old in text
    (folder / name).write_text(text.replace(old, new))


def problems(folder):
    with pytest.raises(CaseError) as caught:
        load_case(folder)
    assert all(problem.remedy for problem in caught.value.problems)
    return caught.value


SAVED_AS = {
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf-16 with tabs": lambda t: t.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": lambda t: t.encode("utf-16-le"),
    "semicolons": lambda t: t.replace(",", ";").replace(".", ",").replace("1500", "1.500").encode(),
    "declared separator": lambda t: ("sep=|\r\n" + t.replace(",", "|")).encode(),
    "thousands and per cent": lambda t: (
        t.replace("1500", '"1,500"').replace("0,0,0,0.5", "0,0,0,50 %").encode()
    ),
    "spaces": lambda t: t.replace(",", " , ").replace("block_size", "Block Size").encode(),
    "capitals": lambda t: (
        t.replace("power", "POWER").replace("demand", "Demand").replace("GWh", "gwh").encode()
    ),
    "title and empty lines": lambda t: (
        "My plants, 2030\n\n" + t.replace("\n", ",,\n,,\n")
    ).encode(),
    "empty first column": lambda t: "".join(f",{line}\r" for line in t.splitlines()).encode(),
    "footnote": lambda t: (t + "\nSource: our accounts\n").encode(),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_form_gives_the_clean_case(folder, form):
    for path in folder.glob("*.csv"):
        path.write_bytes(SAVED_AS[form](path.read_text()))
    assert load_case(folder) == known("by_hand")


def test_a_code_page_is_read_and_named(folder):
    path = folder / "technologies.csv"
    path.write_bytes(path.read_text().replace("Wind", "Vindmølle").encode("cp1252"))
    reading = read_case(folder)
    assert reading.case.technologies[1].technology == "Vindmølle"
    assert "cp1252" in str(reading.warnings[0])


def test_a_stray_byte_in_a_utf8_file_is_pointed_out(folder):
    path = folder / "technologies.csv"
    path.write_bytes(
        path.read_text().replace("Coal", "Værk på øen").encode().replace(b"Wind", b"W\xe9")
    )
    assert "read as cp1252, giving 'VÃ¦rk'" in str(read_case(folder).warnings[0])


def test_a_zip_with_a_wrapping_folder_and_litter(folder):
    files = {f"My case/{path.name.upper()}": path.read_bytes() for path in folder.iterdir()}
    files |= {"__MACOSX/My case/._case.toml": b"\0\5", "My case/.DS_Store": b"\0"}
    assert read_case_bytes(write_zip(files), "a.zip").case == known("by_hand")


def test_all_errors_come_together_with_their_places(folder):
    edit(folder, "technologies.csv", "Coal,power,100,30", "Coal,power,-100,NaN")
    edit(folder, "technologies.csv", "Imports", "coal")
    edit(folder, "technologies.csv", "lifetime", "lifetme")
    edit(folder, "yearly.csv", "demand,,GWh,876", "demand,,,876\ncost,Wnd,per GJ,1")
    edit(folder, "branches.csv", "low,0.5", "low,0.4")
    edit(folder, "case.toml", "interest_rate", "intrest_rate")
    error = problems(folder)
    assert {(p.table, p.row, p.column) for p in error.problems} == {
        ("case.toml, intrest_rate", None, ""),
        ("technologies.csv", 1, "lifetme"),
        ("technologies.csv", 2, "capacity"),
        ("technologies.csv", 2, "cost"),
        ("technologies.csv", 4, "technology"),
        ("yearly.csv", 2, "unit"),
        ("yearly.csv", 3, "unit"),
        ("yearly.csv", 3, "technology"),
        ("branches.csv", 2, "probability"),
    }
    for nearest in "interest_rate", "lifetime", "Wind":
        assert f"Did you mean '{nearest}'?" in str(error)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("case.toml", "format = 1", "format = 5", "Upgrade Gridhedge"),
        ("case.toml", "format = 1", "", "format is missing"),
        ("case.toml", "last_year = 2031", "last_year = 2020", "is before first_year"),
        ("case.toml", "last_year = 2031", "last_year = 9000", "the limit is 100"),
        ("case.toml", "interest_rate = 0", "interest_rate = 0,5", "line"),
        ("case.toml", "interest_rate = 0", "interest_rate = 7", "0.5 means 50 %"),
        ("technologies.csv", "Coal,power,100", "Coal,power,10%", "is a percentage"),
        ("technologies.csv", "Coal,power", '"Coal,power', "quotation mark"),
        ("technologies.csv", "1500,10,1", "1500,10,1,7", "under no heading"),
        ("technologies.csv", "1500,10,1", "1500,10.5,1", "not a whole number"),
        ("yearly.csv", "demand", "heat_demand", "There is no demand"),
        ("branches.csv", "2031,high", "2035,high", "outside the case's years"),
        ("branches.csv", "high,0.5,demand,", "high,0.5,,", "does not say of what"),
    ],
)
def test_one_mistake(folder, name, old, new, message):
    edit(folder, name, old, new)
    assert message in str(problems(folder))


def test_a_vast_tree_is_refused_without_being_built(folder):
    edit(folder, "case.toml", "last_year = 2031", "last_year = 2090")
    rows = [f"{year},b{i},0.1" for year in range(2031, 2090) for i in range(10)]
    (folder / "branches.csv").write_text("\n".join(["year,branch,probability", *rows]))
    assert "far too many scenarios" in str(problems(folder))


def test_size_limits_and_broken_files():
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("yearly.csv", bytes(limits.UNPACKED_BYTES + 1))
    for data, message in (
        (bomb.getvalue(), "unpacks to over 200 MB"),
        (b"PK" + bytes(limits.UPLOAD_BYTES), "limit of 50 MB"),
        (bomb.getvalue()[:999], "damaged"),
        (b"hello", "neither a zip nor"),
        (b"\xd0\xcf\x11\xe0", r"\.xlsx"),
        (write_zip({"a/case.toml": b"", "b/case.toml": b""}), "2 cases"),
    ):
        with pytest.raises(CaseError, match=message):
            read_case_bytes(data, "upload")


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("yearly.csv", "GWh", "MWh"),
        ("yearly.csv", "GWh", "TWh"),
        ("technologies.csv", "100,30,1", "100,30,1000"),
        ("technologies.csv", "50,400", "50,400000"),
        ("technologies.csv", "100,30,1", "100000,30,1"),
        ("technologies.csv", "1500", "1500000"),
    ],
)
def test_a_slip_of_a_thousand_is_warned_of(folder, name, old, new):
    assert not read_case(folder).warnings
    edit(folder, name, old, new)
    assert "1,000 ×" in str(read_case(folder).warnings[0])


def test_a_cell_that_a_yearly_row_replaces_is_pointed_out(folder):
    edit(folder, "yearly.csv", "876", "876\ncapacity,Coal,GW,0.1")
    assert not read_case(folder).warnings
    edit(folder, "technologies.csv", "power,100", "power,120")
    assert "Coal's 120 is not used" in str(read_case(folder).warnings[0])


def test_file_names_are_safe():
    assert [file_stem(name) for name in ("../=1+1", "<b>Århus</b>", "", "CON")] == [
        "1-1",
        "b-århus-b",
        "unnamed",
        "con-file",
    ]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("Wi\uffffnd", "U+FFFF"), ("W" * 40_000, "40,000 letters")],
    ids=["odd", "long"],
)
def test_a_name_that_no_workbook_can_hold_is_refused(folder, name, cause):
    path = folder / "technologies.csv"
    path.write_text(path.read_text().replace("Wind", name), "utf-8")
    assert f"row 3, column technology: This has {'the character ' * ('U+' in cause)}{cause}" in str(
        problems(folder)
    )


@pytest.mark.parametrize("table", ["technologies", "yearly", "hourly"])
def test_a_table_that_is_too_long_gets_that_one_error(folder, table):
    (folder / f"{table}.csv").write_text("a,b\n" + "1,2\n" * 500_001)
    (problem,) = problems(folder).problems
    assert "over 500,000 rows" in problem.cause
