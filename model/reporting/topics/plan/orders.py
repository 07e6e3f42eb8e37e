"""A plan's orders, as tables."""

import pandas as pd

from ....case.components.store import Part
from ....case.units import megawatts, spans
from ....plan.plan import Plan
from ....results.averages import power_of
from ....results.steps import waiting_orders
from ...content import Grid
from ...words import money, money_unit, range_text


def order_tables(plan: Plan) -> list[Grid]:
    """Now, later in any event, and later depending on the scenario."""
    orders = plan.orders
    shared = orders[orders["shared"] & (orders["scenario"].cat.codes == 0)]
    shared = shared.astype({"technology": str}).sort_values("capacity_mw", ascending=False)
    now = shared["year"] == plan.case.first_year
    grids = [_orders_now(plan, shared[now])]
    if not now.all():
        grids.append(_orders_committed(plan, shared[~now]))
    return [*grids, _orders_waiting(plan)] if len(plan.scenarios) > 1 else grids


def _labels(plan: Plan) -> dict[str, str]:
    """A part's says what its MW are."""
    labels = {tech.technology: tech.technology for tech in plan.case.technologies}
    for tech in plan.case.technologies:
        if isinstance(part := tech.component, Part):
            holds = f", {part.hours:g} MWh for each MW" if part.hours else ""
            labels[tech.technology] += f" (part of {part.store}{holds})"
    return labels


def _orders_now(plan: Plan, now: pd.DataFrame) -> Grid:
    case = plan.case
    unit = money_unit(now["investment"].max() / 5 if len(now) else 0, case.currency)
    frame = pd.DataFrame(
        {
            "Technology": now["technology"].map(_labels(plan)),
            "Units (blocks)": now["blocks"],
            "Capacity (MW)": now["capacity_mw"],
            f"Build cost ({unit.name})": now["investment"] / unit.size,
            "In service": now["in_service"],
        }
    )
    if len(now):
        takeaway = (
            f"In {case.first_year}, order {megawatts(power_of(plan, now).sum())}, "
            f"for {money(now['investment'].sum(), case.currency)}."
        )
        if public := now["subsidy"].sum():
            takeaway += f" Tax credits pay {money(public, case.currency)} of that."
        limits = {tech.technology: tech.max_blocks_per_year for tech in case.technologies}
        ordered = zip(now["technology"], now["blocks"], strict=True)
        if full := [name for name, blocks in ordered if blocks == limits[name]]:
            takeaway += f" At the most that the case allows in a year: {'; '.join(full)}."
    elif (plan.orders["year"] == case.first_year).any():
        takeaway = "Each scenario has first orders of its own, so there is no one answer."
    else:
        takeaway = f"Order nothing in {case.first_year}."
    return Grid("orders_now", "Orders to place now", frame, takeaway)


def _orders_committed(plan: Plan, later: pd.DataFrame) -> Grid:
    rows = [
        (
            _labels(plan)[str(name)],
            spans(own["year"]),
            own["blocks"].sum(),
            own["capacity_mw"].sum(),
        )
        for name, own in later.groupby("technology")
    ]
    frame = pd.DataFrame(
        rows, columns=["Technology", "Order in", "Units (blocks)", "Capacity (MW)"]
    )
    takeaway = f"{megawatts(power_of(plan, later).sum())} more, before any scenario is known."
    frame = frame.sort_values("Capacity (MW)", ascending=False)
    return Grid("orders_committed", "Later orders, before the future parts", frame, takeaway)


def _orders_waiting(plan: Plan) -> Grid:
    """The orders that depend on the scenario, by technology."""
    later, total = waiting_orders(plan)
    columns = ["Technology", "First order", "Least (MW)", "Average (MW)", "Most (MW)", "Chance (%)"]
    key, title, frame = (
        "orders_later",
        "Orders that wait on the future",
        later.set_axis(columns, axis=1),
    )
    if later.empty:
        return Grid(key, title, frame, "None: no order depends on the scenario.")
    size = range_text(megawatts(total.min()), megawatts(total.max()))
    takeaway = f"{size} more from {later['first'].min()} on, as the scenario becomes known."
    takeaway += " The action plan counts each kind's least as ordered regardless."
    return Grid(key, title, frame.round(0 if total.max() > 100 else 2), takeaway)
