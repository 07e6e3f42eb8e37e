"""Power load by row, and its peak. Every peak that is planned for or shown is made here."""

import numpy as np

from .balances import OWN_LARGE_LOAD, balances_of
from .case import Case
from .hours import Hours
from .schema import Floats, Zone
from .tree import Tree, with_whole_shares
from .units import HOURS_PER_YEAR

USUAL_LOAD_FACTOR = 0.6  # where neither the settings nor any hours give one


def demand_shape(zones: tuple[Zone, ...], hours: Hours) -> Floats:
    """The whole region's demand by row, over its mean."""
    shared = with_whole_shares(zones) or (Zone(zone="", demand_share=1),)
    return np.sum([(z.demand_share or 0) * hours.shape(z.profile or "demand") for z in shared], 0)


def load_factor(of: Case | Tree) -> float:
    """Mean demand ÷ peak demand: as it is set, or else that of the hours in use."""
    if of.settings.load_factor is None and of.hours and of.settings.use_hours:
        return 1 / float(demand_shape(of.zones, of.hours).max())
    return of.settings.load_factor or USUAL_LOAD_FACTOR


def peak_ratio(case: Case) -> float:
    """Peak demand ÷ mean demand, from the case's hours even while they are switched off."""
    if case.hours:
        return float(demand_shape(case.zones, case.hours).max())
    return 1 / load_factor(case)


def first_peak(case: Case) -> float:
    """MW of the first year's demand."""
    return float(case.base("demand")[0]) / HOURS_PER_YEAR * peak_ratio(case)


def mean_loads(tree: Tree) -> dict[str, Floats]:
    """By the column of the hours that it follows, "" being flat: mean MW [scenario, year, zone]."""
    loads: dict[str, Floats] = {}
    for balance in balances_of(tree):
        for name, profile, share in balance.loads if balance.carrier == "power" else ():
            is_own = name == OWN_LARGE_LOAD
            energy = tree.large_load - tree.added_load if is_own else getattr(tree, name)
            by_zone = loads.setdefault(profile, np.zeros((*tree.shape[:2], len(tree.zone_names))))
            by_zone[:, :, balance.zone] += share * energy / HOURS_PER_YEAR
    return loads


def reserve_peak(tree: Tree, heating: Floats | float = 0.0) -> Floats:
    """MW [scenario, year] that the reserve margin is on top of, with these MWh drawn for heat."""
    return ((tree.demand + heating) / load_factor(tree) + tree.large_load) / HOURS_PER_YEAR


def peak_load(tree: Tree, heating: Floats | float = 0.0, zone: str = "") -> Floats:
    """MW [scenario, year] in one zone or in all: the highest row, or without hours by the load
    factor. The MWh that are drawn there for heat follow the demand for heat."""
    chosen = [n for n, name in enumerate(tree.zone_names) if zone in ("", name)]
    loads = {name: means[:, :, chosen].sum(axis=2) for name, means in mean_loads(tree).items()}
    flat = loads.pop("")
    loads["heat_demand"] = loads.get("heat_demand", 0 * flat) + heating / HOURS_PER_YEAR
    means = np.stack(list(loads.values()), axis=2)
    if not tree.hours:
        return np.asarray(means.sum(axis=2) / load_factor(tree) + flat)
    shapes = np.array([tree.hours.shape(name) for name in loads])
    distinct, place = np.unique(means.reshape(flat.size, -1), axis=0, return_inverse=True)
    return np.array([(each @ shapes).max() for each in distinct])[place].reshape(flat.shape) + flat
