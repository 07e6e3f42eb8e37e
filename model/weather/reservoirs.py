"""Gives a case's hydro plant a reservoir and an inflow, and says how much that varies."""

from dataclasses import replace

import numpy as np

from ..case.case import Case
from ..case.errors import refusal
from ..case.history import by_year
from ..case.hours import Hours
from ..case.schema import Technology
from ..case.units import HOURS_PER_YEAR, megawatts
from .hours import further_years, with_normal_year
from .inflow import (
    FEWEST_FOR_SPREAD,
    USUAL_SPREAD,
    Inflow,
    by_row,
    inflow_of,
    normal_year,
    repeated_time,
    spread_in,
    spread_of,
)

RECORD_YEARS = (
    10  # from so many, a record holds its own dry years; a shorter one gets synthetic ones
)
_MOST_YEARS = 40  # the latest of a record, as for any weather


def _as_reservoir(case: Case, tech: Technology, inflow: Inflow, hours: float) -> Technology:
    """Its outages become its mean readiness, as for any store."""
    capacity, share = (
        float(case.base("capacity", tech).max()),
        float(case.base("availability", tech)[0]),
    )
    if (
        inflow.is_energy and (share := inflow.years.mean() / (capacity or np.inf)) > 1
    ) or not share:
        cause = (
            f"The inflow averages {megawatts(inflow.years.mean())}, and {tech.technology} has "
            f"{megawatts(capacity)}."
        )
        raise refusal(
            "Inflow", cause, "Check the unit in the file's heading, and the plant's capacity."
        )
    blank = (
        "outage_rate",
        "unit_size",
        "repair_hours",
        "outage_curve",
        "ready_profile",
        "price_profile",
    )
    return replace(
        tech,
        **{name: getattr(Technology, name) for name in (*blank, "paid_if_unused", "variable")},
        storage_hours=hours,
        ready_share=tech.ready,
        availability=round(float(share), 4),
        source=f"{tech.source} {inflow.source}".strip(),
    )


def with_reservoir(case: Case, name: str, inflow: Inflow, storage_hours: float) -> Case:
    """The plan is made on the inflow's normal year, and judged on its wet and dry ones."""
    assert case.hours
    (old,), step = case.owners("capacity", name), case.settings.step_hours
    inflow = replace(inflow, years=inflow.years[-_MOST_YEARS:])
    others = [tech for tech in case.technologies if tech is not old]
    kept = replace(case, technologies=tuple(others)).profiles
    unused = {old.profile} - set(kept) if old.is_reservoir else set()
    is_record = len(inflow.years) >= RECORD_YEARS

    def without(table: Hours) -> Hours:
        columns = {n: values for n, values in table.columns.items() if n not in unused}
        return Hours.of(columns or {"demand": np.ones(table.rows)}, table.time, table.source)

    before, weather = without(case.hours), case.weather and without(case.weather)
    hours, column = with_normal_year(before, step, inflow, is_record)
    if is_record:
        rows = round(HOURS_PER_YEAR / step)
        own = weather or further_years(before, step, len(inflow.years)) or before
        whole = max(own.rows // rows, 1) * rows
        length = max(whole, len(inflow.years) * rows)
        columns = {n: np.resize(values[:whole], length) for n, values in own.columns.items()}
        weather = Hours.of(columns, repeated_time(own, step, length), own.source)
    if weather:
        years = inflow.years if is_record else normal_year(inflow)
        flow = (by_row(years, weather, step, weather.rows) / years.mean()).round(4)
        weather = Hours.of({**weather.columns, column: flow}, weather.time, weather.source)
    new = replace(_as_reservoir(case, old, inflow, storage_hours), profile=column)
    given = ("availability", name) if inflow.is_energy else None
    return replace(
        case,
        technologies=tuple(new if tech is old else tech for tech in case.technologies),
        yearly=tuple(row for row in case.yearly if (row.parameter, row.technology) != given),
        hours=hours,
        weather=weather,
    )


def yearly_spread(case: Case, tech: Technology) -> tuple[float, str]:
    """The standard deviation of a hydro plant's water between years, and what it rests on."""
    if spread := spread_in(tech.profile):
        return spread, "its inflow's wet and dry years"
    table = case.weather or case.hours
    if table and tech.profile in table.columns:
        inflow = inflow_of(table, case.settings.step_hours, tech.profile)
        if len(inflow.years) >= FEWEST_FOR_SPREAD:
            return spread_of(inflow), f"its {len(inflow.years)} years of inflow"
    made = by_year(case, "actual_generation").get(tech.technology)
    if made is not None and len(made := made[made > 0]) >= RECORD_YEARS:
        trend = np.polyval(np.polyfit(made.index, np.log(made), 1), made.index)
        return float(np.std(np.log(made) - trend, ddof=2)), f"its output in {len(made)} years"
    return USUAL_SPREAD, "an assumed spread, that of a middling country"


def mean_inflow(case: Case, tech: Technology) -> float:
    """MWh in the first year, if it is a normal one."""
    return HOURS_PER_YEAR * float(
        (case.base("capacity", tech) * case.base("availability", tech))[0]
    )
