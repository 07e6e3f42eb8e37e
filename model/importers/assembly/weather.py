"""Gives an imported case its hours: those that were read, and synthetic ones for the rest."""

from dataclasses import dataclass, replace

import numpy as np

from ...case.case import Case
from ...case.hours import LOADS, TEMPERATURE, Hours
from ...case.schema import Floats, Ints
from ...case.units import HOURS_PER_YEAR, significant
from ...catalogue.regions import KnownRegion, place_of
from ...files.reading.time_labels import stamps, step_of
from ...weather.generator import PLACES, typical_year, weather_year
from ...weather.hours import with_hours, with_synthetic_hours
from ..hourly.content import zone_name
from .provenance import ASSUMED, GivenHours, Record

SERIES = {"demand": "load", "wind": "wind", "sun": "sun"}
_COLUMNS = {"Wind": "wind", "Solar": "sun"}
_SEED = 1
_PER_MW = 0.3, 1.05  # the best hour of a series that is output per MW lies between these
_NOTICEABLE = 1.02  # a smaller cut in the share that a plant runs needs no warning
_NEAR = 2  # hours by which daily patterns may differ without being in other time zones


@dataclass(frozen=True)
class Weather:
    climate: str
    southern: bool
    given: GivenHours | None = None

    @property
    def place(self) -> str:
        name = PLACES[self.climate]
        return f"{name}, southern hemisphere" if self.southern else name

    @property
    def synthetic(self) -> dict[str, Floats]:
        year = typical_year(self.climate, _SEED, self.southern)
        return weather_year(self.climate, _SEED, year, southern=self.southern)

    @property
    def columns(self) -> dict[str, Floats]:
        return dict(self.given.hours.columns) if self.given else {}

    @property
    def load_peak(self) -> float:
        """The highest load, as a multiple of the mean."""
        load = self.columns.get("demand", self.synthetic["demand"])
        return float(load.max() / load.mean())

    def usual_shares(self) -> dict[str, float]:
        """The share of the year that wind and sun run: as read, where that is output per MW."""
        shares = {}
        for source, name in _COLUMNS.items():
            values = self.columns.get(name)
            is_whole = self.given is not None and self.given.is_whole_years
            if values is None or not (is_whole and _PER_MW[0] < values.max() <= _PER_MW[1]):
                values = self.synthetic[name]
            shares[source] = round(float(values.mean()), 3)
        return shares


def nearest_climate(region: str) -> tuple[str, bool]:
    """The climate, and whether it is in the southern hemisphere. An unknown name gets `us`."""
    place = place_of(region) or KnownRegion(region)
    return place.climate, place.hemisphere == "south"


def with_weather(case: Case, weather: Weather, record: Record) -> Case:
    given = weather.given
    age = _years_back(given.hours) if given else np.zeros(1, int)
    generated = with_synthetic_hours(case, weather.climate, weather.southern, int(age.max()) + 1)
    absent = [words for name, words in SERIES.items() if name not in weather.columns]
    if case.series("heat_demand") and "heat_demand" not in weather.columns:
        absent.append("heat")
    if absent:
        apart = " So they do not share their hot, cold or calm days with the hours that were read."
        record.assumptions.append(
            f"The hours of {_joined(absent)} are synthetic: they are like the weather of "
            f"{weather.place}, and are no record of this region's.{apart if given else ''}"
        )
    for name, words in SERIES.items():
        if given and name in given.origins:
            record.figure(f"Hours of {words}", _length(given), *given.origins[name])
        else:
            size = _length(given) if given else f"{HOURS_PER_YEAR:,} hours"
            record.figure(f"Hours of {words}", size, ASSUMED, f"Synthetic: {weather.place}")
    if given is None:
        return generated
    assert generated.hours is not None
    rows, columns = _hours_of_year(given.hours, weather, record), weather.columns
    rows += HOURS_PER_YEAR * age
    profiles, loads = {}, generated.hours.columns.keys() & LOADS
    for tech in generated.technologies:
        if kind := tech.profile.partition(" ")[0]:
            profiles[tech.technology] = kind if kind in weather.columns else tech.profile
    for name in {*loads, *profiles.values()} - columns.keys():
        columns[name] = generated.hours.columns[name][rows]
    source = f"from {', '.join(dict.fromkeys(file for _, file in given.origins.values()))}"
    if given.utc_offset is not None:  # by which a price is put on the same clock later
        source += f", in {zone_name(given.utc_offset)}"
    if absent:
        source += f", with synthetic {_joined(absent)}"
    if not given.is_whole_years:
        source = f"part of a year, {source}"
    if "demand" not in given.hours.columns:
        columns.setdefault(TEMPERATURE, generated.hours.columns[TEMPERATURE][rows])
    if TEMPERATURE in given.origins:
        record.figure("Hours of temperature", _length(given), *given.origins[TEMPERATURE])
    elif TEMPERATURE not in columns:
        record.figure("Hours of temperature", _length(given), ASSUMED, "Estimated from the load")
    kept = columns.keys() & {*loads, *profiles.values(), TEMPERATURE}
    columns = {name: columns[name] for name in sorted(kept) if columns[name].any()}
    profiles = {tech: name for tech, name in profiles.items() if name in columns}
    hours = Hours.of(columns, given.hours.time, source)
    return with_hours(case, hours, profiles, step_of(hours.time))


def _joined(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _length(given: GivenHours) -> str:
    hours = given.hours.rows * step_of(given.hours.time)
    return f"{hours:,.0f} hours" + ("" if given.is_whole_years else f", {hours / 24:,.0f} days")


def _years_back(hours: Hours) -> Ints:
    """For each row, how many whole years lie after it. Each gets synthetic weather of its own."""
    rows = round(HOURS_PER_YEAR / step_of(hours.time))
    return np.minimum(np.arange(hours.rows)[::-1] // rows, max(hours.rows // rows - 1, 0))


def _hours_of_year(hours: Hours, weather: Weather, record: Record) -> Ints:
    """For each row, the synthetic year's hour that is in the same season and time of day."""
    times = stamps(hours.time)
    rows = np.arange(hours.rows)
    if times is not None:
        rows = (times - times.astype("datetime64[Y]")).astype("timedelta64[h]").astype(np.int64)
    name = next((name for name in ("sun", "demand") if name in hours.columns), None)
    if name and hours.rows >= 24 and SERIES.keys() - hours.columns.keys():
        usual = weather.synthetic[name]
        values = hours.columns[name] - hours.columns[name].mean()
        shift = max(range(-11, 13), key=lambda by: values @ usual[(rows + by) % HOURS_PER_YEAR])
        if abs(shift) > _NEAR:
            rows = rows + shift
            record.assumptions.append(
                f"By the daily pattern of {SERIES[name]}, the file's clock is about {abs(shift)} "
                "hours off local time. The synthetic hours were moved to match it."
            )
    return rows % HOURS_PER_YEAR


def within_nameplate(case: Case, record: Record) -> Case:
    """No plant runs so much of the year that its best hour would pass its capacity."""
    technologies, hours = [], case.hours
    assert hours is not None
    for tech in case.technologies:
        most = np.floor(1e4 / hours.shape(tech.profile).max()) / 1e4 if tech.profile else 1
        if tech.availability and tech.availability > most:
            if tech.availability > _NOTICEABLE * most:
                record.warnings.append(
                    f"{tech.technology} runs {significant(100 * most)} % of the year in place of "
                    f"{significant(100 * tech.availability)} %: with these hours, any more would "
                    "pass its capacity in its best hour."
                )
            tech = replace(tech, availability=float(most))
        technologies.append(tech)
    return replace(case, technologies=tuple(technologies))
