"""When load is lost in one year, for how long and how deeply."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ....case.schema import Floats
from ....case.units import ENERGY, amount, megawatts, significant
from ....plan.plan import Plan
from ....results.hours.calendar import Calendar, simulated_calendar
from ....studies.reliability import Events
from ...content import Chart, Item, Note, Trace
from ...palette import BLUE, GREY, ORANGE, UNSERVED
from ...words import Units, percent

_NOISE = 1e-9  # of the load
_LENGTHS = (0, 1, 2, 4, 8, 24, np.inf)  # hours


def _when(events: Events, calendar: Calendar) -> Chart:
    dates, step = calendar.dates, calendar.step
    assert dates is not None
    short, per_day = events.short, min(max(round(24 / step), 1), 24)
    shares = np.zeros((per_day, 12))
    np.add.at(shares, (dates.hour * per_day // 24, dates.month - 1), 100 * short / short.sum())
    months = pd.date_range("2001-01", periods=12, freq="MS")
    month, hour = shares.sum(axis=0).argmax(), shares.sum(axis=1).argmax() * 24 // per_day
    text = (
        f"{shares[:, month].sum():.0f} % of the hours short fall in {months[month]:%B}. The "
        f"riskiest hour of the day starts at {hour}:00."
    )
    trace = Trace("% of hours short", np.arange(1, 13), shares.round(2), GREY, "map")
    ticks = {float(each.month): f"{each:%b}" for each in months}
    title = "When the risk falls"
    return Chart("risk_when", title, text, "Month", "Hour of the day", [trace], ticks=ticks)


def _sizes(events: Events, step: float) -> list[Chart]:
    hours, often = events.rows.astype(float) * step, events.frequency
    lengths = [
        f"Over {a:g} h" if np.isinf(b) else f"Over {a:g}, to {b:g} h" if a else f"Up to {b:g} h"
        for a, b in pairwise(_LENGTHS)
    ]
    mean = float(np.average(events.depth, weights=often))
    edges = [float(f"{mean:.1g}") * times for times in (0, 0.25, 0.5, 1, 2, 4, np.inf)]
    depths = [
        f"Over {megawatts(a)}" if np.isinf(b) else f"{megawatts(a)} to {megawatts(b)}"
        for a, b in pairwise(edges)
    ]

    def bars(names: list[str], values: Floats, limits: Floats) -> list[Trace]:
        shares = np.bincount(np.searchsorted(limits[1:], values), often, len(names)) / often.sum()
        return [Trace("Events", names, (100 * shares).round(1), BLUE, "bar")]

    lasts = f"An event lasts {significant(np.average(hours, weights=often), 2)} h on average."
    deep = f"At its deepest, an event is {megawatts(float(f'{mean:.2g}'))} short on average."
    long, down = (
        bars(lengths, hours, np.array(_LENGTHS)),
        bars(depths, events.depth, np.array(edges)),
    )
    return [
        Chart(
            "risk_length",
            "How long events last",
            lasts,
            "Length",
            "% of events",
            long,
            horizontal=True,
        ),
        Chart(
            "risk_depth",
            "How deep they go",
            deep,
            "Most MW short",
            "% of events",
            down,
            horizontal=True,
        ),
    ]


def _worst(plan: Plan, events: Events, calendar: Calendar) -> Chart:
    unit, step, (load, given, short, empty) = Units.of(plan.case).power, calendar.step, events.worst
    dates, x = calendar.dates, np.arange(len(load)) * step
    assert dates is not None
    parts = (
        ("Served by plant", load - given - short, GREY, ""),
        ("Served by stores", given, ORANGE, ""),
        ("Not served: too little power", short - empty, UNSERVED, "x"),
        ("Not served: no energy left", empty, UNSERVED, "/"),
    )
    traces = [
        Trace(name, x, (mw / unit.size).round(3), colour, "area", pattern=pattern)
        for name, mw, colour, pattern in parts
        if mw.max() > _NOISE * load.max()
    ]
    ticks = {
        float(x[n]): f"{calendar.day(events.start + n)} {dates[events.start + n]:%H:%M}"
        for n in range(0, len(x), max(len(x) // 4, 1))
    }
    text = (
        f"Up to {megawatts(short.max())} is short, {amount(short.sum() * step, ENERGY)} in all. "
        f"With these weather years and outages, one as large comes about once in "
        f"{significant(1 / events.worst_frequency, 1)} years."
    )
    title = f"The worst event to expect{calendar.weather_year(events.start).replace(' of', ', in')}"
    return Chart("risk_worst", title, text, "Time", unit.name, traces, stacked=True, ticks=ticks)


def _cause(plan: Plan, events: Events) -> Note:
    share = round(events.energy_share, 2)
    dams = any(tech.is_reservoir for tech in plan.case.technologies)
    what = "reservoirs, stores and limited plants" if dams else "stores and limited plants"
    if share > 0.5:
        return Note(
            f"This is a shortage of energy: {percent(share)} of what is short comes while {what} "
            "have run out. Anything that makes energy in the time before helps; more turbines on "
            "the same store do not."
        )
    text = f"This is a shortage of power: {percent(1 - share)} of what is short would be so"
    return Note(f"{text} even if {what} never ran out. MW that are there in those hours help.")


def event_items(plan: Plan, found: list[Events]) -> list[Item]:
    if not found:
        return [Note("No shortage came up in the simulation of this year.", "info")]
    calendar, step = simulated_calendar(plan.case), plan.case.settings.step_hours
    return [
        _cause(plan, found[0]),
        _when(found[0], calendar),
        _worst(plan, found[0], calendar),
        *_sizes(found[0], step),
    ]
