"""One reader opens every file, and one rule each tells delimiters, blanks and units."""

import io

import openpyxl
import pytest

from model import CaseError
from model.tables.blanks import is_blank, is_mark, is_nil, is_nothing
from model.tables.opening.archive import write_zip
from model.tables.opening.book import Book
from model.tables.units import is_unit_row, size_named, split_unit, unit_in


def rows(text):
    book = Book(text.encode(), "f.csv")
    assert book.tops[""].rows == book.table("").rows
    return book.table("").rows


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("a,b\n1,2\n", ["1", "2"]),
        ("a;b\n1,5;2,5\n", ["1,5", "2,5"]),
        ("Load, hourly, in MW\nSource: us, 2023\n\nt;a;b\n1;1,5;2,5\n", ["1", "1,5", "2,5"]),
        ("a\tb\nx\t1,234,567,890\n", ["x", "1,234,567,890"]),
        ("area,load,wind\nBZN|DE,1,2\n", ["BZN|DE", "1", "2"]),
        ('"t","Load - BZN|DE"\n"1","2"\n', ["1", "2"]),
        ("name,note\nA,old; to close; soon\n", ["A", "old; to close; soon"]),
        ("a|b\n1|x, y\n", ["1", "x, y"]),
        ("sep=;\na,b;c\n1,2;3\n", ["1,2", "3"]),
        ('# {"units": {"time": "UTC", "power": "kW"}}\ntime,power\n1,2\n', ["1", "2"]),
        ('a,b\n"Big" plant,2\n', ["Big plant", "2"]),
        ('a,b\n"two\nlines",2\n', ["two\nlines", "2"]),
    ],
)
def test_the_delimiter(text, last):
    assert rows(text)[-1] == last


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("x" * 1_100_000, "row 2: A line is over 1 MB"),
        ('"' + "x," * 700_000, "row 2: A line is over 1 MB"),
        ('"x,1\ny,"2",3', "row 2: A quotation mark is not closed"),
    ],
    ids=["long", "long and quoted", "quote"],
)
def test_a_line_that_cannot_be_read_gets_its_own_cause(line, cause):
    with pytest.raises(CaseError, match=cause):
        Book(f"a,b\n{line}\n1,2\n".encode(), "f.csv").table("")


def test_a_long_cell_is_read():
    assert Book(b"a,b\n1," + b"x" * 200_000, "f.csv").table("").rows[1] == ["1", "x" * 200_000]


def workbook(count, far=False):
    book, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("Plants")
    for row in [], ["Name", "Capacity (MW)"], *(["A", n + 0.5] for n in range(count)):
        sheet.append(row)
    if far:
        sheet.append([None] * 16_000 + ["stray"])
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("far", [False, True])
def test_a_sheet_has_a_short_top_and_all_its_rows(far):
    book = Book(workbook(6000, far), "f.xlsx")
    assert book.find(lambda keys: "capacity_mw" in keys) == {"Plants": 1}
    assert len(book.tops["Plants"].rows) == 500
    table = book.table("Plants")
    assert (table.name, table.rows[6001][:2]) == ("f.xlsx, sheet Plants", ["A", 5999.5])


def test_a_zip_gives_its_csv_files():
    book = Book(write_zip({"a.csv": b"x;y\n1;2", "readme.md": b"Hello"}), "f.zip")
    assert [(t.name, t.rows[1]) for t in book.tops.values()] == [("f.zip, a.csv", ["1", "2"])]


@pytest.mark.parametrize("text", ["-", "–", "n/a", "N.A.", "Not Available", "not applicable"])
def test_what_is_blank_in_a_case_is_blank_in_a_download(text):
    assert is_nothing(text) and is_blank(text) and is_mark(text)


def test_the_marks_that_differ():
    assert is_blank("#N/A") and not is_nothing("#N/A")
    assert is_mark("W") and not is_blank("W")
    assert is_nil("(s)") and is_nil("--") and not is_nil("Not Available")
    assert not any(map(is_mark, (0, "0", "Nuclear")))


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Nameplate Capacity (MW)", "MW"),
        ("capacity_kw", "kW"),
        ("Size, MWe", "MW"),
        ("thousand megawatthours", "GWh"),
        ("Billion Kilowatthours", "TWh"),
        ("Output (GWh/year)", "GWh"),
        ("AC System Output (W)", "W"),
        ("W coast", ""),
        ("Price (EUR/MWh)", ""),
        ("cost per kW", ""),
        ("Ramp MW/min", ""),
    ],
)
def test_the_unit_in_a_heading(text, unit):
    assert unit_in(text) == unit


def test_units_beside_figures():
    assert (size_named("kW", "MW"), size_named("TWh", "GWh")) == (0.001, 1000)
    assert size_named("MWh", "MW") is None
    assert (split_unit("1,5 kW"), split_unit("Unit 3 A")) == (("1,5", "kW"), ("Unit 3 A", ""))
    assert is_unit_row(["", "MW", "(%)"]) and not is_unit_row(["1000", "2023"])
