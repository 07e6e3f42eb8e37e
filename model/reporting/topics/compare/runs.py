"""Several runs against a reference."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ....case.parameters import PARAMETERS
from ....case.schema import Technology, Zone, specs
from ....case.units import megawatts, tonnes
from ....case.world import same_region
from ....plan.plan import Plan
from ....results.averages import average, by_technology, ordered, summed_by_kind
from ....results.bills import cost_per_mwh
from ....results.costs import penalties, penalty_parts, public_cash, spent, subsidies, total
from ....results.emissions import emitted
from ....results.supply import SOLD, bought_share, imported, supply_by_kind, trades
from ....results.verdict import verdict_of
from ....runs.controls import CONTROLS, in_effect
from ....runs.questions.cards import CARD_CONTROLS, QUESTIONS, asked, card_text
from ....runs.run import Run
from ... import words
from ...content import Chart, Grid, Item, Note, Section, Trace, year_chart
from ...palette import line_style
from ...traces import stack
from ...words import WITHIN_GAPS, DisplayUnit, Units, change, difference, listed, money, percent
from ..hours.verdict import finding
from ..plan.bills import price_text
from ..plan.cautions import warnings
from ..plan.costs import (
    PENALTIES_TITLE,
    cost_label,
    penalty_text,
    reliability_text,
    serious_remarks,
)
from .spending import Named, compare_board, run_lines
from .waterfall import waterfall

MOST_RUNS = 6
READY_MADE: dict[str, dict[str, Any]] = {
    "Least cost": {"cost_weight": 1.0},
    "Balanced": {"cost_weight": 0.6},
    "Deep cuts": {"cost_weight": 0.2},
}
WITHOUT_ZONES = "The same without zones"
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star")


def compared(runs: Sequence[Run], reference: Run) -> Section:
    items: list[Item] = [_headlines(runs, reference)]
    for run in runs:
        notes = warnings(run.plan) if run.plan.found else [Note(run.plan.message, "warning")]
        items += [replace(note, text=f"{run.name}: {note.text}") for note in notes]
    items.append(_inputs(runs))
    if not all(same_region(run.base, reference.base) for run in runs):
        text = (
            "These runs differ in region, years or currency, so their totals are not like for "
            "like, and no change is given between them."
        )
        items.insert(0, Note(text, "warning"))
    solved = {position: run for position, run in enumerate(runs) if run.plan.found}
    named = {position: (run.name, run.plan) for position, run in solved.items()}
    others = [r for r in solved.values() if _comparable(r, reference)]
    items += [waterfall(run, reference, f"waterfall_{i + 1}") for i, run in enumerate(others)]
    if len({run.base.currency for run in runs}) > 1:
        items.append(Note("Costs in different currencies are not compared or drawn.", "info"))
        items += _over_time(named)[1:2] if solved else []
    elif solved:
        items += [*_over_time(named), _cost_against_emissions(solved, reference)]
        items += compare_board(named)
    if others:
        items += _differences(others, reference)
    rests_on = " ".join(f"{run.name} – {words.basis_of(run)}" for run in runs)
    return Section("Comparison of runs", items, rests_on)


def _comparable(run: Run, reference: Run) -> bool:
    both = run.plan.found and reference.plan.found
    return both and run is not reference and same_region(run.base, reference.base)


def _headlines(runs: Sequence[Run], reference: Run) -> Grid:
    old, rows, marked = reference.plan, [], False
    subsidised = any(run.plan.found and subsidies(run.plan) for run in runs)
    penalised = any(penalties(run.plan) for run in runs)
    for run in runs:
        plan, currency = run.plan, run.base.currency
        row = {"Run": run.name + (" (reference)" if run is reference else ""), "Cost": "no plan"}
        measures: tuple[tuple[str, Callable[[Plan], float], Callable[[float], str]], ...] = (
            ("Cost", spent, partial(money, currency=currency, digits=4)),
            ("Cost per MWh", cost_per_mwh, partial(price_text, case=run.base)),
            ("CO₂", emitted, partial(tonnes, digits=4)),
            ("New capacity", ordered, megawatts),
        )
        for label, figure, text in measures if plan.found else ():
            row[label] = text(figure(plan))
            if _comparable(run, reference):
                row[label] += f" ({difference(figure(plan), figure(old), plan, old)})"
                marked |= words.is_marked(figure(plan), figure(old), plan, old)
        if plan.found:
            if penalised:
                size, parts = money(penalties(plan), currency), listed(penalty_parts(plan))
                row["Penalties, on top"] = f"{size}: {parts}" if parts else "none"
            if subsidised:
                cash, counted = (
                    money(figure(plan), currency) for figure in (public_cash, subsidies)
                )
                row["Tax credits, taken off the cost"] = f"{counted} ({cash} as paid out)"
            if trades(plan):
                row["Bought"] = f"{percent(bought_share(plan))} of supply"
                row["Sales, taken off the cost"] = money(total(plan, "sales"), currency)
                row["Of the CO₂, imported"] = tonnes(imported(plan))
            verdict = verdict_of(plan)
            row["Reliability"] = finding(verdict) if verdict else reliability_text(plan)
        rows.append(row)
    frame = pd.DataFrame(rows, columns=max(map(list, rows), key=len)).fillna("")
    cases = listed(dict.fromkeys(run.base.name for run in runs), MOST_RUNS)
    takeaway = f"{cases}. Totals over all years, averaged over each run's scenarios."
    if rates := {percent(rate) for run in runs if (rate := run.plan.case.settings.discount_rate)}:
        takeaway += f" Money is discounted at {listed(sorted(rates))} a year."
    if penalised:
        takeaway += " Cost is money spent; a penalty is the price put on what a plan misses."
    if marked:
        takeaway += f" A change marked '{WITHIN_GAPS}' may be no more than an unfinished search."
    return Grid("comparison", "Headline figures", frame, takeaway)


def _described(run: Run) -> dict[str, str]:
    """Every input of a run as text, by its name."""
    case, currency = run.base, run.base.currency
    described = {"Case": case.name, "Years": f"{case.first_year}–{case.last_year}"}
    described["Hours"] = words.hours_text(case) + (
        f" [{case.hours.digest[:4]}]" if case.hours else ""
    )
    now = in_effect(case, run.values)
    for name in (name for name in now if name not in CARD_CONTROLS):
        described[CONTROLS[name].label] = words.control_text(name, now[name], case)
    for question in QUESTIONS.values():
        texts = [card_text(case, card, now) for card in asked(now) if card.question is question]
        described[question.label] = "; ".join(texts) or "not asked"
    for tech in case.technologies:
        for name, spec in specs(Technology).items():
            if name not in ("technology", "source", "note"):
                value, unit = getattr(tech, name), spec.unit.format(currency=currency)
                text = spec.blank
                if value is not None:
                    text = value if spec.kind == "text" else f"{value:g} {unit}"
                described[f"{tech.technology}: {spec.label.lower()}"] = text
    for zone in case.zones:
        given = ((spec.label.lower(), getattr(zone, name)) for name, spec in specs(Zone).items())
        described[f"Zone {zone.zone}"] = ", ".join(f"{n} {v}" for n, v in list(given)[1:-2] if v)
    for row in case.yearly:
        points = ", ".join(f"{year}: {value:g}" for year, value in row.points)
        label = f"{row.technology or 'Region'}: {PARAMETERS[row.parameter].label} by year"
        described[label] = f"{points} ({row.unit})"
    described["The case's own branches"] = "; ".join(
        f"{b.year} {b.branch} {percent(b.probability)} {b.parameter} {b.technology} ×{b.level:g} "
        f"{b.trend:+g}/year"
        for b in case.branches
    )
    return described


def _inputs(runs: Sequence[Run]) -> Grid:
    frame = pd.DataFrame({run.name: _described(run) for run in runs}).fillna("–")
    frame = frame[frame.nunique(axis=1) > 1]
    takeaway = "" if len(frame) else "All inputs are the same."
    if len(frame) > 40:
        frame, takeaway = frame.head(40), f"The first 40 of {len(frame)} differences."
    frame = frame.map(lambda text: text if len(text) <= 200 else f"{text[:200]}…")
    label = next(name for name in ("Input" + " " * n for n in range(9)) if name not in frame)
    return Grid("inputs", "Inputs that differ", frame.rename_axis(label).reset_index(), takeaway)


def _over_time(runs: Named) -> list[Chart]:
    """Cost, CO₂ and any penalties, in that order."""
    units = Units.of(next(iter(runs.values()))[1].case)

    def chart(key: str, title: str, column: str, unit: DisplayUnit) -> Chart:
        traces = run_lines(runs, partial(average, column=column), unit)
        name, plan = min(runs.values(), key=lambda run: average(run[1], column)[-1])
        lowest = f"{name} ends lowest, at {unit.text(average(plan, column)[-1])}"
        drawn = year_chart(f"compare_{key}", title, f"{lowest}.", f"{unit.name} a year", traces)
        return replace(drawn, finding=f"{title}: {lowest}")

    cost = chart("cost", "Yearly cost", "spending", units.money)
    charts = [cost, chart("emissions_t", "Yearly CO₂", "emissions_t", units.mass)]
    name, plan = max(runs.values(), key=lambda run: penalties(run[1]))
    if penalties(plan):
        lines = chart("penalties", PENALTIES_TITLE, "shortfall_cost", units.money)
        charts.append(replace(lines, takeaway=f"{name} has most: {penalty_text(plan)}"))
    return charts


def _cost_against_emissions(runs: dict[int, Run], reference: Run) -> Chart:
    cleanest = min(runs.values(), key=lambda run: (emitted(run.plan), spent(run.plan)))
    case, new, old = reference.base, cleanest.plan, reference.plan
    mass, cash = Units.of(case).mass, words.money_unit(spent(new) / 10, case.currency)
    traces = []
    for i, run in runs.items():
        x, y = [emitted(run.plan) / mass.size], [spent(run.plan) / cash.size]
        symbol = _SYMBOLS[i % len(_SYMBOLS)]
        traces.append(Trace(run.name, x, y, line_style(i)[0], "points", pattern=symbol))
    finding = f"{cleanest.name} emits least"
    if _comparable(cleanest, reference):
        unsure = words.gap_mark(spent(new), spent(old), old, new)
        finding = (
            f"{cleanest.name} emits {change(emitted(new), emitted(old))} than {reference.name}, "
            f"and costs {change(spent(new), spent(old))}{unsure}"
        )
    takeaway = f"{finding}."
    if serious_remarks(new) and penalties(new):
        takeaway += f" It also has penalties of {penalty_text(new)}"
    axes = f"Total CO₂ ({mass.name})", f"Total {cost_label(new).lower()} ({cash.name})"
    return Chart("compare_tradeoff", "Cost against CO₂", takeaway, *axes, traces, finding=finding)


def _totals(plan: Plan, table: str, column: str) -> "pd.Series[float]":
    """Over all years, by kind. In the power mix, sales count against the supply."""
    each = by_technology(plan, getattr(plan, table), column)
    totals = (summed_by_kind if table == "orders" else supply_by_kind)(plan.case, each).sum()
    if column == "generation_mwh" and trades(plan):
        totals[SOLD] = -average(plan, "sold_mwh").sum()
    return totals


def _differences(runs: Sequence[Run], reference: Run) -> list[Chart]:
    units = Units.of(reference.base)
    charts = []
    for key, title, table, column, unit in (
        ("power", "Power mix", "dispatch", "generation_mwh", units.energy),
        ("heat", "Heat mix", "dispatch", "heat_supplied_mwh", units.energy),
        ("builds", "New capacity", "orders", "capacity_mw", units.power),
    ):
        totals = pd.DataFrame([_totals(r.plan, table, column) for r in (reference, *runs)]).fillna(
            0
        )
        if key == "heat" and not totals.to_numpy().any():
            continue
        shift = (totals.iloc[1:] - totals.iloc[0]).set_axis([run.name for run in runs])
        shift = shift.where(shift.abs() > 1e-7 * totals.to_numpy().max(), 0)
        run, technology = shift.abs().stack().idxmax()
        size = shift.loc[run, technology]
        takeaway = "There is no difference."
        if size:
            side = "more" if (size > 0) != (technology == SOLD) else "less"
            takeaway = f"Largest: {unit.text(abs(size))} {side} {technology} in {run}."
        traces = stack(shift / unit.size)
        title += f", difference from {reference.name}"
        axes = "Run", f"{unit.name}, all years"
        charts.append(Chart(f"compare_{key}", title, takeaway, *axes, traces, stacked=True))
    return charts
