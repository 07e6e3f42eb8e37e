"""A plan's tables as arrays: by scenario, or on average over them."""

import numpy as np
import pandas as pd

from ..case.case import Case
from ..case.network import names_in
from ..case.plants import kinds
from ..case.schema import Floats
from ..plan.plan import Plan


def names_of(plan: Plan) -> list[str]:
    return list(plan.scenarios["scenario"])


def weights(plan: Plan, scenario: str | None = None) -> Floats:
    """The scenarios' probabilities, or all the weight on one of them."""
    if scenario is None:
        return plan.scenarios["probability"].to_numpy()
    return (plan.scenarios["scenario"] == scenario).to_numpy(dtype=float)


def by_scenario(plan: Plan, column: str, zone: str = "") -> Floats:
    """A column of `years`, or one zone's of `zones`, as [scenario, year]."""
    table = plan.zones[plan.zones["zone"] == zone] if zone else plan.years
    return table[column].to_numpy().reshape(len(plan.scenarios), -1)


def average(plan: Plan, column: str, scenario: str | None = None, zone: str = "") -> Floats:
    """The same by year: the average over the scenarios, or one scenario's."""
    return weights(plan, scenario) @ by_scenario(plan, column, zone)


def discount_factors(plan: Plan) -> Floats:
    """What money in each year is worth in the first."""
    case = plan.case
    return np.asarray((1 + case.settings.discount_rate) ** (case.first_year - case.years * 1.0))


def part_names(plan: Plan) -> list[str]:
    return [tech.technology for tech in plan.case.technologies if tech.is_part]


def power_of(plan: Plan, orders: pd.DataFrame) -> "pd.Series[float]":
    """The MW of each of these orders, and 0 for a store's parts."""
    return orders["capacity_mw"] * ~orders["technology"].isin(part_names(plan))


def by_technology(
    plan: Plan, table: pd.DataFrame, column: str, scenario: str | None = None, zone: str = ""
) -> pd.DataFrame:
    """A column of `dispatch` or `orders` by year and technology: the average, or one scenario's.

    A store's parts give no power, so they have no MW here."""
    names = list(table["technology"].cat.categories)
    total = np.zeros((len(plan.case.years), len(names)))
    weight = weights(plan, scenario)[table["scenario"].cat.codes]
    where = table["year"] - plan.case.first_year, table["technology"].cat.codes
    np.add.at(total, where, weight * table[column].to_numpy())
    frame = pd.DataFrame(total, index=plan.case.years, columns=names)
    if column.endswith("_mw"):
        frame[part_names(plan)] = 0.0
    return frame[names_in(plan.case, zone)]


def by_kind(
    plan: Plan, table: pd.DataFrame, column: str, scenario: str | None = None, zone: str = ""
) -> pd.DataFrame:
    """The same, with the technologies of one kind added up."""
    return summed_by_kind(plan.case, by_technology(plan, table, column, scenario, zone))


def summed_by_kind(case: Case, frame: pd.DataFrame) -> pd.DataFrame:
    """A table with a column for each technology, as one with a column for each kind."""
    return frame.T.groupby(kinds(case), sort=False).sum().T


def orders_of(plan: Plan, column: str = "capacity_mw") -> pd.DataFrame:
    return by_technology(plan, plan.orders, column)


def ordered(plan: Plan, column: str = "capacity_mw") -> float:
    """A column of `orders` over the whole horizon, on average."""
    return float(orders_of(plan, column).to_numpy().sum())


def quantile(values: Floats, probability: Floats, share: float) -> Floats:
    return np.quantile(values, share, axis=0, weights=probability, method="inverted_cdf")


def likeliest(plan: Plan) -> str:
    return names_of(plan)[int(weights(plan).argmax())]
