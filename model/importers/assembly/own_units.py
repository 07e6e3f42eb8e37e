"""Keeps the units of a planner's own list apart, each with its own costs and closing year."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...case.schema import Ints, Technology
from ...case.units import significant
from ...tables.fuels import words_of
from ..fleet.fleet import Plant
from ..hourly.content import listed
from .existing import Existing, Stated, store_firmness
from .provenance import ASSUMED, YOURS, Record, tidy

MOST_UNITS = 30  # a longer list would slow each solve, and crowd each table
_MOST_STORES = 2  # each store slows a solve as much as many plants
_ALIKE = 1.1  # in a group, the highest heat rate over the lowest
_CO2 = {"gas": 0.0531, "coal": 0.0955, "oil": 0.0741}  # t/MMBtu: EIA's coefficients
_EFFICIENT = 8.5  # MMBtu/MWh: gas plant of no stated kind below this is a combined cycle


class _Machine(NamedTuple):
    """Outage rates are NERC GADS's for 2020–2024. The rest is assumed."""

    words: str
    heat_rate: float
    cost: float
    outage_rate: float
    availability: float
    curve: str


_COMBINED = _Machine(r"combin|ccgt|ngcc|\bcc\b|\bgud\b", 7.1, 3.0, 0.0491, 0.85, "combined_cycle")
_TURBINE = _Machine(
    r"turbin|ocgt|\b[cg]t\b|peak|(open|simple) cycle", 11.0, 4.5, 0.0985, 0.4, "gas_turbine"
)
_MACHINES = (
    _COMBINED,
    _Machine(r"steam|\bst\b|boiler", 10.4, 4.5, 0.1426, 0.6, "steam"),
    _Machine(r"engine|recip|\b(r?ice|ic)\b|motor", 9.0, 6.0, 0.0632, 0.6, "engine"),
    _TURBINE,
)


def _machine(unit: Plant) -> _Machine | None:
    for text in unit.kind, unit.name:
        if found := [each for each in _MACHINES if re.search(each.words, words_of(text))]:
            return found[0]
    return (_COMBINED if unit.heat_rate < _EFFICIENT else _TURBINE) if unit.heat_rate else None


def _count(name: str) -> int:
    """`Mesa 1-3` are three units, and `Mesa 1 & 2` two."""
    if span := re.search(r"(?<!\d)(\d)\s*[-–]\s*(\d\d?)$", name):
        return max(int(span[2]) - int(span[1]) + 1, 1)
    return 2 if re.search(r"\d\s*(&|\+|and)\s*\d$", name) else 1


def _figures(unit: Plant, usual: Technology) -> Technology:
    """The source's usual plant, with what the list says of this unit."""
    tech = usual
    if usual.fuel == "gas" and usual.heat_rate and (machine := _machine(unit)):
        tech = replace(
            tech,
            heat_rate=machine.heat_rate,
            cost=machine.cost,
            outage_rate=machine.outage_rate,
            outage_curve=machine.curve,
            availability=machine.availability,
            firm_share=min(usual.firm_share, round(1 - machine.outage_rate, 2)),
        )
    if usual.heat_rate:
        tech = replace(tech, heat_rate=unit.heat_rate or tech.heat_rate)
    if unit.emission_rate is not None:
        tech = replace(tech, emission_rate=unit.emission_rate)
    elif tech.heat_rate != usual.heat_rate and tech.fuel in _CO2:
        tech = replace(tech, emission_rate=round(tech.heat_rate * _CO2[tech.fuel], 4))
    if usual.storage_hours and unit.mwh:
        tech = replace(tech, storage_hours=round(unit.mwh / unit.mw, 2))
    return tech


def _groups(units: list[Plant], usual: Technology, keeps_names: bool) -> list[list[Plant]]:
    """By name where that is kept, and otherwise by like heat rate."""
    groups: dict[tuple[str, float], list[Plant]] = {}
    lowest = 0.0
    for rate, unit in sorted(
        ((_figures(u, usual).heat_rate, u) for u in units), key=lambda p: p[0]
    ):
        if keeps_names and unit.name:
            groups.setdefault((unit.name.casefold(), rate), []).append(unit)
        else:
            lowest = rate if rate > _ALIKE * lowest else lowest
            groups.setdefault(("", lowest), []).append(unit)
    return sorted(groups.values(), key=lambda group: min(map(units.index, group)))


def _joined(group: list[Plant], whole: Existing, years: Ints) -> Existing:
    sizes, each = [unit.mw for unit in group], [_figures(unit, whole.tech) for unit in group]
    names = "heat_rate", "cost", "emission_rate", "outage_rate", "firm_share", "storage_hours"
    rate, cost, co2, outages, firm, hours, share = (
        tidy(float(np.average([getattr(tech, name) or 0 for tech in each], weights=sizes)), 5)
        for name in (*names, "availability")
    )
    mw = np.sum(
        [u.mw * ((u.opens or 0) <= years) * (years < (u.closes or np.inf)) for u in group], axis=0
    ).round(6)
    units = sum(_count(unit.name) for unit in group)
    tech = replace(
        whole.tech,
        capacity=tidy(mw[0], 9),
        availability=share or None,
        heat_rate=rate,
        cost=cost,
        emission_rate=co2,
        outage_rate=outages,
        outage_curve=each[int(np.argmax(sizes))].outage_curve,
        unit_size=tidy(sum(sizes) / units, 4) if outages else None,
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
    stores = sum(len(own.get(p.tech.technology, ())) for p in plants if p.tech.storage_hours)
    taken = {p.tech.technology.casefold() for p in plants if not own.get(p.tech.technology)}
    result = {}
    for whole in plants:
        source, is_store = whole.tech.technology, bool(whole.tech.storage_hours)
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
