"""Synthetic hours for a case, and weather years that a plan has not seen."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ..case.case import Case
from ..case.hours import PRICE, SYNTHETIC, SYNTHETIC_PRICE, TEMPERATURE, Hours
from ..case.plants import fuel_costs
from ..case.schema import Floats, Ints, Technology
from ..case.units import HOURS_PER_YEAR
from .adapting import load_in
from .fuel_seasons import GAS_SEASONS, with_seasons_column
from .generator import CLIMATES, PLACES, typical_year, weather_year
from .inflow import (
    Inflow,
    by_row,
    inflow_of,
    normal_year,
    spread_in,
    spread_of,
    varying_name,
    wet_and_dry,
)
from .price import CURRENCIES, MARKETS, neighbours_price

_SEED = 1
_WORDS = {"wind": r"wind", "sun": r"solar|\bsun|\bpv|photovolt"}
_OF_OUTAGES = "outage_rate", "unit_size", "repair_hours", "outage_curve"
_WEEK = 168  # hours
_TREND_YEARS = 4  # fewer cannot tell a trend in the peak from the weather
_UNSEEN_YEARS = 40  # of inflow, after which they repeat
_SEASON = 3  # weeks either side


class Site(NamedTuple):
    """What synthetic weather is made for."""

    climate: str
    southern: bool = False
    latitude: int | None = None

    @property
    def source(self) -> str:
        """A saved case keeps no other record of its site, so these words are fixed."""
        text = f"{SYNTHETIC} weather of {PLACES[self.climate]}"
        text += ", for the southern hemisphere" if self.southern else ""
        if self.latitude is None:
            return text
        return f"{text}, with the sun of {abs(self.latitude)}° {'S' if self.latitude < 0 else 'N'}"

    def year(self, number: int, seed: int = _SEED) -> dict[str, Floats]:
        return weather_year(
            self.climate, seed, number, southern=self.southern, latitude=self.latitude
        )

    def typical(self, after: int = 0) -> dict[str, Floats]:
        return self.year(typical_year(self.climate, _SEED, self.southern) + after)


def _flattened(output: Floats, mean: float) -> Floats:
    """Output per MW with a higher mean, which levels off at nameplate as a better site's does."""
    low, high = 0.0, 100.0
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if np.tanh(middle * output).mean() < mean else (low, middle)
    return np.tanh(low * output)


def _column(name: str, year: Mapping[str, Floats], typical: Mapping[str, Floats]) -> Floats:
    """A series of the generator's, or one such as `wind 48 %` that is made from it."""
    kind, _, share = name.removesuffix(" %").partition(" ")
    if not share:
        return year[kind]
    return _flattened(year[kind], float(share) / 100 * year[kind].mean() / typical[kind].mean())


def may_follow_weather(tech: Technology) -> bool:
    return tech.is_plant and not tech.ready_profile


def _weather_kind(tech: Technology) -> str:
    """`wind`, `sun` or nothing, by its profile or else by its name."""
    text = (tech.profile or tech.kind or tech.technology).lower()
    if tech.outage_rate or tech.is_reservoir or not may_follow_weather(tech):
        return ""
    return next((kind for kind, words in _WORDS.items() if re.search(words, text)), "")


def matching_column(tech: Technology, hours: Hours) -> str:
    """The column that a technology seems to follow, if any."""
    kind = _weather_kind(tech)
    alike = [name for name in hours.columns if kind and re.search(_WORDS[kind], name.lower())]
    named = [name for name in (tech.profile, tech.technology, kind) if name in hours.columns]
    alike += [name for name in hours.columns if tech.is_reservoir and "inflow" in name.lower()]
    return next(iter([*named, *alike]), "") if may_follow_weather(tech) else ""


def with_normal_year(
    hours: Hours, step: float, inflow: Inflow, is_record: bool = False
) -> tuple[Hours, str]:
    """With a new column for this inflow, and its name, which has the spread unless `is_record`."""
    names = (f"inflow {n}" if is_record else varying_name(n, spread_of(inflow)) for n in count(1))
    name, year = next(name for name in names if name not in hours.columns), normal_year(inflow)
    flow = (by_row(year, hours, step, hours.rows) / year.mean()).round(4)
    return Hours.of({**hours.columns, name: flow}, hours.time, hours.source), name


def _with_inflows(
    case: Case, hours: Hours, step: float, profiles: Mapping[str, str]
) -> tuple[Hours, dict[str, str]]:
    """A reservoir that is given no column keeps its inflow, as do the plants that share it."""
    kept, old = dict[str, str](), case.weather or case.hours
    for tech in case.technologies:
        if (
            old
            and tech.is_reservoir
            and not profiles.get(tech.technology)
            and tech.profile not in kept
        ):
            inflow = inflow_of(old, case.settings.step_hours, tech.profile)
            hours, kept[tech.profile] = with_normal_year(hours, step, inflow)
    return hours, {
        tech.technology: profiles.get(tech.technology) or kept.get(tech.profile, "")
        for tech in case.technologies
    }


def with_hours(
    case: Case, hours: Hours, profiles: Mapping[str, str], step: float | None = None
) -> Case:
    """The case with these hours, and these profiles by technology. `step` is theirs, if not the
    case's.

    Where it had no hours, a plant with a firm share is taken to be that ready in every hour.
    Of `lost_columns`, a price becomes the new hours' own or a synthetic one, at the same mean; a
    ready profile becomes its mean; and a zone follows the region's demand.
    """
    step, given = step or case.settings.step_hours, hours
    (hours, profiles), lost = _with_inflows(case, hours, step, profiles), lost_columns(case, hours)
    if GAS_SEASONS in case.profiles and GAS_SEASONS not in hours.columns:
        site = _site_of(hours) or (case.hours and _site_of(case.hours))
        hours = with_seasons_column(hours, step, bool(site and site.southern))

    def fitted(tech: Technology) -> Technology:
        profile = profiles.get(tech.technology, "")
        if (
            tech.is_demand_side
            and tech.paid_if_unused
            and not profile
            and "demand" in hours.columns
        ):
            most = np.floor(1e4 / hours.shape("demand").max()) / 1e4  # savings follow the load
            return replace(tech, profile="demand", availability=min(tech.availability or 1, most))
        is_new = profile not in given.columns or tech.is_reservoir
        if tech.availability is None and profile != tech.profile and is_new:
            tech = replace(tech, availability=round(float(case.base("availability", tech)[0]), 4))
        if not (case.hours or profile or tech.is_store or tech.is_part) and tech.ready_share == 1:
            ready = max(tech.firm_share, tech.availability or 0)
            is_given = tech.firm_share and ready <= 1 - tech.outage_rate
            tech = replace(tech, ready_share=ready if is_given else 1.0)
        if tech.price_profile in lost:
            mean = round(float(case.own("cost", tech)[0]), 4)
            tech = replace(tech, price_profile=PRICE, cost=mean if tech.cost is None else tech.cost)
        if case.hours and tech.ready_profile in lost:
            ready = tech.ready * float(case.hours.columns[tech.ready_profile].mean())
            tech = replace(tech, ready_profile="", ready_share=round(ready, 4))
        if profile and tech.outage_rate:  # a profile holds its outages
            usual = {name: getattr(Technology, name) for name in _OF_OUTAGES}
            tech = replace(tech, **usual)
        return replace(tech, profile=profile)

    zones = tuple(replace(z, profile="") if z.profile in lost else z for z in case.zones)
    case = replace(
        case,
        technologies=tuple(map(fitted, case.technologies)),
        hours=hours,
        zones=zones,
        weather=None,
    ).with_settings(step_hours=step)
    return (with_price(case) if PRICE in case.profiles else case).with_settings(use_hours=True)


def lost_columns(case: Case, hours: Hours) -> list[str]:
    """The prices, ready profiles and zones' loads that the case follows, and these hours lack."""
    names = [name for t in case.technologies for name in (t.price_profile, t.ready_profile)]
    names += [zone.profile for zone in case.zones]
    kept = {"", GAS_SEASONS, *hours.columns}
    return [name for name in dict.fromkeys(names) if name not in kept]


def with_synthetic_hours(
    case: Case, climate: str, southern: bool = False, years: int = 1, latitude: int | None = None
) -> Case:
    """With one year, the climate's most typical; with more, that one and those after it."""
    site = Site(climate, southern, latitude)
    weather = [site.typical(n) for n in range(years)]
    profiles = {}
    for tech in case.technologies:
        if kind := _weather_kind(tech):
            mean = 0 if tech.availability is None else case.base("availability", tech).max()
            fits = weather[0][kind].max() / weather[0][kind].mean() * mean <= 1
            profiles[tech.technology] = kind if fits else f"{kind} {100 * mean:.0f} %"
    names = ["demand", *(["heat_demand"] if case.series("heat_demand") else []), *profiles.values()]
    columns = {
        name: np.concatenate([_column(name, year, weather[0]) for year in weather]).round(4)
        for name in dict.fromkeys(names)
    }
    columns[TEMPERATURE] = np.concatenate([year[TEMPERATURE] for year in weather]).round(1)
    hours = Hours.of(columns, source=site.source)
    return with_hours(case, hours, profiles, 1.0)


def _drivers(columns: Mapping[str, Floats], usual: Hours) -> dict[str, Floats]:
    """Load, wind and sun, in means of the usual hours. One that is absent is flat."""
    drivers, flat = {}, np.ones(len(next(iter(columns.values()))))
    for kind, words in {"demand": r"^demand$", **_WORDS}.items():
        names = [name for name in usual.columns if re.search(words, name.lower())]
        shapes = [columns[name] / usual.columns[name].mean() for name in names]
        drivers[kind] = np.mean(shapes or [flat], axis=0)
    return drivers


def _market_of(case: Case, hours: Hours) -> str:
    """The climate that the hours or the case's name tell of, or else that of its currency."""
    for text in hours.source, case.name:
        if named := [climate for climate, place in PLACES.items() if place in text]:
            return named[0]
    return "us" if case.currency == "USD" else "europe"


def with_price(case: Case) -> Case:
    """The case with a synthetic `price` among its hours, where it has hours and no such column.

    No exchange rate is known, so in another currency the level is that of the case's own plants.
    """
    if not (hours := case.hours) or PRICE in hours.columns:
        return case
    climate, own = _market_of(case, hours), _drivers(hours.columns, hours)
    level = MARKETS[climate].level
    if case.currency not in CURRENCIES:
        level = float(np.median(fuel_costs(case) or [level]))
    price = (level * neighbours_price(own, own, climate, case.settings.step_hours)).round(2)
    source = (hours.source or "The case's own hours") + SYNTHETIC_PRICE
    return replace(case, hours=Hours.of({**hours.columns, PRICE: price}, hours.time, source))


def _is_every_year(name: str) -> bool:
    """Whether a column holds a normal year's seasons, and no weather."""
    return name == GAS_SEASONS or spread_in(name) is not None


def _site_of(hours: Hours) -> Site | None:
    source = hours.source.removesuffix(SYNTHETIC_PRICE)
    names = hours.columns.keys() - ({PRICE} if source != hours.source else set())
    names = {name for name in names if name != TEMPERATURE and not _is_every_year(name)}
    generated = all(re.fullmatch(r"(heat_)?demand|(wind|sun)( \d+ %)?", name) for name in names)
    sun = re.search(r"(\d+)° ([NS])$", source)
    latitude = int(sun[1]) * (-1 if sun[2] == "S" else 1) if sun else None
    sites = (Site(climate, south, latitude) for climate in CLIMATES for south in (False, True))
    return next((site for site in sites if generated and site.source == source), None)


def _as_columns(
    year: Mapping[str, Floats], typical: Mapping[str, Floats], hours: Hours, step: float
) -> dict[str, Floats]:
    """A year of the generator as the columns of these hours, but for their price."""
    made = {
        name: in_steps(_column(name, year, typical), step)
        for name in dict.fromkeys([*hours.columns, TEMPERATURE])
        if name != PRICE and not _is_every_year(name)
    }
    rows = len(made[TEMPERATURE])
    if "demand" in made and hours.rows == rows:
        usual = in_steps(typical["demand"], step)
        made["demand"] = load_in(made["demand"], usual, hours.columns["demand"])
    return made | {n: np.resize(hours.columns[n], rows) for n in hours.columns if _is_every_year(n)}


def in_steps(values: Floats, step: float) -> Floats:
    """Hourly values as the means of so many hours. A step that does not fit the year is none."""
    is_whole = step > 1 and float(step).is_integer() and HOURS_PER_YEAR % step == 0
    return values.reshape(-1, int(step)).mean(axis=1) if is_whole else values


def further_years(hours: Hours, step: float, number: int) -> Hours | None:
    """For synthetic hours: so many years of their generator end to end, with no price."""
    if not (site := _site_of(hours)):
        return None
    typical = site.typical()
    years = [_as_columns(site.year(n), typical, hours, step) for n in range(number)]
    columns = {name: np.concatenate([year[name] for year in years]) for name in years[0]}
    return Hours.of(columns, source=hours.source)


def _without_growth(load: Floats, starts: Ints) -> Floats:
    """Each year, from its start, with the last one's mean. Where peaks have outgrown the mean, or
    fallen behind it, that trend is taken out too."""
    years = np.split(load, starts[1:])
    swings = np.array([year.max() / year.mean() - 1 for year in years])
    trend = np.ones(len(years))
    if len(years) >= _TREND_YEARS and swings.all():
        trend = np.exp(np.polyfit(range(len(years)), np.log(swings), 1)[0] * np.arange(len(years)))
    shapes = (1 + (y / y.mean() - 1) * by for y, by in zip(years, trend[-1] / trend, strict=True))
    return np.concatenate(list(shapes)).clip(0) * years[-1].mean()


def with_years_apart(case: Case, latest: bool = False) -> Case:
    """A case with several years of its own hours is planned on one, and judged on all.

    That one is the `latest` whole year, or else that whose peak demand is the median.
    """
    hours, rows = case.hours, round(HOURS_PER_YEAR / case.settings.step_hours)
    if not hours or hours.is_synthetic or hours.rows < 2 * rows:
        return case
    starts = np.arange(hours.rows // rows) * rows
    new_years = [n for n, time in enumerate(hours.time) if re.search(r"-01-01[ T]00:00", time)]
    starts = np.array([n for n in new_years if n + rows <= hours.rows] or starts)
    loads = {"demand", *(zone.profile for zone in case.zones)} & hours.columns.keys()
    steady = {name: _without_growth(hours.columns[name], starts) for name in loads}
    hours = Hours.of({**hours.columns, **steady}, hours.time, hours.source)
    demand = hours.shape("demand")
    peaks = [demand[n : n + rows].max() for n in starts]
    first = starts[-1 if latest else np.argsort(peaks)[len(peaks) // 2]]
    columns = {name: values[first : first + rows] for name, values in hours.columns.items()}
    one = Hours.of(columns, hours.time[first : first + rows], hours.source)
    return replace(case, hours=one, weather=hours)


def _has_years(hours: Hours, step: float) -> bool:
    return hours.rows * step >= HOURS_PER_YEAR - 24 and (_WEEK / step).is_integer()


def _inflows(hours: Hours, rows: int, seed: int, number: int) -> dict[str, Floats]:
    """A numbered wet or dry year of each inflow that has a spread."""
    normal = {name: np.resize(hours.columns[name], rows) for name in hours.columns}
    return {
        name: flow * wet_and_dry(flow, spread, _UNSEEN_YEARS, 1 + seed)[number % _UNSEEN_YEARS]
        for name, flow in normal.items()
        if (spread := spread_in(name)) is not None
    }


def unseen_weather(
    hours: Hours, step: float, seed: int
) -> Callable[[int], dict[str, Floats]] | None:
    """Numbered years like these hours but other than them. None for less than a year of hours."""
    if site := _site_of(hours):
        typical = site.typical()

        def generated(number: int) -> dict[str, Floats]:
            year = site.year(number, _SEED + 1 + seed)
            made = _as_columns(year, typical, hours, HOURS_PER_YEAR / hours.rows)
            made |= _inflows(hours, len(made["demand"]), seed, number)
            if PRICE in hours.columns:
                new, own = _drivers(made, hours), _drivers(hours.columns, hours)
                shape = neighbours_price(new, own, site.climate, step, seed + 1, number)
                made[PRICE] = shape * hours.columns[PRICE].mean()
            return made

        return generated
    if not _has_years(hours, step):
        return None
    week, length = round(_WEEK / step), round(HOURS_PER_YEAR / step)
    years = max(1, round(hours.rows / length))

    def reshuffled(number: int) -> dict[str, Floats]:
        random, weeks = np.random.default_rng([seed, number]), np.arange(53)
        moved = weeks + random.integers(-_SEASON, _SEASON + 1, len(weeks))
        moved += np.round(random.integers(years, size=len(weeks)) * length / week).astype(int)
        rows = (moved[:, None] * week + np.arange(week)).ravel()[:length] % hours.rows
        made = {name: values[rows] for name, values in hours.columns.items()}
        return made | _inflows(hours, length, seed, number)

    return reshuffled


def unseen_text(hours: Hours, step: float) -> str:
    """What `unseen_weather` gives, in words."""
    if _site_of(hours):
        return "synthetic weather years that the plan has not seen"
    if _has_years(hours, step):
        return (
            "weather years that the plan has not seen, each made of whole weeks drawn from the "
            "same season of the case's own hours, so none has a worse week than those"
        )
    return "passes through the case's own hours, which are too few to make other weather from"
