"""Synthetic hours for a case, and weather years that a plan has not seen."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ..case.case import Case
from ..case.hours import SYNTHETIC, Hours
from ..case.schema import Floats, Technology
from ..case.units import HOURS_PER_YEAR
from .generator import CLIMATES, PLACES, typical_year, weather_year

_SEED = 1
_WORDS = {"wind": r"wind", "sun": r"solar|\bsun|\bpv|photovolt"}
_WEEK = 168  # hours
_SEASON = 3  # weeks either side


def _source(climate: str, southern: bool) -> str:
    """A saved case keeps no other record of its climate, so these words are fixed."""
    hemisphere = ", for the southern hemisphere" if southern else ""
    return f"{SYNTHETIC} weather of {PLACES[climate]}{hemisphere}"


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


def _weather_kind(tech: Technology) -> str:
    """`wind`, `sun` or nothing, by its profile or else by its name."""
    text = "" if tech.storage_hours else (tech.profile or tech.kind or tech.technology).lower()
    return next((kind for kind, words in _WORDS.items() if re.search(words, text)), "")


def matching_column(tech: Technology, hours: Hours) -> str:
    """The column that a technology seems to follow, if any."""
    kind = _weather_kind(tech)
    alike = [name for name in hours.columns if kind and re.search(_WORDS[kind], name.lower())]
    named = [name for name in (tech.profile, tech.technology, kind) if name in hours.columns]
    return "" if tech.storage_hours else next(iter([*named, *alike]), "")


def with_hours(case: Case, hours: Hours, profiles: Mapping[str, str]) -> Case:
    """The case with these hours, and these profiles by technology.

    Where it had no hours, a plant with a firm share is taken to be that ready in every hour.
    """

    def fitted(tech: Technology) -> Technology:
        profile = profiles.get(tech.technology, "")
        if tech.availability is None and profile != tech.profile and not profile:
            tech = replace(tech, availability=round(float(case.base("availability", tech)[0]), 4))
        if not (case.hours or profile or tech.storage_hours) and tech.ready_share == 1:
            ready = max(tech.firm_share, tech.availability or 0)
            tech = replace(tech, ready_share=ready if tech.firm_share else 1.0)
        return replace(tech, profile=profile)

    case = replace(case, technologies=tuple(map(fitted, case.technologies)), hours=hours)
    return case.with_settings(use_hours=True)


def with_synthetic_hours(case: Case, climate: str, southern: bool = False, years: int = 1) -> Case:
    """With one year, the climate's most typical; with more, that one and those after it."""
    first = typical_year(climate, _SEED, southern)
    weather = [weather_year(climate, _SEED, first + n, southern=southern) for n in range(years)]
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
    hours = Hours.of(columns, source=_source(climate, southern))
    return with_hours(case, hours, profiles).with_settings(step_hours=1)


def _climate_of(hours: Hours) -> tuple[str, bool] | None:
    generated = all(
        re.fullmatch(r"(heat_)?demand|(wind|sun)( \d+ %)?", name) for name in hours.columns
    )
    places = ((climate, southern) for climate in CLIMATES for southern in (False, True))
    return next((place for place in places if generated and _source(*place) == hours.source), None)


def _has_years(hours: Hours, step: float) -> bool:
    return hours.rows * step >= HOURS_PER_YEAR - 24 and (_WEEK / step).is_integer()


def unseen_weather(
    hours: Hours, step: float, seed: int
) -> Callable[[int], dict[str, Floats]] | None:
    """Numbered years like these hours but other than them. None for less than a year of hours."""
    if place := _climate_of(hours):
        climate, southern = place
        usual = weather_year(
            climate, _SEED, typical_year(climate, _SEED, southern), southern=southern
        )

        def generated(number: int) -> dict[str, Floats]:
            year = weather_year(climate, _SEED + 1 + seed, number, southern=southern)
            return {name: _column(name, year, usual) for name in hours.columns}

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
        return {name: values[rows] for name, values in hours.columns.items()}

    return reshuffled


def unseen_text(hours: Hours, step: float) -> str:
    """What `unseen_weather` gives, in words."""
    if _climate_of(hours):
        return "synthetic weather years that the plan has not seen"
    if _has_years(hours, step):
        return (
            "weather years that the plan has not seen, each made of whole weeks drawn from the "
            "same season of the case's own hours, so none has a worse week than those"
        )
    return "passes through the case's own hours, which are too few to make other weather from"
