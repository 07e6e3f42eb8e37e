"""The level of reservoirs through the year, and the value of water."""

import numpy as np

from ....case.units import ENERGY, amount, fitting_unit
from ....results.hours.dispatch import NodeHours
from ....results.hours.water import Stored, long_stores, rows_a_day
from ...content import Chart, Trace
from ...palette import GREY, line_style
from ...traces import line
from ...words import percent

_TICKS = 12
_NO_SPILL = 0.001  # of the inflow


def _level_text(store: Stored) -> str:
    low, high = (amount(pick(store.level), ENERGY) for pick in (np.min, np.max))
    text = (
        f"{store.name} holds from {low} to {high}, and has room for {amount(store.size, ENERGY)}."
    )
    if store.inflow:
        share = store.spilled / store.inflow
        spilled = percent(round(share, 3)) if share > _NO_SPILL else "none"
        text += f" Of {amount(store.inflow, ENERGY)} that flows in, {spilled} is spilled."
    return text


def water_charts(node: NodeHours) -> list[Chart]:
    if not (stores := sorted(long_stores(node), key=lambda store: -store.size)):
        return []
    calendar, size = node.calendar, rows_a_day(node)
    rows = size * np.arange(len(stores[0].level))
    days = rows * calendar.step / 24 + 1
    marked = np.unique(np.linspace(0, len(rows), _TICKS, endpoint=False).astype(int))
    if calendar.dates is not None and size > 1:
        firsts = np.flatnonzero(calendar.dates[rows].day == 1)
        marked = firsts[:: -(-len(firsts) // _TICKS)]
    ticks = {float(days[n]): calendar.day(int(rows[n])) for n in marked}
    unit, scale = fitting_unit(stores[0].size, ENERGY)
    levels = [
        line(s.name, days, (s.level / scale).round(3), line_style(n)) for n, s in enumerate(stores)
    ]
    if len(stores) == 1:
        levels.append(Trace("Full", days, 0 * days + stores[0].size / scale, GREY, "limit"))
    text = f"{_level_text(stores[0])} The year ends as it began."
    title = f"Stored energy through {node.year}"
    charts = [Chart("hours_water", title, text, "Day", unit, levels, from_zero=True, ticks=ticks)]
    values = [
        line(store.name, days, store.value.round(2), line_style(n))
        for n, store in enumerate(stores)
        if store.value is not None
    ]
    if values:
        text = (
            "What one more MWh in the reservoir would save. It is 0 while water is spilled, and "
            "changes only when the reservoir is full or empty."
        )
        unit = f"{node.plan.case.currency}/MWh"
        charts.append(
            Chart(
                "hours_water_value",
                "The value of water",
                text,
                "Day",
                unit,
                values,
                from_zero=True,
                ticks=ticks,
            )
        )
    return charts
