"""A node's yearly limits, as PyPSA can hold them: weighted sums of the generators' output.

A limit that spans years, or that the plan pays to pass, is held at what the plan does that year.
"""

from dataclasses import dataclass, field

import numpy as np

from ..case.schema import Floats
from ..case.units import HOURS_PER_YEAR
from ..plan.accounts import Accounts

_ROOM = 1e-6  # relative, above a figure of the plan's, which has the solver's rounding in it


@dataclass(frozen=True, eq=False)
class Limit:
    """Σ weights × output + unserved × unserved energy ≤ most. By technology, `uses` adds to the
    weight of the output that goes to `cogeneration` or to `electric_heat`."""

    name: str
    meaning: str
    weights: Floats
    most: float
    uses: dict[str, Floats] = field(default_factory=dict)
    unserved: float = 0.0
    nets_sales: bool = False


def _with_room(figure: float) -> float:
    return float(figure + _ROOM * max(abs(figure), 1))


def most_output(accounts: Accounts, node: tuple[int, int], k: int, ready: float) -> float | None:
    """A technology's limit in MWh, where the mean `ready` share of its MW would pass it."""
    tree, d = accounts.tree, accounts.decisions
    tech, full = tree.technologies[k], HOURS_PER_YEAR * accounts.megawatts[node][k]
    most = full * (ready if tech.is_reservoir and tree.hours else tree.availability[node][k])
    if tech.waste_rate and tech.waste_limit is not None:
        output = d.output[node[0], :, k]
        unused = max(tech.waste_limit / tech.waste_rate - output.sum(), 0)
        most = min(most, _with_room(output[node[1]] + unused))
    return float(most) if _with_room(most) < full * ready else None


def limits_of(accounts: Accounts, node: tuple[int, int]) -> tuple[Limit, ...]:
    tree, d, limits = accounts.tree, accounts.decisions, []
    settings, load, rates = tree.settings, tree.load[node], tree.emission_rate[node]
    emitted, cap = _with_room(accounts.emissions[node].sum()), tree.emission_cap[node]
    is_weighed = settings.cost_weight < 1
    if is_weighed or settings.emission_budget is not None or emitted > cap:
        limits.append(Limit("co2_emissions", "CO₂ is held to the plan's own", rates, emitted))
    elif np.isfinite(cap):
        limits.append(Limit("co2_emissions", "CO₂ is held to the year's cap", rates, cap))
    if is_weighed and settings.shortfall_cost is not None:
        unserved = _with_room(d.unserved_power[node] + d.unserved_heat[node])
        meaning = "Unserved energy is held to the plan's own"
        limits.append(Limit("unserved", meaning, 0 * rates, unserved, unserved=1))
    makes_power = tree.where(lambda kind: kind.is_generation and kind.carrier == "power")
    to_heat = 1 - tree.column("power_share")
    if (share := settings.max_variable_share) is not None:
        variable = makes_power * tree.column("variable")
        uses = {"cogeneration": -variable * to_heat, "electric_heat": -variable}
        meaning = "Variable power is held to its share"
        limits.append(Limit("variable", meaning, variable, _with_room(share * load), uses))
    if np.isfinite(rest := 1 - tree.clean_share[node]):
        dirty, saving = makes_power * ~tree.is_clean, tree.is_demand_side * tree.is_source
        weights = dirty + rest * (saving - tree.column("power_use"))
        uses = {"cogeneration": -to_heat * dirty, "electric_heat": -rest * makes_power}
        most = _with_room(rest * load + d.missed_clean[node])
        meaning = "The clean share is held to its target, or to the plan's where that is lower"
        limits.append(Limit("not_clean", meaning, weights, most, uses, nets_sales=True))
    return tuple(limits)
