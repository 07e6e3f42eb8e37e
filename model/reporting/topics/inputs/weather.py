"""A case's hourly table, before anything is solved."""

from calendar import month_abbr
from dataclasses import replace

import numpy as np

from ....case.case import Case
from ....case.hours import LOADS, TEMPERATURE, Hours
from ....case.units import ENERGY, amount
from ....results.hours.calendar import Calendar
from ....weather.inflow import FEWEST_FOR_SPREAD, Inflow, driest_in, normal_year
from ....weather.reservoirs import RECORD_YEARS, mean_inflow, yearly_spread
from ...content import Chart, Item, Trace
from ...palette import BLUE, line_style
from ...traces import line
from ...words import percent


def weather_charts(hours: Hours, step: float) -> list[Chart]:
    """Each column against its own mean: through the table, and through the mean day."""
    calendar, per_day = Calendar(hours, step), 24 / step
    has_days = per_day.is_integer() and calendar.days >= 1
    size = (
        max(1, round(per_day * 7)) * (1 + int(calendar.days // 1500)) if calendar.days > 60 else 1
    )
    through, daily = [], []
    for position, name in enumerate(n for n in hours.columns if n != TEMPERATURE):
        shape, style = 100 * hours.shape(name), line_style(position)
        means = shape[: len(shape) // size * size].reshape(-1, size).mean(axis=1)
        through.append(line(name, np.arange(len(means)) * size / per_day + 1, means, style))
        if has_days:
            day = shape[: int(calendar.days) * int(per_day)].reshape(-1, int(per_day)).mean(axis=0)
            daily.append(line(name, np.arange(len(day)) * step, day, style))
    peaks = [
        f"{name} peaks at {100 * hours.shape(name).max():.0f} % of its mean"
        for name in LOADS
        if name in hours.columns
    ]
    takeaway = f"{', and '.join(peaks) or 'Demand is flat'}.".capitalize()
    if (degrees := hours.columns.get(TEMPERATURE)) is not None:
        takeaway += f" The temperature runs from {degrees.min():.0f} to {degrees.max():.0f} °C."
    unit = "Level (% of the mean)"
    year = Chart("weather_year", "Through the table", takeaway, "Day", unit, through)
    hint = "The sun should peak at about noon."
    charts = [year, Chart("weather_day", "The mean day", hint, "Hour", unit, daily)]
    return [replace(chart, from_zero=True) for chart in charts if chart.traces]


def inflow_items(case: Case, name: str, inflow: Inflow) -> list[Item]:
    """What a reservoir has been given."""
    (tech,), count = case.owners("capacity", name), len(inflow.years)
    (spread, _), energy = yearly_spread(case, tech), mean_inflow(case, tech)
    origin, dry = "your file" if inflow.is_energy else "its availability", driest_in(20, spread)
    text = (
        f"{amount(energy, ENERGY)} flows in during a normal year, as {origin} says, and "
        f"{percent(round(dry, 2))} less once in 20 years, by its spread. Reliability is judged on "
    )
    text += (
        f"its {count} years."
        if count >= RECORD_YEARS
        else f"synthetic wet and dry years, ±{percent(round(spread, 2))}."
    )
    if count < FEWEST_FOR_SPREAD and not inflow.spread:
        text += " That spread is assumed, since the file has too few years to show it."
    months = np.array([part.mean() for part in np.array_split(normal_year(inflow), 12)])
    trace = Trace(
        "Inflow", list(month_abbr[1:]), (100 * months / months.mean()).round(), BLUE, "bar"
    )
    return [Chart("inflow", f"Inflow to {name}", text, "Month", "% of the mean", [trace])]
