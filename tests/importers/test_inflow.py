"""Inflow as people save it."""

import calendar

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from model import CaseError
from model.importers.hourly.inflow import read_inflow

MONTHS = list(calendar.month_abbr[1:])


def read(heading, rows, delimiter=","):
    lines = [heading, *(delimiter.join(map(str, row)) for row in rows)]
    (inflow,) = read_inflow("\n".join(lines).encode(), "inflow.csv").values()
    return inflow


def dated(start, count, step, form="%Y-%m-%d"):
    return pd.date_range(start, periods=count, freq=step).strftime(form)


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("Time,Inflow (MW)", [(t, 10) for t in dated("2020", 8784, "h", "%Y-%m-%d %H:%M")]),
        ("Date,Inflow MWh", [(t, 240) for t in dated("2021", 365, "D", "%d/%m/%Y")]),
        ("Date,GWh", [(t, 1.68) for t in dated("2021-01-04", 52, "7D")]),
        ("Week,Inflow (GWh)", [(n + 1, 1.68) for n in range(52)]),
        (
            "Month,Inflow (GWh)",
            [(m, 0.24 * d) for m, d in zip(MONTHS, calendar.mdays[1:], strict=True)],
        ),
        ("Period,Inflow (MW)", [(t, 10) for t in dated("2021", 12, "MS", "%Y-%m")]),
        ("Year,Month,Inflow (MW)", [(2021, n + 1, 10) for n in range(12)]),
        ("Inflow (MW)", [(10,)] * 365),
    ],
)
def test_ten_megawatts_by_hour_day_week_and_month(heading, rows):
    inflow = read(heading, rows)
    assert inflow.is_energy and inflow.years == approx(np.full((1, 8760), 10))


def test_a_water_year_in_cubic_metres_is_a_shape_from_january():
    rows = [
        (t, "2,5" if t[3:5] == "01" else "0,5") for t in dated("2020-10-01", 730, "D", "%d.%m.%Y")
    ]
    inflow = read("Datum;Zufluss m³/s", rows, ";")
    assert not inflow.is_energy and inflow.years.shape == (2, 8760)
    assert (
        inflow.years[1, :744].mean() == approx(2.5, abs=0.07)
        and inflow.years[1, 800:8700].max() == 0.5
    )


def test_a_row_for_each_year_and_a_column_for_each_month():
    rows = [(year, *[year - 2000] * 12, 12 * (year - 2000)) for year in (2001, 2002, 2003)]
    inflow = read(f"Inflow in GWh\nYear,{','.join(MONTHS)},Total", rows)
    assert inflow.years.sum(axis=1) == approx([12_000, 24_000, 36_000])


@pytest.mark.parametrize(
    ("change", "row", "cause"),
    [
        ({5: "-3"}, 7, "'-3' is no inflow"),
        ({5: ""}, 7, "is missing"),
        (dict.fromkeys(range(365), 0), 2, "0 in every row"),
    ],
)
def test_a_bad_figure_is_named_with_its_row(change, row, cause):
    with pytest.raises(CaseError) as error:
        read("Date,Inflow", [(t, change.get(n, 1)) for n, t in enumerate(dated("2021", 365, "D"))])
    assert error.value.problems[0].row == row and cause in error.value.problems[0].cause


@pytest.mark.parametrize(
    ("days", "cause"),
    [
        (
            np.delete(dated("2021", 400, "D"), range(20, 30)),
            "2021-01-31 is not the next after 2021-01-20",
        ),
        (dated("2021", 200, "D"), "under a year"),
    ],
)
def test_a_gap_or_a_short_record_is_refused(days, cause):
    with pytest.raises(CaseError, match=cause):
        read("Date,Inflow", [(t, 1) for t in days])
