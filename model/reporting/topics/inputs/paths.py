"""What a row of the yearly table comes to, and what may keep it from the plan."""

import numpy as np

from ....case.case import Case
from ....case.parameters import INPUTS
from ....case.schema import Floats
from ....case.units import significant
from ....runs.controls import Values, defaults, in_effect
from ...content import Chart, Note, Trace, year_chart
from ...palette import BLUE, ORANGE
from ...words import parameter_unit


def _path(case: Case, parameter: str, technology: str) -> Floats:
    """With NaN where there is no limit."""
    values = case.own(parameter, case.owners(parameter, technology)[0] if technology else None)
    unused = parameter == "emission_cap" and not case.settings.use_emission_cap
    return np.where(np.isfinite(values) & (not unused), values, np.nan)


def path_chart(base: Case, planned: Case, parameter: str, technology: str) -> Chart:
    """A row in each year, and what the plan uses instead where the sidebar changes it."""
    unit, years = parameter_unit(parameter, base), base.years
    plain = base.with_settings(demand_growth=None, use_emission_cap=True)
    own, used = (_path(case, parameter, technology) / unit.size for case in (plain, planned))
    row = base.series(parameter, technology)
    given = np.isin(years, [year for year, _ in row.points] if row else [])
    traces = [
        Trace("This row", years, own, BLUE),
        Trace("Given", years[given], own[given], BLUE, "marks", pattern="circle"),
    ]
    takeaway = "Dots are the years given. The years between lie on a line."
    if not np.allclose(own, used, equal_nan=True):
        traces.append(Trace("In the plan", years, used, ORANGE, dash="dash"))
        takeaway += " The dashed line is what the plan uses, with the sidebar's settings."
    title = f"{INPUTS[parameter].label} {technology}".strip()
    return year_chart("path", title, takeaway, unit.name, traces, from_zero=True)


def turns_back(case: Case, parameter: str, technology: str, year: int) -> str:
    """A warning where a figure typed for one year is undone by one that was given for a later."""
    row = case.series(parameter, technology)
    points = dict(row.points) if row else {}
    earlier, later = ([y for y in points if side * (y - year) > 0] for side in (-1, 1))
    if not (row and year in points and earlier and later):
        return ""
    before, here, after = points[earlier[-1]], points[year], points[later[0]]
    if (here - before) * (after - here) >= 0:
        return ""
    return (
        f"After {year} it {'rises' if after > here else 'falls'} again, towards the "
        f"{significant(after, 6)} {row.unit} given for {later[0]}."
    )


def overridden(base: Case, values: Values, parameter: str) -> Note | None:
    """Why the plan does not use a row, or the branches, and the controls that make it."""
    now, standard = in_effect(base, values), defaults(base)
    if parameter == "demand" and now["demand_growth"] is not None:
        text = "Demand growth is set in the sidebar, so only this row's first year is used."
        return Note(text, changes={"demand_growth": None})
    if parameter == "emission_cap" and now["cap"] != "case":
        what = "has the cap off" if now["cap"] == "off" else "sets a cap of its own"
        return Note(f"The sidebar {what}, so this row is not used.", changes={"cap": "case"})
    moved = {"large_load": "load", "carbon_price": "carbon"}.get(parameter, "")
    if now.get(moved) and not now.get(f"{moved}_adds"):
        return Note("A question in the sidebar replaces this row.", changes={moved: False})
    shaping = ("futures", "spread", "branches", "evolutions")
    if parameter == "branches" and now["futures"] != "case" and values.keys() & shaping:
        text = "The sidebar makes scenarios of its own, so this table is not used."
        return Note(text, changes={name: standard[name] for name in shaping})
    return None
