"""Keeps the units of a planner's own list apart, each with its own costs and closing year."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...case.schema import Ints, Technology
from ...case.units import significant, tidy
from ...catalogue.fuels import fuel_figures
from ...tables.fuels import words_of
from ..fleet.fleet import Plant
from ..hourly.content import listed
from .existing import Existing, Stated, store_firmness
from .provenance import ASSUMED, YOURS, Record

MOST_UNITS = 30  # a longer list would slow each solve, and crowd each table
_MOST_STORES = 2  # each store slows a solve as much as many plants
_FLEET = 3  # units, from which a group has steps of heat rate
_ALIKE = 1.1  # in a group, the highest heat rate over the lowest
_EFFICIENT = 8.5  # MMBtu/MWh: gas plant of no stated kind below this is a combined cycle


class _Machine(NamedTuple):
    """Outage rates are NERC GADS's for 2020–2024, and availabilities what NREL ReEDS's outages
    leave. The rest is assumed."""

    words: str
    heat_rate: float
    cost: float
    outage_rate: float
    availability: float
    curve: str


_COMBINED = _Machine(r"combin|ccgt|ngcc|\bcc\b|\bgud\b", 7.1, 3.0, 0.0491, 0.85, "combined_cycle")
_TURBINE = _Machine(
    r"turbin|ocgt|\b[cg]t\b|peak|(open|simple) cycle", 11.0, 4.5, 0.0985, 0.88, "gas_turbine"
)
_MACHINES = (
    _COMBINED,
    _Machine(r"steam|\bst\b|boiler", 10.4, 4.5, 0.1426, 0.82, "steam"),
    _Machine(r"engine|recip|\b(r?ice|ic)\b|motor", 9.0, 6.0, 0.0632, 0.88, "engine"),
    _TURBINE,
)


@lru_cache(maxsize=1024)
def _machine_in(text: str) -> _Machine | None:
    words = words_of(text)
    return next((each for each in _MACHINES if re.search(each.words, words)), None)


def _machine(unit: Plant) -> _Machine | None:
    if found := _machine_in(unit.kind) or _machine_in(unit.name):
        return found
    return (_COMBINED if unit.heat_rate < _EFFICIENT else _TURBINE) if unit.heat_rate else None


def _count(name: str) -> int:
    """`Mesa 1-3` are three units, and `Mesa 1 & 2` two."""
    if span := re.search(r"(?<!\d)(\d)\s*[-–]\s*(\d\d?)$", name):
        return max(int(span[2]) - int(span[1]) + 1, 1)
    return 2 if re.search(r"\d\s*(&|\+|and)\s*\d$", name) else 1


class _Figures(NamedTuple):
    heat_rate: float
    cost: float
    emission_rate: float
    outage_rate: float
    firm_share: float
    storage_hours: float
    availability: float
    outage_curve: str


def _figures(unit: Plant, usual: Technology) -> _Figures:
    """Those of the source's usual plant, with what the list says of this unit."""
    rate, cost, co2, outages = (
        usual.heat_rate,
        usual.cost or 0,
        usual.emission_rate,
        usual.outage_rate,
    )
    share, curve = usual.availability or 0, usual.outage_curve
    if usual.fuel == "gas" and rate and (machine := _machine(unit)):
        _, rate, cost, outages, share, curve = machine
    rate = rate and (unit.heat_rate or rate)
    fuel = fuel_figures(unit.source, unit.kind)
    if rate and fuel.co2 and (rate != usual.heat_rate or fuel != fuel_figures(unit.source, "")):
        co2 = round(rate * fuel.co2, 4)
    if outages and unit.outage_rate is not None:
        outages = unit.outage_rate
    return _Figures(
        0 if unit.cost_has_fuel else rate,
        cost if unit.cost is None else unit.cost,
        co2 if unit.emission_rate is None else unit.emission_rate,
        outages,
        min(usual.firm_share, round(1 - outages, 2)),
        round(unit.mwh / unit.mw, 2) if usual.is_store and unit.mwh else usual.storage_hours,
        min(share, 1 - outages),
        curve,
    )


def _groups(units: list[Plant], usual: Technology, keeps_names: bool) -> list[list[Plant]]:
    """By name where that is kept, and otherwise by like heat rate and cost; in the list's order."""
    figures = [_figures(unit, usual) for unit in units]
    lowest, keys = (-1.0, -1.0), {}
    for own in sorted({(tech.heat_rate, tech.cost) for tech in figures}):
        if any(not low <= value <= _ALIKE * low for value, low in zip(own, lowest, strict=True)):
            lowest = own
        keys[own] = lowest
    groups: dict[tuple[object, ...], list[Plant]] = {}
    for unit, tech in zip(units, figures, strict=True):
        own = tech.heat_rate, tech.cost
        key = (unit.name.casefold(), own) if keeps_names and unit.name else keys[own]
        groups.setdefault(key, []).append(unit)
    return list(groups.values())


def _joined(group: list[Plant], whole: Existing, years: Ints) -> Existing:
    sizes, each = [unit.mw for unit in group], [_figures(unit, whole.tech) for unit in group]
    means = np.average([own[:-1] for own in each], axis=0, weights=sizes)
    rate, cost, co2, outages, firm, hours, share = (tidy(mean, 5) for mean in means)
    spans = np.array([(unit.opens or 0, unit.closes or np.inf) for unit in group])
    mw = np.array(sizes @ ((spans[:, :1] <= years) & (years < spans[:, 1:])), float).round(6)
    # Large units weigh more in the risk of a shortage, so the mean size is taken by MW.
    unit_size = np.average([u.unit_size or u.mw / _count(u.name) for u in group], weights=sizes)
    is_unlike = len(group) >= _FLEET and rate == whole.tech.heat_rate  # no more is known of them
    tech = replace(
        whole.tech,
        capacity=tidy(mw[0], 9),
        availability=share or None,
        heat_rate=rate,
        heat_rate_spread=whole.tech.heat_rate_spread if is_unlike else 0,
        cost=cost,
        emission_rate=co2,
        outage_rate=outages,
        outage_curve=each[int(np.argmax(sizes))].outage_curve if outages else "",
        unit_size=tidy(unit_size, 4) if outages else None,
        firm_share=store_firmness(whole.tech.kind, hours) if hours else firm,
        storage_hours=hours,
    )
    return replace(whole, tech=tech, mw=mw)


def _record(plant: Existing, group: list[Plant], citation: str, record: Record) -> None:
    tech, closes = plant.tech, {unit.closes for unit in group}
    value = f"{significant(plant.mw.max(), 4)} MW"
    value += f", closing in {year}" if len(closes) == 1 and (year := closes.pop()) else ""
    if tech.heat_rate:
        rates = f"{significant(tech.heat_rate)} MMBtu/MWh, {significant(tech.emission_rate)} t/MWh"
        if all(unit.heat_rate for unit in group):
            value += f"; {rates}"
        elif tech.emission_rate:
            record.figure(f"{tech.technology} heat rate", rates, ASSUMED, "Usual for its kind")
    if any(unit.cost_has_fuel for unit in group):
        record.assumptions.append(
            "Running costs that include the fuel stay as the list gives them."
        )
    record.figure(tech.technology, value, YOURS, citation)


def own_units(
    plants: list[Existing], stated: Stated, years: Ints, record: Record
) -> dict[str, list[Existing]]:
    """By source, its technologies. What no list of the planner's gives stays one."""
    own = {
        source: [
            u
            for u in capacity.units
            if (u.opens or 0) <= years[-1]
            if (u.closes or np.inf) > years[0]
        ]
        for source, (capacity, given) in stated.items()
        if given.origin == YOURS
    }
    count = sum(map(len, own.values()))
    stores = sum(len(own.get(p.tech.technology, ())) for p in plants if p.tech.is_store)
    taken = {p.tech.technology.casefold() for p in plants if not own.get(p.tech.technology)}
    result = {}
    for whole in plants:
        source, is_store = whole.tech.technology, whole.tech.is_store
        if not (units := own.get(source)):
            result[source] = [whole]
            continue
        keeps_names = stores <= _MOST_STORES if is_store else count <= MOST_UNITS
        groups, parts, citation = (
            _groups(units, whole.tech, keeps_names),
            [],
            stated[source][1].citation,
        )
        for group in groups:
            part = _joined(group, whole, years)
            name = group[0].name * keeps_names or source
            if name == source and groups[1:] and part.tech.heat_rate:
                name += f", {significant(part.tech.heat_rate)} MMBtu per MWh"
            names = (f"{name} ({n})" if n > 1 else name for n in range(1, count + len(plants) + 2))
            name = next(free for free in names if free.casefold() not in taken)
            taken.add(name.casefold())
            parts.append(part := replace(part, tech=replace(part.tech, technology=name)))
            if group[1:] and not keeps_names:
                members = listed([unit.name for unit in group if unit.name] or ["rows"])
                record.notes.append(f"'{name}' joins {len(group)} units: {members}.")
            if name != source:
                _record(part, group, citation, record)
        result[source] = parts
    if count > MOST_UNITS:
        record.warnings.append(
            f"Your list has {count} units, and over {MOST_UNITS} would be slow. Those of one fuel "
            f"whose heat rates lie within {_ALIKE - 1:.0%} are joined, and keep their closing "
            "years. 'How the files were read' says which."
        )
    return result
