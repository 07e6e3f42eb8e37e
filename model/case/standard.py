"""A reliability standard: which index it limits, how far, and from when."""

from collections.abc import Iterable
from dataclasses import dataclass

from .case import Case
from .limits import SIMULATED_HOURS
from .schema import Floats, Technology
from .tree import Tree
from .units import significant


@dataclass(frozen=True)
class Standard:
    """`is_planned` is false for one day in ten years where it only serves as a yardstick."""

    measure: str
    limit: float
    first_year: int
    is_planned: bool

    @classmethod
    def of(cls, tree: Tree) -> "Standard":
        settings, first = tree.settings, int(tree.years[0])
        if settings.reliability_standard is None:
            return cls("days", 0.1, first, False)
        start = settings.reliability_from or first_year_of_new_plant(tree.technologies, first)
        return cls(settings.reliability_measure, settings.reliability_standard, start, True)

    @property
    def text(self) -> str:
        return standard_text(self.measure, self.limit)

    def holds_in(self, year: int) -> bool:
        return self.is_planned and year >= self.first_year

    def index(self, indices: Floats, load: Floats | float) -> Floats:
        """Its own of lolh, lole and eue, or of their errors, which go along the last axis.

        `load` is the year's MWh."""
        if self.measure == "energy":
            return 1e6 * indices[..., 2] / (load + (load == 0))
        return indices[..., int(self.measure == "days")]


def first_year_of_new_plant(technologies: Iterable[Technology], first_year: int) -> int:
    leads = [tech.lead_time for tech in technologies if tech.block_size and tech.max_blocks]
    return first_year + min(leads, default=0)


def standard_text(measure: str, limit: float) -> str:
    if measure == "energy":
        return f"{significant(limit / 1e4)} % of energy"
    if (measure, limit) == ("days", 0.1):
        return "one day in ten years"
    return f"{significant(limit)} {measure.removesuffix('s') if limit == 1 else measure} a year"


def can_simulate(case: Case | Tree) -> bool:
    hours = case.hours and case.settings.use_hours and (case.weather or case.hours)
    return bool(hours and hours.rows * case.settings.step_hours >= SIMULATED_HOURS)
