"""How often load is lost as plants break down, when, for how long, and what each plant is worth."""

from typing import Any

import numpy as np
import pandas as pd

from ....case.plants import never_failing
from ....case.units import ENERGY, amount, fitting_unit, megawatts, significant, spans
from ....plan.plan import Plan
from ....results.averages import weights
from ....results.capacity import margin_peak, order_change, reserve_margin
from ....results.shortfalls import (
    energy_noise,
    hours_short,
    missing_reserve,
    unserved_energy,
    unserved_share,
)
from ....results.verdict import Verdict, beyond_simulation, droughts_left_out, verdict_of
from ...content import Chart, Grid, Item, Metric, Metrics, Note, Slide, Trace, bare, year_chart
from ...palette import GREEN, UNSERVED, line_style
from ...words import Units, listed, on_average, percent
from ..plan.capacity import capacity_chart
from ..plan.cautions import remark_note
from .verdict import explanation, finding, standard_cost

_UNITS = {"days": "Days a year", "hours": "Hours a year", "energy": "Millionths of the energy"}
_MOST_LINES, _MOST_NAMED = 4, 3


def doubts(plan: Plan, verdict: Verdict) -> list[Note]:
    """What the simulation cannot see."""
    notes = [Note(text, "warning", hint=hint) for text, hint in verdict.doubts]
    if names := never_failing(plan.case):
        text = f"{listed(names, 3)}: never broken, so the plan looks more reliable than it is."
        detail = f"These are taken never to break down: {', '.join(names)}." if names[3:] else ""
        hint = "Give each an outage_rate and a unit_size."
        notes.append(Note(text, "warning", detail=detail, hint=hint))
    if len(years := droughts_left_out(plan)):
        text = (
            f"The drought of {spans(years.tolist())} is not in these figures, nor in the verdict."
        )
        detail = (
            "Every year is judged on all the wet and dry years of the inflow, each at its own "
            "chance. What that one drought leaves unserved, for want of water, is in its "
            "own answer."
        )
        notes.append(Note(text, "warning", detail=detail))
    if len(years := beyond_simulation(plan, verdict)):
        text = f"In {spans(years.tolist())} the dispatch leaves more unserved than these figures."
        detail = (
            "The simulation runs every plant that can, whatever it costs and whatever the caps."
        )
        notes.append(Note(text, "warning", detail=detail))
    return notes


def summary(plan: Plan, verdict: Verdict) -> list[Item]:
    causes = [remark_note(r) for r in plan.remarks if r.misses == "standard"]
    return [Note(explanation(verdict)), *causes, *doubts(plan, verdict)]


def node_table(nodes: list[dict[str, Any]]) -> Grid:
    names = {"lole": "Days short", "lolh": "Hours short", "eue": "MWh short"}
    rows = [
        {"Year": node["year"], "Scenario": node["scenario"]}
        | {
            name: f"{significant(node[key])} ± {significant(node[f'{key}_error'], 2)}"
            for key, name in names.items()
        }
        for node in nodes
    ]
    return Grid("indices", "Expected in a year, ± one standard error", pd.DataFrame(rows))


def index_chart(verdict: Verdict, s: int) -> Chart:
    standard, years, index = verdict.standard, verdict.years, verdict.index
    limit = np.where(verdict.holds, standard.limit, np.nan)
    traces = [Trace(standard.text.capitalize(), years, limit, GREEN, "limit")]
    shown = {name: np.full(len(years), n) for n, name in enumerate(verdict.scenarios)}
    if len(shown) > _MOST_LINES:
        shown = {
            "Each year's worst scenario": index.argmax(axis=0),
            "Each year's best": index.argmin(axis=0),
            verdict.scenarios[s]: shown[verdict.scenarios[s]],
        }
    for n, (name, rows) in enumerate(shown.items()):
        at, (colour, dash) = (rows, np.arange(len(years))), line_style(n)
        error = 2 * verdict.index_error[at]
        traces.append(Trace(name, years, index[at], colour, dash=dash, error=error))
    title = "Energy expected to go unserved" if standard.measure == "energy" else "Loss of load"
    text, unit = "The true figure very likely lies within its bar.", _UNITS[standard.measure]
    if ((index.max(axis=0) > standard.limit) & (verdict.missing == 0)).any():
        text += " A year that is over the limit by under half of that counts as met."
    return year_chart(
        "reliability", title, text, unit, traces, from_zero=True, finding=finding(verdict)
    )


def _margin(plan: Plan, s: int, t: int) -> list[Metric]:
    if (margin := reserve_margin(plan)) is None or np.isnan(margin[s, t]):
        return []
    help = "Firm capacity above the peak load. Each technology counts at its firm share."
    on = f"on a peak of {megawatts(margin_peak(plan)[s, t])}"
    return [Metric("Reserve margin", percent(margin[s, t]), on, help)]


def indices(plan: Plan, verdict: Verdict, s: int, t: int) -> Metrics:
    (hours, days, energy), errors = verdict.values[s, t], verdict.errors[s, t]
    share = f"{significant(100 * energy / (verdict.load[s, t] or 1), 2)} % of load"
    help = "Expected in a year, ± one standard error."
    return Metrics(
        [
            Metric(
                f"{label} short ({index})",
                f"{significant(value, 3)} {unit} a year",
                f"± {significant(error, 1)} {unit}",
                help,
            )
            for label, index, unit, value, error in (
                ("Days", "LOLE", "days", days, errors[1]),
                ("Hours", "LOLH", "h", hours, errors[0]),
            )
        ]
        + [
            Metric(
                "Energy short (EUE)",
                f"{amount(energy, ENERGY, 2)} a year",
                f"± {amount(errors[2], ENERGY, 1)}; {share}",
                help,
            ),
            *_margin(plan, s, t),
        ]
    )


def _took(plan: Plan, free: Plan) -> str:
    """What meeting the standard took, against the plan without it."""
    more = order_change(plan, free)
    most = more[more > 0].nlargest(_MOST_NAMED)
    built = "; ".join(f"{megawatts(size)} of {name}" for name, size in most.items())
    return standard_cost(plan, free) + (
        f" On average it takes more plant: {built}." if built else ""
    )


def _judged(plan: Plan, verdict: Verdict, free: Plan | None) -> Slide:
    items: list[Item] = [Note(_took(plan, free))] if free and free.found else []
    items.append(capacity := capacity_chart(plan))
    if np.count_nonzero(verdict.missing) > 1:
        items[-1] = bare(capacity)
        unit = Units.of(plan.case).power
        bars = [Trace("Missing", verdict.years, verdict.missing / unit.size, UNSERVED, "bar")]
        title = "Missing, in each year's worst scenario"
        items.append(year_chart("missing", title, "", unit.name, bars))
    basis = " ".join([explanation(verdict), *(note.text for note in doubts(plan, verdict))])
    return finding(verdict), [*items, Note(basis, "small")]


def reliability_slide(plan: Plan, free: Plan | None) -> Slide:
    if verdict := verdict_of(plan):
        return _judged(plan, verdict, free)
    case, p = plan.case, weights(plan)
    unserved, hours = unserved_energy(plan), hours_short(plan)
    short = unserved > (0 if hours else energy_noise(plan))
    items: list[Item] = [capacity_chart(plan)]
    if short.any():
        title = f"{percent(unserved_share(plan))} of demand goes unserved{on_average(plan)}"
        if hours:
            title = f"Supply falls short for {significant(hours, 2)} h a year, on average"
        unit, size = fitting_unit(unserved.max(), ENERGY)
        worst = Trace("Unserved", case.years, unserved.max(axis=0) / size, UNSERVED, "bar")
        name = "Unserved energy, in each year's worst scenario" if len(p) > 1 else "Unserved energy"
        when = spans(case.years[short.any(axis=0)].tolist())
        takeaway = f"Up to {amount(unserved.max(), ENERGY)} a year, in {when}."
        items.append(year_chart("unserved", name, takeaway, f"{unit} a year", [worst]))
    elif case.hours_in_use:
        title = "All demand is served in every hour of the weather that was tried"
    else:
        title = "All demand is served as yearly totals; single hours were not tested"
    if reserve := missing_reserve(plan):
        title += f"; the reserve is up to {megawatts(reserve)} short"
    limit = "Yearly totals cannot show a shortage in single hours."
    if case.hours and case.hours_in_use:
        weather = "synthetic weather" if case.hours.is_synthetic else "own weather"
        limit = f"This holds for the case's {weather}. Other weather may be worse."
    return title, [*items, Note(limit, "small")]
