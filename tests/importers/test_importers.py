"""The fixtures are made-up figures in the publishers' layouts."""

import calendar
import csv
import io

import openpyxl
import pytest
from pytest import approx

from model import CaseError, solve
from model.importers.assembly.to_case import Choices, to_case
from model.importers.identify import read_dropped
from tests.helpers import SHARED, TESTS, needs_shared


def browser(*rows, periods="2023,2024"):
    lines = [
        f"Ohio : {label},thousand megawatthours,ELEC.GEN.{key}-OH-99.A,{cells}"
        for label, key, cells in rows
    ]
    title = "Net generation for all sectors\nhttps://example.invalid/?a=1,2\nSource: EIA\n"
    return f"{title}description,units,source key,{periods}\nOhio,,ELEC.GEN..A,,\n" + "\n".join(
        lines
    )


BROWSER = browser(
    ("all fuels (utility-scale)", "ALL", "1000,1105"),
    ("coal", "COW", "700,800"),
    ("petroleum liquids", "PEL", "5,NM"),
    ("nuclear", "NUC", "--,--"),
    ("other renewables", "AOR", "300,310"),
    ("wind", "WND", "200,200"),
    ("all utility-scale solar", "SUN", "60,70"),
    ("utility-scale photovoltaic", "SPV", "60,70"),
    ("geothermal", "GEO", "--,--"),
    ("biomass", "BIO", "40,40"),
    ("wood and wood-derived fuels", "WWW", "30,30"),
    ("other biomass", "WAS", "10,10"),
    ("hydro-electric pumped storage", "HPS", "-5,-10"),
    ("all solar", "TSN", "90,110"),
    ("small-scale solar photovoltaic", "DPV", "30,40"),
    ("all utility-scale solar", "SUN", "60,70"),
)
STATES = """State Historical Tables,,,,
YEAR,STATE,TYPE OF PRODUCER,ENERGY SOURCE,"GENERATION
(Megawatthours)"
2021,US-TOTAL,Total Electric Power Industry,Coal,9000
2022,US-Total,Total Electric Power Industry,Coal,8000
2022,  ,Total Electric Power Industry,Coal,0
2022,OH,Total Electric Power Industry,Total,"3,000.0"
2022,OH,Total Electric Power Industry,Other Gases,1000
2022,OH,Total Electric Power Industry,Hydroelectric Conventional,2000
2022,OH,"Electric Generators, Electric Utilities",Hydroelectric Conventional,1500
"""
MER = '"MSN","YYYYMM","Value","Column_Order","Description","Unit"\n' + "\n".join(
    f'"{code}ETPUS","{when}","{value}","1","Generation","Million Kilowatthours"'
    for code, when, value in [
        *(("CL", f"2021{month:02}", 9) for month in range(1, 13)),
        ("CL", 202113, 110),
        *(("CL", f"2022{month:02}", 10) for month in range(1, 13)),
        ("CL", 202301, 11),
        ("SO", 202113, "Not Available"),
        ("SO", 202213, 4),
    ]
)
OWID = """Entity,Code,Year,Other renewables excluding bioenergy - TWh (adapted),\
Electricity from bioenergy - TWh,Electricity from gas - TWh
Ruritania,RUR,2024,0.5,1.25,3
Nowhere,NOW,2024,0,0,0
"""


def as_xlsx(text):
    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO(text)):
        book.active.append(list(map(typed, row)))
    book.save(buffer)
    return buffer.getvalue()


def read_statistics(data, name):
    return read_dropped(data, name).statistics


def imported(text, region, save=str.encode):
    return to_case(read_statistics(save(text), "download").history(region), Choices(2024))


def history(result):
    return {
        s.technology: dict(s.points)
        for s in result.case.yearly
        if s.parameter == "actual_generation"
    }


@pytest.mark.parametrize("save", [str.encode, as_xlsx, lambda text: text.encode("utf-16")])
def test_each_layout(save):
    ohio = imported(BROWSER, "oh", save)
    assert history(ohio) == {
        "Coal": {2023: 700, 2024: 800},
        "Petroleum": {2023: 5},
        "Wind": {2023: 200, 2024: 200},
        "Solar": {2023: 60, 2024: 70},
        "Wood": {2023: 30, 2024: 30},
        "Waste": {2023: 10, 2024: 10},
    }
    assert ohio.totals.to_numpy().tolist() == [
        [2023, 1005, -5, 1000, 0],
        [2024, 1110, -10, 1105, 5],
    ]
    notes = " ".join(ohio.notes)
    assert "'NM' means no figure, left as a gap: petroleum liquids 2024" in notes
    assert "'--' means none to report" in notes
    assert history(imported(STATES, "Ohio", save)) == {"Other gases": {2022: 1}, "Hydro": {2022: 2}}
    assert history(imported(STATES, "US", save)) == {"Coal": {2021: 9, 2022: 8}}
    assert history(imported(MER, "United States", save)) == {
        "Coal": {2021: 110, 2022: 120},
        "Solar": {2022: 4},
    }
    assert history(imported(OWID, "RUR", save)) == {
        "Other renewables": {2024: 500},
        "Biomass": {2024: 1250},
        "Natural gas": {2024: 3000},
    }


def test_months_are_summed_over_whole_years_only():
    months = [f"{m} 2023" for m in calendar.month_abbr[1:]]
    result = imported(
        browser(("coal", "COW", ",".join("2" * 13)), periods=",".join([*months, "Jan-24"])), "Ohio"
    )
    assert history(result) == {"Coal": {2023: 24}}
    assert "part of a year were left out: 2024" in " ".join(result.notes)


def test_a_subtotal_supplies_only_what_its_parts_leave():
    text = browser(
        ("all fuels", "ALL", "900,1000"),
        ("other renewables", "AOR", "300,300"),
        ("wind", "WND", "200,250"),
    )
    result = imported(text, "Ohio")
    assert history(result) == {
        "Wind": {2023: 200, 2024: 250},
        "Other renewables": {2023: 100, 2024: 50},
        "Not itemised": {2024: 700},
    }
    assert result.case.base("demand")[0] == 1e6


def test_the_chart_download():
    text = (
        "Net generation for all sectors\nYear,Ohio : coal thousand megawatthours,Ohio : wind "
        "thousand megawatthours\n2024,8,2\n2023,9,--\n"
    )
    assert history(imported(text, "Ohio")) == {
        "Coal": {2023: 9, 2024: 8},
        "Wind": {2023: 0, 2024: 2},
    }


def test_the_monthly_energy_review_workbook():
    names = (
        f'"Electricity Net Generation {name}, All Sectors"'
        for name in ("From Coal", "From Other Gases", "Total (including from sources not shown)")
    )
    units = ",(Million Kilowatthours)" * 3
    text = (
        f"Table 7.2a\n\nAnnual Total,{','.join(names)}\n{units}\n2022,90,Not "
        "Available,90\n2023,80,5,85\n"
    )
    result = imported(text, "US", as_xlsx)
    assert history(result) == {"Coal": {2022: 90, 2023: 80}, "Other gases": {2023: 5}}
    assert result.totals["File's total (GWh)"].tolist() == [90, 85]


def test_an_imported_region_solves_near_its_real_mix():
    plan = solve(imported(BROWSER, "Ohio").case, gap=0.01, workers=1)
    first = (
        plan.dispatch[plan.dispatch["year"] == 2024].groupby("technology")["generation_mwh"].mean()
    )
    assert first["Coal"] == approx(800e3, rel=0.1)
    assert first["Wind"] == approx(200e3, rel=1e-3)
    assert not plan.years.query("year == 2024")["unserved_power_mwh"].any()


@pytest.mark.parametrize(
    ("text", "region", "message"),
    [
        (BROWSER, "Ohoi", "Did you mean 'Ohio'"),
        (OWID, "Nowhere", "no generation"),
        (BROWSER.replace("700,800", "700,lots"), "Ohio", "row 7, column 2024: 'lots'"),
        (
            BROWSER + "\nOhio : coal,thousand megawatthours,ELEC.GEN.COW-OH-99.A,1,2",
            "Ohio",
            "other figures",
        ),
        (BROWSER.replace("ELEC.GEN", "ELEC.SALES"), "Ohio", "choose the data set Net generation"),
        (MER.replace("ETPUS", "EIEUS"), "US", "table 7.2a"),
        ("Entity,Code,Year,carbon_intensity\nRuritania,RUR,2024,300", "RUR", "carbon intensity"),
        ("a,b\n1,2", "x", "layout of this file is not known"),
        ("", "x", "layout of this file is not known"),
    ],
)
def test_refusals(text, region, message):
    with pytest.raises(CaseError, match=message):
        imported(text, region)


@needs_shared
@pytest.mark.parametrize(
    ("name", "year", "total"),
    [
        ("us/MER_T07_02A.csv", 2009, 3_950_331),
        ("us/annual_generation_state.xlsx", 2009, 3_950_331),
        ("us/browser_states/Net_generation_for_all_sectors.csv", 2025, 4_429_502),
    ],
)
def test_real_downloads_add_up(name, year, total):
    statistics = read_statistics((SHARED / name).read_bytes(), name)
    row = to_case(statistics.history("US")).totals.set_index("Year").loc[year]
    assert row["File's total (GWh)"] == approx(total, abs=1)
    assert row["Not itemised (GWh)"] == approx(0, abs=0.004 * total if "MER" in name else 5)
    for state in ("DC", "VT", "HI", "WV") if "MER" not in name else ():
        assert to_case(statistics.history(state)).case.base("demand")[0] > 0


def test_the_build_limits_that_are_printed_are_those_written():
    data = (TESTS / "cases/faults/import-build-rate.csv").read_bytes()
    imported = to_case(read_statistics(data, "file.csv").history("Norland"))
    hydro = next(t for t in imported.case.technologies if t.technology == "Hydro")
    # A fifth of 9,513 MW in blocks of 100, and an eighth of those in a year.
    assert (hydro.block_size, hydro.max_blocks, hydro.max_blocks_per_year) == (100, 19, 3)
    said = " ".join(imported.assumptions).partition("Hydro in blocks of")[2].split(";")[0]
    assert "up to 300 MW a year and 1,900 MW in all" in said


def fault(name):
    return (TESTS / "cases/faults" / f"{name}.csv").read_text()


@pytest.mark.parametrize(("name", "gwh"), [("owid-main-file", 60_000), ("ember-long", 400)])
def test_other_publishers(name, gwh):
    assert imported(fault(name), "Norland").case.series("demand").points[0] == (2022, gwh)


def test_a_file_of_renewables_alone_says_so():
    result = imported(fault("owid-renewables-only"), "Norland")
    assert "No coal, gas, oil or nuclear was found" in " ".join(result.warnings)


def test_the_main_file_counts_biomass_once():
    text = (
        "country,year,iso_code,coal_consumption,biofuel_electricity,other_renewable_electricity,"
        "fossil_electricity,gas_electricity\nNorland,1950,NRL,7,,,,\nNorland,2022,NRL,9,2,3,5,5\n"
    )
    assert history(imported(text, "NRL")) == {
        "Biomass": {2022: 2000},
        "Other renewables": {2022: 1000},
        "Natural gas": {2022: 5000},
    }


EMBER = "Area,ISO 3 code,Year,Area type,Category,Subcategory,Variable,Unit,Value\n" + "\n".join(
    f"Norland,NRL,2023,Country,{line}"
    for line in (
        "Capacity,Fuel,Coal,GW,2",
        "Capacity,Fuel,Wind,GW,1",
        "Electricity demand,Demand,Demand,TWh,13",
        "Electricity generation,Aggregate fuel,Fossil,TWh,9",
        "Electricity generation,Aggregate fuel,Wind and Solar,TWh,3",
        "Electricity generation,Fuel,Coal,%,75",
        "Electricity generation,Fuel,Coal,TWh,9",
        "Electricity generation,Fuel,Wind,TWh,3",
        "Electricity generation,Total,Total Generation,TWh,12",
        "Power sector emissions,Fuel,Coal,mtCO2,8",
    )
)


def test_embers_download_gives_generation_among_other_measures():
    result = imported(EMBER, "NRL")
    assert history(result) == {"Coal": {2023: 9000}, "Wind": {2023: 3000}}
    assert result.totals["File's total (GWh)"].tolist() == [12000]


@pytest.mark.parametrize(
    ("text", "what"),
    [
        (fault("owid-primary-energy"), "primary energy"),
        (
            "Entity,Year,Coal production (TWh),Oil production (TWh)\nA,2022,1,2",
            "production of fuels",
        ),
        ("Entity,Year,Coal per capita (kWh),Gas per capita (kWh)\nA,2022,1,2", "per person"),
        ("Entity,Year,Coal - % electricity,Gas - % electricity\nA,2022,40,60", "shares"),
        ("Entity,Year,CO2 emissions from coal,CO2 emissions from oil\nA,2022,1,2", "emissions"),
        ("country,year,variable,emissions_mtco2\nA,2022,Coal,3", "emissions"),
        ("%PDF-1.7", "a PDF document"),
    ],
)
def test_a_file_of_something_else_is_named(text, what):
    with pytest.raises(CaseError, match=f"seems to .*{what}"):
        imported(text, "A")
