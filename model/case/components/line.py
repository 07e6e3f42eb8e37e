"""A line between two zones."""

from dataclasses import dataclass
from types import MappingProxyType

from .component import Component, Connections, Term


@dataclass(frozen=True, kw_only=True)
class Line(Component):
    """It sends power either way, and counts in no limit, reserve or share."""

    to_zone: str
    efficiency: float

    label = "a line"
    column = "to_zone"
    refuses = (
        *("profile", "price_profile", "power_share", "paid_if_unused", "heat_rate_spread"),
        *("storage_hours", "sale_share", "bought", "demand_side", "part_of"),
    )
    overrides = MappingProxyType(
        {"fee": 0.0, "waste_rate": 0.0, "firm_share": 0.0, "variable": False}
    )
    idle_inputs = "emission_rate", "output_subsidy"
    is_source = False
    is_link = True
    simulated_as = "line"

    @property
    def zones(self) -> tuple[str, ...]:
        return self.zone, self.to_zone

    def terms(self, around: Connections) -> list[Term]:
        ways = ("sent", self.zone, self.to_zone), ("sent_back", self.to_zone, self.zone)
        return [
            Term(decision, "power", zone, coefficient)
            for decision, start, end in (ways if around.has_zones else ())
            for zone, coefficient in ((start, -1.0), (end, self.efficiency))
        ]
