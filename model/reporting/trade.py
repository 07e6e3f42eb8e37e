"""What a plan buys and sells, as figures and words."""

from ..case.units import tonnes
from ..plan.plan import Plan
from .content import Note
from .costs import total
from .series import average, emitted
from .words import money, percent


def trades(plan: Plan) -> bool:
    return "sales" in plan.years


def bought_share(plan: Plan) -> float:
    """Purchases over power demand, in all years and on average. Some may be stored or sold on."""
    return float(average(plan, "bought_mwh").sum() / (average(plan, "demand_mwh").sum() or 1))


def imported(plan: Plan) -> float:
    """Tonnes of CO₂ in purchases, over all years and on average."""
    return float(average(plan, "imported_emissions_t").sum())


def trade_notes(plan: Plan) -> list[Note]:
    """What the headline's cost and CO₂ hold of trade."""
    if not trades(plan):
        return []
    paid, earned = (money(total(plan, name), plan.case.currency) for name in ("purchases", "sales"))
    text = (
        f"Purchases come to {percent(bought_share(plan))} of the load. The cost includes {paid} "
        f"for them, and is after {earned} earned by sales. Of the CO₂, "
        f"{tonnes(emitted(plan) - imported(plan))} is our own and {tonnes(imported(plan))} is "
        "imported."
    )
    return [Note(text, "info")]
