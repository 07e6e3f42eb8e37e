"""The demand that an imported case starts from, and how it may grow."""

from collections import Counter
from dataclasses import dataclass

from ...case.schema import BranchRow, Series
from ...case.units import HOURS_PER_YEAR, significant
from .existing import Existing
from .generation import Generation
from .provenance import ASSUMED, PUBLIC, YOURS, GivenHours, Record, row, tidy
from .weather import Weather

_GROWTH = 0.01
_BRANCH_AFTER = 2  # years
_BRANCHES = ("low", 0.25, -0.01), ("central", 0.5, 0), ("high", 0.25, 0.01)
_MARGIN = 1.1  # of firm capacity over the peak, where only the fleet tells how large demand is
_LEAST_USE = 0.02  # a load below this share of the fleet is a shape, or that of a small part
_MISMATCH = 0.05  # between the hourly load and demand: more than losses and weather explain
_GWH = HOURS_PER_YEAR / 1000  # in a year of one MW


@dataclass(frozen=True)
class Demand:
    year: int
    gwh: float
    origin: str
    basis: str

    def at(self, year: int) -> float:
        return self.gwh * (1 + _GROWTH * (year - self.year))


def starting_demand(
    typed: float | None,
    generation: Generation,
    plants: list[Existing],
    weather: Weather,
    first_year: int,
    record: Record,
) -> Demand:
    """The first there is of: the planner's figure, generation, the hourly load, and the fleet."""
    load = _load(weather.given, first_year)
    if typed:
        demand = Demand(first_year, typed, YOURS, "As you gave it")
    elif generation.latest:
        total = sum(generation.latest.values())
        demand = Demand(generation.year, total, PUBLIC, generation.publisher)
        record.assumptions.append(
            f"Demand equals the region's own generation in {generation.year}, so it includes "
            "losses and exports and leaves out imports."
        )
    elif load and load.gwh > _LEAST_USE * _GWH * sum(plant.mw[0] for plant in plants):
        return load
    else:
        gwh = sum(plant.mw[0] * plant.running for plant in plants) * _GWH
        firm = sum(plant.mw[0] * plant.tech.firm_share for plant in plants)
        if any(not (plant.tech.variable or plant.tech.storage_hours) for plant in plants):
            gwh = min(gwh, firm / _MARGIN / weather.load_peak * _GWH)
        demand = Demand(first_year, tidy(gwh, 3), ASSUMED, "What such a fleet usually serves")
        record.warnings.append(
            f"No file gives demand, so {significant(demand.gwh)} GWh a year is a guess from the "
            "size of the fleet. Give the real figure, or add a file of generation or hourly load."
        )
    if load and abs(load.gwh / demand.gwh - 1) > _MISMATCH:
        record.warnings.append(
            f"The hourly load comes to {significant(load.gwh)} GWh a year, while demand is "
            f"{significant(demand.gwh)} GWh. Only the load's shape is used: check that both "
            "cover the same area."
        )
    return demand


def _load(given: GivenHours | None, first_year: int) -> Demand | None:
    if not (given and given.load_in_mw and "demand" in given.hours.columns):
        return None
    years = Counter(label[:4] for label in given.hours.time if label[:4].isdigit())
    mean = sum(int(year) * count for year, count in years.items()) / (years.total() or 1)
    gwh = float(given.hours.columns["demand"].mean()) * _GWH
    origin, basis = given.origins["demand"]
    if not given.is_whole_years:
        origin, basis = ASSUMED, f"A whole year at the mean load of the part in {basis}"
    return Demand(min(round(mean), first_year) if years else first_year, gwh, origin, basis)


def demand_row(demand: Demand, first_year: int, last_year: int, record: Record) -> Series:
    value = f"{significant(demand.gwh, 4)} GWh in {demand.year}"
    record.figure("Demand", value, demand.origin, demand.basis)
    value = f"{_GROWTH:.0%} a year, to {significant(demand.at(last_year))} GWh in {last_year}"
    record.figure("Demand growth", value, ASSUMED, "With a low and a high branch")
    record.assumptions.append(
        f"Demand grows by {_GROWTH:.0%} of {demand.year}'s a year. From "
        f"{first_year + _BRANCH_AFTER}, growth is 1 point higher or lower, each with "
        "probability 25%."
    )
    source = f"{demand.year}: {demand.basis} ({demand.origin.lower()}). {last_year}: assumed"
    return row("demand", "GWh", {y: demand.at(y) for y in (demand.year, last_year)}, source)


def branches(first_year: int) -> tuple[BranchRow, ...]:
    return tuple(
        BranchRow(
            year=first_year + _BRANCH_AFTER,
            branch=name,
            probability=probability,
            parameter="demand" if trend else "",
            trend=trend,
            source=ASSUMED,
        )
        for name, probability, trend in _BRANCHES
    )
