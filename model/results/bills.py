"""What a MWh costs, and what that means for a household."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..case.case import Case
from ..case.schema import Floats
from ..plan.plan import Plan
from .averages import by_scenario, discount_factors, weights
from .costs import spent
from .shortfalls import unserved_energy, wanted_energy
from .supply import trades

PARTS = "Fuel and running", "Upkeep", "New plant", "Carbon price", "Purchases", "Sales"


@dataclass(frozen=True)
class Household:
    """MWh a year, and today's retail price per MWh. 0 leaves either to the case."""

    use: float = 0
    retail: float = 0

    def of(self, case: Case) -> "Household":
        """Either stays 0 where the case has none."""
        use, retail = (
            float(row.at(np.array([row.points[-1][0]]))[0]) if (row := case.series(name)) else 0.0
            for name in ("household_use", "retail_price")
        )
        return Household(self.use or use, self.retail or retail)


USUAL = Household()


def spending_parts(plan: Plan) -> dict[str, Floats]:
    """Each of PARTS by [scenario, year]. They add up to the spending."""
    fixed = {tech.technology: 1000 * tech.fixed_cost for tech in plan.case.technologies}
    rates = np.array([fixed[name] for name in plan.dispatch["technology"].cat.categories])
    new = plan.dispatch["new_capacity_mw"].to_numpy()
    of_new = new.reshape(len(plan.scenarios), -1, len(rates)) @ rates
    paid, earned = (
        by_scenario(plan, n) if trades(plan) else 0 * of_new for n in ("purchases", "sales")
    )
    parts = (
        by_scenario(plan, "running_cost") - paid,
        by_scenario(plan, "upkeep") + of_new,
        by_scenario(plan, "block_charges") - of_new,
        by_scenario(plan, "carbon_cost"),
        paid,
        -earned,
    )
    return dict(zip(PARTS, parts, strict=True))


def served(plan: Plan) -> Floats:
    """MWh of power and heat by [scenario, year]."""
    return wanted_energy(plan) - unserved_energy(plan)


def discounted_energy(plan: Plan) -> Floats:
    """The MWh served in each scenario, discounted as its cost is."""
    return served(plan) @ discount_factors(plan)


def _per(money: Floats, energy: Floats) -> Floats:
    return money / np.where(energy > 0, energy, np.nan)


def cost_per_mwh(plan: Plan) -> float:
    """The cost over the energy served, both discounted: a steady price that would pay for it."""
    energy = float(weights(plan) @ discounted_energy(plan))
    return spent(plan) / energy if energy > 0 else 0.0


def yearly_cost_per_mwh(plan: Plan) -> pd.DataFrame:
    """PARTS by year: average spending over average energy."""
    p = weights(plan)
    energy = p @ served(plan)
    parts = {name: _per(p @ part, energy) for name, part in spending_parts(plan).items()}
    return pd.DataFrame(parts, index=plan.case.years).fillna(0)


def yearly_price(plan: Plan) -> Floats:
    return yearly_cost_per_mwh(plan).sum(axis=1).to_numpy()


def price_by_scenario(plan: Plan) -> Floats:
    """The cost per MWh served, by [scenario, year]."""
    return np.nan_to_num(_per(by_scenario(plan, "spending"), served(plan)))


def price_rise(plan: Plan) -> float:
    """Per MWh, from the first year to the last."""
    price = yearly_price(plan)
    return round(float(price[-1] - price[0]), 6)


@dataclass(frozen=True)
class BillChange:
    """From the first year to the last. `mean`, `least` and `most` are on average and in the
    outermost scenarios: a household's money a month where its use is known, and else per kWh.
    `share` is of today's bill, if known."""

    per_kwh: float
    is_monthly: bool
    mean: float
    least: float
    most: float
    share: float | None


def bill_change(plan: Plan, home: Household = USUAL) -> BillChange:
    own, rise = home.of(plan.case), price_rise(plan)
    each = price_by_scenario(plan)[weights(plan) > 0]
    rises, month = each[:, -1] - each[:, 0], own.use / 12 or 1e-3
    share = rise / own.retail if own.retail else None
    sizes = rise * month, rises.min() * month, rises.max() * month
    return BillChange(rise / 1000, own.use > 0, *sizes, share)
