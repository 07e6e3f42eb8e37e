"""What a plan's dispatch leaves unserved."""

from ..case.schema import Floats
from ..case.units import HOURS_PER_YEAR
from ..plan.plan import Plan
from .averages import by_scenario, weights


def unserved_energy(plan: Plan) -> Floats:
    """MWh of power and heat by [scenario, year]."""
    return by_scenario(plan, "unserved_power_mwh") + by_scenario(plan, "unserved_heat_mwh")


def wanted_energy(plan: Plan) -> Floats:
    """MWh of demand for power and heat by [scenario, year]."""
    return by_scenario(plan, "demand_mwh") + by_scenario(plan, "heat_demand_mwh")


def total_unserved(plan: Plan) -> float:
    """MWh over all years, on average."""
    return float(weights(plan) @ unserved_energy(plan).sum(axis=1))


def energy_noise(plan: Plan) -> float:
    """The MWh in a year below which a shortage is the solver's rounding."""
    return 1e-6 * float(wanted_energy(plan).max())


def missing_reserve(plan: Plan) -> float:
    """The most MW that the reserve lacks in any year, or 0 where that is only rounding."""
    most = float(by_scenario(plan, "missing_reserve_mw").max())
    return most if most > energy_noise(plan) / HOURS_PER_YEAR else 0.0


def hours_short(plan: Plan) -> float:
    """Hours a year with some demand unserved, on average. A plan without hours has none."""
    if not plan.case.hours_in_use:
        return 0.0
    return float(weights(plan) @ by_scenario(plan, "unserved_h").mean(axis=1))


def unserved_share(plan: Plan) -> float:
    """Of all demand, on average."""
    return total_unserved(plan) / float(weights(plan) @ wanted_energy(plan).sum(axis=1))


def serves_less(plan: Plan, other: Plan) -> bool:
    """By over a thousandth of a year's demand, in all years together."""
    return total_unserved(plan) - total_unserved(other) > 1e-3 * plan.years["demand_mwh"].max()
