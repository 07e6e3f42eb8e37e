"""The assumptions that a recommendation rests on."""

from collections.abc import Sequence

import pandas as pd

from ...case.units import ENERGY, amount
from ...plan.plan import Plan
from ...runs.run import Run
from ..content import Grid, Item, Note
from ..series import by_scenario, weights
from ..words import hours_text, link_text, listed, percent, range_text, settings_text


def _standing(sources: Sequence[str]) -> str:
    """What some rows of a case say of where they come from."""
    assumed = sum("assum" in source.lower() for source in sources)
    counts = {
        "sourced": sum(map(bool, sources)) - assumed,
        "assumed, wholly or in part": assumed,
        "with no source given": sum(not source for source in sources),
    }
    parts = {words: count for words, count in counts.items() if count}
    if len(parts) > 1:
        return "; ".join(f"{count} {words}" for words, count in parts.items())
    return next(iter(parts), "assumed").capitalize()


def _demand(plan: Plan, column: str) -> str:
    case, each = plan.case, by_scenario(plan, column)
    text = f"{amount((weights(plan) @ each)[0], ENERGY)} in {case.first_year}"
    low, high = (amount(size, ENERGY) for size in (each[:, -1].min(), each[:, -1].max()))
    return f"{text}; {range_text(low, high)} in {case.last_year}" if len(case.years) > 1 else text


def assumptions(run: Run) -> tuple[str, list[Item]]:
    plan, case = run.plan, run.plan.case
    settings, currency, count = case.settings, case.currency, len(plan.scenarios)
    forecast = "A forecast, so assumed"
    rows = [("Power demand", _demand(plan, "demand_mwh"), forecast)]
    if case.series("heat_demand"):
        rows.append(("Heat demand", _demand(plan, "heat_demand_mwh"), forecast))
    if count > 1:
        years = listed(map(str, sorted({row.year for row in case.branches})))
        what = listed(
            dict.fromkeys(r.parameter.replace("_", " ") for r in case.branches if r.parameter)
        )
        text = f"{count:,}, parting in {years} on {what}" if what else f"{count:,}"
        rows.append(("Scenarios", text, "Their chances are assumed"))
    plants = f"Capacity, costs and lead times of {len(case.technologies)} technologies"
    rows.append(("Plant", plants, _standing([tech.source for tech in case.technologies])))
    if markets := [tech for tech in case.technologies if tech.is_market]:
        text = listed(f"{tech.technology}: {link_text(case, tech)}" for tech in markets)
        rows.append(
            ("Markets", f"{text}. Trade moves no price", _standing([t.source for t in markets]))
        )
    if zones := case.zones_in_use:
        lines = [tech for tech in case.technologies if tech.is_line]
        text = f"{listed(zone.zone for zone in zones)}; lines between them: {len(lines)}"
        sources = [zone.source for zone in zones] + [line.source for line in lines]
        rows.append(("Zones", text, _standing(sources)))
    rates = (
        f"Discounted at {percent(settings.discount_rate)} a year; new plant financed at "
        f"{percent(settings.interest_rate)}"
    )
    rows.append(("Money", rates, "Assumed"))
    if settings.shortfall_cost is not None:
        rows.append(("Blackouts", f"{settings.shortfall_cost:,.0f} {currency}/MWh", "Assumed"))
    weather = "yearly totals, not hours"
    left_out = "shortages in single hours"
    if case.hours and case.hours_in_use:
        synthetic = case.hours.is_synthetic
        rows.append(("Hours", hours_text(case), "Synthetic" if synthetic else "From the case"))
        weather = "synthetic weather" if synthetic else "the case's own hours"
        left_out = "errors in forecasting the weather"
    if run.values:
        rows.append(("Settings", settings_text(run.base, run.values), "Chosen for this run"))
    frame = pd.DataFrame(rows, columns=["What", "Taken as", "Standing"])
    futures = f"{count:,} assumed scenarios" if count > 1 else "one assumed forecast"
    grid = "voltage angles, the network within each zone" if zones else "the network"
    note = Note(f"The model leaves out {grid}, ramps, start-ups and {left_out}.")
    title = f"These findings rest on {futures} and on {weather}"
    return title, [note, Grid("assumptions", "Key assumptions", frame)]
