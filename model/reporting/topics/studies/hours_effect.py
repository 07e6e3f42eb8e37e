"""The plan for every hour beside the yearly model's."""

import pandas as pd

from ....case.units import ENERGY, amount, megawatts, significant, tonnes
from ....plan.plan import Plan
from ....results.averages import average, orders_of, weights
from ....results.capacity import order_change
from ....results.costs import penalties, spent
from ....results.emissions import emitted
from ....results.shortfalls import total_unserved
from ....studies.hours_effect import HoursEffect
from ...content import Chart, Grid, Item, Note, Trace, year_chart
from ...palette import BLUE, ORANGE
from ...traces import bars
from ...words import Units, money


def hours_effect_items(result: HoursEffect) -> list[Item]:
    hourly, yearly, replayed = result.hourly, result.yearly, result.replayed
    case, p = hourly.case, weights(hourly)

    def column(cost: float, penalty: float, co2: float, hours: float, unserved: float) -> list[str]:
        years = len(case.years)
        return [
            money(cost, case.currency, 4),
            money(penalty, case.currency),
            tonnes(co2, 4),
            f"{significant(hours / years, 2)} h a year",
            f"{amount(unserved / years, ENERGY)} a year",
        ]

    def own_column(plan: Plan, hours: float) -> list[str]:
        return column(spent(plan), penalties(plan), emitted(plan), hours, total_unserved(plan))

    own, theirs = average(hourly, "unserved_h"), p @ replayed.short_hours
    believed = own_column(yearly, 0)
    believed[3] = "not known"
    frame = pd.DataFrame(
        {
            "Measure": [
                "Cost",
                "Penalties, on top",
                "CO₂",
                "Unserved in the dispatch",
                "Energy unserved",
            ],
            "This plan": own_column(hourly, own.sum()),
            "The yearly model's, as it believes": believed,
            "The yearly model's, on every hour": column(
                float(p @ replayed.spending),
                float(p @ replayed.penalties),
                float(p @ replayed.emissions.sum(axis=1)),
                theirs.sum(),
                float(p @ replayed.unserved.sum(axis=1)),
            ),
        }
    )
    takeaway = (
        f"Planned on yearly totals alone, demand would go unserved in up to "
        f"{significant(theirs.max(), 2)} hours a year, against {significant(own.max(), 2)} "
        "in this plan."
    )
    unit = Units.of(case).power
    plans = {"This plan": hourly, "The yearly model's": yearly}
    builds = pd.DataFrame({name: orders_of(plan).sum() for name, plan in plans.items()})
    builds = builds[builds.any(axis=1)]
    more = order_change(hourly, yearly)
    largest = "They build the same."
    if more.any():
        name = more.abs().idxmax()
        side = "more" if more[name] > 0 else "less"
        largest = f"Most of all, the hours call for {megawatts(abs(more[name]))} {side} {name}."
    orders = bars(builds / unit.size, BLUE, ORANGE) if len(builds) else []
    lines = [
        Trace("This plan", case.years, own, BLUE),
        Trace("The yearly model's", case.years, theirs, ORANGE, dash="dash"),
    ]
    detail = (
        "Both figures are the worst year, averaged over the scenarios. The yearly model is this "
        "run with its hours off. "
    ) + (
        "It has no reserve margin to stand in for them."
        if case.settings.reserve_margin is None
        else "Its reserve margin stands in for them."
    )
    axes = "Technology", f"{unit.name}, all years"
    title, mean = "Hours with demand unserved in the dispatch", "The average over the scenarios."
    return [
        Grid("hours_effect", "The two plans", frame, takeaway),
        Chart("hours_builds", "What each plan orders", largest, *axes, orders, horizontal=True),
        year_chart("hours_short", title, mean, "Hours a year", lines, from_zero=True),
        Note(
            "No plant breaks down here, so this is no measure of reliability.",
            "small",
            detail=detail,
        ),
    ]
