import numpy as np
import pandas as pd
import pytest

from model import CaseError, load_case, save_case
from model.cli.parser import main
from model.importers.hourly.combine import combine
from model.importers.hourly.read import read_hourly
from model.tables.opening.book import Book
from tests.helpers import GAS, small


def text(start, heading="time", **columns):
    frame = pd.DataFrame(columns)
    frame.index = pd.date_range(start, periods=len(frame), freq="h", name=heading)
    return frame.to_csv()


def file(start, heading="time", **columns):
    return read_hourly(Book(text(start, heading, **columns).encode(), f"{next(iter(columns))}.csv"))


def sun(days, noon=12):
    """1 in the four hours around `noon`."""
    return np.tile(np.roll([1.0] * 4 + [0] * 20, noon - 2), days)


def both(load, solar, **options):
    return combine([(load, "load", "demand"), (solar, "solar", "sun")], **options)


def test_a_few_missing_hours_are_filled_and_listed():
    load = 100.0 + np.arange(240) % 24 + np.arange(240) // 24
    holed = load.copy()
    holed[[5, *range(68, 76)]] = np.nan
    result = combine([(file("2023-01-01", load=holed), "load", "demand")])
    assert result.hours.columns["demand"].tolist() == load.tolist()
    assert "2023-01-01 05:00, 2023-01-03 20:00 (8 h)" in " ".join(result.warnings)
    holed[100:130] = np.nan
    with pytest.raises(CaseError, match=r"39 of 240 hours are missing.*30 h from 2023-01-05 04:00"):
        combine([(file("2023-01-01", load=holed), "load", "demand")])


@pytest.mark.parametrize(
    ("start", "count", "rows", "is_whole"),
    [
        ("2023-01-01", 168, 168, False),
        ("2023-01-01", 8784, 8760, True),
        ("2024-01-01", 8784, 8784, True),
        ("2022-07-01", 8760, 8760, True),
        ("2022-01-01", 13000, 13000, False),
    ],
)
def test_part_of_a_year_is_named(start, count, rows, is_whole):
    result = combine([(file(start, load=np.ones(count)), "load", "demand")])
    assert (result.hours.rows, result.is_whole_years) == (rows, is_whole)
    assert ("part of a year" in " ".join(result.warnings)) != is_whole


@pytest.mark.parametrize("heading", ["time (CST)", "time"])
def test_utc_is_lined_up_with_local_time(heading):
    load = file("2023-01-01", heading, load=np.ones(8760))
    result = both(load, file("2023-01-01", "utc", solar=sun(365, 18)))
    assert result.hours.columns["sun"].tolist() == sun(365).tolist()
    assert (result.hours.time[0], result.warnings) == ("2023-01-01 00:00", ())


def test_the_sun_at_night():
    files = file("2023-01-01", load=np.ones(8760)), file("2023-01-01", solar=sun(365, 22))
    assert "sun shining at night: 50 %" in both(*files).warnings[0]
    assert not both(*files, later={"solar.csv": -10}).warnings


@pytest.mark.parametrize(("load_year", "sun_year"), [(2024, 2019), (2019, 2024)])
def test_different_years_are_matched_by_date(load_year, sun_year):
    days = pd.date_range(f"{sun_year}-01-01", f"{sun_year}-12-31")
    solar = sun(len(days)) * np.repeat(100 * days.month + days.day, 24)
    load = file(f"{load_year}-01-01", load=np.ones(8784 if load_year == 2024 else 8760))
    result = both(load, file(f"{sun_year}-01-01", solar=solar))
    hours = result.hours
    assert (hours.rows, result.is_whole_years) == (8760, True)
    assert hours.columns["sun"][hours.time.index(f"{load_year}-03-01 12:00")] == 301
    assert f"is from {sun_year}, and was matched by day of the year" in " ".join(result.notes)


def test_shared_years_are_preferred_and_none_shared_is_refused():
    result = both(file("2021-01-01", load=np.ones(17520)), file("2022-01-01", solar=sun(365)))
    assert (result.hours.time[0], result.hours.rows) == ("2022-01-01 00:00", 8760)
    with pytest.raises(CaseError, match="share no one stretch"):
        both(file("2021-01-01", load=np.ones(48)), file("2021-06-01", solar=sun(2)))


def test_a_growing_fleet_is_divided_by_its_capacity():
    fleet = file("2023-01-01", wind_MW=[50, 100, 60], wind_capacity_MW=[100, 200, 200])
    result = combine([(fleet, "wind", "wind")])
    assert result.hours.columns["wind"].tolist() == [0.5, 0.5, 0.3]
    assert result.units == {"wind": "per MW"}
    alone = combine([(file("2023-01-01", wind_MW=[50, 100, 60]), "wind", "wind")])
    assert "growth of the fleet" in " ".join(alone.notes)


def test_a_case_takes_hours_with_no_leap_day(tmp_path):
    result = both(file("2024-01-01", load=np.ones(8784)), file("2019-01-01", solar=sun(365)))
    save_case(small(GAS), tmp_path)
    frame = pd.DataFrame({"time": result.hours.time, **result.hours.columns})
    frame.to_csv(tmp_path / "hourly.csv", index=False)
    assert load_case(tmp_path).hours.rows == 8760


def test_the_command_writes_what_a_case_reads(tmp_path, capsys):
    source, out = tmp_path / "in.csv", tmp_path / "case/hourly.csv"
    columns = {"Load forecast": [9, 9], "Load (GW)": [1, 2], "Wind MWh": [3, 4], "price": [-1, 1]}
    source.write_text(text("2023-01-01", **columns))
    save_case(small(GAS), out.parent)
    command = ["hours", str(source), "--out", str(out)]
    assert main(command) == 0
    assert out.read_text().splitlines()[:2] == [
        "time,demand,Wind MW,price",
        "2023-01-01 00:00,1000,3,-1",
    ]
    said = capsys.readouterr()
    assert "Load forecast (a forecast)" in said.out
    assert "part of a year" in said.err
    assert load_case(out.parent).hours.rows == 2
    assert main([*command, "--column", "price"]) == 0
    assert out.read_text().startswith("time,price\n")
    assert main([*command, "--column", "prise"]) == 2
    assert "Did you mean 'price'" in capsys.readouterr().err
