"""How each scenario and each branch turns out, and the risk in that."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ....case.units import ENERGY, MASS, fitting_unit, significant
from ....plan.plan import Plan
from ....results.averages import names_of
from ....results.costs import penalty_parts
from ....results.emissions import clean_target_year
from ....results.outcomes import forks, in_scenarios, on_branches
from ....results.shortfalls import energy_noise
from ...content import Grid, Item, Note, Slide, bare
from ...words import Units, money, money_unit
from .bills import price_text
from .costs import cost_label
from .mix import slide_fan

_MOST_BRANCHES = 20  # of all branchings together
_AVERAGED = "A row averages the scenarios on its branch, so each counts in several rows."


def _outcomes(plan: Plan, key: str, label: str, names: list[str], rows: pd.DataFrame) -> Grid:
    case, own = plan.case, plan.scenarios
    cash, load = money_unit(own["spending"].abs().max(), case.currency), Units.of(case).energy
    mass, tonnes = fitting_unit(own["emissions_t"].abs().max(), MASS)
    rows = rows.reset_index(drop=True)
    columns = {
        label: names,
        "Chance (%)": 100 * rows["chance"],
        f"Demand in {case.last_year} ({load.name})": rows["demand"] / load.size,
        f"{cost_label(plan)} ({cash.name})": rows["spending"] / cash.size,
        f"{cost_label(plan)} ({case.currency}/MWh)": rows["price"],
        f"CO₂ ({mass})": rows["emissions_t"] / tonnes,
    }
    if (t := clean_target_year(plan)) is not None:
        columns[f"Clean in {case.years[t]} (%)"] = 100 * rows["clean"]
    if not plan.provisional:  # its shortfalls are a guess until the hours are dispatched
        if rows["unserved"].max() > energy_noise(plan):
            name, size = fitting_unit(rows["unserved"].max(), ENERGY)
            columns[f"Unserved ({name})"] = rows["unserved"] / size
        if penalty_parts(plan):
            unit = money_unit(own["penalties"].max(), case.currency)
            columns[f"Penalties, on top ({unit.name})"] = rows["penalties"] / unit.size
    price = rows["price"].to_numpy()
    low, high = int(price.argmin()), int(price.argmax())
    takeaway = f"Each costs {price_text(price[high], case)}."
    if significant(price[low]) != significant(price[high]):
        takeaway = (
            f"From {price_text(price[low], case)} in '{names[low]}' to "
            f"{price_text(price[high], case)} in '{names[high]}'."
        )
    takeaway += " Figures without a year are for all years together."
    return Grid(key, f"How each {label.lower()} turns out", pd.DataFrame(columns), takeaway)


def scenario_outcomes(plan: Plan, most: int = 1000) -> list[Grid]:
    """A row for each scenario, or for the `most` dearest. One scenario needs no table."""
    count = len(plan.scenarios)
    if count == 1:
        return []
    grid = _outcomes(plan, "outcomes", "Scenario", names_of(plan), in_scenarios(plan))
    if count <= most:
        return [grid]
    dearest = np.argsort(-plan.scenarios["spending"].to_numpy(), kind="stable")[:most]
    takeaway = f"{grid.takeaway} The {most:,} dearest of {count:,} scenarios are listed."
    return [replace(grid, frame=grid.frame.iloc[dearest].reset_index(drop=True), takeaway=takeaway)]


def branch_outcomes(plan: Plan) -> list[Grid]:
    """A row for each branch that can happen, where the future branches more than once."""
    sides = [len(set(taken)) for _, taken in forks(plan.case)]
    if len(sides) < 2 or sum(sides) > _MOST_BRANCHES:
        return []
    rows = on_branches(plan)
    names = [f"{name}, from {year}" for name, year in rows.index]
    grid = _outcomes(plan, "branch_outcomes", "Branch", names, rows)
    return [replace(grid, takeaway=f"{grid.takeaway} {_AVERAGED}")]


def risks_slide(plan: Plan, findings: Sequence[Note]) -> Slide:
    """`findings` are those of studies."""
    case, count = plan.case, len(plan.scenarios)
    if count == 1:
        title = "The plan rests on one forecast, so its risks are not measured"
        return title, [Note("No other future was tried."), *findings, slide_fan(plan, "demand")]
    spending = plan.scenarios["spending"].to_numpy()
    low, high = (money(size, case.currency) for size in (spending.min(), spending.max()))
    title = f"Across {count:,} scenarios, the {cost_label(plan).lower()} runs from {low} to {high}"
    if low == high:
        title = f"The {cost_label(plan).lower()} is about {high} in all {count:,} scenarios"
    items: list[Item] = [*findings, bare(slide_fan(plan, "cost"))]
    for grid in branch_outcomes(plan):
        items.append(replace(grid, frame=grid.frame.iloc[:, [0, 1, 3, 4]], takeaway=_AVERAGED))
    return title, items
