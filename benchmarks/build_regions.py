"""Rewrites model/catalogue/region_figures.csv from public files.

python -m benchmarks.build_regions DATA

DATA holds the files that are named below. model/catalogue/publishers.csv gives their publishers.
"""

import csv
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

from model.catalogue import data_files
from model.catalogue.region_figures import TABLE, WORLD
from model.catalogue.regions import COUNTRIES, PLACES, folded
from model.importers.identify import Dropped, read_dropped
from model.tables.fuels import BATTERIES, PUMPED_STORAGE

Row = tuple[str, str, str, int | str, Iterable[float], str]
YEARS = 11  # which span ten years of growth
OLDEST = 2020  # a region whose figures end sooner is left out
MONTHS = [f"month_{n}" for n in range(1, 13)]
STATES = {place.name: place for place in PLACES if place.within and place.code}
FUELS = {
    "coal": "Coal",
    "gas": "Natural gas",
    "oil": "Petroleum",
    "nuclear": "Nuclear",
    "hydro": "Hydro",
    "windon": "Wind",
    "solar": "Solar",
    "bioenergy": "Biomass",
}
# The grid whose load stands for each state's. The choice is model-labelled.
GRIDS = {
    "ERCO": "TX",
    "CISO": "CA",
    "NYIS": "NY",
    "ISNE": "CT MA ME NH RI VT",
    "SOCO": "AL GA",
    "PJM": "DC DE MD NJ OH PA VA WV",
    "MISO": "AR IA IL IN LA MI MN MO MS ND WI",
    "TVA": "TN",
    "SWPP": "KS NE OK SD",
    "LGEE": "KY",
    "DUK": "NC",
    "SCEG": "SC",
    "FPL": "FL",
    "AZPS": "AZ",
    "PNM": "NM",
    "PSCO": "CO",
    "NEVP": "NV",
    "PACE": "UT WY",
    "IPCO": "ID",
    "NWMT": "MT",
    "BPAT": "WA",
    "PGE": "OR",
}
# The World Bank's columns, and the MMBtu in their units.
PRICES = {
    "europe": ("Natural gas, Europe ($/mmbtu)", 1),
    "lng": ("Liquefied natural gas, Japan ($/mmbtu)", 1),
    "coal": ("Coal, South Afican ($/mt)", 23.8),
    "oil": ("Crude oil, average ($/bbl)", 5.8),
}
INFLATION_TO_2025 = 1.056  # US CPI, from 2023, with which the file ends


def dropped(path: Path) -> Dropped:
    return read_dropped(path.read_bytes(), path.name)


def key_of(country: str) -> str:
    return place.key if (place := COUNTRIES.get(folded(country))) else ""


def yearly(
    key: str, what: str, rows: Mapping[str, Mapping[int, float]], publisher: str
) -> Iterator[Row]:
    """The last years in which there is any, with gaps filled from their neighbours."""
    table = pd.DataFrame(rows).sort_index().clip(lower=0)
    table = table[table.sum(axis=1) > 0]
    if key and len(table) and table.index[-1] >= OLDEST:
        table = table.reindex(range(table.index[0], table.index[-1] + 1)).tail(YEARS)
        for source, values in table.interpolate().fillna(0).items():
            if values.any():
                yield key, what, str(source), table.index[0], values, publisher


def of_countries(data: Path) -> Iterator[Row]:
    made = dropped(data / "countries/electricity-prod-source-stacked.csv").statistics
    used = dropped(data / "fleet/ember/api_country_overview_yearly.csv").statistics
    assert made and used
    eia = pd.read_csv(data / "regions/eia_world_capacity.csv").query("year == 2022")
    eia["kind"] = eia["kind"].str.partition(" installed")[0]
    known = 1000 * eia.pivot_table("gw", "iso", "kind").fillna(0)
    codes = {name: code for code, name in made.codes.items()}
    for name in made.regions:
        key = key_of(codes.get(name, "")) or key_of(name)
        sources = made.history(name).sources
        # Elsewhere, other renewables are tides. EIA leaves out plant of under 50 MW.
        if key not in known.index or not known["Tide and wave"][key]:
            sources["Geothermal"] = sources.pop("Other renewables", {})
        yield from yearly(key, "generation", sources, "owid")
    codes = {name: code for code, name in used.codes.items()}
    for name in used.regions:
        key = key_of(codes.get(name, "")) or key_of(name)
        yield from yearly(key, "demand", {"": used.history(name).demand}, "ember")
    for code, rows in pd.read_csv(data / "regions/ember_capacity_by_fuel.csv").groupby("iso_code"):
        key, year = key_of(str(code)), int(rows["year"].max())
        mw = 1000 * rows[rows["year"] == year].set_index("model_fuel")["capacity_gw"].rename(FUELS)
        own = known.reindex([key]).fillna(0).iloc[0]
        # Ember counts geothermal as bioenergy, and some pumped storage as hydro.
        mw["Biomass"] = mw.get("Biomass", 0) - own["Geothermal"]
        beyond = own["Hydroelectricity"] + own["Hydroelectric pumped storage"] - mw.get("Hydro", 0)
        pumped = min(own["Hydroelectric pumped storage"], round(beyond, -2))
        pumped = 0 if key == "UGA" else pumped  # EIA lists its dams twice
        for source, size in mw[mw > 0].items():
            yield key, "capacity", str(source), year, [size], "ember"
        for source, size in ("Geothermal", own["Geothermal"]), (PUMPED_STORAGE, pumped):
            if size > 0:
                yield key, "capacity", source, 2022, [size], "eia_world"


def of_states(data: Path) -> Iterator[Row]:
    made, sold = (
        dropped(data / f"us/browser_states/{name}.csv").statistics
        for name in ("Net_generation_for_all_sectors", "Retail_sales_of_electricity")
    )
    assert made and sold
    lists = [(dropped(data / "us/existcapacity_annual.xlsx").fleet, "eia_states")]
    lists += [(dropped(path).fleet, "eia_860") for path in sorted(data.glob("fleet/eia860/*.xlsx"))]
    for name, place in STATES.items():
        yield from yearly(place.key, "generation", made.history(name).sources, "eia_browser")
        yield from yearly(place.key, "sales", {"": sold.history(name).sales}, "eia_browser")
        newest: dict[tuple[str, str], Row] = {}
        for file, publisher in lists:
            if file and name in file.regions and (fleet := file.fleet(name)).year:
                for source, own in fleet.sources.items():
                    sizes = {"capacity": own.mw + sum(own.coming.values())}
                    if source == BATTERIES and own.mwh:
                        sizes["storage"] = own.mwh + sum(own.coming_mwh.values())
                    for what, size in sizes.items():
                        newest[what, source] = (
                            place.key,
                            what,
                            source,
                            fleet.year,
                            [size],
                            publisher,
                        )
        yield from newest.values()


def loads(data: Path) -> Iterator[Row]:
    """Each month's mean and the peak, in means of the year."""
    hourly = pd.read_csv(data / "regions/load_figures.csv", index_col="region")
    keys = {f"US-{state}": f"US {grid}" for grid, own in GRIDS.items() for state in own.split()}
    keys |= {code: code for code in hourly.index if not code.startswith("US ")}
    for key, name in keys.items():
        publisher = "eia_930" if key != name else "mesm"
        yield key, "months", "", "", hourly.loc[name, MONTHS], publisher
        yield key, "peak", "", "", [1 / hourly["load_factor"][name]], publisher
    table = pd.read_csv(data / "regions/api_country_overview_monthly.csv", parse_dates=["date"])
    table["daily"] = table["demand_twh"] / table["date"].dt.days_in_month
    for code, rows in table.groupby("country_code"):
        daily = rows.set_index("date")["daily"].sort_index().tail(84)
        level = daily.rolling(12, center=True).mean().rolling(2).mean().shift(-1)  # without growth
        months = (daily / level).groupby(pd.DatetimeIndex(daily.index).month).median().dropna()
        if code not in keys and len(months) == 12:
            yield key_of(str(code)), "months", "", "", (months / months.mean()).round(3), "ember"


def latitudes(data: Path) -> Iterator[Row]:
    """The median of a country's cities that have a time zone, or of a state's plants."""
    lines = files("tzdata").joinpath("zoneinfo/zone.tab").read_text("utf-8").splitlines()
    cities = pd.DataFrame(line.split("\t")[:2] for line in lines if not line.startswith("#"))
    degrees = cities[1].str[:3].astype(int) + np.sign(cities[1].str[:5].astype(int)) * 0.5
    for code, latitude in degrees.groupby(cities[0]).median().items():
        yield key_of(str(code)), "latitude", "", "", [round(latitude)], "tzdata"
    plants = pd.read_excel(
        data / "fleet/eia860m/may_generator2016.xlsx", header=1, engine="calamine"
    )
    north = pd.to_numeric(plants["Latitude"], errors="coerce").groupby(plants["Plant State"])
    for place in STATES.values():
        yield place.key, "latitude", "", "", [round(north.median()[place.code])], "eia_860"


def fuel_prices(data: Path) -> Iterator[Row]:
    """The last ten years', in 2025 USD per MMBtu."""
    prices = pd.read_csv(data / "regions/world_bank_fuels.csv", index_col="year").tail(10)
    index = pd.read_csv(data / "costs/us_cpi_data.csv", index_col="year")["value"]
    index = pd.concat([index, pd.Series({2025: INFLATION_TO_2025 * index[2023]})])
    real = index[2025] / np.interp(prices.index, index.index, index)
    for name, (column, heat) in PRICES.items():
        values = (prices[column] * real / heat).round(2)
        yield WORLD, "price", name, prices.index[0], values, "world_bank"


def main(data: Path) -> None:
    parts = of_countries, of_states, loads, latitudes, fuel_prices
    rows = [row for part in parts for row in part(data)]
    kept = {WORLD, *(row[0] for row in rows if row[1] == "generation")}
    path = Path(data_files.__file__).with_name(TABLE)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["region", "figure", "source", "year", "values", "publisher"])
        for *names, values, publisher in sorted(rows, key=lambda row: row[0]):
            if names[0] in kept:
                writer.writerow([*names, " ".join(f"{v:.7g}" for v in values), publisher])
    print(f"{len(kept) - 1} regions, {path.stat().st_size / 1e3:.0f} kB")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
