"""A store of power or heat, or load that is shifted."""

from dataclasses import dataclass

from .component import Component


@dataclass(frozen=True, kw_only=True)
class Store(Component):
    """It holds `hours` MWh for each MW, and charges from the balance that it gives to."""

    hours: float
    efficiency: float

    label = "a store"
    column = "storage_hours"
    refuses = (
        *("profile", "price_profile", "ready_profile", "outage_rate", "outage_curve"),
        *("power_share", "power_use", "paid_if_unused", "sale_share", "bought"),
    )
    is_source = False
    simulated_as = "store"
