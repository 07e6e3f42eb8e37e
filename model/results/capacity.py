"""A plan's peak load, and its reserve margin."""

import numpy as np

from ..case.load import peak_load, reserve_peak
from ..case.network import names_in
from ..case.schema import Floats
from ..plan.plan import Plan
from ..plan.tables import accounts_of


def peak(plan: Plan, zone: str = "") -> Floats:
    """MW [scenario, year], with power for heat as heat is wanted, and before the demand side."""
    accounts, names = accounts_of(plan), names_in(plan.case, zone)
    is_here = [tech.technology in names for tech in accounts.tree.technologies]
    return peak_load(accounts.tree, accounts.power_for_heat @ is_here, zone)


def firm_capacity(plan: Plan) -> Floats:
    """MW [scenario, year]: Σ firm_share × MW, the demand side's included."""
    return accounts_of(plan).firm_megawatts


def reserve_margin(plan: Plan) -> Floats | None:
    """[scenario, year]: firm capacity ÷ peak − 1, on the peak of the case's own requirement if it
    has one. None where no technology has a firm share."""
    accounts = accounts_of(plan)
    tree, heating = accounts.tree, accounts.power_for_heat.sum(axis=2)
    if not accounts.firm_megawatts.any():
        return None
    load = (peak_load if tree.settings.reserve_margin is None else reserve_peak)(tree, heating)
    return np.asarray(accounts.firm_megawatts / np.where(load > 0, load, np.nan) - 1)
