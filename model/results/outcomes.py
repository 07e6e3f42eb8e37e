"""What one plan comes to in each of its scenarios, and on each side of a branching."""

import numpy as np
import pandas as pd

from ..case.case import Case
from ..case.schema import Floats
from ..case.tree import evolutions
from ..plan.plan import Plan
from .averages import by_scenario, names_of, weights
from .bills import discounted_energy
from .emissions import clean_target_year
from .shortfalls import unserved_energy


def forks(case: Case) -> list[tuple[int, np.ndarray]]:
    """For each uncertainty, the year that settles it, and the name of each scenario's outcome."""
    steps = evolutions(case)
    taken = np.indices([len(step.branches) for step in steps]).reshape(
        len(steps), -1 if steps else 0
    )
    return [
        (step.year, np.array(side)[branch])
        for step, branch in zip(steps, taken, strict=True)
        for side in step.sides
        if len(set(side)) > 1
    ]


def _totals(plan: Plan) -> pd.DataFrame:
    own = plan.scenarios
    columns = {
        "demand": by_scenario(plan, "demand_mwh")[:, -1],
        "energy": discounted_energy(plan),
        "unserved": unserved_energy(plan).sum(axis=1),
        **{name: own[name].to_numpy() for name in ("spending", "penalties", "emissions_t")},
    }
    if (t := clean_target_year(plan)) is not None:
        columns["clean"] = by_scenario(plan, "clean_share")[:, t]
    return pd.DataFrame(columns, index=names_of(plan))


def _priced(totals: pd.DataFrame, chance: Floats) -> pd.DataFrame:
    price = (totals["spending"] / totals["energy"]).where(totals["energy"] > 0, 0)
    return totals.assign(chance=chance, price=price)


def in_scenarios(plan: Plan) -> pd.DataFrame:
    """A row for each scenario, with totals over all years. `demand` is the last year's, `clean`
    the share in the target's first year, and `price` the cost per MWh."""
    return _priced(_totals(plan), weights(plan))


def on_branches(plan: Plan) -> pd.DataFrame:
    """The same, averaged over each branch that can happen. The index is its name and its year."""
    on = {
        (name, year): weight
        for year, taken in forks(plan.case)
        for name in dict.fromkeys(taken.tolist())
        if (weight := weights(plan) * (taken == name)).any()
    }
    weight, totals = np.array(list(on.values())), _totals(plan)
    chance = weight.sum(axis=1)
    means = weight / chance[:, None] @ totals.to_numpy()
    return _priced(pd.DataFrame(means, list(on), totals.columns), chance)
