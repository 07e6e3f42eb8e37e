"""Quantities and settings as a planner reads them."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ..case.case import Case
from ..case.hours import TEMPERATURE
from ..case.parameters import PARAMETERS
from ..case.plants import fuel_unit
from ..case.schema import Technology
from ..case.units import (
    ENERGY,
    FUEL_PRICE,
    HOURS_PER_YEAR,
    MASS,
    POWER,
    fitting_unit,
    megawatts,
    significant,
    tonnes,
)
from ..plan.plan import Plan
from ..results.bound import SMALL_GAP, Bound, bound_of, within_gaps
from ..runs.controls import CONTROLS, Values, in_effect, read_cap_table
from ..runs.questions.cards import CARD_CONTROLS, asked, card_text
from ..runs.run import Run

SCOPE = (
    "Between zones, power flows as directed, with losses and no voltage angles; within one there "
    "is no network. There are no ramps or start-ups. With hours, dispatch knows the whole year's "
    "weather; without, only yearly totals are balanced."
)
WITHIN_GAPS = "too close to call"
_LEAST_GAP = 1e-5  # that is shown, since "within 0 %" would claim too much
_CUT_SHORT = {
    "time_limit": "The time limit cut the search short",
    "stop": "The search was stopped",
    "failure": "The solver failed late in the search",
}
_DISPATCHES = {
    "quick": "by the quick method",
    "interior": "by the exact interior-point method",
    "highs": "by HiGHS, as the hours are few",
    "whole": "by HiGHS, with the whole case at once",
}

CHOICES = {
    "futures": {
        "case": "The case's own",
        "growth": "Spread in growth",
        "level": "Spread in level",
        "fan": "Random fan, from ranges",
        "history": "Random fan, from history",
    },
    "cap": {
        "case": "The case's own",
        "off": "Off",
        "path": "Straight path to a cut",
        "table": "Year by year",
    },
    "method": {
        "auto": "Automatic",
        "direct": "Direct",
        "subtrees": "Subtrees apart",
        "benders": "Benders decomposition",
        "scenarios": "Each scenario alone",
    },
}
_MONEY = {"": 1.0, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_PLAIN_FRACTIONS = ("cost_weight", "risk_weight")


@dataclass(frozen=True)
class DisplayUnit:
    name: str
    size: float

    def text(self, value: float, digits: int = 3) -> str:
        return f"{significant(value / self.size, digits)} {self.name}"


def money_unit(size: float, currency: str) -> DisplayUnit:
    word, factor = fitting_unit(size, _MONEY)
    return DisplayUnit(f"{word} {currency}".strip(), factor)


def money(value: float, currency: str, digits: int = 3) -> str:
    return money_unit(value, currency).text(value, digits)


@dataclass(frozen=True)
class Units:
    """The units of a case's charts. They follow its size, so that they stay put as sliders move."""

    energy: DisplayUnit
    power: DisplayUnit
    mass: DisplayUnit
    money: DisplayUnit

    @classmethod
    def of(cls, case: Case) -> "Units":
        size = float(case.base("demand")[0] + case.base("heat_demand")[0])
        supply = (tech for tech in case.technologies if not (tech.is_line or tech.is_demand_side))
        costs = [abs(case.base("cost", tech)[0]) for tech in supply]
        price = sum(costs) / max(len(costs), 1)
        return cls(
            DisplayUnit(*fitting_unit(size / 5, ENERGY)),
            DisplayUnit(*fitting_unit(size / HOURS_PER_YEAR / 20, POWER)),
            DisplayUnit(*fitting_unit(size / 10, MASS)),
            money_unit(size * max(price, 1) / 5, case.currency),
        )


def parameter_unit(name: str, case: Case) -> DisplayUnit:
    """The unit in which a yearly input is drawn."""
    own, units = next(iter(PARAMETERS[name].units)), Units.of(case)
    if own in ("MWh", "t"):
        unit = units.energy if own == "MWh" else units.mass
        return DisplayUnit(f"{unit.name} a year", unit.size)
    if name == "fuel_price":
        own = fuel_unit(case)
        return DisplayUnit(f"{case.currency}/{own.removeprefix('per ')}", FUEL_PRICE[own])
    if own.startswith("per "):
        return DisplayUnit(f"{case.currency}/{own.removeprefix('per ')}", 1)
    return {"MW": units.power, "fraction": DisplayUnit("%", 0.01)}.get(own, DisplayUnit(own, 1))


def percent(share: float, digits: int = 2) -> str:
    return f"{significant(100 * share, digits)} %"


def change(new: float, old: float, more: str = "more", less: str = "less") -> str:
    """`12 % more`, or `no more` where the two are equal."""
    if math.isclose(new, old, rel_tol=1e-6, abs_tol=1e-9):
        return f"no {more}"
    word = more if new > old else less
    return f"{percent(abs(new / old - 1))} {word}" if old else word


def gap_mark(new: float, old: float, *plans: Plan) -> str:
    return f" ({WITHIN_GAPS})" if within_gaps(new, old, *plans) else ""


def is_marked(new: float, old: float, *plans: Plan) -> bool:
    """Whether `difference` gives a percentage, and marks it as within the gaps."""
    return bool(old) and not _is_same(new, old) and within_gaps(new, old, *plans)


def _is_same(new: float, old: float) -> bool:
    return math.isclose(new, old, rel_tol=1e-7, abs_tol=1e-9)


def difference(new: float, old: float, *plans: Plan) -> str:
    """`+1.2 %`, marked where it is smaller than the plans' gaps."""
    if _is_same(new, old):
        return "same"
    if not old:
        return "up from 0" if new > 0 else "down from 0"
    text = f"{'+' if new > old else '−'}{percent(abs(new - old) / abs(old))}"
    return f"{text}, {WITHIN_GAPS}" if within_gaps(new, old, *plans) else text


def range_text(low: str, high: str) -> str:
    return high if low == high else f"{low} to {high}"


def listed(names: Iterable[str], most: int = 4) -> str:
    names = list(names)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def shown_unit(name: str, case: Case) -> DisplayUnit:
    """The unit in which a control is shown: most fractions are per cent."""
    unit = CONTROLS[name].unit.format(currency=case.currency)
    if name == "emission_budget":
        return Units.of(case).mass
    if unit.endswith("/MMBtu"):
        return parameter_unit("fuel_price", case)
    if name == "extra_growth":
        return DisplayUnit("points a year", 0.01)
    if name in ("spread", "fan_demand"):
        return DisplayUnit("points", 0.01)
    if name in _PLAIN_FRACTIONS:
        return DisplayUnit("", 1)
    if unit.startswith("fraction"):
        return DisplayUnit(unit.replace("fraction", "%"), 0.01)
    return DisplayUnit("" if unit == "year" else unit, 1)


def control_text(name: str, value: Any, case: Case) -> str:
    spec = CONTROLS[name]
    if value is None:
        return spec.blank
    if name == "cap_table":
        caps = read_cap_table(value).items()
        return ", ".join(f"{tonnes(cap, 4)} in {year}" for year, cap in caps) or "empty"
    if spec.kind == "text":
        return CHOICES[name][value].lower() if name in CHOICES else value
    if spec.kind == "flag":
        return "on" if value else "off"
    unit = shown_unit(name, case)
    if spec.kind == "whole":
        return str(value) if name in ("branches", "evolutions") else f"{value} {unit.name}".strip()
    return unit.text(value, 4).strip()


def settings_parts(case: Case, values: Values) -> list[tuple[str, str]]:
    """What the sidebar changes in a case: each control's name, or a card's words, and its text."""
    now = in_effect(case, values)
    parts = [
        (
            name,
            f"{CONTROLS[name].label.removesuffix(' (λ)')}: {control_text(name, now[name], case)}",
        )
        for name in now
        if (name in values and name not in CARD_CONTROLS)
        or name in ("cut", "fan_size")
        or (name == "excess_emission_cost" and now[name] != case.settings.excess_emission_cost)
    ]
    cards = (card_text(case, card, now) for card in asked(now))
    return parts + [(text, text) for text in cards]


def settings_text(case: Case, values: Values) -> str:
    texts = [text for _, text in settings_parts(case, values)]
    return "; ".join(texts) or "the case's own"


def included_carbon_price(case: Case) -> str:
    """What the case says of a carbon price that is folded into its running costs, if anything."""
    texts = [case.description, *(t.note for t in case.technologies)]
    sentences = (sentence for text in texts for sentence in re.split(r"(?<=[.!?])\s+", text))
    included = re.compile(r"(?i)includ.*(carbon|CO[2₂]) (price|tax)")
    return next(filter(included.search, sentences), "")


def gap_text(plans: Iterable[Plan]) -> str:
    """How well some plans are proven."""
    plans = list(plans)
    if any(plan.provisional for plan in plans):
        has_hours = any(plan.case.hours_in_use for plan in plans)
        return f"Provisional: {'not checked on every hour' if has_hours else 'still searching'}"
    if not (plans := [plan for plan in plans if plan.found]):
        return "No plan was found"
    if (bound := bound_of(*plans)) is Bound.NONE:
        return "Solver gap: not known"
    gap = max(plan.gap or 0 for plan in plans)
    most = "at most " if len(plans) > 1 and gap > 1e-8 else ""
    claim = {
        Bound.ESTIMATED: "no proof: reliability is sampled",
        Bound.PROVEN: "proven that close to the best" if gap <= SMALL_GAP else "not proven optimal",
        Bound.OPTIMAL: "optimal",
    }
    cut = next((f". {_CUT_SHORT[plan.cut_short]}" for plan in plans if plan.cut_short), "")
    return f"Solver gap: {most}{percent(gap if gap > 1e-8 else 0)} ({claim[bound]}){cut}"


def closeness(gap: float, bound: Bound) -> str:
    """How near the best a plan is, with no more claim than its bound allows."""
    within = f"within {percent(max(gap, _LEAST_GAP))} of the best"
    return f"{within} (an estimate)" if bound is Bound.ESTIMATED else f"proven {within}"


def cut_short_text(plan: Plan) -> str:
    """Why the same settings need not give this plan again, if that is so."""
    if not plan.cut_short:
        return ""
    return f"{_CUT_SHORT[plan.cut_short]}, so the same settings may give another plan next time."


def dispatches_text(plan: Plan) -> str:
    """Which methods dispatched the years of hours. A plan from a file has no such record."""
    if not plan.dispatches:
        return ""
    parts = [
        f"{n:,} {how}" for name, how in _DISPATCHES.items() if (n := plan.dispatches.get(name))
    ]
    solved = f"Years of hours solved: {'; '.join(parts)}. " if parts else ""
    return f"{solved}Falls back to HiGHS: {plan.fallbacks:,}."


def hours_text(case: Case) -> str:
    """How many hours a case has, and where they come from."""
    if not case.hours:
        return "none"
    step, rows, source = case.settings.step_hours, case.hours.rows, case.hours.source
    size = f"{rows:,}" if step == 1 else f"{rows:,} steps of {step:g} h"
    if rows * step > 1.5 * HOURS_PER_YEAR:
        size += f" ({significant(rows * step / HOURS_PER_YEAR, 2)} weather years)"
    source = source[0].lower() + source[1:] if case.hours.is_synthetic else source
    text = f"{size}, {source.rstrip('.') or 'as given in the case'}"
    if TEMPERATURE not in case.hours.columns and not case.hours.is_synthetic:
        has_curves = any(tech.outage_curve for tech in case.technologies)
        text += "; the temperature is assumed, from the load" if has_curves else ""
    if case.weather:
        years = significant(case.weather.rows * step / HOURS_PER_YEAR, 2)
        text += f"; reliability is judged on {years} weather years"
    return text


def link_text(case: Case, tech: Technology) -> str:
    """A line or a market, in its main figures."""
    there = case.base("capacity", tech)[0]
    sizes = [f"{megawatts(there)} in {case.first_year}"] if there else []
    if tech.block_size and tech.max_blocks:
        cost = money(1000 * tech.block_size * case.base("build_cost", tech)[0], case.currency)
        sizes.append(
            f"{megawatts(tech.block_size)} can be built for {cost} in {tech.lead_time} years"
        )
    if tech.is_line:
        terms = f"between {tech.zone} and {tech.to_zone}, losing {percent(1 - tech.efficiency)}"
    else:
        price = f"{significant(case.base('cost', tech)[0])} {case.currency}/MWh"
        terms = f"at {price} {'on average' if tech.price_profile else 'in every hour'}"
        worse = f"is {significant(tech.price_impact)} worse with the connection full"
        terms += f", which {worse if tech.price_impact else 'trade does not move'}"
    return f"{', and '.join(sizes) or 'no MW at first'}, {terms}"


def basis(case: Case, values: Values, plans: Sequence[Plan]) -> str:
    """The line under every chart and export that says what it rests on."""
    gap = f" {gap_text(plans)}." if plans else ""
    hours = f" Hours: {hours_text(case)}." if in_effect(case, values).get("use_hours") else ""
    return f"Case: {case.name}. Settings: {settings_text(case, values)}.{hours}{gap}"


def basis_of(run: Run) -> str:
    return basis(run.base, run.values, [run.plan])


def signed(text: str, change: float) -> str:
    """`text` is the size of the change."""
    return f"{'−' if change < 0 else '+'}{text}"


def on_average(plan: Plan) -> str:
    return " on average" if len(plan.scenarios) > 1 else ""


def in_zone(zone: str) -> str:
    return f" in {zone}" if zone else ""
