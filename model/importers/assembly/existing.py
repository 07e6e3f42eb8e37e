"""The plants that exist: from the fleets that were given, and from generation for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...case.schema import Floats, Ints, Technology
from ...case.units import HOURS_PER_YEAR, significant, spans, tidy
from ...catalogue.sources import KINDS, kind_of, standing
from ...tables.fuels import BATTERIES
from ..fleet.fleet import Capacity
from ..generation.history import added
from .generation import Generation, growth_of, in_a_normal_year
from .provenance import ASSUMED, PUBLIC, YOURS, GivenFleet, Record

_HEADROOM = 1.2  # how much more than in the last year an unlisted fleet is taken to be able to make
_HYDRO_PEAKING = 0.29  # the catalogue's firm share less its availability
_FULLEST = 0.95  # of the year that any fleet can run, and of its MW that can be firm
_BATTERY_HOURS = 2.0  # assumed of existing batteries, where no file gives their MWh
_FIRM_PER_HOUR = 0.3  # of a store's MW, for each hour that it lasts
_MOST_GROWTH = 1.5  # in one year, when wind or sun is carried forward
_DOUBT = 1.1  # by which the share that a fleet ran may pass the believable one, for bad data
_RAISE_ABOVE, _LOWER_BELOW = 1.05, 0.8  # of an older list, within which it fits later generation
_YOUNG = 0.02  # a year: a fleet whose output has grown so fast is too young to retire
_FOSSIL = "Coal", "Natural gas", "Petroleum"
_FAMILIES = ("Biomass", "Wood", "Waste"), ("Other renewables", "Geothermal")

Stated = dict[str, tuple[Capacity, GivenFleet]]


@dataclass(frozen=True)
class Existing:
    """`mw` is by year of the case. `running` is the share of the year that it is taken to run."""

    tech: Technology
    mw: Floats
    running: float
    path: str = ""  # where the changes of capacity come from


def stated_capacity(fleets: Sequence[GivenFleet], record: Record) -> Stated:
    """Each source from one fleet: the planner's own list, or else the newest that covers it."""
    stated: Stated = {}
    for given in sorted(
        fleets, key=lambda f: (f.origin != YOURS, f.is_bundled, -(f.fleet.year or 0))
    ):
        fleet = given.fleet
        record.notes += fleet.notes
        record.warnings += fleet.warnings
        if passed := [name for name in fleet.sources if name in stated and not given.is_bundled]:
            used = ", ".join(dict.fromkeys(stated[name][1].citation for name in passed))
            record.notes.append(f"{', '.join(passed)}: {used} was used, and not {given.citation}.")
        covered = () if given.origin == YOURS else fleet.covers
        for name in (*fleet.sources, *covered):
            stated.setdefault(name, (fleet.sources.get(name, Capacity()), given))
    return stated


def in_step(generation: Generation, stated: Stated, record: Record) -> tuple[Generation, Stated]:
    """Joins sources that one publisher gives apart and another together."""
    sources, latest, stated = dict(generation.sources), dict(generation.latest), dict(stated)
    for family in _FAMILIES:
        made = [name for name in family if name in sources]
        held = [name for name in family if name in stated and stated[name][0] != Capacity()]
        if not made or set(held) <= set(made):
            continue
        head = family[0]
        sources[head] = added(*(sources.pop(name) for name in made))
        latest[head] = sum(latest.pop(name, 0) for name in made)
        parts, given = [stated[name][0] for name in held], stated[held[0]][1]
        stated = {name: value for name, value in stated.items() if name not in family}
        joined = Capacity(
            sum(part.mw for part in parts),
            retiring=added(*(part.retiring for part in parts)),
            coming=added(*(part.coming for part in parts)),
            units=tuple(unit for part in parts for unit in part.units),
        )
        stated[head] = joined, given
        names = ", ".join(dict.fromkeys([*made, *held]))
        record.notes.append(f"{names} are joined as {head}: the files divide them differently.")
    generation = replace(generation, sources=sources, latest=latest)
    return generation, _by_real_fuel(generation, stated)


def _by_real_fuel(generation: Generation, stated: Stated) -> Stated:
    """Public totals can give plant the wrong fuel. One that made nothing gets the main one, and
    plant of any other source that made next to nothing is left to follow its generation."""
    main, stated = max(_FOSSIL, key=lambda name: generation.latest.get(name, 0)), dict(stated)
    for name, (own, given) in list(stated.items()) if generation.latest else ():
        year = min(given.fleet.year or generation.year, generation.year)
        made = generation.sources.get(name, {}).get(year, 0) * 1000 / HOURS_PER_YEAR
        if not (given.is_bundled or own.is_partly_assumed) or standing(name).is_store:
            continue
        if name in _FOSSIL[:2] and not made and generation.latest.get(main) and name != main:
            other, lister = stated.get(main, (Capacity(), given))
            listed = other.mw if lister.publisher == given.publisher else 0
            stated[name], stated[main] = (
                (Capacity(), given),
                (replace(own, mw=own.mw + listed), given),
            )
        elif name not in _FOSSIL and made < kind_of(name).believable[0] * own.mw:
            stated[name] = Capacity(), given
    return stated


def existing_plants(
    generation: Generation, stated: Stated, years: Ints, usual: dict[str, float], record: Record
) -> list[Existing]:
    """`usual` has the shares of the year that the region's weather gives."""
    dated = {
        id(given)
        for capacity, given in stated.values()
        if given.origin == YOURS or any(year > years[0] for year in capacity.retiring)
    }
    plants, steady, generation = [], [], in_a_normal_year(generation)
    order = [*KINDS, *generation.sources, *stated]
    for name in sorted({*generation.sources, *stated}, key=order.index):
        kind, tech = kind_of(name), standing(name)
        typical = usual.get(name) or kind.running or tech.availability or 1
        capacity, given = stated.get(name, (Capacity(), None))
        if given and (capacity.mw or capacity.coming):
            plant, origin, basis = _listed(name, stated, generation, years, typical, record)
        elif name in generation.sources:
            mw = generation.latest.get(name, 0) * 1000 / HOURS_PER_YEAR / typical
            plant, origin, given = Existing(tech, np.full(len(years), mw), typical), ASSUMED, None
            basis = f"Generation in {generation.year}, running {typical:.0%} of the year"
        else:
            continue
        if plant.mw.any():
            size = f"{significant(plant.mw[0], 4)} MW"
            size += "" if given and given.is_bundled else f" in {years[0]}"
            record.figure(f"{name} capacity", size, origin, basis)
        if given:
            _record_changes(name, capacity, given, years, record)
            said = given.fleet.remarks.get(name, given.fleet.warnings + given.fleet.notes)
            plant = replace(plant, tech=replace(plant.tech, note=" ".join(said)))
        is_young = (growth_of(generation.sources.get(name, {}), generation.year) or 0) > _YOUNG
        if kind.left < 1 and plant.mw.any() and id(given) not in dated and not is_young:
            steady.append(f"{name} by {1 - kind.left:.0%}")
            value = f"{significant(plant.mw[-1] * (1 - kind.left))} MW by {years[-1]}"
            record.figure(f"{name} retiring", value, ASSUMED, "Steady retirements")
            left = plant.mw * np.linspace(1, kind.left, len(years))
            plant = replace(plant, mw=left, path="Assumed: steady retirements")
        plants.append(_finished(plant, f"{basis} ({origin.lower()})"))
    if steady:
        record.assumptions.append(
            f"No file gives their closing dates, so by {years[-1]} these fall steadily: "
            f"{', '.join(steady)}."
        )
    techs = [plant.tech for plant in plants if plant.mw.any() and not plant.tech.variable]
    if shares := ", ".join(f"{t.technology} {t.availability:.0%}" for t in techs if t.availability):
        record.assumptions.append(f"The most of the year that plants can run: {shares}.")
    if paid := ", ".join(tech.technology for tech in techs if tech.paid_if_unused):
        record.assumptions.append(f"Paid whether or not they run, as under a contract: {paid}.")
    return plants


def _at(capacity: Capacity, years: Ints) -> Floats:
    def so_far(changes: dict[int, float]) -> Floats:
        return np.array([sum(mw for y, mw in changes.items() if y <= t) for t in years], float)

    return np.maximum(capacity.mw + so_far(capacity.coming) - so_far(capacity.retiring), 0).round(6)


def _measured(name: str, capacity: Capacity, year: int, generation: Generation) -> float | None:
    """The share of the year that a fleet ran. One that grows was smaller for most of its year."""
    figures = generation.sources.get(name, {})
    if not (capacity.mw and figures.get(year)):
        return None
    gwh = figures[year]
    if standing(name).variable:
        growth = min(max(gwh / (figures.get(year - 1) or gwh), 1), _MOST_GROWTH)
        gwh = (gwh + figures.get(year + 1, gwh * growth)) / 2
    return gwh * 1000 / HOURS_PER_YEAR / capacity.mw


def _listed(
    name: str, stated: Stated, generation: Generation, years: Ints, typical: float, record: Record
) -> tuple[Existing, str, str]:
    """A source's plant, with the origin and the basis of its capacity."""
    capacity, given = stated[name]
    tech, mw = standing(name), _at(capacity, years)
    origin, basis, kind = given.origin, given.citation, kind_of(name)
    if not np.isclose(mw[0], capacity.mw):
        basis += f": {significant(capacity.mw, 4)} MW, and its openings and closures since"
    if tech.is_store:
        return Existing(_store(tech, capacity, given, record), mw, 0, given.citation), origin, basis
    if capacity.is_partly_assumed:
        origin, basis = ASSUMED, f"{basis}, with fossil plant of no stated fuel"
    listed_in = given.fleet.year or generation.year
    share = _measured(name, capacity, listed_in, generation)
    low, high = kind.believable
    running = share if share and low <= share <= high else typical
    is_too_small = bool(share and share > high * _DOUBT)
    if is_too_small and origin == YOURS:
        record.warnings.append(
            f"Your {significant(capacity.mw)} MW of {name} could not have made the region's "
            f"{significant(generation.sources[name][listed_in])} GWh. If the list covers only "
            "part of the region, leave the file of generation out."
        )
    is_older = listed_in < generation.year or is_too_small
    if origin == PUBLIC and is_older and name in generation.sources:
        made = generation.latest.get(name, 0) * 1000 / HOURS_PER_YEAR
        then = float(_at(capacity, np.array([generation.year]))[0])
        needed = made / (running if tech.variable else max(running, typical) * _HEADROOM)
        needed = max(needed, made / min(high, _FULLEST))
        floor = min(kind.closes_below, _LOWER_BELOW * running)
        fitted = f"to fit generation in {generation.year}"
        if needed > _RAISE_ABOVE * then:
            mw, then = mw + needed - then, needed
            origin, basis = ASSUMED, f"{given.citation}, raised {fitted}"
        elif made < floor * then:
            smaller = made / min(typical, running)
            mw, then = mw * smaller / then, smaller
            origin, basis = ASSUMED, f"{given.citation}, lowered {fitted}"
        if then and not tech.variable and made / then >= low:
            running = made / then
    return Existing(tech, mw, running, given.citation), origin, basis


def store_firmness(source: str, hours: float) -> float:
    return round(min(standing(source).firm_share, _FIRM_PER_HOUR * hours), 2)


def _store(tech: Technology, capacity: Capacity, given: GivenFleet, record: Record) -> Technology:
    is_battery = tech.technology == BATTERIES
    mwh = (capacity.mwh or 0) + sum(capacity.coming_mwh.values())
    origin, basis = given.origin, given.citation
    if mwh:
        hours = round(mwh / (capacity.mw + sum(capacity.coming.values())), 2)
        if capacity.is_partly_assumed:
            origin, basis = ASSUMED, f"Like those that give their MWh in {basis}"
    else:
        origin, basis = ASSUMED, "A usual size: no file gives its MWh"
        hours = _BATTERY_HOURS if is_battery else tech.storage_hours
    firm = store_firmness(tech.technology, hours)
    record.figure(f"{tech.technology} duration", f"{hours:g} hours", origin, basis)
    source = f"Storage: {basis} ({origin.lower()}). {tech.source}"
    return replace(tech, storage_hours=hours, firm_share=firm, source=source)


def _record_changes(
    name: str, capacity: Capacity, given: GivenFleet, years: Ints, record: Record
) -> None:
    for what, changes in ("retiring", capacity.retiring), ("under construction", capacity.coming):
        if due := {year: mw for year, mw in changes.items() if year in years[1:]}:
            when = spans(due) if len(due) < 3 else f"{min(due)}–{max(due)}"
            value = f"{significant(sum(due.values()), 4)} MW, {when}"
            record.figure(f"{name} {what}", value, given.origin, given.citation)
    if capacity.coming:
        record.assumptions.append(
            "Units under construction are committed: they join existing capacity in their year, "
            "and the cost of building them is not the plan's."
        )


def _finished(plant: Existing, basis: str) -> Existing:
    tech, can_run = plant.tech, kind_of(plant.tech.technology).can_run
    share = plant.running
    if can_run is not None:
        share = max(share, can_run)
    if tech.technology == "Hydro":  # rivers that run for more of the year are firmer too
        firm = min(max(tech.firm_share, share + _HYDRO_PEAKING), _FULLEST)
        tech = replace(tech, firm_share=round(firm, 2))
    tech = replace(
        tech,
        capacity=tidy(plant.mw[0], 9),
        availability=None if tech.is_store else min(tidy(share), 1),
        existing_fixed_cost=tech.existing_fixed_cost if plant.mw.any() else 0,
        source=f"Capacity: {basis}. {tech.source}",
    )
    return replace(plant, tech=tech)
