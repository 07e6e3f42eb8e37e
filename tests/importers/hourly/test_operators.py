"""Files laid out as grid operators lay them out, and the slips that they come with."""

import io
import random
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from model import CaseError
from model.cli.parser import main
from model.importers.hourly.combine import combine
from model.importers.hourly.content import label_of
from model.importers.hourly.read import read_hourly
from model.importers.hourly.roles import role_of
from model.importers.identify import read_any_hours, read_dropped
from model.importers.region_import import given_hours, usual_picks
from model.tables.opening.book import Book
from tests.helpers import GAS, small

from .test_read_hourly import read, stamped, values, workbook

FAULTS = Path(__file__).parents[2] / "cases/faults"
ISO = "%Y-%m-%d %H:%M"


def warnings(file):
    picks = [(file, label, role) for role, label in file.chosen.items()]
    return " ".join(w for w in combine(picks).warnings if "part of a year" not in w)


def table(headings, *cells, count=48):
    """The same cells in every hour."""
    return read(f"time;{headings}", *(";".join(map(str, (t, *cells))) for t in stamped(ISO, count)))


@pytest.mark.parametrize(
    ("fault", "first", "hours", "mean", "warning"),
    [
        ("repeated-row-as-clock-change", "2023-11-02 00:00", 144, 146_040 / 144, ""),
        ("wrong-demand-column", "2023-01-09 00:00", 72, 1015, "also 'Market Demand'"),
        ("utc-taken-as-local", "2023-06-04 16:00", 96, 1015.83, "UTC-7 was guessed"),
        ("rows-not-in-order", "2023-01-09 00:00", 336, 1015, ""),
        ("load-not-recognised", "2023-01-09 00:00", 72, 1015, ""),
    ],
)
def test_samples_through_the_command_the_import_and_the_page(
    fault, first, hours, mean, warning, tmp_path, capsys
):
    path, out = next((FAULTS / fault).iterdir()), tmp_path / "hours.csv"
    assert main(["hours", str(path), "--out", str(out)]) == 0
    load = pd.read_csv(out, index_col="time")["demand"]
    assert (load.index[0], len(load), load.mean()) == (first, hours, approx(mean, abs=0.5))
    assert load.groupby(load.index.str[11:]).mean().idxmax() in ("17:00", "18:00")
    said = capsys.readouterr().err
    assert warning in said and said.count("Warning") == 1 + bool(warning)
    given, _, doubts = given_hours(usual_picks([read_dropped(path.read_bytes(), path.name)], ""))
    assert given.hours.columns["demand"].tolist() == approx(load.tolist())
    assert warning in " ".join(doubts)
    watch = SimpleNamespace(progress=lambda share, doing: None)
    on_page = read_any_hours(path.read_bytes(), path.name, small(GAS), watch=watch)
    assert given_hours(usual_picks([on_page], ""))[0].hours == given.hours


def clock_rows(first, last, zone="America/Chicago", step="h"):
    times = pd.date_range(first, last, freq=step, tz=zone, inclusive="left")
    return [f"{time:{ISO}},{100 + i}" for i, time in enumerate(times)]


@pytest.mark.parametrize("day", ["2023-11-05", "2023-10-29", "2023-04-02"])
@pytest.mark.parametrize("hour", range(5))
def test_a_doubled_row_is_no_clock_change(day, hour):
    rows = clock_rows(day, pd.Timestamp(day) + pd.Timedelta(days=2), None)
    file = read("time,load", *rows[: hour + 1], *rows[hour:])
    assert (label_of(file.start), values(file)) == (f"{day} 00:00", list(range(100, 148)))
    in_doubt = hour in range(0 if day == "2023-04-02" else 1, 4)  # Chile's change is at midnight
    assert ("If clocks went back" in warnings(file)) == in_doubt


def test_a_corrected_or_missing_row_at_midnight_is_no_clock_change():
    rows = clock_rows("2023-11-04", "2023-11-07", None)
    with pytest.raises(CaseError, match="also in row 26"):
        warnings(read("time,load", *rows[:25], "2023-11-05 00:00,7", *rows[25:]))
    rows = clock_rows("2023-03-11", "2023-03-14", None)
    assert values(read("time,load", *rows[:24], *rows[25:]))[25:] == list(range(125, 172))


@pytest.mark.parametrize(
    ("heading", "first"), [("time", "2023-03-01"), ("time (CPT)", "2023-11-01")]
)
def test_a_real_change_may_have_two_equal_values(heading, first):
    rows = clock_rows(first, "2023-11-08")
    at = next(i for i, row in enumerate(rows) if row.startswith("2023-11-05 01:00"))
    rows[at + 1], expected = rows[at], list(range(100, 100 + len(rows)))
    expected[at + 1] = expected[at]
    assert values(read(f"{heading},load", *rows)) == expected


@pytest.mark.parametrize(("zone", "step"), [("America/Chicago", "h"), ("Europe/Berlin", "15min")])
def test_downloads_that_overlap_at_a_clock_change(zone, step):
    rows = clock_rows("2023-10-27", "2023-11-08", zone, step)
    means = np.arange(100, 100 + len(rows)).reshape(12 * 24 + 1, -1).mean(axis=1)
    assert values(read("time,load", *rows, *rows)) == means.tolist()


def test_a_shuffled_year_as_rte_exports_it():
    times = pd.date_range("2023-01-01", "2023-06-01", freq="30min", tz="Europe/Paris")[:-1]
    rows = [
        f"France;{t:%Y-%m-%d;%H:%M};{t.tz_convert('UTC').isoformat()};{i // 2 + 1};9;3;2"
        for i, t in enumerate(times)
    ]
    random.Random(0).shuffle(rows)
    head = "Périmètre;Date;Heure;Date - Heure;Consommation (MW);Prévision J (MW);Éolien;Solaire"
    file = read(head, *rows)
    assert file.chosen == {"demand": "Consommation (MW)", "wind": "Éolien", "sun": "Solaire"}
    assert (label_of(file.start), file.utc_offset) == ("2023-01-01 00:00", 1)
    assert values(file) == list(range(1, len(rows) // 2 + 1))


def test_days_of_23_and_25_numbered_hours_newest_first():
    times = pd.date_range("2021-03-01", "2021-11-01", freq="h", tz="Europe/Madrid")[:-1]
    numbers = pd.Series(1, times.date).groupby(level=0).cumsum()
    rows = [f"{day},{hour},{i}" for i, (day, hour) in enumerate(numbers.items())]
    assert values(read("date,hour,load", *rows[::-1])) == list(range(len(times)))


@pytest.mark.parametrize(
    ("headings", "loads", "rival"),
    [
        ("TSD;ND;ENGLAND_WALES_DEMAND", (120, 100, 90), "ENGLAND_WALES_DEMAND"),
        ("Grid load incl. hydro pumped storage;grid load;Residual load", (120, 100, 90), "incl."),
        ("Netzlast inkl. Pumpspeicher;Netzlast;Residuallast", (120, 100, 90), "inkl."),
        ("Load and exports;Load without exports;Net demand", (120, 100, 90), "and exports"),
        ("Load A;Load B;Load C;Gas demand", (40, 100, 60, 500), "'Load A'"),
        ("Market Demand;Ontario Demand", (100, ""), "'Ontario Demand' has no numbers"),
    ],
)
def test_of_several_loads_the_regions_own_is_taken_and_the_rest_named(headings, loads, rival):
    file = table(headings, *loads)
    assert values(file) == [100] * 48
    assert rival in warnings(file)


@pytest.mark.parametrize(
    ("role", "headings"),
    [
        ("demand", "TOTALDEMAND|val_carga|val_cargaenergiahomwmed|SystemLoad|Stromverbrauch"),
        ("demand", "Consumo|Förbrukning|Zapotrzebowanie KSE|Tüketim Miktarı|エリア需要"),
        ("wind", "Eolien|Éolien terrestre|val_gereolica|Eólica|Vindkraft|ERCOT.WIND.GEN"),
        ("sun", "Solaire|val_gersolar|Fotovoltaico|Photovoltaik|Solkraft|ERCOT.PVGR.GEN"),
        ("", "DEMANDFORECAST|Demanda prevista|Download|Wind Output, % of Load|Window|Solid fuel"),
        ("", "Other - Actual Consumption [MW]|Wind 1-hr MW change|Consommation gaz"),
    ],
)
def test_headings_of_other_operators_and_languages(role, headings):
    assert {role_of(heading, "") for heading in headings.split("|")} == {role}


def test_pjms_total_is_its_load():
    assert values(table("AEP;DOM;RTO", 1, 2, 3)) == [3] * 48
    head = "datetime_beginning_ept,nerc_region,zone,load_area,mw,is_verified"
    areas = "RFC,AEP,AEPAPT,1", "RFC,AEP,AEPOPT,2", "RTO,RTO,RTO,3"
    file = read(head, *(f"{time},{area},True" for time in stamped(ISO) for area in areas))
    assert (file.chosen, values(file), warnings(file)) == ({"demand": "RTO"}, [3] * 48, "")


def test_ercots_installed_wind_pairs_with_its_output():
    headings = (
        "ERCOT.LOAD;ERCOT.WIND.GEN;Total Wind Installed, MW;Wind Output, % of Load;"
        "Wind Output, % of Installed;Wind 1-hr MW change"
    )
    file = table(headings, 40, 10, 50, 25, 20, 12)
    assert combine([(file, "wind", "wind")]).hours.columns["wind"].tolist() == [0.2] * 48
    assert warnings(file) == ""


def eia(code, kinds, style="%Y-%m-%dT%H"):
    head = "period,respondent,respondent-name,type-name,value,value-units"
    rows = (
        f"{t},{code},A grid,{k},{i + 1},megawatthours"
        for i, t in enumerate(stamped(style))
        for k in kinds
    )
    return read(head, *rows)


def test_eias_api_ends_its_hours_in_utc():
    file = eia("ERCO", ["Day-ahead demand forecast", "Demand", "Net generation"])
    assert (label_of(file.start), file.chosen) == ("2023-01-31 17:00", {"demand": "Demand"})
    assert (file.find("demand").unit, file.is_own) == ("MW", False)
    assert eia("ERCO", ["Wind"]).chosen == {"wind": "value"}
    assert eia("ERCO", ["Net generation"]).chosen == {}
    local = eia("NORL", ["Demand"], "%Y-%m-%dT%H-08")
    assert (label_of(local.start), local.utc_offset) == ("2023-01-31 23:00", -8)


def test_utc_is_found_wherever_it_is_said_and_suspected_where_not():
    loads = np.tile(np.roll([150, 120] + [100] * 21 + [120], 2), 2)
    rows = [f"{time},{load}" for time, load in zip(stamped(ISO), loads, strict=True)]
    for file in (
        read("All times are UTC", "time,load", *rows),
        read("time,load,time zone", *(f"{row},UTC" for row in rows)),
        read("time,load", *rows, name="load_utc.csv"),
    ):
        hours = combine([(file, "load", "demand")]).hours
        assert hours.time[hours.columns["demand"].argmax()] == "2023-01-31 18:00"
    assert "may be in UTC" in warnings(read("time,load", *rows))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("country", ("DE", "FR")),
        ("status", ("final", "estimated")),
        ("status", (1, 0)),
        ("unit", ("MW", "kW")),
        ("issued", ("2022-12-01", "2022-12-02")),
    ],
)
def test_a_column_that_could_change_the_result_is_a_warning(heading, cells):
    rows = [f"{time},5,{cells[i // 24]}" for i, time in enumerate(stamped(ISO))]
    assert f"'{heading}'" in warnings(read(f"time,load,{heading}", *rows))
    assert warnings(table("load;country;status", 5, "DE", "final")) == ""


def test_other_hours_on_another_sheet_are_a_warning():
    sheets = {name: [["time", name], *([t, 1] for t in stamped(ISO))] for name in ("Wind", "Load")}
    assert "The hours in Load were not read" in warnings(
        read_hourly(Book(workbook(**sheets), "a.xlsx"))
    )


def test_a_zip_of_days_is_joined():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for day in (0, 1):
            rows = [f"{time},{day + 1}" for time in stamped(ISO)[24 * day :][:24]]
            archive.writestr(f"{day}.csv", "\n".join(["time,load", *rows]))
    assert values(read_hourly(Book(buffer.getvalue(), "days.zip"))) == [1] * 24 + [2] * 24
