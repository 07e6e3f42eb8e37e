"""A plan's cost, and what stands beside it: penalties, tax credits, carbon and trade."""

import math
from collections.abc import Mapping

import pandas as pd

from ....case.units import ENERGY, amount, megawatts, significant, tonnes
from ....plan.plan import Plan
from ....results.costs import CostChange, penalties, penalty_parts, public_cash, subsidies, total
from ....results.shortfalls import energy_noise, hours_short, missing_reserve, unserved_energy
from ....results.supply import bought_share, imported, trades
from ...content import Grid, Note
from ...words import WITHIN_GAPS, listed, money, percent, signed

PENALTIES_TITLE = "Yearly penalties, on top of cost"


def cost_label(plan: Plan) -> str:
    return "Discounted cost" if plan.case.settings.discount_rate else "Cost"


def penalty_text(plan: Plan) -> str:
    parts, currency = penalty_parts(plan).items(), plan.case.currency
    return listed((f"{money(size, currency)} for {what}" for what, size in parts), 9) + "."


def serious_remarks(plan: Plan) -> list[str]:
    return [remark.text for remark in plan.remarks if remark.serious]


def penalty_notes(plans: Mapping[str, Plan]) -> list[Note]:
    """For a view that shows what these plans spend: the largest penalties that it leaves out."""
    penalised = {name: plan for name, plan in plans.items() if penalty_parts(plan)}
    if not penalised:
        return []
    name = max(penalised, key=lambda name: penalties(penalised[name]))
    plan = penalised[name]
    serious = serious_remarks(plan)
    text = f"Penalties come on top of the cost for {len(penalised)} of the {len(plans)} plans."
    detail = " ".join([f"They are highest for {name}: {penalty_text(plan)}", *serious])
    return [Note(text, "warning" if serious else "small", detail=detail)]


def reliability_text(plan: Plan) -> str:
    """What the plan leaves short, in a few words."""
    parts, worst = [], unserved_energy(plan).max()
    if hours := hours_short(plan):
        parts.append(f"short {significant(hours, 2)} h a year")
    parts.append(
        f"up to {amount(worst, ENERGY)} a year unserved"
        if hours or worst > energy_noise(plan)
        else "all demand served"
    )
    if reserve := missing_reserve(plan):
        parts.append(f"reserve up to {megawatts(reserve)} short")
    return "; ".join(parts)


def beside_cost(plan: Plan) -> list[Grid]:
    """Amounts are counted as the cost is. There is no table where there is nothing to say."""
    if plan.provisional or not plan.found:
        return []
    case, rows = plan.case, list[tuple[str, float, str]]()
    if trades(plan):
        bought = f"{percent(bought_share(plan))} of supply, with {tonnes(imported(plan))} of CO₂"
        rows.append(("Purchases", total(plan, "purchases"), f"In the cost. They are {bought}"))
        rows.append(("Sales", total(plan, "sales"), "Taken off the cost. Trade moves no price"))
    rows.append(("Carbon price", total(plan, "carbon_cost"), "In the cost. It goes to the public"))
    paid = f"As paid out by {case.last_year}: {money(public_cash(plan), case.currency)}"
    rows.append(
        (
            "Tax credits",
            subsidies(plan),
            f"On all orders, with interest saved. Taken off the cost. {paid}",
        )
    )
    rows += [
        (f"Penalty for {what}", size, "On top of the cost: the value put on what is missed")
        for what, size in penalty_parts(plan).items()
    ]
    rows = [row for row in rows if row[1]]
    amount = "Discounted amount" if case.settings.discount_rate else "Amount"
    cells = [(item, money(size, case.currency), how) for item, size, how in rows]
    frame = pd.DataFrame(cells, columns=["Item", amount, "How it counts"])
    return [Grid("beside_cost", "Beside the cost", frame)] if rows else []


def change_text(change: CostChange, currency: str) -> str:
    """`+12 million USD (+1.5 %)`."""
    if change.is_open:
        return f"{WITHIN_GAPS}: within {money(abs(change.amount) + change.doubt, currency, 2)}"
    if abs(change.share) < 1e-7 or not change.amount:
        return "the same"
    size = signed(money(abs(change.amount), currency), change.amount)
    if math.isnan(change.share):
        return size
    return f"{size} ({signed(percent(abs(change.share)), change.share)})"
