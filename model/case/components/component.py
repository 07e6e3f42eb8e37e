"""What every kind of technology says of itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, ClassVar, Literal, NamedTuple

Role = Literal["plant", "store", "reservoir", "part", "line"]  # in the simulation of outages

DEPTHS = 1 / 6, 1 / 2, 5 / 6  # the share of the limit that is in use in the middle of each step


class Term(NamedTuple):
    """What one MWh of a technology's decision gives to a carrier in a zone. A draw is negative."""

    decision: str
    carrier: str
    zone: str
    coefficient: float


class Connections(NamedTuple):
    """What the case has to connect to. `electric_heat` is the heat from a MWh of x̄, if any."""

    has_zones: bool
    has_heat: bool
    electric_heat: float | None


@dataclass(frozen=True, kw_only=True)
class Component:
    """`column` is the one that makes a row this kind, and `refuses` those that it cannot have.

    `overrides` are columns that the model takes as given, whatever the row says, and `idle_inputs`
    the yearly inputs that it takes as 0.
    """

    carrier: str
    zone: str
    is_demand_side: bool = False

    label: ClassVar[str]
    column: ClassVar[str] = ""
    refuses: ClassVar[tuple[str, ...]] = ()
    overrides: ClassVar[Mapping[str, Any]] = MappingProxyType({})
    idle_inputs: ClassVar[tuple[str, ...]] = ()
    is_source: ClassVar[bool] = True  # its output is new to the region: not stored, nor moved
    is_link: ClassVar[bool] = False  # a connection, which burns no fuel of its own
    simulated_as: ClassVar[Role] = "plant"

    @property
    def is_generation(self) -> bool:
        """Whether its output counts as made or bought."""
        return self.is_source and not self.is_demand_side

    @property
    def is_plant(self) -> bool:
        """Whether it makes energy, as against storing, moving, buying or saving it."""
        return self.is_generation and not self.is_link

    @property
    def has_steps(self) -> bool:
        """Whether its limit is three equal steps of rising cost."""
        return False

    @property
    def zones(self) -> tuple[str, ...]:
        """Those that it stands in or reaches."""
        return (self.zone,)

    @property
    def share_in_shortage(self) -> float:
        """Of the MW that are ready, those on which the simulation counts."""
        return 1.0

    def terms(self, around: Connections) -> list[Term]:
        """(2), (3). The first is in its own balance. Heat has none where none is wanted."""
        is_wanted = self.carrier == "power" or around.has_heat
        return [Term(self.carrier, self.carrier, self.zone, 1.0)] if is_wanted else []

    def electric_heat(self, around: Connections) -> list[Term]:
        """x̄: power that goes to heating."""
        if self.carrier != "power" or self.is_demand_side or around.electric_heat is None:
            return []
        return [Term("electric_heat", "heat", self.zone, around.electric_heat)]
