"""What each question changes."""

from collections.abc import Mapping

import pandas as pd

from ....case.units import ENERGY, amount, capitalised, tonnes
from ....plan.plan import Plan
from ....results.averages import average
from ....results.costs import cost_change, invested, penalties, public_cash, spent, subsidies
from ....results.emissions import clean_target_year, emitted
from ....results.shortfalls import energy_noise, serves_less, total_unserved
from ....studies.targets import missed_targets
from ...content import Grid
from ...words import WITHIN_GAPS, money, percent, signed
from ..plan.cautions import while_missing
from ..plan.costs import change_text, cost_label

EFFECTS_TITLE = "What each question changes"


def _finding(plan: Plan, without: Mapping[str, Plan]) -> str:
    """The question that moves the cost by the largest share, beyond the solver's gaps."""
    changes = {
        name: cost_change(plan, free)
        for name, free in without.items()
        if plan.is_proven and free.is_proven and spent(free)
    }
    shares = {name: change.share for name, change in changes.items() if not change.is_open}
    name = max(shares, key=lambda name: abs(shares[name]), default=None)
    if name is None or abs(shares[name]) < 1e-7:
        return "No question is shown to change the cost"
    side = "more" if shares[name] > 0 else "less"
    text = f"{capitalised(name)}: the plan costs {percent(abs(shares[name]))} {side} for it"
    return text + _price_of_saving(plan, without[name])


def _price_of_saving(plan: Plan, free: Plan) -> str:
    """What a plan gives up, where it misses a target or spends less only by doing less."""
    if missed := [n for n in missed_targets(plan) if n not in ("demand", *missed_targets(free))]:
        return while_missing(missed)
    saved = spent(free) - spent(plan)
    if saved <= 0:
        return ""
    if serves_less(plan, free):
        return ", but serves less demand"
    return ", but misses its targets by more" if penalties(plan) - penalties(free) > saved else ""


def _effects(plan: Plan, free: Plan) -> dict[str, str]:
    currency, dirtier = plan.case.currency, emitted(plan) - emitted(free)
    row = {
        "Cost": change_text(cost_change(plan, free), currency) + _price_of_saving(plan, free),
        "CO₂": signed(tonnes(abs(dirtier)), dirtier),
    }
    if (t := clean_target_year(plan)) is not None:
        cleaner = 100 * (average(plan, "clean_share")[t] - average(free, "clean_share")[t])
        if abs(cleaner) >= 0.05:
            row[f"Clean in {plan.case.years[t]}"] = signed(f"{abs(cleaner):.1f} points", cleaner)
    if abs(darker := total_unserved(plan) - total_unserved(free)) > 10 * energy_noise(plan):
        row["Unserved"] = signed(amount(abs(darker), ENERGY), darker)
    for label, figure in {
        "Investment": invested,
        "Penalties, on top": penalties,
        "Tax credits, taken off the cost": subsidies,
        "Tax credits, as paid out": public_cash,
    }.items():
        if abs(change := figure(plan) - figure(free)) > 1e-6 * abs(spent(plan)):
            row[label] = signed(money(abs(change), currency), change)
    return row


def question_effects(plan: Plan, without: Mapping[str, Plan]) -> Grid:
    """`without` has, by each question's words, the plan with that one alone taken away."""
    rows, is_open = [], False
    for name, free in without.items():
        row = {"Question": capitalised(name), "Cost": "there is no plan without it"}
        if free.status != "infeasible" and not (plan.is_proven and free.is_proven):
            row["Cost"] = "not known: the search is not finished"
        elif free.found:
            row |= _effects(plan, free)
            is_open |= cost_change(plan, free).is_open
        rows.append(row)
    takeaway = (
        "This plan against the best one without that question. The cost counts new plant by its "
        f"yearly charges up to {plan.case.last_year}; the investment is its whole price."
    )
    if is_open:
        takeaway += f" Where the cost is {WITHIN_GAPS}, so are small changes in the other columns."
    columns = dict.fromkeys(column for row in rows for column in row)
    frame = pd.DataFrame(
        [dict.fromkeys(columns, "none" if "CO₂" in row else "–") | row for row in rows]
    )
    frame = frame.rename(columns={"Cost": cost_label(plan)})
    return Grid("questions", EFFECTS_TITLE, frame, takeaway, finding=_finding(plan, without))
