"""What a plan buys and sells, as figures and words."""

from ..case.units import megawatts
from ..files.validation.unused import burning_slips
from ..plan.plan import Plan
from .content import Note
from .series import average, by_technology
from .words import percent

_TRACE = 1e-3  # of demand


def flattered(plan: Plan) -> list[str]:
    """The plants whose missing figures make the plan look cheaper or cleaner than it is."""
    slips = (slip for tech in plan.case.technologies for slip in burning_slips(plan.case, tech))
    causes = [cause for _, cause, _ in slips]
    more = f" So it is in {len(causes) - 2} more places." if causes[2:] else ""
    return [" ".join(causes[:2]) + more] if causes else []


def trades(plan: Plan) -> bool:
    return "sales" in plan.years


def bought_share(plan: Plan) -> float:
    """Purchases over power demand, in all years and on average. Some may be stored or sold on."""
    return float(average(plan, "bought_mwh").sum() / (average(plan, "demand_mwh").sum() or 1))


def imported(plan: Plan) -> float:
    """Tonnes of CO₂ in purchases, over all years and on average."""
    return float(average(plan, "imported_emissions_t").sum())


def assumed_supply(plan: Plan) -> list[Note]:
    """The supply that no file or record gives, and how much the plan leans on it."""
    parts, case = [], plan.case
    for tech in (tech for tech in case.technologies if tech.assumed):
        size = by_technology(plan, plan.dispatch, "capacity_mw")[tech.technology].max()
        given = by_technology(plan, plan.dispatch, "power_mwh")[tech.technology].sum()
        share = given / (average(plan, "demand_mwh").sum() or 1)
        use = f"{percent(share)} of demand" if share >= _TRACE else "the tightest hours"
        parts += [f"up to {megawatts(size)} of {tech.technology}, for {use}"] * bool(size)
    return [Note(f"Assumed supply, which no record gives: {'; '.join(parts)}.", "info")] * bool(
        parts
    )
