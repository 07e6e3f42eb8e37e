"""The reason for each first order, what holds it, and how firm it is."""

import numpy as np
import pandas as pd

from ....case.units import megawatts, significant
from ....studies.reasons import PARTS, ROOM, Option, Reasons
from ...content import Chart, Grid, Item, Note, Slide, Trace, bare
from ...palette import BLUE, GREEN, GREY, ORANGE, RED
from ...words import listed, money, percent

_COLOURS = dict(zip(PARTS, (BLUE, ORANGE, GREEN, GREY), strict=True))
_MOST_ORDERS, _MOST_LOST = 7, 2  # in the chart
_MOST_BRIEF = 4
_SLIGHT = 0.02  # of an option's cost
_LIMITS = {
    "yearly": "the assumed limit of {yearly} a year",
    "total": "the assumed limit of {total} in all",
    "allowed": "the limit on its new capacity",
    "budget": "the build budget",
}


def _limit_text(option: Option) -> str:
    tech = option.tech
    yearly, total = (
        tech.block_size * (n or 0) for n in (tech.max_blocks_per_year, tech.max_blocks)
    )
    return _LIMITS[option.limit].format(yearly=megawatts(yearly), total=megawatts(total))


def _earnings(option: Option, currency: str) -> str:
    parts = [
        f"{value:,.0f} {currency} in {name.lower()}"
        for name, value in option.earns.items()
        if abs(value) > _SLIGHT * abs(option.cost)
    ]
    earned = listed(parts) or "next to nothing"
    return f"Each year a kW earns {earned}, and costs {option.cost:,.0f} {currency}."


def _held(option: Option, currency: str) -> str:
    if option.limit == "required":
        return "It is required."
    if option.limit and option.gain > 0 and not option.is_tie:
        size, gain = megawatts(option.tech.block_size), money(option.gain, currency, 2)
        lead = "Held by" if option.is_held else "With later orders it reaches"
        return f"{lead} {_limit_text(option)}: one more block, of {size}, would save about {gain}."
    if option.limit:
        return f"At {_limit_text(option)}, but more would not pay."
    if option.is_tie:
        return "More would not pay."
    return "It is ordered because plants come in whole sizes."


def _rival_text(rival: Option | None, currency: str) -> str:
    if rival is None:
        return "Nothing else on offer"
    name, unit = rival.tech.technology, f"{currency}/{rival.price_unit}"
    name = f"More {name}" if rival.megawatts else name
    if rival.is_tie or rival.gain > 0:
        return f"{name}: a tie, at its {significant(rival.price)} {unit}"
    if rival.winning <= 0:
        return f"{name}: it would not win even for free"
    winning, now = significant(rival.winning), significant(rival.price)
    return f"{name}: would win at {winning} instead of {now} {unit}"


def _range(option: Option) -> str:
    if option.least == option.most:
        return "no other size"
    return f"{significant(option.least)} to {significant(option.most)} MW"


def firmness(reasons: Reasons) -> list[Note]:
    """To stand under the recommendation."""
    if not (orders := reasons.ordered):
        return []
    text = "Other sizes would cost more."
    if any(order.least < order.most for order in orders):
        text = "Other sizes would cost about the same."
    ranges = "; ".join(f"{order.tech.technology}: {_range(order)}" for order in orders)
    detail = f"The sizes that cost within {percent(ROOM)}, each alone. {ranges}."
    if held := [order.tech.technology for order in orders if order.is_held]:
        text = "Assumed limits on building hold some orders back."
        detail = f"More would pay of: {'; '.join(held)}. {detail}"
    return [Note(text, "small", detail=detail)]


def reasons_table(reasons: Reasons, is_brief: bool = False) -> Grid:
    """The brief one leaves the earnings to the chart beside it, and the smallest orders out."""
    case = reasons.plan.case
    rows = [
        (
            f"{megawatts(o.megawatts)} of {o.tech.technology}, "
            f"for {case.first_year + o.tech.lead_time}",
            _range(o),
            ("" if is_brief else f"{_earnings(o, case.currency)} ") + _held(o, case.currency),
            _rival_text(reasons.rival(o), case.currency),
        )
        for o in reasons.ordered[: _MOST_BRIEF if is_brief else None]
    ]
    columns = [
        "Order",
        f"Within {percent(ROOM)} of the cost",
        "What holds it" if is_brief else "Why",
        "What else would do the job",
    ]
    takeaway = "Each range holds alone, with the other orders making up for it."
    takeaway += " Savings are discounted." if case.settings.discount_rate else ""
    if left := len(reasons.ordered) - len(rows):
        takeaway += f" Smaller orders left out: {left}."
    if not rows:
        nearest = _rival_text(next(iter(reasons.passed_over), None), case.currency)
        takeaway = f"Nothing is ordered in {case.first_year}. The nearest option: {nearest}."
    if names := reasons.stores_not_built:
        takeaway += f" Not built in any year, with its parts: {listed(names)}."
    title = f"The orders of {case.first_year}, and why"
    return Grid("reasons", title, pd.DataFrame(rows, columns=columns), takeaway)


def reasons_chart(reasons: Reasons, is_brief: bool = False) -> Chart:
    orders = reasons.ordered[: _MOST_BRIEF if is_brief else _MOST_ORDERS]
    rivals = [rival for order in orders if (rival := reasons.rival(order)) and not rival.megawatts]
    lost = list({o.tech: o for o in (*rivals, *reasons.passed_over)}.values())[
        : _MOST_LOST - is_brief
    ]
    names = [o.tech.technology for o in orders] + [
        f"Not ordered: {o.tech.technology}" for o in lost
    ]
    shown, currency = [*orders, *lost], reasons.plan.case.currency
    traces = [
        Trace(part, names, values.round(1), colour, "bar")
        for part, colour in _COLOURS.items()
        if (values := np.array([option.earns[part] for option in shown])).round(1).any()
    ]
    costs = np.array([option.cost for option in shown]).round(1)
    traces += [Trace("Cost", names, costs, RED, "points", pattern="diamond")] if traces else []
    takeaway = (
        "At the margin, on average over the scenarios and its years of service. Energy is after "
        "fuel and any price on CO₂, and includes blackouts averted."
    )
    title, unit = "What a kW earns, against its cost", f"{currency}/kW a year"
    return Chart("earnings", title, takeaway, "", unit, traces, stacked=True)


def reasons_finding(reasons: Reasons) -> str:
    """For the title of a slide."""
    orders, year = reasons.ordered, reasons.plan.case.first_year
    if not orders:
        return f"No order in {year} would earn its cost"
    if (first := orders[0]).is_held:
        name = first.tech.technology
        return f"We would order more {name} in {year}, but for {_limit_text(first)}"
    main = max(PARTS, key=lambda part: sum(o.earns[part] * o.megawatts for o in orders))
    return f"The orders of {year} earn their cost mostly in {main.lower()}"


def reason_items(reasons: Reasons) -> list[Item]:
    if not reasons.options:
        return [Note("Nothing can be ordered in this case.", "info")]
    return [reasons_table(reasons), reasons_chart(reasons)]


def reasons_slide(reasons: Reasons) -> Slide:
    chart = reasons_chart(reasons, is_brief=True)
    items: list[Item] = [bare(chart), reasons_table(reasons, is_brief=True)]
    return reasons_finding(reasons), [*items, Note(chart.takeaway, "small")]
