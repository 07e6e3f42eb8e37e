"""A store of power or heat, or load that is shifted; a reservoir; and the parts of either."""

from dataclasses import dataclass
from types import MappingProxyType
from typing import ClassVar

from .component import Component, Connections, Role, Term

_NOT_STORED = (
    *("price_profile", "ready_profile", "outage_rate", "outage_curve"),
    *("power_share", "power_use", "paid_if_unused", "sale_share", "bought", "heat_rate_spread"),
)


@dataclass(frozen=True, kw_only=True)
class Storage(Component):
    """Each MW holds `hours` MWh, and can take in `charging` MW."""

    hours: float
    charging: float

    is_source = False


@dataclass(frozen=True, kw_only=True)
class Store(Storage):
    """It charges from the balance that it gives to. Its parts add to its charging and its size."""

    efficiency: float

    label = "a store"
    column = "storage_hours"
    refuses: ClassVar[tuple[str, ...]] = _NOT_STORED
    simulated_as: ClassVar[Role] = "store"


@dataclass(frozen=True, kw_only=True)
class Reservoir(Store):
    """Its profile is its inflow, and its output is generation."""

    label = "a reservoir"
    refuses = (*_NOT_STORED, "demand_side", "output")
    is_source = True
    simulated_as = "reservoir"


@dataclass(frozen=True, kw_only=True)
class Part(Storage):
    """It has no output."""

    store: str

    label = "a part of a store"
    column = "part_of"
    refuses = (*_NOT_STORED, "profile", "demand_side")
    overrides = MappingProxyType({"firm_share": 0.0, "variable": False})
    simulated_as = "part"

    def terms(self, around: Connections) -> list[Term]:
        return []
