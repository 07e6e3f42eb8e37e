"""The four figures that a board asks for first."""

from collections.abc import Callable

from ...case.units import ENERGY, amount, significant, tonnes
from ...plan.plan import Plan
from ...results.verdict import verdict_of
from .. import series
from ..content import Metric, Metrics
from ..costs import cost_label, spent
from ..series import emitted, energy_noise, hours_short, unserved_energy, unserved_share
from ..trade import trades
from ..words import difference, listed, money, percent, within_gaps
from . import verdict
from .bills import (
    LEFT_OUT,
    USUAL,
    Household,
    bill_text,
    cost_per_mwh,
    monthly_text,
    price_rise,
    price_text,
    share_text,
)


def reliability(plan: Plan, is_pending: bool = False) -> Metric:
    """The verdict. Only where outages cannot be simulated, what the dispatch leaves unserved."""
    if plan.provisional or is_pending:
        return Metric(
            "Reliability", "Checking…", "as plants break down" if is_pending else "on every hour"
        )
    if found := verdict_of(plan):
        help = f"{verdict.finding(found)}. {verdict.explanation(found)} {found.doubt}".strip()
        label = f"Reliability: {found.standard.text}"
        return Metric(label, verdict.outcome(found), verdict.detail(found), help)
    worst = unserved_energy(plan).max()
    if plan.case.hours_in_use:
        is_short, scope = bool(hours_short(plan)), "in every hour"
        shortage = f"{significant(hours_short(plan), 2)} h short", "a year, on average"
        help = (
            "Hours a year in which some demand goes unserved, averaged over years and scenarios, "
            "in the case's own hours. They are too few to simulate plants breaking down."
        )
    else:
        is_short, scope = worst > energy_noise(plan), "yearly totals only"
        shortage = f"{percent(unserved_share(plan))} unserved" if is_short else "", "of demand"
        help = "This run balances yearly totals. It cannot see a shortage in single hours."
    if is_short:
        help += f" {amount(worst, ENERGY)} unserved in the worst year."
        return Metric("Reliability", *shortage, help)
    detail = "but the reserve is missed" if series.missing_reserve(plan) else scope
    return Metric("Reliability", "All served", detail, help)


def headline(
    plan: Plan,
    reference: Plan | None = None,
    against: str = "defaults",
    is_pending: bool = False,
    home: Household = USUAL,
) -> Metrics:
    """Cost, bills, CO₂ and reliability, beside those of a reference plan."""
    case = plan.case
    span = f"{case.first_year}–{case.last_year}"
    average = " The average over the scenarios." if len(plan.scenarios) > 1 else ""

    def detail(figure: Callable[[Plan], float]) -> str:
        if not (reference and reference.found) or reference.case == case:
            return ""
        new, old = figure(plan), figure(reference)
        if within_gaps(new, old, plan, reference):
            return f"vs {against}: {'being checked' if plan.provisional else 'too close to call'}"
        return f"vs {against}: {difference(new, old)}"

    discount = case.settings.discount_rate
    counted = (
        "Money spent: running costs, upkeep, any carbon price, and the yearly charges for new "
        "plant that fall in these years, "
        f"{f'discounted at {percent(discount)} a year' if discount else 'not discounted'}. "
        "Capital already sunk in existing plant is not counted, nor are penalties."
    )
    counted += " Purchases are counted, and sales are taken off." * trades(plan)
    emits = "All years together" + ", with what is imported" * trades(plan)
    steady = "The steady price that would pay the cost. It is not a tariff: see Bills."
    label = cost_label(plan) + " after sales" * (trades(plan) and not discount)
    cost, price = money(spent(plan), case.currency, 4), price_text(cost_per_mwh(plan), case)
    mass = tonnes(emitted(plan), 4)
    bill = Metric(f"{cost_label(plan)} per MWh", price, detail(cost_per_mwh), steady)
    if home.of(case).retail and len(case.years) > 1:
        said = f"{share_text(price_rise(plan), case, home)} on today's bill"
        if reference and detail(spent):
            said += f"; {against}: {monthly_text(price_rise(reference), case, home).split()[0]}"
        monthly, help = monthly_text(price_rise(plan), case, home), bill_text(plan, home)
        bill = Metric(f"Household bill by {case.last_year}", monthly, said, f"{help} {LEFT_OUT}")
    return Metrics(
        [
            Metric(
                f"{label}, {span}",
                cost,
                detail(spent),
                counted + average,
            ),
            bill,
            Metric(f"CO₂, {span}", mass, detail(emitted), f"{emits}.{average}"),
            reliability(plan, is_pending),
        ]
    )


def scenario_line(plan: Plan, scenario: str) -> str:
    """One scenario's own figures, to stand under the averages."""
    case, s = plan.case, series.names_of(plan).index(scenario)
    own = plan.scenarios.iloc[s]
    parts = [f"costs {money(own['spending'], case.currency, 4)}"]
    parts.append(f"emits {tonnes(own['emissions_t'], 4)} of CO₂")
    if (t := series.clean_target_year(plan)) is not None:
        share = series.by_scenario(plan, "clean_share")[s, t]
        parts.append(f"is {percent(share, 3)} clean in {case.years[t]}")
    if not plan.provisional and (short := unserved_energy(plan)[s].sum()) > energy_noise(plan):
        parts.append(f"leaves {amount(short, ENERGY)} unserved in its dispatch, over all years")
    return (
        f"The figures above are averages. In '{scenario}', which has a chance of "
        f"{percent(own['probability'])}, the plan {listed(parts)}."
    )
