"""Questions about the demand side. Each adds entries of the catalogue to the case."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...case.case import Case
from ...case.load import first_peak
from ...case.schema import Spec, Technology
from ...case.tree import with_whole_shares
from ...case.units import HOURS_PER_YEAR, megawatts, significant
from ...catalogue.sizing import fitted
from ...catalogue.technologies import EFFICIENCY, FLEXIBLE, INTERRUPTIBLE, SHIFTING
from . import fields
from .edits import free_name
from .question import Answers, Field, Question, share_text, up_to

_SHARES = (0, 0.2, 0.005)


def _cost(label: str, help: str, entry: str, column: str, per: str) -> Field:
    def start(case: Case) -> float:
        return float(round(getattr(fitted(entry, case), column)))

    spec = Spec(label, help, unit=f"{{currency}}/{per}", minimum=0)
    return Field(spec, start, span=lambda case: up_to(5 * start(case)))


def _hours(start: int) -> Field:
    spec = Spec("For at most", "At its full size.", "whole", "h a year", minimum=1, maximum=8760)
    return Field(spec, lambda case: start, span=lambda case: (10, 500, 10))


def _with(case: Case, entry: str, share: float = 0, **changes: Any) -> Case:
    """With a `share` of the peak, the entry's blocks add up to that."""
    tech = replace(fitted(entry, case), **changes)
    if tech.block_size:
        tech = replace(tech, block_size=float(f"{share * first_peak(case) / tech.max_blocks:.3g}"))
    return replace(case, technologies=(*case.technologies, tech))


def _on_top(is_alike: Callable[[Technology], object]) -> Callable[[Case, Answers], str]:
    def remark(case: Case, a: Answers) -> str:
        own = [t.technology for t in case.technologies if t.is_demand_side and is_alike(t)]
        more = f" It comes on top of the case's own: {', '.join(own)}." if own else ""
        size = f"Up to {megawatts(a['share'] * first_peak(case))} at the peak"
        return f"{size}; the plan takes what pays.{more}"

    return remark


def _efficiency(case: Case, a: Answers) -> Case:
    costs = [fitted(step, case).cost or 0 for step in EFFICIENCY]
    for step, cost in zip(EFFICIENCY, costs, strict=True):
        case = _with(case, step, a["share"] / len(costs), cost=a["cost"] * cost / costs[0])
    return case


SAVINGS = Question(
    "Would efficiency programmes be cheaper?",
    "Efficiency programmes",
    "Three equal steps of rising cost, taken up over ten years. What they save follows the load.",
    {
        "share": fields.share("Up to", "Of the first year's demand.", 0.1, _SHARES),
        "cost": _cost(
            "First step",
            "To the utility and its customers. The others cost 1.7 and 2.6 times as much.",
            EFFICIENCY[0],
            "cost",
            "MWh",
        ),
    },
    _efficiency,
    lambda case, a: (
        f"efficiency of up to {share_text(a['share'])} on offer, from "
        f"{significant(a['cost'])} {case.currency}/MWh"
    ),
    remark=_on_top(lambda tech: tech.paid_if_unused),
)

INTERRUPT = Question(
    "What if we pay customers to switch off?",
    "Interruptible load",
    "Customers who agree to be cut off for a few hours a year. They also get a price per MWh.",
    {
        "share": fields.share("Up to", "Of the first year's peak.", 0.05, _SHARES),
        "hours": _hours(60),
        "cost": _cost("Payment", "For standing by.", INTERRUPTIBLE, "fixed_cost", "kW-year"),
    },
    lambda case, a: _with(
        case,
        INTERRUPTIBLE,
        a["share"],
        availability=a["hours"] / HOURS_PER_YEAR,
        fixed_cost=a["cost"],
    ),
    lambda case, a: (
        f"interruptible load of up to {share_text(a['share'])} of the peak on offer, for "
        f"{a['hours']} h a year at {significant(a['cost'])} {case.currency}/kW-year"
    ),
    remark=_on_top(lambda t: not (t.paid_if_unused or t.is_store or t.flexible_share)),
)

SHIFT = Question(
    "What if load shifts within the day?",
    "Load shifting",
    "Cooling, water heating and charging that can move by about four hours.",
    {
        "share": fields.share("Up to", "Of the first year's peak.", 0.03, _SHARES),
        "cost": _cost("Payment", "For controls and rebates.", SHIFTING, "fixed_cost", "kW-year"),
    },
    lambda case, a: _with(case, SHIFTING, a["share"], fixed_cost=a["cost"]),
    lambda case, a: (
        f"load shifting of up to {share_text(a['share'])} of the peak on offer, at "
        f"{significant(a['cost'])} {case.currency}/kW-year"
    ),
    remark=_on_top(lambda tech: tech.is_store),
    fits=lambda case: bool(case.hours_in_use),
)


def _flexible_now(case: Case) -> float:
    return math.fsum(tech.flexible_share for tech in case.technologies)


def _flexible(case: Case, a: Answers) -> Case:
    share, entry = min(a["share"], max(1 - _flexible_now(case), 0)), fitted(FLEXIBLE, case)
    entry = replace(entry, availability=a["hours"] / HOURS_PER_YEAR, cost=a["cost"])
    zones = {zone.zone: zone.large_load_share for zone in with_whole_shares(case.zones)}
    for zone, part in (zones or {"": 1.0}).items():
        if part:
            name = free_name(case, f"{entry.technology} {zone}".strip())
            local = replace(entry, technology=name, zone=zone, flexible_share=share * part)
            case = replace(case, technologies=(*case.technologies, local))
    return case


def _flexible_remark(case: Case, a: Answers) -> str:
    if own := _flexible_now(case):
        return f"It comes on top of the case's own {share_text(own)}, up to all of the load."
    return "" if case.series("large_load") else "It needs the question on new large load."


FLEX = Question(
    "What if the data centres can be flexible?",
    "Flexible large load",
    "A part of all large load may be switched off in the tightest hours, wherever it comes.",
    {
        "share": fields.share("Share", "Of the large load.", 0.25),
        "hours": _hours(100),
        "cost": _cost("Payment", "For each MWh forgone.", FLEXIBLE, "cost", "MWh"),
    },
    _flexible,
    lambda case, a: (
        f"{'a further ' if _flexible_now(case) else ''}{share_text(a['share'])} of large load "
        f"flexible for {a['hours']} h a year"
    ),
    remark=_flexible_remark,
)
