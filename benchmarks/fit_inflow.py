"""Rewrites model/weather/inflow.csv from public figures, and prints how they compare.

python -m benchmarks.fit_inflow REGIONS

REGIONS holds inflow_figures.csv, hydro_yearly.csv and hydro_monthly.csv. docs/planners/weather.md
gives their sources.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from model.catalogue.regions import country_named
from model.weather.inflow import TABLE

MONTHS = [f"month_{n}" for n in range(1, 13)]
FEWEST_YEARS, LEAST_TWH = 15, 0.5  # shorter or smaller records are mostly rounding


def yearly_output(folder: Path) -> pd.DataFrame:
    """By place: the spread of the capacity factor about its trend, and its yearly correlation."""
    table, found = pd.read_csv(folder / "hydro_yearly.csv"), {}
    table = table[table["annual_hydro_cf"].between(0.03, 1)].sort_values("Year")
    for code, rows in table.groupby("iso_code"):
        if len(rows) >= FEWEST_YEARS and rows["Generation_TWh"].mean() >= LEAST_TWH:
            logs = np.log(rows["annual_hydro_cf"].to_numpy())
            logs -= np.polyval(np.polyfit(rows["Year"], logs, 1), rows["Year"])
            found[country_named(str(code))] = (
                logs.std(ddof=2),
                np.corrcoef(logs[1:], logs[:-1])[0, 1],
            )
    return pd.DataFrame.from_dict(found, orient="index", columns=["spread", "runs_on"])


def main(folder: Path) -> None:
    true = pd.read_csv(folder / "inflow_figures.csv").rename(columns={"yearly_spread": "spread"})
    true = true.set_index(true["country"].map(country_named)).assign(basis="inflow")
    true["reservoir_hours"] = (1000 * true["reservoirs_twh"] / true["turbines_gw"]).round()
    yearly, monthly = yearly_output(folder), pd.read_csv(folder / "hydro_monthly.csv")
    seasons = monthly.pivot_table("monthly_hydro_cf", "iso_code", "month").set_axis(MONTHS, axis=1)
    seasons = seasons.div(seasons.mean(axis=1), axis=0).rename(index=country_named)
    ratio = (true["spread"] / yearly["spread"]).median()  # reservoirs smooth the output
    output = seasons.assign(spread=ratio * yearly["spread"], basis="output").dropna()
    table = pd.concat([true, output.drop(true.index, errors="ignore")]).sort_index()
    table[["basis", "spread", "reservoir_hours", *MONTHS]].round(2).to_csv(
        TABLE, index_label="place", float_format="%g"
    )
    print(f"{len(table)} places, {len(true)} by inflow, which varies {ratio:.2f} times as much")
    print(
        f"Medians: spread {table['spread'].median():.2f}, runs on {yearly['runs_on'].median():.2f}"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
