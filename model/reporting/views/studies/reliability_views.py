"""How often load is lost as plants break down, when, for how long, and what each plant is worth."""

import re
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ....case.plants import never_failing_text
from ....case.schema import Floats, Technology
from ....case.units import ENERGY, amount, megawatts, significant, spans
from ....plan.plan import Plan
from ....plan.tables import accounts_of
from ....reliability.weather import judged_on
from ....results.capacity import firm_capacity, reserve_margin
from ....results.verdict import Verdict
from ....studies.reliability import Events
from ...board.verdict import explanation, finding
from ...calendar import Calendar
from ...content import Chart, Grid, Item, Metric, Metrics, Note, Trace, year_chart
from ...palette import BLUE, GREEN, GREY, ORANGE, UNSERVED, line_style, technology_styles
from ...series import by_scenario
from ...words import Units, percent
from ..plan.plan_views import remark_note

_UNITS = {"days": "Days a year", "hours": "Hours a year", "energy": "Millionths of the energy"}
_MOST_LINES = 4
_LENGTHS = (0, 1, 2, 4, 8, 24, np.inf)  # hours
_NOTICEABLE = 1.5  # times `eue` and its error: a dispatch that leaves more unserved is flagged
# PJM's class ratings in %, for the 2027/28 auction.
_PJM = {
    "offshore": ("Offshore wind", 67),
    "wind": ("Onshore wind", 41),
    r"solar|\bpv\b|\bsun": ("Tracking solar", 8),
}
_PJM_DEMAND_RESPONSE = 92
_PJM_STORES = {4: 58, 8: 70}  # by their hours


def worst_year(verdict: Verdict) -> int:
    """The position of that with most MW missing, or else with the highest index."""
    missing = verdict.missing * verdict.holds if len(verdict.missed) else verdict.missing
    return int((missing if missing.any() else verdict.index.max(axis=0)).argmax())


def doubts(plan: Plan, verdict: Verdict) -> list[str]:
    """What the simulation cannot see."""
    unserved = by_scenario(plan, "unserved_power_mwh")
    most = _NOTICEABLE * (verdict.values + verdict.errors)[..., 2] + 1e-6 * verdict.load
    texts = [verdict.doubt, never_failing_text(plan.case)]
    if (beyond := (unserved > most).any(axis=0)).any():
        texts.append(
            f"In {spans(plan.case.years[beyond].tolist())} the dispatch leaves more unserved "
            "than these figures show. The simulation runs every plant that can run, whatever it "
            "costs and whatever the caps."
        )
    return list(filter(None, texts))


def summary(plan: Plan, verdict: Verdict) -> list[Item]:
    causes = [remark_note(r) for r in plan.remarks if r.is_missed_standard]
    warnings = (Note(text, "warning") for text in doubts(plan, verdict))
    return [Note(explanation(verdict)), *causes, *warnings]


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
    text, unit = "The bars are two standard errors of the sampling.", _UNITS[standard.measure]
    if ((index.max(axis=0) > standard.limit) & (verdict.missing == 0)).any():
        text += " A year that is above the limit by less than one of them counts as met."
    return year_chart(
        "reliability", title, text, unit, traces, from_zero=True, finding=finding(verdict)
    )


def _margin(plan: Plan, s: int, t: int) -> list[Metric]:
    if (margin := reserve_margin(plan)) is None or np.isnan(margin[s, t]):
        return []
    help = "Firm capacity above the peak load. Each technology counts at its firm share."
    on = f"on a peak of {megawatts(firm_capacity(plan)[s, t] / (1 + margin[s, t]))}"
    return [Metric("Reserve margin", percent(margin[s, t]), on if margin[s, t] > -1 else "", help)]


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
    unit, step, (load, given, short) = Units.of(plan.case).power, calendar.step, events.worst
    dates, x = calendar.dates, np.arange(len(load)) * step
    assert dates is not None
    parts = (
        ("Served by plant", load - given - short, GREY, ""),
        ("Served by stores", given, ORANGE, ""),
        ("Not served", short, UNSERVED, "x"),
    )
    traces = [
        Trace(name, x, (mw / unit.size).round(3), colour, "area", pattern=pattern)
        for name, mw, colour, pattern in parts
        if mw.any()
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


def event_items(plan: Plan, found: list[Events]) -> list[Item]:
    if not found:
        return [Note("No shortage came up in the simulation of this year.", "info")]
    case, step = plan.case, plan.case.settings.step_hours
    assert case.hours
    calendar = Calendar(judged_on(case.hours, case.weather, step).hours, step)
    return [_when(found[0], calendar), _worst(plan, found[0], calendar), *_sizes(found[0], step)]


def _in_pjm(tech: Technology) -> str:
    if tech.demand_side:  # PJM rates neither efficiency nor load that is only moved
        is_cut = not (tech.storage_hours or tech.paid_if_unused)
        return f"{_PJM_DEMAND_RESPONSE} % (demand response)" if is_cut else ""
    if tech.storage_hours:
        rating = _PJM_STORES.get(round(tech.storage_hours))
        return f"{rating} % ({round(tech.storage_hours)}-hour store)" if rating else ""
    words = f"{tech.technology} {tech.profile}".lower() * (not (tech.is_line or tech.is_market))
    kinds = (kind for pattern, kind in _PJM.items() if re.search(pattern, words))
    return next((f"{rating} % ({name.lower()})" for name, rating in kinds), "")


def credit_items(plan: Plan, shares: Floats, s: int, t: int) -> list[Item]:
    """`shares` are the credits in scenario s, by [year, technology]."""
    case, credits, title = plan.case, 100 * shares, "Credit of one more block"
    accounts = accounts_of(plan)
    if np.isnan(credits).all():
        return [Chart("credits", title, "Nothing is short, so no plant adds reliability.")]
    shown = {
        k: tech
        for k, tech in enumerate(accounts.tree.technologies)
        if tech.output == "power" and (accounts.megawatts[s, :, k].any() or tech.block_size)
    }
    styles = technology_styles(case)
    traces = [
        Trace(name, case.years, credits[:, k].round(1), styles[name][0], dash=line_style(k)[1])
        for k, tech in shown.items()
        for name in [tech.technology]
    ]
    text = "The MW that never fail and would lower the energy short as much: its marginal ELCC."
    text += " A plant that fails as one earns less as it grows."
    frame = pd.DataFrame(
        {
            "Technology": [tech.technology for tech in shown.values()],
            "Capacity (MW)": accounts.megawatts[s, t, list(shown)],
            "Credit (%)": credits[t, list(shown)],
            "PJM's rating": list(map(_in_pjm, shown.values())),
        }
    )
    check = (
        "PJM's class ratings for 2027/28 are only a check on plausibility: its risk "
        "lies mostly in winter cold, which lowers that of sun."
    )
    return [
        year_chart("credits", title, text, "% of its MW", traces, from_zero=True),
        Grid("credits_pjm", f"Credits in {case.years[t]}, beside PJM's", frame, check, digits=0),
    ]
