"""The paper's Figures 1–13 and Tables 1–2, drawn from a Study."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...case.history import by_year, has_history
from ...case.units import capitalised
from ...plan.plan import Plan
from ...results.averages import average, by_scenario, names_of, weights
from ...runs.controls import carbon_price
from ...studies.paper import PaperStudy, Trio, table_1, table_2, yearly
from ..content import Chart, Grid, Item, Note, Trace, year_chart
from ..palette import BLUE, GREY, ORANGE, PINK, PURPLE, scenario_styles
from ..topics.inputs.tree import tree_chart
from ..traces import envelope, line
from ..words import DisplayUnit, Units, change, money_unit, percent

NO_HISTORY = (
    "This needs real figures beyond the first year, and the case has none (actual_generation)."
)

BASIS_NOTE = "As in the paper, Figures 2–6 and 12 minimise cost alone; 7–11 and 13 have no cap."


@dataclass(frozen=True)
class Measure:
    """What a figure shows: a `column` of a plan's years, in the field `units` of `Units`."""

    noun: str
    verb: str
    column: str
    units: str

    def unit(self, study: PaperStudy) -> DisplayUnit:
        return getattr(Units.of(study.case), self.units)


GENERATION = Measure("generation", "generates", "generation_mwh", "energy")
COST = Measure("cost", "costs", "spending", "money")
CO2 = Measure("CO₂", "emits", "emissions_t", "mass")


def _line(name: str, values: pd.Series, colour: str, dash: str = "solid") -> list[Trace]:
    return [Trace(name, values.index, values, colour, dash=dash)] if values.notna().any() else []


def _marks(name: str, values: pd.Series, colour: str, symbol: str) -> list[Trace]:
    return [replace(trace, kind="marks", pattern=symbol) for trace in _line(name, values, colour)]


def _lines(study: PaperStudy, trio: Trio, what: Measure, divisor: float | pd.Series) -> list[Trace]:
    """Known, S1–S3 and single, over a band of all scenarios where there are more than those."""
    column, tree, traces = what.column, trio.tree, []
    if tree.found:
        styles = scenario_styles(names_of(tree))
        if len(tree.scenarios) > len(study.labels):
            every = by_scenario(tree, column) / np.asarray(divisor)
            traces.append(envelope(study.case.years, every, len(every), BLUE))
        for label, scenario in study.labels.items():
            own = yearly(tree, column, scenario) / divisor
            traces += _line(f"{label} ({scenario})", own, *styles[scenario])
    single, known = (yearly(plan, column) / divisor for plan in (trio.single, trio.known))
    traces += _marks("Single forecast", single, ORANGE, "circle-open")
    return traces + _line("Known in hindsight", known, PURPLE)


def _figure(
    number: int, title: str, takeaway: str, y_title: str = "", traces: list[Trace] | None = None
) -> Chart:
    key = f"figure_{number:02}"
    return year_chart(key, f"Figure {number}. {title}", takeaway, y_title, traces or [])


def _failures(trio: Trio) -> list[Item]:
    names = "Known in hindsight", "Single forecast", "Scenarios"
    return [
        Note(f"{name}: {plan.message}", "warning", hint="The Plan page shows what to change.")
        for name, plan in zip(names, (trio.known, trio.single, trio.tree), strict=True)
        if plan and not plan.found
    ]


def _total(plan: Plan, what: Measure) -> float | None:
    return float(average(plan, what.column).sum()) if plan.found else None


def _forecasts(study: PaperStudy, number: int, what: Measure, title: str) -> Chart:
    trio, unit = study.cheapest, what.unit(study)
    traces = _lines(study, trio, what, unit.size)
    known, single = yearly(trio.known, what.column), yearly(trio.single, what.column)
    if len(known) and len(single) and known.all():
        miss = (single / known - 1).abs()
        where = f"in {miss.idxmax()}, by {percent(miss.max())}"
        takeaway = f"The single forecast is furthest from hindsight {where}."
    elif trio.tree.found:
        last = by_scenario(trio.tree, what.column)[:, -1]
        takeaway = f"The scenarios end between {unit.text(last.min())} and {unit.text(last.max())}."
        takeaway += "" if trio.known else " The case has no history, so there is no hindsight line."
    else:
        takeaway = "The scenarios have no plan."
    return _figure(number, title, takeaway, f"{unit.name} a year", traces)


def _against_actual(study: PaperStudy, number: int, what: Measure, title: str) -> Chart:
    column, unit = what.column, what.unit(study)
    known, real = yearly(study.cheapest.known, column), study.actual[column].dropna()
    if known.empty:
        why = "Hindsight has no plan." if study.cheapest.known else NO_HISTORY
        return _figure(number, title, why)
    traces = _line("Actual", real / unit.size, GREY)
    traces += _line("Known in hindsight", known / unit.size, PURPLE)
    saving = change(known[real.index].sum(), real.sum())
    takeaway = f"With hindsight, the cheapest plan {what.verb} {saving} than the real system did."
    return replace(_figure(number, title, takeaway, f"{unit.name} a year", traces), from_zero=True)


def paper_finding(study: PaperStudy) -> str:
    """What Figures 5 and 6 say, if the case has a history and hindsight a plan."""
    parts = []
    for what, noun in (COST, ""), (CO2, " CO₂"):
        known, real = yearly(study.cheapest.known, what.column), study.actual[what.column].dropna()
        if known.empty or real.empty:
            return ""
        parts.append(f"{what.verb} {change(known[real.index].sum(), real.sum())}{noun}")
    span = f"{real.index[0]}–{real.index[-1]}"
    said = " and ".join(parts)
    return f"With hindsight, the cheapest plan for {span} {said} than what really happened."


def _table(number: int, title: str, frame: pd.DataFrame, takeaway: str, study: PaperStudy) -> Grid:
    def heading(column: str) -> str:
        return " ".join(w.upper() if len(w) == 2 else w for w in column.capitalize().split("_"))

    if not (known := study.cheapest.known):
        frame, takeaway = frame.iloc[:0], NO_HISTORY
    elif not known.found:
        frame, takeaway = frame.iloc[:0], f"Hindsight has no plan to compare with. {known.message}"
    frame = frame.rename(columns=heading)
    return Grid(f"table_{number}", f"Table {number}. {title}", frame, takeaway, digits=4)


def hindsight(study: PaperStudy) -> list[Item]:
    """Figures 1–6 and the tables."""
    emissions = _forecasts(study, 6, CO2, "CO₂: actual, hindsight and forecasts")
    if (real := _against_actual(study, 6, CO2, "")).traces:
        traces = [*emissions.traces, real.traces[0]]
        emissions = replace(emissions, traces=traces, takeaway=real.takeaway)
    first, second = table_1(study), table_2(study)
    furthest = blank = f"The scenarios have no plan. {study.cheapest.tree.message}"
    if not np.isnan(worst := first.filter(regex="generation_s").abs().max().max()):
        furthest, blank = f"A scenario's generation is at most {percent(worst)} from hindsight.", ""
    furthest += " Cells are fractions: scenario ÷ known − 1, and for actual 1 − known ÷ actual."
    saved = "There is no real CO₂ to compare with."
    if not np.isnan(saving := second["known"].mean()):
        saved = f"Hindsight saves {percent(saving)} on average."
    saved = f"{saved} Cells are fractions: 1 − model ÷ actual. {blank}".strip()
    return [
        *_failures(study.cheapest),
        tree_chart(study.case, "figure_01", "Figure 1. The scenario tree"),
        _forecasts(study, 2, GENERATION, "Generation: hindsight against forecasts"),
        _against_actual(study, 3, GENERATION, "Generation: actual against hindsight"),
        _forecasts(study, 4, COST, "Cost: hindsight against forecasts"),
        _against_actual(study, 5, COST, "Cost: actual against hindsight"),
        emissions,
        _table(1, "Cost and generation against hindsight", first, furthest, study),
        _table(2, "CO₂ saved against what was emitted", second, saved, study),
        Note(
            "Actual cost is real generation at the case's own costs per MWh. Real generation also "
            "covers network losses, which the model does not have.",
            "small",
        ),
    ]


def _weight_text(study: PaperStudy) -> str:
    settings = study.case.settings
    text, price = f"λ = {settings.cost_weight:g}", carbon_price(settings)
    if not settings.cost_weight:
        return text
    return f"{text}, a carbon price of {price:,.0f} {study.case.currency}/t"


def cutting(study: PaperStudy) -> list[Item]:
    """Figures 7–11."""
    assert study.weighted
    cheapest, weighted = study.cheapest, study.weighted
    against = "hindsight" if cheapest.known else "the single forecast"
    base, other = cheapest.known or cheapest.single, weighted.known or weighted.single
    items = _failures(weighted)
    if study.case.settings.cost_weight == 1:
        items.append(Note("λ is 1, so CO₂ carries no weight in Figures 7–9.", "info"))
    if not cheapest.known:
        text = "The case has no history, so Figures 7–9 are relative to the single forecast."
        items.append(Note(text, "info"))
    for number, what in (7, CO2), (8, COST), (9, GENERATION):
        title = f"{capitalised(what.noun)} when CO₂ counts too"
        old, new = _total(base, what), _total(other, what)
        if not old or new is None:
            items.append(_figure(number, title, f"There is no cost-only {what.noun} to divide by."))
            continue
        divisor = yearly(base, what.column).replace(0, np.nan)
        moved = change(new, old, "higher", "lower")
        takeaway = f"At {_weight_text(study)}, {what.noun} is {moved} with {against}."
        y_title = f"Ratio to cost-only, with {against}"
        traces = _lines(study, weighted, what, divisor)
        items.append(_figure(number, title, takeaway, y_title, traces))
    return [*items, *_sweep(study)]


def _sweep(study: PaperStudy) -> list[Chart]:
    plans = [plan for plan in study.sweep if plan.found]
    x = [plan.case.settings.cost_weight for plan in plans]
    charts = []
    for number, what in (10, COST), (11, CO2):
        title = f"Total {what.noun} against the weight on cost"
        if len(plans) < 2:
            charts.append(_figure(number, title, "There is no plan at these settings."))
            continue
        totals = np.array([plan.scenarios[what.column] for plan in plans])
        mean = totals @ weights(plans[0])
        unit = money_unit(mean.max() / 10, study.case.currency) if what is COST else CO2.unit(study)
        names, styles = names_of(plans[0]), scenario_styles(names_of(plans[0]))
        traces = [
            line(f"{label} ({name})", x, totals[:, names.index(name)] / unit.size, styles[name])
            for label, name in study.labels.items()
        ]
        if len(names) > 1:
            traces.append(Trace("Average", x, mean / unit.size, GREY, dash="dot"))
        takeaway = (
            f"On average {unit.text(mean[-1], 4)} at λ = {x[-1]:g}, and "
            f"{change(mean[0], mean[-1])} at λ = {x[0]:g}."
        )
        chart = _figure(number, title, takeaway, f"{unit.name}, all years", traces)
        x_title = "Weight on cost, λ (0 = CO₂ alone, 1 = cost alone)"
        charts.append(replace(chart, x_title=x_title, x_scale="fraction"))
    return charts


def static_level(study: PaperStudy, what: Measure) -> tuple[int, float] | None:
    """The year and size of the last real cost or CO₂ that was known when the plan was made."""
    year, recorded = study.case.first_year, by_year(study.case, "actual_emissions")
    if what is CO2 and year - 1 in recorded.index:
        return year - 1, float(recorded.loc[year - 1].sum())
    value = float(study.actual[what.column].iloc[0])
    return None if np.isnan(value) else (year, value)


def outlook(study: PaperStudy) -> list[Item]:
    """Figures 12 and 13."""
    assert study.weighted
    case, items = study.case, _failures(study.cheapest) or _failures(study.weighted)
    for number, what, trio, title in (
        (12, COST, study.cheapest, "Outlook for cost"),
        (13, CO2, study.weighted, f"Outlook for CO₂ at λ = {case.settings.cost_weight:g}"),
    ):
        unit, column = what.unit(study), what.column
        if not trio.tree.found:
            items.append(_figure(number, title, "The scenarios have no plan."))
            continue
        every = by_scenario(trio.tree, column)
        worst, mean = pd.Series(every.max(axis=0), case.years), weights(trio.tree) @ every
        traces = _lines(study, replace(trio, known=None), what, unit.size)
        traces += _marks(
            "Worst case (the paper's 'realized')", worst / unit.size, PINK, "square-open"
        )
        takeaway = f"The scenarios average {unit.text(mean.mean())} a year"
        if static := static_level(study, what):
            level = pd.Series(static[1] / unit.size, case.years)
            traces += _line(f"Static at {static[0]}", level, GREY, "dash")
            takeaway += f", {change(mean.mean(), static[1])} than in {static[0]}"
        if has_history(case):
            real = study.actual[column]
            traces += _line("What really happened", real / unit.size, GREY)
            takeaway += f"; the real average was {unit.text(real.mean())}"
        items.append(_figure(number, title, f"{takeaway}.", f"{unit.name} a year", traces))
    if not has_history(case):
        text = "The case has no real figures beyond its first year to set beside these."
        return [*items, Note(text, "info")]
    return [*items, *_what_happened(study)]


def _what_happened(study: PaperStudy) -> list[Item]:
    unit, known = GENERATION.unit(study), study.cheapest.known
    real = yearly(known, "demand_mwh")
    if real.empty or not study.cheapest.tree.found:
        return []
    traces = _lines(study, replace(study.cheapest, known=None), GENERATION, unit.size)
    traces += _line("Real demand", real / unit.size, GREY)
    last, year = by_scenario(study.cheapest.tree, "demand_mwh")[:, -1], study.case.last_year
    side = "below every scenario" if real[year] < last.min() else "within the scenarios"
    side = "above every scenario" if real[year] > last.max() else side
    takeaway = f"Real demand in {year} was {unit.text(real[year])}, {side}."
    assert study.weighted
    weight, cash, mass = study.case.settings.cost_weight, COST.unit(study), CO2.unit(study)
    plans = {"Cheapest plan": known}
    if weight != 1:
        plans[f"Plan at λ = {weight:g}"] = study.weighted.known
    rows = [(n, yearly(p, COST.column), yearly(p, CO2.column)) for n, p in plans.items()]
    rows.append(("What really happened", study.actual[COST.column], study.actual[CO2.column]))
    frame = pd.DataFrame(
        [(name, cost.mean() / cash.size, co2.mean() / mass.size) for name, cost, co2 in rows],
        columns=["On the real demand", f"Cost ({cash.name} a year)", f"CO₂ ({mass.name} a year)"],
    )
    title = "Demand: the scenarios against what happened"
    like_for_like = "Like for like, on the demand that really came"
    return [
        year_chart("outlook_demand", title, takeaway, f"{unit.name} a year", traces),
        Grid("outlook_real", like_for_like, frame, "Averages over the years."),
        Note(
            "Real CO₂ covers the same sources and producers as the model's. Real cost is real "
            "generation at the case's own costs per MWh, so it shows the effect of the mix and not "
            "of real fuel prices. It has no charge for plants that were built, which the model's "
            "cost has, and it covers network losses, which the model's does not.",
            "small",
        ),
    ]
