"""The assumptions that a recommendation rests on."""

from collections.abc import Sequence

import pandas as pd

from ....case.case import Case
from ....case.plants import priced_fuels
from ....case.standard import Standard
from ....case.tree import build_tree
from ....case.units import ENERGY, amount, megawatts, significant
from ....plan.plan import Plan
from ....results.averages import by_scenario, weights
from ....runs.run import Run
from ...content import Grid, Item, Note
from ...words import (
    hours_text,
    link_text,
    listed,
    parameter_unit,
    percent,
    range_text,
    settings_text,
)
from .cautions import assumed_text

Row = tuple[str, str, str]


def _standing(sources: Sequence[str]) -> str:
    """What some rows of a case say of where they come from."""
    assumed = sum("assum" in source.lower() or "made up" in source.lower() for source in sources)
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


def _fuels(case: Case) -> list[Row]:
    rows, unit = (
        [r for r in case.yearly if r.parameter == "fuel_price"],
        parameter_unit("fuel_price", case),
    )
    tree, parts = build_tree(case), []
    for fuel in priced_fuels(case):
        k = next(k for k, tech in enumerate(tree.technologies) if tech.fuel.lower() == fuel.lower())
        prices = tree.fuel_price[:, :, k] / unit.size
        parts.append(f"{fuel} {range_text(significant(prices.min()), significant(prices.max()))}")
    text = f"{'; '.join(parts)} {unit.name}, over all years and scenarios"
    return [("Fuel prices", text, _standing([row.source for row in rows]))] if parts else []


def _new_plant(case: Case) -> list[Row]:
    """A technology that stands in several zones is given once, and the demand side not at all."""
    offered = [
        t for t in case.technologies if t.block_size and t.max_blocks and not t.is_demand_side
    ]
    costs, limits = dict[str, str](), dict[str, float]()
    for tech in (tech for tech in offered if not tech.component.is_link):
        name = tech.technology.removesuffix(tech.zone).rstrip(" ,")
        build, running = (case.base(what, tech)[0] for what in ("build_cost", "cost"))
        costs.setdefault(name, f"{build:,.0f}" if build else f"{significant(running)} per MWh")
        if tech.max_blocks_per_year:
            limits[name] = limits.get(name, 0) + tech.max_blocks_per_year * tech.block_size
    standing = _standing([tech.source for tech in offered])
    rows = (
        (
            f"Build costs, {case.currency}/kW",
            [f"{n} {cost}" for n, cost in costs.items()],
            standing,
        ),
        ("Most ordered in a year", [f"{n} {megawatts(mw)}" for n, mw in limits.items()], "Assumed"),
    )
    return [(what, "; ".join(parts), standing) for what, parts, standing in rows if parts]


def assumptions(run: Run) -> tuple[str, list[Item]]:
    plan, case = run.plan, run.plan.case
    settings, currency, count = case.settings, case.currency, len(plan.scenarios)
    forecast = "A forecast, so assumed"
    rows: list[Row] = [("Power demand", _demand(plan, "demand_mwh"), forecast)]
    if case.series("heat_demand"):
        rows.append(("Heat demand", _demand(plan, "heat_demand_mwh"), forecast))
    if count > 1:
        years = listed(map(str, sorted({row.year for row in case.branches})))
        what = listed(
            dict.fromkeys(r.parameter.replace("_", " ") for r in case.branches if r.parameter)
        )
        text = f"{count:,}, parting in {years} on {what}" if what else f"{count:,}"
        rows.append(("Scenarios", text, "Their chances are assumed"))
    rows += _fuels(case) + _new_plant(case)
    if case.has_standard:
        standard = Standard.of(build_tree(case))
        rows.append(("Standard", f"{standard.text}, from {standard.first_year}", "Chosen"))
    if assumed := assumed_text(plan):
        rows.append(("Assumed supply", assumed, "Assumed"))
    if markets := [tech for tech in case.technologies if tech.is_market]:
        text = listed(f"{tech.technology}: {link_text(case, tech)}" for tech in markets)
        rows.append(("Markets", text, _standing([t.source for t in markets])))
    if zones := case.zones_in_use:
        lines = [tech for tech in case.technologies if tech.is_line]
        text = f"{listed(zone.zone for zone in zones)}; lines between them: {len(lines)}"
        sources = [zone.source for zone in zones] + [line.source for line in lines]
        rows.append(("Zones", text, _standing(sources)))
    rates = (
        f"Discounted at {percent(settings.discount_rate)} a year; new plant financed at "
        f"{percent(settings.interest_rate)}"
    )
    if settings.shortfall_cost is not None:
        rates += f"; blackouts valued at {settings.shortfall_cost:,.0f} {currency}/MWh"
    rows.append(("Money", rates, "Assumed"))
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
    note = Note(f"The model leaves out {grid}, ramps, start-ups and {left_out}.", "small")
    title = f"These findings rest on {futures} and on {weather}"
    return title, [note, Grid("assumptions", "Key assumptions", frame)]
