"""Marginal costs of power and heat, and the carbon price that the cap implies."""

import numpy as np

from ....results.averages import names_of
from ....results.costs import penalties
from ....studies.prices import Prices
from ...content import Item, Note, Trace, year_chart
from ...palette import GREY, PINK
from ...traces import fan_of
from ...words import included_carbon_price
from ..solver import unproven


def prices_items(result: Prices) -> list[Item]:
    plan, case = result.plan, result.plan.case
    items: list[Item] = []
    for column, title, per in (
        ("power", "Marginal cost of power", "MWh"),
        ("heat", "Marginal cost of heat", "MWh"),
        ("cap", "Carbon price that the cap implies", "t"),
    ):
        if column == "heat" and case.series("heat_demand") is None:
            continue
        values = result.table[column].to_numpy().reshape(len(plan.scenarios), -1)
        unit = f"{case.currency}/{per}"
        traces = fan_of(plan, values)
        s, t = np.unravel_index(np.nanargmax(values), values.shape)
        where = f", in '{names_of(plan)[s]}'" if np.ptp(values[:, t]) else ""
        takeaway = f"Highest in {case.years[t]}{where}: {values[s, t]:,.1f} {unit}."
        if column == "cap":
            if not np.nanmax(values) > 1e-9:
                traces = []
                capped = plan.years["emission_cap_t"].notna().any()
                never = "With these builds the cap never binds, so its price is 0."
                takeaway = never if capped else "This run has no cap."
            for name, label, colour in (
                ("weight", "On top, from the weight on CO₂", GREY),
                ("budget", "On top, from the CO₂ budget", PINK),
            ):
                extra = result.table[name].to_numpy()[: len(case.years)]
                if extra.any():
                    traces.append(Trace(label, case.years, extra, colour, dash="dot"))
        items.append(year_chart(f"price_{column}", title, takeaway, unit, traces, from_zero=True))
    text = (
        "It is for that year and scenario, and in that year's money. A spike marks a year in which "
        "those builds are only just enough."
    )
    if case.hours_in_use:
        text += " With hours, the MWh is spread over them as demand is."
    if penalties(plan):
        text += " Where the plan misses something, its penalty is part of the price."
    if included := included_carbon_price(case):
        text += f" Carbon prices here come on top of the case's own. {included}"
    if case.settings.cost_weight < 1:
        text += (
            " With the weight on cost (λ) below 1, the costs of power and heat include its "
            "carbon price, and count shortfalls 1 ÷ λ times."
        )
    if result.at_limit:
        text += (
            " In some year the plants could serve no more, so a price there is that "
            "of the last MWh served."
        )
    lead = "Each is the cost of one more MWh, or one tonne less, with the plan's builds fixed."
    return [*unproven(plan), *items, Note(lead, "small", detail=text)]
