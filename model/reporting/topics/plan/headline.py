"""The four figures that a board asks for first."""

from collections.abc import Callable

from ....case.units import ENERGY, amount, significant, tonnes
from ....plan.plan import Plan
from ....results.averages import by_scenario, names_of
from ....results.bills import USUAL, Household, bill_change, cost_per_mwh
from ....results.bound import within_gaps
from ....results.costs import spent
from ....results.emissions import clean_target_year, emitted
from ....results.shortfalls import (
    energy_noise,
    hours_short,
    missing_reserve,
    unserved_energy,
    unserved_share,
)
from ....results.supply import trades
from ....results.verdict import verdict_of
from ...content import Metric, Metrics
from ...words import difference, listed, money, percent
from ..hours import verdict
from .bills import LEFT_OUT, bill_change_text, bill_text, price_text, share_text
from .costs import cost_label

CHECKING = "Checking…"


def reliability(plan: Plan, is_pending: bool = False) -> Metric:
    """The verdict. Only where outages cannot be simulated, what the dispatch leaves unserved."""
    if plan.provisional or is_pending:
        return Metric(
            "Reliability", CHECKING, "as plants break down" if is_pending else "on every hour"
        )
    if found := verdict_of(plan):
        help = f"{verdict.finding(found)}. {verdict.with_doubts(found)}"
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
    detail = "but the reserve is missed" if missing_reserve(plan) else scope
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
        "Tax credits are taken off. Capital already sunk in existing plant is not counted, nor "
        "are penalties."
    )
    emits, label = "All years together", cost_label(plan)
    if trades(plan):
        counted += " Purchases are counted, and sales are taken off."
        emits += ", with what is imported"
    steady = "The steady price that would pay the cost. It is not a tariff."
    cost, price = money(spent(plan), case.currency, 4), price_text(cost_per_mwh(plan), case)
    mass = tonnes(emitted(plan), 4)
    bill = Metric(f"{cost_label(plan)} per MWh", price, detail(cost_per_mwh), steady)
    if (change := bill_change(plan, home)).share is not None and len(case.years) > 1:
        said = f"{share_text(change.share)} on today's bill"
        if reference and detail(spent):
            said += f"; {against}: {bill_change_text(bill_change(reference, home), case)}"
        monthly, help = bill_change_text(change, case), bill_text(plan, home)
        bill = Metric(
            f"Household bill by {case.last_year}", monthly, said, f"{help} {LEFT_OUT.in_full}"
        )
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
    case, s = plan.case, names_of(plan).index(scenario)
    own = plan.scenarios.iloc[s]
    parts = [f"costs {money(own['spending'], case.currency, 4)}"]
    parts.append(f"emits {tonnes(own['emissions_t'], 4)} of CO₂")
    if (t := clean_target_year(plan)) is not None:
        share = by_scenario(plan, "clean_share")[s, t]
        parts.append(f"is {percent(share, 3)} clean in {case.years[t]}")
    if not plan.provisional and (short := unserved_energy(plan)[s].sum()) > energy_noise(plan):
        parts.append(f"leaves {amount(short, ENERGY)} unserved in its dispatch, over all years")
    return (
        f"The figures above are averages. In '{scenario}', which has a chance of "
        f"{percent(own['probability'])}, the plan {listed(parts)}."
    )
