"""The paper's claims beside our figures. The printed numbers are from its section 3 and tables."""

import numpy as np
import pandas as pd

from ...case.case import Case
from ...case.history import by_year
from ...case.schema import Floats
from ...case.units import HOURS_PER_YEAR
from ...results.emissions import emitted
from ...studies.paper import PaperStudy, table_1, table_2, yearly
from ..content import Grid, Item, Note
from ..words import percent
from .paper_figures import CO2, COST, static_level

# Table 1, generation of S1, S2 and S3 against known, 1998–2008.
_S1 = (0, -0.0021, -0.018, 0.0062, -0.0003, 0.0054, 0.0047, -0.0069, 0.005, -0.0093, 0.0083)
_S2 = (0, 0.0078, 0.0011, 0.0351, 0.0374, 0.0522, 0.06, 0.056, 0.0768, 0.0693, 0.096)
_S3 = (0, -0.0119, -0.037, -0.0227, -0.038, -0.0413, -0.0506, -0.0698, -0.0667, -0.0878, -0.0794)
PRINTED_GENERATION = {"generation_s1": _S1, "generation_s2": _S2, "generation_s3": _S3}
_UNPRINTED = (
    "It rests on build costs, block sizes, caps and projections that the paper does not print."
)
_GWH_PER_AVERAGE_MW = HOURS_PER_YEAR / 1000  # the two units that the paper mixes
_LABELS = ("S1", "S2", "S3")


def _three(values: object) -> str:
    return ", ".join(percent(value, 3) for value in np.asarray(values, dtype=float))


def _merit_order_cost(case: Case, demand: Floats) -> Floats:
    """The yearly cost of serving this demand from existing plants, the cheapest first."""
    cost, capacity, availability = (
        np.array([case.base(name, tech) for tech in case.technologies])
        for name in ("cost", "capacity", "availability")
    )
    most = HOURS_PER_YEAR * capacity * availability
    order = cost.argsort(axis=0)
    served = np.minimum(np.take_along_axis(most, order, 0).cumsum(axis=0), demand)
    return (np.diff(served, axis=0, prepend=0) * np.take_along_axis(cost, order, 0)).sum(axis=0)


def paper_check(past: PaperStudy, future: PaperStudy) -> list[Item]:
    """`past` and `future` are the two paper cases at the paper preset."""
    assert past.weighted and future.weighted
    first, second = table_1(past), table_2(past)
    printed = pd.DataFrame(PRINTED_GENERATION)
    matching = int(((first[list(printed)] - printed).abs() <= 0.00005).sum().sum())
    known = past.cheapest.known
    served = yearly(known, "generation_mwh")
    real = by_year(past.case, "actual_generation")
    doubled = real.sum(axis=1) + real.filter(regex="Wind|Solar|Wood|Geothermal|Biomass").sum(axis=1)
    costs = (past.case.base("cost", tech) for tech in past.case.technologies)
    cheapest = np.min([cost for cost in costs if cost.all()], axis=0)
    ceiling = (1 - cheapest * served / past.actual["spending"]).mean()
    mixed = _merit_order_cost(past.case, served.to_numpy() / _GWH_PER_AVERAGE_MW)
    mixed_cost = (1 - mixed / past.actual["spending"]).mean()

    def mean_ratio(study: PaperStudy, weighted: bool, column: str, divisor: object) -> np.ndarray:
        trio = study.weighted if weighted and study.weighted else study.cheapest
        return np.array(
            [(yearly(trio.tree, column, study.labels[s]) / divisor).mean() for s in _LABELS]
        )

    static_cost, static_co2 = (static_level(future, what) for what in (COST, CO2))
    assert static_cost and static_co2
    least_cost = min(past.sweep, key=lambda plan: plan.expected_cost or 0)
    is_extreme = past.sweep[-1] is least_cost is max(past.sweep, key=emitted)
    last = first.iloc[-1]
    apart = (1 + last["generation_s2"]) / (1 + last["generation_s1"]) - 1
    rows = [
        (
            "Table 1: generation of S1–S3 against known",
            "33 cells",
            f"{matching} match to four decimals",
            "They follow from demand growing by 1.5, 2.5 and 0.5 % of the 1998 level a year.",
        ),
        (
            "S2 and S3 lie above and below S1 by",
            "15 %",
            f"1 point of growth; {percent(apart, 3)} by 2008",
            "The paper's own Table 1 fits ±1 point of growth, not ±15 %.",
        ),
        (
            "Years in which the single forecast falls short",
            "5 of 11",
            f"{(first['generation_s1'] < -1e-9).sum()} of {len(first)}",
            "The same data and projection.",
        ),
        (
            "Real generation beyond what was needed",
            "89.5 %",
            percent(first["generation_actual"].mean(), 3),
            "The paper divides demand in average MW by generation in GWh, and counts five "
            "renewables twice. Doing the same gives "
            f"{percent((1 - served / HOURS_PER_YEAR / (doubled / 1000)).mean(), 3)}. "
            "What is left is mostly network loss.",
        ),
        (
            "Hindsight is cheaper than the real system by",
            "97 %",
            percent(first["cost_actual"].mean(), 3),
            f"Serving all demand at the lowest printed cost would save only {percent(ceiling, 3)}. "
            f"With the same mix of MW and GWh, the cheapest plants save {percent(mixed_cost, 3)}.",
        ),
        (
            "S1, S2 and S3 cost more than known by",
            "2.4 %, 17.1 %, −5.4 %",
            _three(first.filter(regex="cost_s").mean()),
            _UNPRINTED,
        ),
        (
            "Known, S1, S2 and S3 emit less than the real system by",
            "70 %, 60 %, 36.5 %, 60 %",
            _three(second.drop(columns="year").mean()),
            "On the printed costs coal is cheaper than gas, so the cheapest plan burns as much. "
            "The paper's cap is not printed.",
        ),
        (
            "At λ = 0.5, S1, S2 and S3 cost more than known by",
            "6.7 %, 15.6 %, 2.8 %",
            _three(mean_ratio(past, True, "spending", yearly(known, "spending")) - 1),
            "The paper adds dollars to tonnes; here λ = 0.5 is a carbon price of "
            f"{past.case.settings.emission_price:g} USD/t. {_UNPRINTED}",
        ),
        (
            "λ = 1 is cheapest and emits most",
            "yes",
            "yes" if is_extreme else "no",
            "Figures 10 and 11.",
        ),
        (
            "2009–2019: S1, S2 and S3 are cheaper than 2009 by",
            "94.2 %, 93.1 %, 95.1 %",
            _three(1 - mean_ratio(future, False, "spending", static_cost[1])),
            "A negative figure is dearer: demand and the printed costs both rise. The paper's "
            "figures probably come from the same mix of MW and GWh.",
        ),
        (
            "2009–2019: S1, S2 and S3 emit less than 2008 by",
            "79.1 %, 65.1 %, 87.7 %",
            _three(1 - mean_ratio(future, True, "emissions_t", static_co2[1])),
            _UNPRINTED,
        ),
        (
            "Every problem solves in",
            "under 10 s",
            f"at most {max(plan.seconds for plan in (*past.plans, *future.plans)):.2f} s",
            "Another solver, on another machine.",
        ),
    ]
    cells = {"Year": first["year"]}
    for column in printed:
        label = column[-2:].upper()
        cells |= {f"{label}, paper": printed[column], f"{label}, ours": first[column]}
    claims = pd.DataFrame(rows, columns=["Claim", "Paper", "Ours", "Why"])
    title, key = "Table 1, generation: printed and solved", "Fractions: scenario ÷ known − 1."
    return [
        Grid("claims", "The paper's claims and our figures", claims),
        Grid("table_1_check", title, pd.DataFrame(cells), key, digits=4),
        Note(
            "The appendix is used in corrected units: generation is GWh a year (printed GW), "
            "demand is average MW, costs are per MWh (printed per kWh), and emissions are carbon "
            "(printed CO₂).",
            "info",
        ),
        Note(
            "Oddities that are kept: coal's cost is 0.90 × that of gas and several others are "
            "derived likewise; petroleum comes out cheaper than coal; and pumped storage, which "
            "uses more power than it makes, is a source. No assumption was tuned to match the "
            "paper.",
            "info",
        ),
    ]
