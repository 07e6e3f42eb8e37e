"""A heat pump or an electric boiler."""

from dataclasses import dataclass

from .component import Component, Connections, Term


@dataclass(frozen=True, kw_only=True)
class Converter(Component):
    """It draws `power_use` MWh of power for each MWh of heat."""

    power_use: float

    label = "a converter"
    column = "power_use"

    def terms(self, around: Connections) -> list[Term]:
        draw = Term("heat", "power", self.zone, -self.power_use)
        return [*super().terms(around), draw] if around.has_heat else []
