from datetime import date, datetime

import pytest

from model.tables.dates import days_of, is_split_year, month_of, period_of, year_in, year_of


@pytest.mark.parametrize(
    ("short", "year"), [("98", 1998), ("70", 1970), ("69", 2069), ("05", 2005)]
)
def test_two_digits_name_the_same_year_everywhere(short, year):
    assert period_of(f"Jan-{short}") == (year, 12, 1)
    for text in (f"Jan-{short}", f"FY{short}", f"15-Jan-{short}", f"1/15/{short}"):
        assert (year_of(text), year_in(text)) == (year, year)
    day = f"15-jan-{short}"
    assert days_of([day], [])[day] == (date(year, 1, 15) - date(1970, 1, 1)).days


def test_a_cell_that_is_only_a_year():
    spellings = "2030|2030.0|FY2030|FY 30|2030F|2030/31|FY2030-31|2030 (est.)|31/12/2030|Jan 2030"
    cells = [*spellings.split("|"), "2030-01-01 00:00:00", "March 3, 2030", 2030, date(2030, 5, 1)]
    assert {year_of(cell) for cell in cells} == {2030}
    others = ("2030-2035", "Q1 2030", "Total", "end of 2030", 47500, 20300101, "", None, "Marl 30")
    assert [cell for cell in others if year_of(cell)] == []
    assert is_split_year("FY2030-31") and not is_split_year("FY2030")


def test_a_year_in_a_column_of_dates():
    # Excel's day 47,484 is 1 January 2030: 25,569 + 60 × 365 + 15 leap days.
    cells = ("2,030", "2 030.00", 47484, "47484.5", "end of 2030", "Q3 2030", "2030-06", 20300131)
    assert {year_in(cell) for cell in (*cells, 203006, "2030/2031", datetime(2030, 1, 1))} == {2030}
    assert year_in(47483) == 2029
    assert year_in("1/1/1895") == 1895
    assert {year_in(cell) for cell in ("2030-2035", "soon", 30, "12.5", 9999, "", None)} == {None}


@pytest.mark.parametrize(
    ("cells", "period"),
    [
        ((2023, 2023.0, "2,023", "202313"), (2023, 1, 1)),
        (("Q2 2023", "2023-Q2", "2023q2"), (2023, 4, 2)),
        (("2023-09", 202309, "202,309", "2023M09", "2023-09-01", date(2023, 9, 1)), (2023, 12, 9)),
        (("Sep 2023", "Sept-23", "23-Sep", "2023 September"), (2023, 12, 9)),
        (("Total", "2023-14", "Marine 2023", 23), None),
    ],
)
def test_periods(cells, period):
    assert {period_of(cell) for cell in cells} == {period}


def test_names_of_months():
    names = ("Jan", "SEPT.", "December", "Market", "3")
    assert [month_of(name) for name in names] == [1, 9, 12, None, None]
