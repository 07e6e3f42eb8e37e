"""Prices in operators' layouts, and beside a case's hours."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from model import CaseError, load_case
from model.case.hours import Hours
from model.case.schema import Zone
from model.cli.parser import main
from model.importers.hourly.prices import with_read_price
from model.importers.hourly.roles import main_prices
from model.weather.hours import with_synthetic_hours
from tests.helpers import GAS, MARKET, SHARED, needs_shared, small, with_hours
from tests.importers.test_importers import OWID

from .test_read_hourly import read

DAY = pd.date_range("2023-01-10", periods=24, freq="h")


def rows(*patterns):
    """For each hour of a day, with `p` rising from −2 to 21."""
    late = pd.Timedelta(hours=1)
    return [
        pattern.format(t=t, end=t + late, utc=t + 8 * late, he=t.hour + 1, p=t.hour - 2)
        for t in DAY
        for pattern in patterns
    ]


LAYOUTS = {
    "NYISO": (
        "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),"
        "Marginal Cost Congestion ($/MWHr)",
        rows("{t:%m/%d/%Y %H:%M},CAPITL,61757,{p},1,2", "{t:%m/%d/%Y %H:%M},WEST,61752,5,1,2"),
        2,
    ),
    "ISO New England": (
        "Date,Hr_End,DA_Demand,DA_LMP,DA_EC,DA_CC,DA_MLC,RT_LMP",
        rows("{t:%Y-%m-%d},{he},12000,{p},20,0,1,99"),
        1,
    ),
    "CAISO": (
        "INTERVALSTARTTIME_GMT,OPR_DT,OPR_HR,NODE,MARKET_RUN_ID,LMP_TYPE,POS,MW,GROUP",
        rows(
            "{utc:%Y-%m-%dT%H:%M}:00-00:00,{t:%Y-%m-%d},{he},TH_SP15,DAM,MCC,0,3,2",
            "{utc:%Y-%m-%dT%H:%M}:00-00:00,{t:%Y-%m-%d},{he},TH_SP15,DAM,LMP,0,{p},1",
        ),
        1,
    ),
    "SPP": (
        "Interval,Settlement Location,Pnode,LMP,MLC,MCC,MEC",
        rows("{end:%m/%d/%Y %H:%M:%S},SPPNORTH_HUB,N,{p},1,2,3"),
        1,
    ),
    "MISO": (
        "MARKET_DAY,NODE,TYPE,VALUE," + ",".join(f"HE{n}" for n in range(1, 25)),
        [
            f"1/10/2023,ILLINOIS.HUB,Hub,{kind}," + ",".join(str(n - 2 + more) for n in range(24))
            for kind, more in (("MCC", 7), ("LMP", 0))
        ],
        1,
    ),
    "AEMO": (
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
        rows("NSW1,{end:%Y/%m/%d %H:%M:%S},7000,{p},TRADE"),
        1,
    ),
    "AESO": ("Date (HE),Pool Price ($),AIL Demand (MW)", rows("{t:%m/%d/%Y} {he:02},{p},9000"), 1),
    "Ember": (
        "Country,ISO3 Code,Datetime (UTC),Datetime (Local),Price (EUR/MWhe)",
        rows("Portugal,PRT,{t:%Y-%m-%d %H:%M:%S},{t:%Y-%m-%d %H:%M:%S},{p}"),
        1,
    ),
    "Open Power System Data": (
        "utc_timestamp,DK_1_load_actual_entsoe_transparency,DK_1_price_day_ahead",
        rows("{t:%Y-%m-%dT%H:%M:%S}Z,2000,{p}"),
        1,
    ),
    "cents, beside gas": (
        "time;Gas price (EUR/MWh);Spotpreis (ct/kWh)",
        [f"{t:%d.%m.%Y %H:%M};35;{(t.hour - 2) / 10}" for t in DAY],
        1,
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout(name):
    headings, lines, count = LAYOUTS[name]
    file = read(headings, *lines)
    prices = main_prices(file.series)
    assert len(prices) == count
    assert prices[0].values.tolist() == approx(list(range(-2, 22)))
    assert ("price" in file.chosen) == (count == 1)  # among several, the planner picks


def test_quarter_hours_of_a_price_are_averaged_and_not_added_up():
    times = pd.date_range("2023-01-10", periods=96, freq="15min")
    file = read("time,Price (EUR/MWh)", *(f"{t},{10 + t.minute}" for t in times))
    assert file.find("price").values.tolist() == approx([32.5] * 24)


@needs_shared
@pytest.mark.parametrize(
    ("name", "column", "mean"),
    [  # as published with the files
        ("entsoe_old_DK1_2024.csv", "", 64.757),
        ("entsoe_new_DK1_2025.csv", "", 81.102),
        ("smard_2024.csv", "Dänemark 1", 70.644),
        ("nordpool_prices_2018.xlsx", "DK2", 46.202),
        pytest.param("ercot_dam_2022.xlsx", "HB_WEST", 59.789, marks=pytest.mark.long),
        ("pjm_da_2025.csv", "", 47.874),
        ("energinet_DK1_DK2_2021_2024.csv", "DK1 EUR", 86.827),
    ],
)
def test_the_public_files(tmp_path, name, column, mean):
    asked = ["--column", column] * bool(column)
    assert (
        main(["hours", str(SHARED / "prices" / name), "--out", str(tmp_path / "h.csv"), *asked])
        == 0
    )
    table = pd.read_csv(tmp_path / "h.csv")
    table = table[table["time"].str.startswith("2023")] if "2021" in name else table
    assert table["price"].mean() == approx(mean, abs=0.06 if "pjm" in name else 1e-3)  # 23 h filled


def year_of_prices(year, heading="time,Price (USD/MWh)", hours=8760):
    """Each hour's price is its hour of the day, plus 1."""
    times = pd.date_range(f"{year}-01-01", periods=hours, freq="h")
    return read(heading, *(f"{t},{t.hour + 1}" for t in times))


def dated(source="from a file"):
    times = pd.date_range("2023-01-01", periods=8760, freq="h").strftime("%Y-%m-%d %H:%M")
    return replace(small(GAS), hours=Hours.of({"demand": np.ones(8760)}, list(times), source))


def test_a_price_goes_on_the_cases_clock_and_another_year_is_flagged():
    file = year_of_prices(2023, "time (UTC+1),Price (USD/MWh)")
    priced = with_read_price(dated("from a file, in UTC+2"), file, "price")
    assert priced.case.hours.columns["price"][24:28].tolist() == [24, 1, 2, 3]
    assert priced.warnings == ()
    other = with_read_price(dated(), year_of_prices(2021), "price")
    assert other.case.hours.columns["price"][:3].tolist() == [1, 2, 3]
    assert "is from 2021, but the case's hours are from 2023" in other.warnings[0]


def test_another_currency_needs_its_rate():
    file = year_of_prices(2023, "time,SpotPriceDKK")
    with pytest.raises(CaseError, match="is in DKK, but the case is in USD"):
        with_read_price(dated(), file, "price")
    assert with_read_price(dated(), file, "price", 0.2).case.hours.columns[
        "price"
    ].mean() == approx(2.5)


def test_part_of_a_year_of_prices_keeps_the_cases_year_whole():
    priced = with_read_price(dated(), year_of_prices(2023, hours=6000), "price")
    assert priced.case.hours.rows == 8760
    assert "lacks 2,760 of 8,760 h, which got a synthetic price" in priced.warnings[0]


def test_an_import_takes_the_price_that_is_picked(tmp_path, capsys):
    times = pd.date_range("2023-01-01", periods=8760, freq="h")
    lines = (f"{t},{40 + t.hour},{9 + t.hour}" for t in times)
    (tmp_path / "p.csv").write_text("\n".join(["time,East [EUR/MWh],West [EUR/MWh]", *lines]))
    (tmp_path / "owid.csv").write_text(OWID)
    files = [str(tmp_path / name) for name in ("owid.csv", "p.csv")]
    command = ["import", *files, "--region", "Ruritania", "--out", str(tmp_path / "case")]
    assert main(command) == 0
    assert "p.csv was not used" in capsys.readouterr().out
    assert main([*command, "--series", "price=West", "--exchange-rate", "2"]) == 0
    assert load_case(tmp_path / "case").hours.columns["price"].mean() == approx(2 * 20.5)


def test_other_hours_leave_a_market_its_mean_price_and_a_plant_its_mean_readiness():
    plants = replace(GAS, ready_profile="cold"), replace(MARKET, cost=None, price_profile="hub")
    case = with_hours(
        small(*(replace(t, zone="A") for t in plants)), cold=[0.6, 1], hub=[10, 50], a=[1, 2]
    )
    case = with_synthetic_hours(
        replace(case, zones=(Zone(zone="A", demand_share=1, profile="a"),)), "us"
    )
    gas, market = case.technologies
    assert (gas.ready_share, market.cost, case.profiles) == (0.8, 30, ["price"])
    assert np.ptp(case.hours.columns["price"]) > 0
