"""Load that is saved or interrupted."""

from dataclasses import dataclass

from .component import Component


@dataclass(frozen=True, kw_only=True)
class DemandResponse(Component):
    """It stands in the balance as a plant would, up to the load, and is no generation."""

    is_demand_side: bool = True

    label = "the demand side"
    column = "demand_side"
    refuses = "power_share", "heat_rate_spread"
