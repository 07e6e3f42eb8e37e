"""The world, as against a planner's own fleet and choices."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .case import Case
from .parameters import INPUTS
from .schema import BranchRow, Series, Settings, Technology, specs


def same_region(one: Case, other: Case) -> bool:
    """Whether two cases plan the same years of the same place, however they were edited.

    Half their rows of history are the same; or else half their existing plants; or else those
    plants' names, and the first year's demand.
    """
    if one.currency != other.currency or not np.array_equal(one.years, other.years):
        return False

    def share(of: Callable[[Case], set[Any]]) -> bool:
        ours, theirs = of(one), of(other)
        return 2 * len(ours & theirs) >= max(min(len(ours), len(theirs)), bool(ours or theirs))

    if _history(one) and _history(other):
        return share(_history)
    is_as_large = bool(np.isclose(one.base("demand")[0], other.base("demand")[0]))
    return share(_fleet) or (is_as_large and share(lambda case: {name for name, _ in _fleet(case)}))


def _history(case: Case) -> set[Any]:
    rows = (row.points for row in case.yearly if row.parameter == "actual_generation")
    return {points for points in rows if any(value for _, value in points)}


def _fleet(case: Case) -> set[tuple[str, float]]:
    return {(tech.technology, tech.capacity) for tech in case.technologies if tech.capacity}


def _key(row: Series | BranchRow) -> tuple[str, str]:
    return row.parameter, row.technology


def in_world(case: Case, world: Case) -> Case:
    """A case's own plants, limits and weights, with another's demand, prices and weather.

    A technology that the world does not have keeps its own costs.
    """
    theirs = {tech.technology: tech for tech in world.technologies}
    names = {tech.technology for tech in case.technologies}
    shared = {name for name, kind in INPUTS.items() if kind.world}

    def is_worldly(row: Series) -> bool:
        if INPUTS.get(row.parameter, INPUTS["demand"]).by_fuel:
            return bool(world.series(row.parameter, row.technology) and case.owners(*_key(row)))
        return row.parameter in shared and row.technology in ("", *(names & theirs.keys()))

    def for_us(row: BranchRow) -> BranchRow:
        if not row.parameter or case.owners(*_key(row)):
            return row
        return BranchRow(year=row.year, branch=row.branch, probability=row.probability)

    def as_theirs(tech: Technology) -> Technology:
        if (twin := theirs.get(tech.technology)) is None:
            return tech
        twin = replace(twin, cost=float(world.own("cost", twin)[0])) if twin.cost is None else twin
        costs = {n: getattr(twin, n) for n in shared if hasattr(twin, n)}
        if tech.heat_rate and twin.heat_rate:
            return replace(tech, **costs)
        return replace(tech, **costs, heat_rate=twin.heat_rate, fuel=twin.fuel or tech.fuel)

    technologies = tuple(map(as_theirs, case.technologies))
    settings = {
        name: getattr(world.settings, name)
        for name, spec in specs(Settings).items()
        if spec.group == "world"
    }
    profiles = set(case.profiles)
    shares_weather = bool(world.hours and case.hours and profiles <= world.hours.columns.keys())
    places = ({(zone.zone, zone.profile) for zone in each.zones} for each in (case, world))
    if shares_zones := next(places) == next(places):  # likewise for one made without zones
        settings["use_zones"] = world.settings.use_zones
    if shares_weather:  # a plan that was made without hours meets them all the same
        settings |= {name: getattr(world.settings, name) for name in ("use_hours", "step_hours")}
    return replace(
        case,
        settings=replace(case.settings, **settings),
        technologies=technologies,
        yearly=(
            *(row for row in case.yearly if not is_worldly(row)),
            *filter(is_worldly, world.yearly),
        ),
        branches=tuple(map(for_us, world.branches)),
        zones=world.zones if shares_zones else case.zones,
        hours=world.hours if shares_weather else case.hours,
        weather=world.weather if shares_weather else case.weather,
    )
