"""Turns values at any step into the mean power of each hour."""

from dataclasses import replace

import numpy as np

from ...case.schema import Floats, Ints
from ...tables.units import price_unit, size_named
from .content import HourlySeries
from .times.summer_time import IntervalStarts


def clash(starts: Ints, values: Floats) -> tuple[int, int] | None:
    """Two positions that give different values for the same time."""
    order = np.flatnonzero(np.isfinite(values))
    order = order[np.argsort(starts[order], kind="stable")]
    found = np.flatnonzero((np.diff(starts[order]) == 0) & (np.diff(values[order]) != 0))
    return (int(order[found[0]]), int(order[found[0] + 1])) if len(found) else None


def in_hours(one: HourlySeries, data: Floats, clock: IntervalStarts, rows: Ints) -> HourlySeries:
    """The series with its mean power in each hour. Of rows that repeat a time, the first counts."""
    unit, notes, shortest = one.unit, list(one.notes), clock.lengths[rows].min()
    rows = rows[np.isfinite(data[rows])]
    rows = rows[np.unique(clock.starts[rows], return_index=True)[1]]
    data, minutes, hours = data[rows], clock.lengths[rows], clock.starts[rows] // 60 - clock.first
    if is_energy := unit.endswith("Wh") and "/" not in unit:
        data, unit = data * 60 / minutes, unit[:-1]
    if shortest < 60:
        how = f"is in {one.unit}, so it was added up" if is_energy else "was averaged"
        doubt = (
            ""
            if unit or one.role == "price"
            else " (it has no unit: if it is energy, put MWh in its heading)"
        )
        notes.append(f"{how} from steps of {shortest} minutes to hours{doubt}")
    elif (span := clock.step // 60) > 1:
        notes.append(f"has a value every {clock.step / 60:g} h, which was held for each hour")
        hours, data = np.add.outer(hours, np.arange(span)).ravel(), np.repeat(data, span)
        minutes = np.full(len(hours), 60)
    currency, per_mwh = price_unit(unit)
    if one.role == "price":
        if per_mwh != 1:
            notes.append(f"was converted from {unit} to a price per MWh")
        data, unit = data * per_mwh, f"{currency.upper()}/MWh" if currency else ""
    size = size_named(f"({unit})", "MW") or 1
    if size > 1 or (size < 1 and one.role.endswith("demand")):  # one plant's output stays in kW
        notes.append(f"was converted from {unit} to MW")
        data, unit = data * size, "MW"
    covered = np.bincount(hours, minutes, clock.hours)
    with np.errstate(invalid="ignore"):
        means = np.bincount(hours, data * (minutes / 60), clock.hours) / (covered / 60)
    if short := int(((covered > 0) & (covered < 60)).sum()):
        notes.append(f"lacks part of {short:,} h, for which the mean of the rest was used")
    means.flags.writeable = False
    return replace(one, unit=unit, values=means, notes=tuple(notes))
