"""Gives an imported case its hours: those that were read, and synthetic ones for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...case.case import Case
from ...case.hours import LOADS, TEMPERATURE, Hours
from ...case.schema import Floats, Ints
from ...case.units import HOURS_PER_YEAR, significant
from ...catalogue.region_figures import figure_of
from ...catalogue.regions import KnownRegion
from ...files.reading.time_labels import stamps, step_of
from ...weather.adapting import TROPICS, load_like, sun_yield
from ...weather.generator import PLACES
from ...weather.hours import Site, with_hours, with_synthetic_hours
from ..hourly.content import zone_name
from .provenance import ASSUMED, PUBLIC, GivenHours, Record

SERIES = {"demand": "load", "wind": "wind", "sun": "sun"}
_COLUMNS = {"Wind": "wind", "Solar": "sun"}
_WIND = 0.28  # of the year, assumed outside the US: about the median of the countries' fleets
_TRACKING = 1.3  # a US farm's output for each MW of inverters, over that of a MW of fixed panels
_PER_MW = 0.3, 1.05  # the best hour of a series that is output per MW lies between these
_NOTICEABLE = 1.02  # a smaller cut in the share that a plant runs needs no warning
_NEAR = 2  # hours by which daily patterns may differ without being in other time zones


@dataclass(frozen=True)
class Weather:
    climate: str
    southern: bool
    given: GivenHours | None = None
    region: KnownRegion | None = None

    @property
    def latitude(self) -> int | None:
        figure = figure_of(self.region, "latitude")
        return round(abs(figure.values[0])) * (-1 if self.southern else 1) if figure else None

    @property
    def is_tropical(self) -> bool:
        return self.latitude is not None and abs(self.latitude) < TROPICS

    @property
    def is_in_us(self) -> bool:
        """Whose climates are fitted to its own wind and sun, but for Alaska's and Hawaii's."""
        return self.region is None or (
            self.region.is_in_us and not self.region.traits.count("isolated")
        )

    @property
    def site(self) -> Site:
        return Site(self.climate, self.southern, None if self.is_in_us else self.latitude)

    @property
    def place(self) -> str:
        name = PLACES[self.climate]
        if self.latitude is not None and not self.is_in_us:
            side = "south" if self.southern else "north"
            return f"{name}, adapted to {abs(self.latitude)}° {side}"
        return f"{name}, southern hemisphere" if self.southern else name

    @property
    def months(self) -> Sequence[float] | None:
        """The seasons of its load, where they are not the climate's."""
        figure = figure_of(self.region, "months")
        return figure.values if figure else [1.0] * 12 if self.is_tropical else None

    @property
    def peak(self) -> float | None:
        return figure.values[0] if (figure := figure_of(self.region, "peak")) else None

    @cached_property
    def synthetic(self) -> dict[str, Floats]:
        year = self.site.typical()
        return year | {"demand": load_like(year["demand"], self.months, self.peak)}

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
                values = np.array(self._usual_share(name))
            shares[source] = round(float(values.mean()), 3)
        return shares

    def _usual_share(self, name: str) -> float:
        if name == "sun" and self.latitude is not None and self.region and self.region.is_in_us:
            return _TRACKING * sun_yield(self.latitude)
        own = float(self.synthetic[name].mean())
        return min(own, _WIND) if name == "wind" and not self.is_in_us else own


def nearest_climate(place: KnownRegion | None) -> tuple[str, bool]:
    """The climate, and whether it is in the southern hemisphere. An unknown place gets `us`."""
    place = place or KnownRegion("")
    return place.climate, place.hemisphere == "south"


def with_weather(case: Case, weather: Weather, record: Record) -> Case:
    given = weather.given
    age = _years_back(given.hours) if given else np.zeros(1, int)
    generated = with_synthetic_hours(
        case, weather.climate, weather.southern, int(age.max()) + 1, weather.site.latitude
    )
    made = generated.hours
    assert made
    if made.rows == HOURS_PER_YEAR:
        own = {**made.columns, "demand": weather.synthetic["demand"].round(4)}
        generated = replace(generated, hours=Hours.of(own, made.time, made.source))
    if "demand" not in weather.columns:
        for what, words in ("months", "Seasons of load"), ("peak", "Peak load"):
            if figure := figure_of(weather.region, what):
                sizes = " to ".join(dict.fromkeys(f"{f(figure.values):.2f}" for f in (min, max)))
                record.figure(words, f"{sizes} times the mean", PUBLIC, figure.publisher)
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
