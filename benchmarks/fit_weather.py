"""Fits the synthetic weather's tables to public series, and prints how they compare.

The table is that of docs/planners/weather.md.

python -m benchmarks.fit_weather PROFILES [--compare-only]
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import logit, ndtr, ndtri

from model.weather.climate import Climate
from model.weather.cycles import HOURS, Array, daylight, season_shares, waves, weekend_waves
from model.weather.figures import SCORES, TABLES, Figures, FittedSeries
from model.weather.generator import weather_year
from model.weather.net_load import MIXES, SPANS, net_load, tail
from model.weather.spells import persistence

Year = dict[str, Array]

SOURCES = {
    "texas": "ERCOT's Native Load and fuel-mix workbooks, 2021-24; capacity from US EIA-860",
    "us": "Carnegie Science's contiguous-US wind and sun (MIT) and EIA-930 demand cleaned by "
    "Ruggles et al. (CC BY 4.0), 2019-23",
    "europe": "Open Power System Data, Denmark 2015-17 and Germany 2018; Aarhus University's "
    "modelled Danish heat demand, 2015",
}
LATITUDES = {"texas": 31.0, "us": 36.0, "europe": 54.0}
# The numbers of daily and yearly waves in each series' usual level, and in its spread.
TERMS = {
    "demand": ((9, 7), (3, 3)),
    "wind": ((7, 5), (3, 3)),
    "sun": ((7, 5), (3, 5)),
    "heat_demand": ((3, 5), (1, 5)),
}
LAGS = np.array([0, 1, 2, 3, 4, 6, 9, 12, 18, 24, 30, 36, 48, 60, 72, 96, 120, 168, 240, 336, 504])
DURATION_SCORES = np.array([-3, -2, -1, 0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5])
TIME = np.arange(HOURS, dtype=float)
SYNTHETIC_YEARS = 100
HEADROOM = 1.05  # assumed: a few years do not hold the highest load there can be


# Reading the public series


def read(path: Path, utc_offset: int, separator: str = ",") -> pd.DataFrame:
    frame = pd.read_csv(path, index_col=0, sep=separator)
    stamps = pd.to_datetime(frame.index, utc=True).tz_localize(None)
    return frame.set_axis(stamps + pd.Timedelta(hours=utc_offset))


def split(frame: pd.DataFrame, years: range, **means: float) -> Iterator[Year]:
    """Years without 29 February. Each is scaled to the given means, which removes growth."""
    for number in years:
        stamps = pd.date_range(f"{number}-01-01", f"{number}-12-31 23:00", freq="h")
        stamps = stamps[(stamps.month != 2) | (stamps.day != 29)]
        hours = frame.reindex(stamps).interpolate(limit_direction="both")
        year = {name: hours[name].to_numpy(float) for name in hours if hours[name].notna().all()}
        for name, mean in ({"demand": 1.0, "heat_demand": 1.0} | means).items():
            if name in year:
                year[name] = year[name] * mean / year[name].mean()
        year["sun"] = year["sun"].clip(0, 1)
        yield year | {"weekday": stamps.day_of_week.to_numpy(float)}


def read_texas(folder: Path) -> list[Year]:
    """The capacity columns are estimates, so each year is scaled to round capacity factors."""
    raw = read(folder / "ercot/derived_ercot_2021_2024.csv", 0)
    columns = {
        "demand": raw["load_MW"],
        "wind": raw["wind_MW"] / raw["wind_capacity_MW_eia860"],
        "sun": raw["solar_MW"] / raw["solar_capacity_MW_eia860"],
    }
    return list(split(pd.DataFrame(columns), range(2021, 2025), wind=0.35, sun=0.25))


def read_us(folder: Path) -> list[Year]:
    files = {"demand": "demand", "wind": "wind_CF", "sun": "solar_CF"}
    columns = {
        name: read(folder / f"conus/CONUS_{file}_2019_2023.csv", -6).iloc[:, -1]
        for name, file in files.items()
    }
    return list(split(pd.DataFrame(columns), range(2019, 2024)))


def read_country(path: Path, code: str) -> pd.DataFrame:
    raw = read(path, 1)
    columns = {"demand": raw[f"{code}_load_actual_entsoe_transparency"]}
    for name, fuel in (("wind", "wind"), ("sun", "solar")):
        columns[name] = raw[f"{code}_{fuel}_generation_actual"] / raw[f"{code}_{fuel}_capacity"]
    frame = pd.DataFrame(columns)
    spikes = (frame - frame.rolling(5, center=True).median()).abs() > 1.5 * frame.std()
    return frame.mask(spikes)


def read_europe(folder: Path) -> list[Year]:
    """Danish solar output exceeds the stated capacity, so sun is scaled to Germany's level."""
    denmark = read_country(folder / "denmark/opsd_DK_2015_2017.csv", "DK")
    heat = read(folder / "denmark/europe_2015_heat_demand.csv", 1, ";")
    denmark["heat_demand"] = heat["DNK"].loc[:"2015-12-31"]
    germany = read_country(folder / "germany/opsd_DE_2018.csv", "DE")
    sun = germany["sun"].mean()
    return [
        *split(denmark, range(2015, 2018), sun=sun),
        *split(germany, range(2018, 2019), sun=sun),
    ]


READERS = {"texas": read_texas, "us": read_us, "europe": read_europe}


# Fitting


def joined(years: list[Year], name: str) -> Array:
    """The years end to end, with NaN where one lacks the series."""
    return np.concatenate([year.get(name, np.full(HOURS, np.nan)) for year in years])


def design(time: Array, terms: tuple[int, int]) -> Array:
    daily, yearly = waves(time, 24, terms[0]), waves(time, HOURS, terms[1])
    return (daily[:, :, None] * yearly[:, None, :]).reshape(len(time), -1)


def regress(columns: Array, target: Array, weight: Array) -> Array:
    """Weighted least squares, with a slight ridge for waves that night leaves undetermined."""
    weighted = columns.T * weight
    ridge = 1e-5 * weight.sum() * np.eye(columns.shape[1])
    return np.linalg.solve(weighted @ columns + ridge, weighted @ np.nan_to_num(target))


def fit_daylight(sun: Array, latitude: float) -> Array:
    usual = sun.reshape(-1, HOURS).mean(axis=0)
    columns = design(TIME, (3, 3))

    def misfit(guess: Array) -> Array:
        lit = columns * daylight(TIME, latitude, *guess)[:, None]
        return lit @ regress(lit, usual, np.ones(HOURS)) - usual

    return np.array([latitude, *least_squares(misfit, [12.5, 0.1], bounds=([11, 0], [14, 0.3])).x])


def fit_series(
    name: str, level: Array, weight: Array, weekend: Array
) -> tuple[FittedSeries, Array, Array]:
    """A series' figures, its weekend weights, and its normal scores (NaN where unknown)."""
    time = np.arange(len(level), dtype=float)
    usual_terms, spread_terms = TERMS[name]
    columns = np.hstack([design(time, usual_terms), weekend])
    usual, extra = np.split(regress(columns, level, weight), [np.prod(usual_terms)])
    residual = level - columns @ np.concatenate([usual, extra])

    columns = design(time, spread_terms)
    spread = np.zeros(columns.shape[1])
    spread[0] = np.log(np.nanmean(np.abs(residual[weight > 0.25])))
    for _ in range(20):  # a gamma regression of the residuals' size
        spread += regress(columns, np.abs(residual) / np.exp(columns @ spread) - 1, weight)
    residual /= np.exp(columns @ spread)

    season = season_shares(time).argmax(axis=0)
    scores = np.full(len(level), np.nan)
    departures = []
    for number in np.unique(season):
        chosen = (season == number) & (weight > 0.25)
        departures.append(np.quantile(residual[chosen], ndtr(SCORES)))
        scores[chosen] = ndtri((residual[chosen].argsort().argsort() + 0.5) / chosen.sum())
    unchanged = np.array([[0.0, 100.0], [0.0, 100.0]])
    figures = usual.reshape(usual_terms), spread.reshape(spread_terms), np.array(departures)
    return FittedSeries(*figures, unchanged), extra, scores


def fit_mixing(scores: Array) -> Array:
    """One season's mixing, from its scores' lagged correlations. Other hours are NaN."""
    count = len(scores)
    known, filled = np.isfinite(scores).astype(float), np.nan_to_num(scores)

    def lagged(first: Array, second: Array) -> Array:
        end = scores.shape[1]
        return np.array(
            [
                first[:, : end - lag] @ second[:, lag:].T
                + first[:, lag:] @ second[:, : end - lag].T
                for lag in LAGS
            ]
        )

    pairs, power = lagged(known, known), lagged(filled**2, known)
    target = lagged(filled, filled) / np.sqrt(power * power.transpose(0, 2, 1) + 1e-9)
    weight = np.sqrt(pairs / pairs[0]) * np.where(LAGS <= 2, 3, 1)[:, None, None]
    kernels = persistence(LAGS.astype(float))
    rows, columns = np.tril_indices(count)

    def covariances(guess: Array) -> Array:
        factors = np.zeros((len(kernels), count, count))
        factors[:, rows, columns] = guess.reshape(len(kernels), -1)
        factors /= np.sqrt((factors**2).sum(axis=(0, 2)))[:, None]
        return factors @ factors.transpose(0, 2, 1)

    def misfit(guess: Array) -> Array:
        return (weight * (np.tensordot(kernels.T, covariances(guess), 1) - target)).ravel()

    start = np.tile(np.eye(count)[rows, columns], len(kernels))
    values, vectors = np.linalg.eigh(covariances(least_squares(misfit, start, ftol=1e-5).x))
    return (vectors * np.sqrt(values.clip(0))[:, None]) @ vectors.transpose(0, 2, 1)


def fit_durations(figures: Figures, years: list[Year]) -> Figures:
    """Adds the corrections that bring many synthetic years onto the real duration curves."""
    climate, random = Climate(figures), np.random.default_rng(0)
    drawn = [climate.scores(random) for _ in range(SYNTHETIC_YEARS)]
    shares = np.array([0, *ndtr(DURATION_SCORES), 1])
    series = {}
    for name, one in figures.series.items():
        ours = np.quantile([climate.values(name, scores[name]) for scores in drawn], shares)
        real = np.nanquantile(joined(years, name), shares)
        if name.endswith("demand"):
            real[-1] *= HEADROOM
        curve = np.array([ours, real])
        if name == "sun":
            curve = np.hstack([np.zeros((2, 1)), curve[:, ours > 0.02]])
        series[name] = replace(one, duration=curve)
    return replace(figures, series=series)


def fit_winter_tail(figures: Figures, years: list[Year]) -> Figures:
    """Shortens the top 1 % of winter load, so that a winter's peak averages the real winters'."""
    climate, random = Climate(figures), np.random.default_rng(0)
    drawn = (climate.scores(random)["demand"] for _ in range(SYNTHETIC_YEARS))
    is_winter = season_shares(TIME)[0] >= 0.5
    ours = np.array([climate.values("demand", scores)[is_winter] for scores in drawn])
    real = np.array([year["demand"][is_winter] for year in years])
    knee = np.quantile(ours, 0.99)
    kept = (real.max(axis=1).mean() - knee) / (ours.max(axis=1).mean() - knee)
    return replace(figures, winter_tail=np.array([knee, min(kept, 1)]))


def fit(years: list[Year], latitude: float) -> Figures:
    real = {name: joined(years, name) for name in TERMS if name in years[0]}
    time = np.arange(len(years) * HOURS, dtype=float)
    sky = fit_daylight(real["sun"], latitude)
    light = daylight(time, *sky)
    ceiling = min(1.0, 1.05 * real["wind"].max())
    weekend = weekend_waves(time, joined(years, "weekday").astype(np.int64))
    series, extras, scores = {}, {}, []
    for name, values in real.items():
        weight = np.isfinite(values).astype(float)
        if name == "sun":
            level, weight = values / np.maximum(light, 1e-3), light**2
        elif name == "wind":
            level = logit((values / ceiling).clip(0.005, 0.98))
        else:
            level = np.log(values)
        days = weekend if name == "demand" else weekend[:, :0]
        series[name], extras[name], score = fit_series(name, level, weight, days)
        scores.append(score)
    mixing = [fit_mixing(np.where(share >= 0.5, scores, np.nan)) for share in season_shares(time)]
    figures = Figures(series, np.array(mixing), extras["demand"], sky, ceiling, np.ones(2))
    return fit_winter_tail(fit_durations(figures, years), years)


def table_text(figures: Figures, source: str) -> str:
    def entry(key: str, values: Array) -> str:
        rounded = (values.round(4) + 0.0).tolist()
        if values.ndim < 2:
            return f"{key} = {rounded}"
        return "\n".join([f"{key} = [", *(f"  {row}," for row in rounded), "]"])

    rows, columns = np.tril_indices(len(figures.series))
    lines = [
        "# Figures for synthetic weather, written by benchmarks/fit_weather.py.",
        "# figures.py says what each one is.",
        f"fitted_to = {json.dumps(source)}",
        entry("daylight", figures.daylight),
        entry("wind_ceiling", np.array(figures.wind_ceiling)),
        entry("winter_tail", figures.winter_tail),
        entry("weekend", figures.weekend),
        entry("mixing", figures.mixing[..., rows, columns].reshape(-1, len(rows))),
    ]
    for name, series in figures.series.items():
        lines += ["", f"[series.{name}]", *(entry(*item) for item in asdict(series).items())]
    return "\n".join(lines) + "\n"


# Comparing


def correlation(first: Array, second: Array) -> float:
    return float(np.corrcoef(first, second)[0, 1])


def statistics(year: Year) -> Iterator[tuple[str, list[float]]]:
    names = {"load": "demand", "wind": "wind", "sun": "sun"}
    days = {name: values.reshape(-1, 24) for name, values in year.items()}
    winter, summer = np.r_[0:59, 334:365], np.r_[151:243]
    yield "mean wind, sun", [year["wind"].mean(), year["sun"].mean()]
    for label in ("load", "wind"):
        yield f"{label}: percentiles 5, 50, 95", [*np.percentile(year[names[label]], [5, 50, 95])]
    for wind, sun in MIXES:
        label = f"net load {100 * wind:.0f}/{100 * sun:.0f}" if wind else "load"
        tails = [tail(net_load(year, wind, sun), hours) for hours in SPANS]
        yield f"{label}: peak", [peak for peak, _ in tails]
        yield f"{label}: top 1 %", [top for _, top in tails]
    yield "winter load: peak", [days["demand"][winter].max()]
    for label, name in names.items():
        lagged = [correlation(year[name][lag:], year[name][:-lag]) for lag in (1, 24, 72)]
        yield f"{label}: autocorrelation at 1, 24, 72 h", lagged
    for label, season in (("winter", winter), ("summer", summer)):
        load, blowing, shining = (days[name][season] for name in names.values())
        yield f"{label} load at 4, 8, 17 h", [*load.mean(axis=0)[[4, 8, 17]]]
        yield f"{label} wind at 0, 12 h", [*blowing.mean(axis=0)[[0, 12]]]
        yield f"{label} sun at 8, 12, 18 h", [*shining.mean(axis=0)[[8, 12, 18]]]
        load, blowing, shining = load.mean(axis=1), blowing.mean(axis=1), shining.mean(axis=1)
        pairs = (load, blowing), (load, shining), (blowing, shining)
        yield f"{label} days: load–wind, load–sun, wind–sun", [correlation(*p) for p in pairs]
    weekend = year.get("weekday", TIME // 24 % 7) >= 5
    yield (
        "weekend over weekday load",
        [year["demand"][weekend].mean() / year["demand"][~weekend].mean()],
    )
    if "heat_demand" in year:
        yield "heat: peak, top 1 % of hours", [*tail(year["heat_demand"], 1)]


def average_statistics(years: list[Year]) -> dict[str, str]:
    found: dict[str, list[list[float]]] = {}
    for year in years:
        for label, figures in statistics(year):
            found.setdefault(label, []).append(figures)
    return {
        label: " ".join(f"{figure:.2f}" for figure in np.mean(figures, axis=0))
        for label, figures in found.items()
    }


def print_comparison(real: dict[str, list[Year]]) -> None:
    columns = {}
    for climate, years in real.items():
        columns[f"{climate}, real"] = average_statistics(years)
        synthetic = [weather_year(climate, 1, year) for year in range(SYNTHETIC_YEARS)]
        columns[f"{climate}, synthetic"] = average_statistics(synthetic)
    print("| statistic |", " | ".join(columns), "|")
    print("|---" * (len(columns) + 1) + "|")
    for label in columns["europe, synthetic"]:
        print(f"| {label} |", " | ".join(one.get(label, "none") for one in columns.values()), "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("profiles", type=Path, help="holds ercot, conus, denmark and germany")
    parser.add_argument("--compare-only", action="store_true", help="leave the tables as they are")
    arguments = parser.parse_args()
    try:
        real = {climate: reader(arguments.profiles) for climate, reader in READERS.items()}
    except FileNotFoundError as error:
        parser.error(f"{error.filename} is missing")
    if not arguments.compare_only:
        for climate, years in real.items():
            text = table_text(fit(years, LATITUDES[climate]), SOURCES[climate])
            (TABLES / f"{climate}.toml").write_text(text, encoding="utf-8")
    print_comparison(real)


if __name__ == "__main__":
    main()
