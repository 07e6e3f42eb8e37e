"""A plant that makes power, heat or both."""

from dataclasses import dataclass

from .component import Component, Connections, Term


@dataclass(frozen=True, kw_only=True)
class Generator(Component):
    """With a `power_share` (γ) it can co-generate."""

    power_share: float | None = None
    spread: float = 0.0

    label = "a plant"

    @property
    def has_steps(self) -> bool:
        return self.spread > 0

    @property
    def step_changes(self) -> tuple[float, ...]:
        """The share by which each step's running cost and CO₂ differ from the fleet's mean."""
        return (-self.spread, 0.0, self.spread) if self.spread else (0.0,)

    def terms(self, around: Connections) -> list[Term]:
        terms = [*super().terms(around), *self.electric_heat(around)]
        if self.carrier == "power" and around.has_heat and (share := self.power_share) is not None:
            terms.append(Term("cogeneration", "power", self.zone, share))
            terms.append(Term("cogeneration", "heat", self.zone, 1 - share))
        return terms
