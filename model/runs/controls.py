"""A run's controls: what a planner changes on top of a case, and the case that results.

`Values` holds only the controls that differ from the case's defaults. Their names are those of
the link and of the project file, so a name or a meaning never changes.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..case import futures
from ..case.case import Case
from ..case.errors import CaseError, Problem, suggest
from ..case.futures import BRANCH_NAMES, Ranges, spread_branches
from ..case.schema import BranchRow, Series, Settings, Spec, fraction_field, spec_field, specs
from ..case.values import BadValue, read_value
from ..files.validation import rules
from ..plan.remarks import excess_cost_below_blackouts
from ..solving.options import METHODS, Options
from .cap_start import first_year_emissions
from .questions.cards import (
    CARD_CONTROLS,
    CARDS,
    answered,
    answers_to,
    asked,
    card_text,
    fresh_answers,
    idle_controls,
    starts,
)
from .questions.edits import SOURCE, with_path
from .questions.standard import NO_STANDARD

Values = Mapping[str, Any]

_count_field = partial(spec_field, kind="whole", minimum=1)


@dataclass(frozen=True, kw_only=True)
class _RunControls:
    """The controls that are not settings of a case."""

    extra_growth: float = spec_field(
        0.0,
        "Extra demand growth",
        "Added each year to the case's own demand, as a share of the first year's.",
        unit="fraction a year",
        minimum=-1,
        maximum=1,
    )
    futures: str = spec_field(
        "case",
        "Scenarios",
        "Where the scenarios come from: the case's own table, an even spread of demand, or a "
        "random fan of demand, fuel costs and weather.",
        "text",
        choices=("case", "growth", "level", "fan", "history"),
    )
    stretch: float = fraction_field(
        1.0,
        "Spread of scenarios",
        "Widens or narrows the case's own branches around their average. At 100 % they are as "
        "given, and at 0 all alike. Nothing falls below zero.",
        maximum=2,
    )
    spread: float = fraction_field(
        0.01,
        "Spread of growth",
        "Demand growth in the outer branches is this much higher and lower.",
        maximum=0.05,
    )
    level_spread: float = fraction_field(
        0.15,
        "Spread of demand",
        "Demand in the outer branches steps up and down by this share.",
        maximum=0.5,
    )
    branches: int = _count_field(
        3,
        "Branches",
        "How many ways the future parts each time.",
        unit="branches",
        maximum=max(BRANCH_NAMES),
    )
    evolutions: int = _count_field(
        1,
        "Turning points (evolutions)",
        "How many times the future parts.",
        unit="times",
        maximum=5,
    )
    fan_size: int = _count_field(
        100,
        "Size of the fan",
        "How many futures to draw.",
        unit="scenarios",
        minimum=2,
        maximum=10_000,
    )
    fan_seed: int = _count_field(
        1, "Seed", "The same seed draws the same futures.", minimum=0, maximum=999_999
    )
    fan_demand: float = fraction_field(
        Ranges.demand,
        "Range of growth",
        "Demand growth is up to this much higher or lower.",
        maximum=0.05,
    )
    fan_fuel: float = fraction_field(
        Ranges.fuel,
        "Range of fuel costs",
        "Plants that emit CO₂ cost up to this much more or less to run.",
        maximum=0.9,
    )
    fan_weather: float = fraction_field(
        Ranges.weather,
        "Range of weather",
        "Wind, sun and hydro yield up to this much more or less.",
        maximum=0.9,
    )
    keep: int | None = _count_field(
        None,
        "Reduce the fan to",
        "Plan for a few weighted scenarios that stand for the whole fan, which is much quicker. "
        "Scenarios, under Why this plan, shows how that plan does on all of them.",
        unit="scenarios",
        blank="all scenarios",
        minimum=2,
        maximum=50,
    )
    cap: str = spec_field(
        "case",
        "CO₂ cap",
        "The most CO₂ allowed in each year, in every scenario.",
        "text",
        choices=("case", "off", "path", "table"),
    )
    cut: float = fraction_field(
        0.2,
        "Cut by the last year",
        "The cap falls in a straight line, from what the cheapest dispatch emits in the first "
        "year.",
    )
    cap_table: str = spec_field(
        "", "Cap by year", "The cap in each year. Years in between are interpolated.", "text"
    )
    gap: float = fraction_field(
        1e-4,
        "Gap to prove",
        "A plan counts as optimal once it is proven to be this close to the best possible.",
        maximum=0.1,
        group="solver",
    )
    time_limit: float = spec_field(
        60.0,
        "Time limit",
        "The longest that one solve may take.",
        unit="s",
        minimum=1,
        maximum=3600,
        group="solver",
    )
    method: str = spec_field(
        "auto",
        "Method",
        "How to solve. Automatic picks by the shape of the tree.",
        "text",
        choices=METHODS,
        group="solver",
    )


_SETTINGS = {name: spec for name, spec in specs(Settings).items() if spec.group}
CONTROLS: dict[str, Spec] = _SETTINGS | specs(_RunControls) | CARD_CONTROLS
SOLVER = "gap", "time_limit", "method"
_FAN = ("fan_size", "fan_seed")
SHAPE_CONTROLS: dict[str, tuple[str, ...]] = {  # that shape each kind of scenarios
    "case": ("stretch",),
    "growth": ("spread", "branches", "evolutions"),
    "level": ("level_spread", "branches", "evolutions"),
    "fan": (*_FAN, "fan_demand", "fan_fuel", "fan_weather"),
    "history": _FAN,
}


def defaults(case: Case) -> dict[str, Any]:
    """The position of every control at which the case is unchanged."""
    return dict(_defaults(case))


@lru_cache(maxsize=32)
def _defaults(case: Case) -> dict[str, Any]:
    values = {name: getattr(case.settings, name) for name in _SETTINGS}
    values |= asdict(_RunControls()) | starts(case)
    if not (case.settings.use_emission_cap and case.series("emission_cap")):
        values["cap"] = "off"
    count = len(case.branches)
    if count in BRANCH_NAMES and count > 1:
        spread = max(row.trend for row in case.branches)
        even = spread_branches(case, "growth", spread, count, 1)
        if 0 < spread <= 0.05 and _effects(even) == _effects(case.branches):
            values |= {"futures": "growth", "spread": spread, "branches": count}
    return values


def _effects(rows: tuple[BranchRow, ...]) -> set[BranchRow]:
    total = sum(row.probability for row in rows)
    return {
        replace(r, probability=round(r.probability / total, 9), source="", note="") for r in rows
    }


def in_effect(case: Case, values: Values) -> dict[str, Any]:
    """The position of each control that has a bearing on the run."""
    every = defaults(case) | dict(values)
    if every["futures"] in ("fan", "history") and "commit_until" not in values:
        every["commit_until"] = case.last_year
    if "excess_emission_cost" not in values:
        every["excess_emission_cost"] = _usual_excess_cost(case, every)
    idle = {name for names in SHAPE_CONTROLS.values() for name in names}
    idle -= set(SHAPE_CONTROLS[every["futures"]])
    idle |= {"cut", "cap_table"} - {{"path": "cut", "table": "cap_table"}.get(every["cap"])}
    idle |= {"excess_emission_cost"} if every["cap"] == "off" else set()
    idle |= idle_controls(case, every)
    idle |= set() if case.series("clean_share") and not every["clean"] else {"clean_shortfall_cost"}
    idle |= set() if case.hours else {"use_hours"}
    idle |= set() if case.zones else {"use_zones"}
    idle |= set() if every["demand_growth"] is None else {"extra_growth"}
    return {name: value for name, value in every.items() if name not in idle}


def _usual_excess_cost(case: Case, every: Values) -> float | None:
    """Where the sidebar sets a cap and blackouts have a price, the cap gives way first."""
    own = case.settings.excess_emission_cost
    if own is not None or every["shortfall_cost"] is None:
        return own
    if every["cap"] in ("off", defaults(case)["cap"]):
        return None
    names = "shortfall_cost", "electric_heat_efficiency"
    return excess_cost_below_blackouts(case.with_settings(**{name: every[name] for name in names}))


def changed(case: Case, values: Values, **changes: Any) -> dict[str, Any]:
    """The values after some changes, without those that are at their default."""
    standard = defaults(case)
    if changes.get("cap") == "table" and not (values.get("cap_table") or "cap_table" in changes):
        before = apply(case, {name: values[name] for name in ("cap", "cut") if name in values})
        cap = before.series("emission_cap")  # a new table starts from the cap in force
        years = np.array([year for year, _ in cap.points] if cap else [case.first_year])
        tonnes = cap.at(years) if cap else [first_year_emissions(case)]
        changes["cap_table"] = write_cap_table(dict(zip(years.tolist(), tonnes, strict=True)))
    values = {**values, **changes}
    absent = (card for key, card in CARDS.items() if not values.get(key))
    gone = {name for card in absent for name in card.controls.values()}
    values = {name: value for name, value in values.items() if name not in gone}
    standard["excess_emission_cost"] = _usual_excess_cost(case, standard | values)
    return {name: value for name, value in values.items() if value != standard[name]}


def standard_of(case: Case, values: Values, name: str) -> Any:
    """Where a reset puts a control, which can depend on the others."""
    others = {other: value for other, value in values.items() if other != name}
    fresh = (fresh_answers(case, c, others) for c in asked(values) if name in c.controls.values())
    return (defaults(case) | in_effect(case, others) | next(fresh, {}))[name]


def read_controls(raw: Mapping[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
    """The controls in a link or a project file, and why any were left out."""
    values, problems = {}, []
    for name, text in raw.items():
        try:
            if name not in CONTROLS:
                raise BadValue("There is no such control.", suggest(name, CONTROLS))
            value = read_value(text, CONTROLS[name])
            if name == "cap_table":
                read_cap_table(value)
            values[name] = value
        except BadValue as error:
            problems.append(error.at(name[:40]))
    return values, problems


def read_cap_table(text: str) -> dict[int, float]:
    """Tonnes by year, from `2030:900000,2031:657000`."""
    year = Spec("", "", "whole", required=True, minimum=1, maximum=9999)
    tonnes = Spec("", "", required=True)
    pairs = (entry.partition(":") for entry in text.split(",") if entry)
    return {read_value(left, year): read_value(right, tonnes) for left, _, right in pairs}


def write_cap_table(caps: Mapping[int, float]) -> str:
    return ",".join(
        f"{year}:{cap:.12g}" for year, cap in sorted(caps.items()) if math.isfinite(cap)
    )


def solve_options(values: Values, **more: Any) -> Options:
    return Options(**{name: values.get(name, CONTROLS[name].default) for name in SOLVER} | more)


def apply(case: Case, values: Values) -> Case:
    """The case that a run solves. Raises CaseError where the controls do not go together."""
    now, standard = in_effect(case, values), defaults(case)
    settings = {name: now[name] for name in _SETTINGS if name in now}
    result = replace(case, settings=replace(case.settings, **settings))
    if now.get("extra_growth"):
        demand = case.with_settings(demand_growth=None).base("demand")
        demand = demand + demand[0] * now["extra_growth"] * (case.years - case.first_year)
        result = with_path(result, "demand", np.maximum(demand, 0))
    if any(now[name] != standard[name] for name in ("futures", *SHAPE_CONTROLS[now["futures"]])):
        result = replace(result, branches=_branches(case, now))
        if problems := list(rules.size_problems(result)):
            raise CaseError(problems)
    if now["keep"]:
        result = replace(result, branches=futures.reduced_branches(result, now["keep"]))
    if now["cap"] != standard["cap"]:
        result = _capped(result, case, now)
    return answered(result, case, now)


def _capped(result: Case, case: Case, now: Values) -> Case:
    result = result.with_settings(use_emission_cap=now["cap"] != "off")
    if now["cap"] == "path":
        start = first_year_emissions(case)
        caps = {case.first_year: start, case.last_year: start - abs(start) * now["cut"]}
    elif now["cap"] == "table":
        caps = read_cap_table(now["cap_table"])
    else:
        return result
    if not caps:
        return result.with_settings(use_emission_cap=False)
    points = tuple(sorted(caps.items()))
    return result.with_series(
        Series(parameter="emission_cap", unit="t", points=points, source=SOURCE)
    )


def _branches(case: Case, now: Values) -> tuple[BranchRow, ...]:
    kind = now["futures"]
    if kind == "case":
        is_own = now.get("stretch", 1) == 1
        return case.branches if is_own else futures.stretched_branches(case, now["stretch"])
    if kind in ("growth", "level"):
        spread = now["spread" if kind == "growth" else "level_spread"]
        return spread_branches(case, kind, spread, now["branches"], now["evolutions"])
    if kind == "fan":
        ranges = Ranges(now["fan_demand"], now["fan_fuel"], now["fan_weather"])
    else:
        ranges = futures.ranges_from_history(case)[0]
    return futures.fan_branches(case, ranges, now["fan_size"], now["fan_seed"])


def steady_growth(case: Case) -> float | None:
    """The growth that gives the case's own demand, or None where that is no straight line."""
    own = case.with_settings(demand_growth=None).base("demand")
    growth = (own[-1] / own[0] - 1) / (len(own) - 1) if len(own) > 1 and own[0] else 0.0
    straight = own[0] * (1 + growth * np.arange(len(own)))
    return float(growth) if np.allclose(own, straight, rtol=1e-6) else None


def carbon_price(settings: Settings) -> float:
    """What λ charges for a tonne, in first-year money. Infinite at λ = 0."""
    weight = settings.cost_weight
    return settings.emission_price * (1 - weight) / weight if weight else math.inf


def without_each_question(case: Case, values: Values) -> dict[str, dict[str, Any]]:
    """By each card's words, the values with its effect taken away."""
    now, found = in_effect(case, values), {}
    for card in asked(now):
        question, answers = card.question, answers_to(case, card, now)
        undone = {card.controls[name]: x for name, x in question.undone(case, answers).items()}
        text = card_text(case, card, now) + question.against(case, answers)
        found[text] = changed(case, values, **undone or card.removed())
    return found


def as_controls(values: Values, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Changes of settings as changes of controls: a card overrides the settings that it covers."""
    changes = dict(settings)
    if "reliability_from" in changes:
        changes |= {"standard": True, "standard_year": changes.pop("reliability_from")}
    for card, setting in ("standard", "reserve_shortfall_cost"), ("clean", "clean_shortfall_cost"):
        if setting in changes and (values.get(card) or card in changes):
            changes[f"{card}_price"] = changes.pop(setting)
    return changes


def without_standard(case: Case, values: Values) -> dict[str, Any]:
    """The values of the one plan against which a standard is costed."""
    if case.settings.reliability_standard is None:
        return changed(case, values, standard=False)
    return changed(case, values, standard=True, standard_kind=NO_STANDARD)
