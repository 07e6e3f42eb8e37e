"""A connection to the neighbours' market."""

from dataclasses import dataclass

from .component import DEPTHS, Component, Connections, Term


@dataclass(frozen=True, kw_only=True)
class Market(Component):
    """Its output is what is bought. It takes `sale_share` MW of sales for each MW."""

    sale_share: float
    firm_share: float
    price_impact: float

    label = "a market"
    column = "sale_share"
    refuses = "profile", "power_share", "paid_if_unused", "heat_rate_spread"
    is_link = True

    @property
    def share_in_shortage(self) -> float:
        """The neighbours may be short too."""
        return self.firm_share

    @property
    def has_steps(self) -> bool:
        return self.price_impact > 0

    @property
    def step_fees(self) -> tuple[float, ...]:
        """What each equal step of its limit adds to the fee."""
        return tuple(self.price_impact * depth for depth in DEPTHS) if self.price_impact else (0.0,)

    def terms(self, around: Connections) -> list[Term]:
        sold = Term("sold", "power", self.zone, -1.0)
        return [*super().terms(around), sold, *self.electric_heat(around)]
