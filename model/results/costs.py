"""Money spent, and the penalties that stand apart from it. No view shows their sum as a cost."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..case.plants import kinds
from ..case.schema import Floats
from ..case.tree import build_tree
from ..formulation.kinds import PENALTIES
from ..plan.plan import Plan
from ..plan.tables import decisions_of
from .averages import average, by_technology, discount_factors, ordered, weights
from .bound import open_share, within_gaps

_NOISE = 1e-8  # of the whole cost
BUYING, SELLING = "Buying power", "Selling power"


def spent(plan: Plan) -> float:
    return plan.expected_spending or 0


def penalties(plan: Plan) -> float:
    return sum(penalty_parts(plan).values())


def penalty_parts(plan: Plan) -> dict[str, float]:
    """The expected, discounted penalties by what they are for, the largest first."""
    if not plan.expected_penalties:
        return {}
    parts = {
        kind.label: price * total(plan, kind.column)
        for kind in PENALTIES.values()
        if (price := kind.penalty(plan.case.settings))
    }
    least = _NOISE * abs(plan.expected_cost or 0)
    largest_first = sorted(parts.items(), key=lambda part: -part[1])
    return {name: size for name, size in largest_first if size > least}


def total(plan: Plan, column: str) -> float:
    """A column of a plan's `years`: discounted, and averaged over the scenarios."""
    return float(average(plan, column) @ discount_factors(plan))


def public_cash(plan: Plan) -> float:
    """Credits as they are paid out, on average: not discounted, and whole for each order."""
    if not total(plan, "subsidies"):
        return 0.0
    on_output = (build_tree(plan.case).output_subsidy * decisions_of(plan).output).sum(axis=(1, 2))
    return float(weights(plan) @ on_output + ordered(plan, "subsidy"))


def cost_items(plan: Plan) -> "pd.Series[float]":
    """The cost, by what it is spent on."""
    case, worth = plan.case, discount_factors(plan)
    items = {"Carbon price": total(plan, "carbon_cost")}
    items["Upkeep of old plant"] = total(plan, "upkeep")
    if markets := [tech.technology for tech in case.technologies if tech.is_market]:
        items |= {BUYING: total(plan, "purchases"), SELLING: -total(plan, "sales")}
    for column, label in ("running_cost", "Running {}"), ("block_charges", "New {}"):
        each = worth @ by_technology(plan, plan.dispatch, column)
        each = each.drop(markets) if column == "running_cost" else each
        for kind, cost in each.groupby(kinds(case), sort=False).sum().items():
            items[label.format(kind)] = cost
    return pd.Series(items)


def subsidies(plan: Plan) -> float:
    """Tax credits, as they are taken off the cost."""
    return total(plan, "subsidies")


@dataclass(frozen=True)
class CostChange:
    """What one plan spends beyond another. Their gaps leave up to `doubt` of it open."""

    amount: float
    share: float
    doubt: float
    is_open: bool


def cost_change(plan: Plan, other: Plan) -> CostChange:
    """A reliability standard only rules plans out, so it is never shown to save money."""
    new, old = spent(plan), spent(other)
    if plan.case.has_standard and not other.case.has_standard:
        new = max(new, old)
    doubt = open_share(plan, other) * max(abs(new), abs(old))
    share = (new - old) / abs(old) if old else math.nan
    return CostChange(new - old, share, doubt, within_gaps(new, old, plan, other))


def cost_shift(plan: Plan, other: Plan) -> "pd.Series[float]":
    """What one plan spends beyond another, by each item that differs."""
    shift = cost_items(plan).sub(cost_items(other), fill_value=0)
    return shift[shift.abs() > 10 * _NOISE * abs(spent(other))]


def invested(plan: Plan) -> float:
    """The price of all orders, on average: not discounted, and before tax credits."""
    return ordered(plan, "investment")


def outlays(plan: Plan) -> Floats:
    """By [scenario, year], the price of the orders after tax credits, which a budget limits."""
    total, orders = np.zeros((len(plan.scenarios), len(plan.case.years))), plan.orders
    where = orders["scenario"].cat.codes, orders["year"] - plan.case.first_year
    np.add.at(total, where, orders["investment"] - orders["subsidy"])
    return total
