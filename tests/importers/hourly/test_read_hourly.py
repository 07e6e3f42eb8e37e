import io
import pickle
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from model import CaseError
from model.importers.hourly.combine import combine
from model.importers.hourly.content import label_of
from model.importers.hourly.read import read_hourly
from model.tables.opening.book import Book
from tests.helpers import SHARED, needs_shared


def read(*lines, name="file.csv"):
    return read_hourly(Book("\n".join(lines).encode(), name))


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def values(file, label="demand"):
    return file.find(label).values.tolist()


def stamped(style, count=48, start=datetime(2023, 2, 1), minutes=60):
    return [f"{start + timedelta(minutes=minutes * i):{style}}" for i in range(count)]


@pytest.mark.parametrize(
    ("heading", "style"),
    [
        ("time", "%Y-%m-%dT%H:%M:%S"),
        ("when", "%d/%m/%Y %H:%M"),
        ("when", "%m/%d/%y %I:%M %p"),
        ("Zeit", "%d.%m.%Y %H:%M"),
        ("time", "%d-%b-%Y %H:%M"),
        ("time", "%Y%m%d:%H%M"),
        ("period", "%Y-%m-%dT%H"),
        ("Date;Time", "%d/%m/%Y;%H:%M"),
        ("Date;Hour", "%Y-%m-%d;%H"),
        ("Year;Month;Day;Hour", "%Y;%b;%d;%H"),
    ],
)
def test_times_in_any_style(heading, style):
    rows = [f"{time};{i},5" for i, time in enumerate(stamped(style))]
    file = read("Our system", "", f"{heading};Load (MW)", *rows, "Total;1152")
    assert label_of(file.start) == "2023-02-01 00:00"
    assert values(file) == [i + 0.5 for i in range(48)]
    assert "Total" in " ".join(file.notes)
    assert values(pickle.loads(pickle.dumps(file))) == values(file)


@pytest.mark.parametrize("zone", ["America/Chicago", "Europe/Berlin", "Australia/Sydney"])
@pytest.mark.parametrize("style", ["%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M%z", "%m/%d/%Y %H:%M %Z"])
def test_clock_time_becomes_standard_time(zone, style):
    start = pd.Timestamp("2021-01-01 00:00", tz=zone)
    times = pd.date_range(start, periods=8760, freq="h").strftime(style)
    file = read("time,load", *(f"{time},{i}" for i, time in enumerate(times)))
    assert label_of(file.start) == ("2020-12-31 23:00" if start.dst() else "2021-01-01 00:00")
    assert values(file) == list(range(8760))


def test_days_of_23_and_25_numbered_hours():
    times = pd.date_range("2021-03-01", "2021-11-01", freq="h", tz="Europe/Madrid")[:-1]
    numbers = pd.Series(1, times.date).groupby(level=0).cumsum()
    rows = [f"{day},{hour},{i}" for i, (day, hour) in enumerate(numbers.items())]
    assert values(read("date,hour,load", *rows)) == list(range(len(times)))


def test_ercot_load_ends_its_hours_and_marks_the_repeat():
    times = [
        "11/04/2023 24:00",
        *(f"11/05/2023 0{t}" for t in ("1:00", "2:00", "2:00 DST", "3:00")),
    ]
    rows = [["Hour Ending", "COAST", "ERCOT"], *([t, 1, 10 + i] for i, t in enumerate(times))]
    file = read_hourly(Book(workbook(Load=rows), "load.xlsx"))
    assert (label_of(file.start), file.utc_offset) == ("2023-11-04 22:00", -6)
    assert values(file) == [10, 11, 12, 13, 14]
    assert file.regions == ("COAST", "ERCOT")


def test_ercot_fuel_mix_is_energy_by_the_quarter_hour_on_several_sheets():
    head = ["Date", "Fuel", "Settlement Type", "Total"]
    head += [f"{m // 60 % 24}:{m % 60:02}" for m in range(15, 1441, 15)]

    def sheet(day):
        return [
            head,
            *([day, f, "FINAL", 96 * e, *[e] * 96] for f, e in (("Wind", 5), ("Coal", 2))),
        ]

    data = workbook(Jan=sheet(datetime(2023, 1, 31)), Feb=sheet(datetime(2023, 2, 1)))
    file = read_hourly(Book(data, "mix.xlsx"))
    assert (file.chosen, label_of(file.start)) == ({"wind": "Wind"}, "2023-01-31 00:00")
    assert (values(file, "Wind"), values(file, "Coal")) == ([20] * 48, [8] * 48)


@pytest.mark.parametrize(("unit", "hour"), [("MW", 2.5), ("MWh", 10), ("kWh", 0.01), ("GW", 2500)])
def test_quarter_hours(unit, hour):
    rows = [f"{t},{i % 4 + 1}" for i, t in enumerate(stamped("%Y-%m-%d %H:%M", 8, minutes=15))]
    file = read(f"time,load [{unit}]", *rows)
    assert (values(file), file.find("demand").unit) == (approx([hour] * 2), "MW")


def test_entsoe_has_a_forecast_and_blank_rows_in_spring():
    cells = ["9,1", "9,2", ",", "9,3", "9,4"]
    rows = [f"27.03.2022 0{h}:00 - 27.03.2022 0{h + 1}:00,{c}" for h, c in enumerate(cells)]
    file = read("Time (CET/CEST),Day-ahead Total Load Forecast [MW],Actual Total Load [MW]", *rows)
    assert (values(file), file.utc_offset) == ([1, 2, 3, 4], 1)


def test_an_eia_export_in_summer_time():
    rows = [f'CAL,"4/19/2022 {h} a.m. PDT",{h}' for h in (12, 1, 2)]
    file = read('"Region Code","Timestamp (Hour Ending)","Total CAL Demand (MWh)"', *rows)
    assert (label_of(file.start), file.utc_offset) == ("2022-04-18 22:00", -8)
    assert values(file) == [12, 1, 2]


def test_an_eia_workbook_gives_the_published_demand():
    head = ["BA", "UTC Time", "Local Time", "DF", "D", "Published D", "Imputed D"]
    rows = [
        ["X", datetime(2020, 7, 1, 7 + h), datetime(2020, 7, 1, h), 9, 5000, h, 1]
        for h in (1, 2, 3)
    ]
    file = read_hourly(Book(workbook(Data=[head, *rows]), "X.xlsx"))
    assert (label_of(file.start), file.utc_offset) == ("2020-07-01 00:00", -7)
    assert values(file) == [1, 2, 3]


def test_ninja_has_comments_and_two_clocks():
    rows = [f"2019-01-01 0{h}:00,2019-01-01 0{h + 2}:00,0.{h}" for h in range(3)]
    titles = ["# Renewables.ninja Wind (Point API)", '# {"units": {"a": "kW", "b": "c"}}']
    file = read(*titles, "time,local_time,electricity", *rows)
    assert (label_of(file.start), values(file, "wind")) == ("2019-01-01 02:00", [0, 0.1, 0.2])


def test_pvwatts_has_no_year():
    head = "Month,Day,Hour,Wind Speed (m/s),DC Array Output (W),AC System Output (W)"
    file = read("PVWatts", ",Jan,0", "", head, *(f"1,1,{h},3,9,{h}" for h in range(24)))
    assert (file.chosen, file.has_year) == ({"sun": "AC System Output (W)"}, False)


def test_a_row_for_each_day():
    head = "Year,Month,Day," + ",".join(map(str, range(1, 25)))
    file = read(head, *(f"2020,2,{d}," + ",".join([str(d)] * 24) for d in (28, 29)))
    assert (label_of(file.start), values(file)) == ("2020-02-28 00:00", [28] * 24 + [29] * 24)


def test_a_long_table_newest_first():
    times = stamped("%Y-%m-%d %H:%M", 4)[::-1]
    rows = [f"{t},{r},{n + i}" for i, t in enumerate(times) for r, n in (("N", 10), ("S", 20))]
    file = read("time,region,load", *rows)
    assert (file.regions, file.chosen) == (("N", "S"), {})
    assert values(file, "S") == [23, 22, 21, 20]


def test_a_year_with_no_times():
    assert values(read("demand", *map(str, range(8760)))) == list(range(8760))
    assert values(read("hour,load", "1,5 MW", "2,6 MW", "3,7 MW")) == [5, 6, 7]


@pytest.mark.parametrize(
    "lines",
    [
        [""],
        ["year,demand", "2020,1", "2021,2"],
        ["date,load", "2020-01-01,1", "2020-01-02,2", "2020-01-03,2"],
        ["plant,MW,opened", "A,10,2001-03-04 10:00", "B,20,2011-05-06 12:30"],
    ],
)
def test_other_tables_are_not_hours(lines):
    assert read(*lines) is None


@pytest.mark.parametrize(
    ("row", "error"),
    [
        ("2023-02-01 12:00,about 3", "row 14, column load: 'about 3' is not a number"),
        ("2023-02-01 12:00,1.003", "row 14, column load: '1.003' is ambiguous"),
        ("2023-02-30 12:00,3", "row 14: The row has no date and time"),
        ("2023-02-01 03:00,3", "row 14, column load: This time is also in row 5"),
        ("2123-02-01 03:00,3", "too much to read"),
    ],
)
def test_a_bad_row_is_named(row, error):
    with pytest.raises(CaseError, match=error):
        file = read("time,load", *(f"{t},990" for t in stamped("%Y-%m-%d %H:%M", 12)), row)
        combine([(file, "load", "demand")])


def test_a_far_off_cell_is_named_and_does_not_fill_memory():
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(A=[["time", "load"], *([t, 1] for t in stamped("%Y-%m-%d %H:%M"))]))
    )
    book["A"]["ZZ90000"] = 1
    book.save(buffer := io.BytesIO())
    with pytest.raises(CaseError, match="row 90000: The row has no date"):
        read_hourly(Book(buffer.getvalue(), "far.xlsx"))


@needs_shared
@pytest.mark.parametrize(
    ("path", "role", "mwh"),
    [
        ("ercot/Native_Load_2023.xlsx", "demand", approx(444_548_959, abs=1)),
        ("ercot/IntGenbyFuel2023.xlsx", "wind", approx(108.0e6, abs=5e4)),
        ("entsoe/load_DE-LU_2022_15min.csv", "demand", approx(487_636_604, abs=1)),
    ],
)
def test_real_downloads_give_their_known_totals(path, role, mwh):
    file = read_hourly(Book((SHARED / "hourly/downloads" / path).read_bytes(), path))
    assert (len(values(file, role)), np.sum(values(file, role))) == (8760, mwh)
