"""What a MWh costs, and what that means for a household."""

from ....case.case import Case
from ....case.units import significant
from ....plan.plan import Plan
from ....results.bills import (
    PARTS,
    USUAL,
    BillChange,
    Household,
    bill_change,
    price_by_scenario,
    yearly_cost_per_mwh,
    yearly_price,
)
from ...content import Chart, Item, Note, Slide, Trace, bare, year_chart
from ...palette import BLUE, GREEN, GREY, ORANGE, PINK, RED, SOLD_COLOUR
from ...traces import fan_of
from ...words import on_average, signed
from .costs import beside_cost

_COLOURS = dict(zip(PARTS, (ORANGE, GREY, BLUE, GREEN, PINK, SOLD_COLOUR), strict=True))
LEFT_OUT = Note(
    "Only the cost of supply moves.",
    "small",
    detail="The network, retail, taxes and the capital of existing plant are held level. Bills are "
    "not discounted.",
)


def price_text(value: float, case: Case) -> str:
    return f"{significant(value)} {case.currency}/MWh"


def _signed(value: float) -> str:
    return signed(significant(abs(value), 2), value)


def _unit(change: BillChange, case: Case) -> str:
    return f"{case.currency} a month" if change.is_monthly else f"{case.currency}/kWh"


def bill_change_text(change: BillChange, case: Case) -> str:
    return f"{_signed(change.mean)} {_unit(change, case)}"


def share_text(share: float) -> str:
    return f"{_signed(100 * share)} %"


def bill_text(plan: Plan, home: Household) -> str:
    case, change, own = plan.case, bill_change(plan, home), home.of(plan.case)
    text = f"From {case.first_year} to {case.last_year}, "
    per_kwh = f"{_signed(change.per_kwh)} {case.currency}/kWh"
    if change.is_monthly:
        text += (
            f"a bill for {1000 * own.use:,.0f} kWh a year changes by "
            f"{bill_change_text(change, case)}, or {per_kwh}"
        )
    else:
        text += f"bills change by {per_kwh}"
    if change.share is not None:
        today = significant(own.retail / 1000, 4)
        text += f": {share_text(change.share)} on today's {today} {case.currency}/kWh"
    if _signed(change.least) != _signed(change.most):
        text += (
            f". By scenario: {_signed(change.least)} to {_signed(change.most)} "
            f"{_unit(change, case)}"
        )
    return f"{text}."


def bills_chart(plan: Plan, home: Household = USUAL) -> Chart:
    case, parts = plan.case, yearly_cost_per_mwh(plan)
    takeaway = f"{price_text(parts.iloc[-1].sum(), case)} in {case.last_year}"
    takeaway = bill_text(plan, home) if len(case.years) > 1 else takeaway
    traces = [
        Trace(name, case.years, parts[name], colour, "bar")
        for name, colour in _COLOURS.items()
        if parts[name].abs().max() > 1e-9
    ]
    if parts["Sales"].any():
        traces.append(Trace("After sales", case.years, parts.sum(axis=1), RED))
    heat = " of power and heat together" if case.series("heat_demand") else ""
    unit = f"{case.currency}/MWh"
    return year_chart(
        "bills", f"Cost of supply per MWh{heat}", takeaway, unit, traces, stacked=True
    )


def bills(plan: Plan, home: Household = USUAL) -> list[Item]:
    case = plan.case
    items: list[Item] = [bills_chart(plan, home)]
    if len(plan.scenarios) > 1:
        each = price_by_scenario(plan)
        low, high = significant(each[:, -1].min()), price_text(each[:, -1].max(), case)
        traces = fan_of(plan, each)
        title, takeaway = "Cost per MWh, by scenario", f"In {case.last_year}: {low} to {high}."
        items.append(year_chart("bills_range", title, takeaway, f"{case.currency}/MWh", traces))
    return [*items, LEFT_OUT]


def bills_slide(plan: Plan, home: Household) -> Slide:
    case, change = plan.case, bill_change(plan, home)
    title = f"A MWh costs {significant(yearly_price(plan)[0])} {case.currency} in {case.first_year}"
    items: list[Item] = [bare(bills_chart(plan)), LEFT_OUT]
    if len(case.years) > 1:
        share = "" if change.share is None else f" ({share_text(change.share)})"
        verb = "falls" if change.mean < 0 else "rises"
        size = f"{significant(abs(change.mean), 2)} {_unit(change, case)}"
        title = f"A household's bill {verb} by {size}{share} by {case.last_year}{on_average(plan)}"
        items.insert(0, Note(bill_text(plan, home)))
    return title, [*items, *beside_cost(plan)]
