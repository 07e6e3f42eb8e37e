"""The demand that an imported case starts from, and how it may grow."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...case.schema import BranchRow, Series
from ...case.units import HOURS_PER_YEAR, significant, tidy
from ...files.reading.time_labels import step_of
from ..generation.history import History, added
from .existing import Existing
from .generation import Generation, growth_of
from .provenance import ASSUMED, PUBLIC, YOURS, GivenHours, Record, row
from .weather import Weather

_GROWTH = 0.01  # a year, assumed where there is no record
# Falling demand is taken to turn with electric cars and heat, and no boom to last for 15 years.
_LEAST_GROWTH, _MOST_GROWTH = 0.005, 0.05
_BRANCH_AFTER = 2  # years
_BRANCHES = ("low", 0.25, -0.01), ("central", 0.5, 0), ("high", 0.25, 0.01)
_MARGIN = 1.1  # of firm capacity over the peak, where only the fleet tells how large demand is
_LEAST_USE = 0.02  # a load below this share of the fleet is a shape, or that of a small part
_MISMATCH = 0.05  # between the hourly load and demand: more than losses and weather explain
_LOSSES = 0.05  # of sales: EIA's estimate for the US network
_STALE = 5  # years
_LEAST_IMPORTS = 0.02  # of generation
_UNSOLD = 0.1  # of generation: this much may be used where it is made, and so is no sign of exports
_MOST_USE = 4  # times generation: a larger load is more likely that of a wider area
_GWH = HOURS_PER_YEAR / 1000  # in a year of one MW


@dataclass(frozen=True)
class Demand:
    """`imports` are net GWh a year, where they are known. A `doubt` asks for the real figure."""

    year: int
    gwh: float
    origin: str
    basis: str
    imports: float | None = None
    doubt: str = ""
    trend: float | None = None  # of its last ten years

    @property
    def growth(self) -> float:
        if self.trend is None:
            return _GROWTH
        return round(min(max(self.trend, _LEAST_GROWTH), _MOST_GROWTH), 3)

    def at(self, year: int) -> float:
        return self.gwh * (1 + self.growth * (year - self.year))


def _used(uses: Sequence[History], year: int) -> Demand | None:
    """The newest figure of demand or sales up to this year, unless it is stale."""
    found = [
        Demand(when, gwh * (1 + losses), PUBLIC, basis, trend=growth_of(figures, when))
        for use in uses
        for figures, losses in ((use.demand, 0), (use.sales, _LOSSES))
        for when, gwh in figures.items()
        if gwh > 0 and year - _STALE <= when <= year
        for sold in [f": {significant(gwh, 4)} GWh sold, and an assumed {losses:.0%} of losses"]
        for basis in [use.publisher + sold * bool(losses)]
    ]
    return max(found, key=lambda demand: demand.year, default=None)


def _beside_generation(generation: Generation, real: Demand | None, record: Record) -> Demand:
    """The real demand with the trade that it implies, or else the generation."""
    made, year = sum(generation.latest.values()), generation.year
    if real is None:
        doubt = (
            f"No file says how much power the region uses, so its generation in {year}, "
            f"{significant(made, 4)} GWh, stands in. That is wrong where it imports or exports."
        )
        return Demand(year, made, ASSUMED, f"Its generation: {generation.publisher}", doubt=doubt)
    imports = real.at(year) - made
    if -_UNSOLD * made < imports < _LEAST_IMPORTS * made and real.origin != YOURS:
        record.notes.append(
            f"The region uses about what it makes ({significant(real.gwh, 4)} GWh by "
            f"{real.basis}), so its generation is taken as its demand."
        )
        return Demand(year, made, PUBLIC, generation.publisher)
    trade = f"{significant(abs(imports), 4)} GWh, {abs(imports) / real.at(year):.0%} of demand"
    record.figure(
        f"Net {'imports' if imports > 0 else 'exports'}",
        trade,
        real.origin,
        f"Demand against generation in {year}",
    )
    return replace(real, imports=imports)


def starting_demand(
    typed: float | None,
    generation: Generation,
    uses: Sequence[History],
    plants: list[Existing],
    weather: Weather,
    first_year: int,
    is_isolated: bool,
    record: Record,
) -> Demand:
    """The first there is of: the planner's figure, a file's, generation, the hourly load, and the
    fleet. An hourly load comes before generation where it shows that the region imports."""
    load, made = _load(weather.given, first_year), sum(generation.latest.values())
    real = Demand(first_year, typed, YOURS, "As you gave it") if typed else None
    own, bundled = ([use for use in uses if use.is_bundled == kind] for kind in (False, True))
    used = _used(own, first_year) or _used(own, generation.year)
    public = _used(bundled, first_year) or _used(bundled, generation.year)
    trends = (each.trend for each in (used, public) if each and each.trend is not None)
    trend = next(trends, growth_of(added(*generation.sources.values()), generation.year))
    real = real or used
    if generation.latest:
        is_real = load and load.origin != ASSUMED and 1 - _MISMATCH < load.gwh / made < _MOST_USE
        real = real or (load if is_real else public)
        if is_isolated and (real is None or real.origin == PUBLIC):
            demand = Demand(generation.year, made, PUBLIC, generation.publisher)
        else:
            demand = _beside_generation(generation, real and replace(real, trend=trend), record)
        demand = replace(demand, trend=trend)
    elif real:
        demand = real
    elif load and load.gwh > _LEAST_USE * _GWH * sum(plant.mw[0] for plant in plants):
        return load
    else:
        gwh = sum(plant.mw[0] * plant.running for plant in plants) * _GWH
        firm = sum(plant.mw[0] * plant.tech.firm_share for plant in plants)
        if any(not (plant.tech.variable or plant.tech.is_store) for plant in plants):
            gwh = min(gwh, firm / _MARGIN / weather.load_peak * _GWH)
        gwh, basis = tidy(gwh, 3), "What such a fleet usually serves"
        doubt = f"No file gives demand, so {significant(gwh)} GWh a year is a guess from the fleet."
        demand = Demand(first_year, gwh, ASSUMED, basis, doubt=doubt)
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
    # Load grows, so of several years the latest counts.
    hours, rows = given.hours, round(HOURS_PER_YEAR / step_of(given.hours.time))
    years = Counter(
        int(label[:4]) for label in hours.time[-rows:] if given.has_year and label[:4].isdigit()
    )
    gwh = float(hours.columns["demand"][-rows:].mean()) * _GWH
    origin, basis = given.origins["demand"]
    if not given.is_whole_years:
        origin, basis = ASSUMED, f"A whole year at the mean load of the part in {basis}"
    return Demand(
        min(max(years, key=years.__getitem__, default=first_year), first_year), gwh, origin, basis
    )


def demand_row(demand: Demand, first_year: int, last_year: int, record: Record) -> Series:
    value = f"{significant(demand.gwh, 4)} GWh in {demand.year}"
    record.figure("Demand", value, demand.origin, demand.basis)
    growth, basis = f"{100 * demand.growth:g}%", "With a low and a high branch"
    if demand.trend is not None:
        bounds = f"{_LEAST_GROWTH:.1%} to {_MOST_GROWTH:.0%}"
        basis = f"Its last ten years' {demand.trend:.1%}, held within {bounds}"
    value = f"{growth} of {demand.year}'s a year, to {significant(demand.at(last_year))} GWh"
    record.figure("Demand growth", value, ASSUMED, basis)
    record.assumptions.append(
        f"Demand grows by {growth} of {demand.year}'s a year. From "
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
