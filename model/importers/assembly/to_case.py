"""Builds one case from a region's generation, fleets and hours, and says what it had to assume."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...case.case import Case
from ...case.errors import refusal, suggest
from ...case.roll_forward.rolling import with_cells_in_step
from ...case.schema import Series, Settings
from ...case.units import HOURS_PER_YEAR, significant
from ...files.reading.document import checked
from ...weather.generator import CLIMATES
from ...weather.hours import with_years_apart
from ..generation.history import History
from ..regions import KnownRegion, place_of
from .demand import Demand, branches, demand_row, starting_demand
from .existing import Existing, Stated, existing_plants, in_step, stated_capacity
from .fuel_prices import fuel_prices
from .generation import UNLISTED, Generation, generation_of
from .new_plants import with_offers
from .outside_supply import with_outside_supply
from .own_units import own_units
from .provenance import ASSUMED, PUBLIC, YOURS, GivenFleet, GivenHours, Record, row, tidy
from .source_defaults import kind_of, standing
from .weather import Weather, nearest_climate, with_weather, within_nameplate

FIRST_YEARS = range(1950, 2101)
ASK_DEMAND = "Give the real demand, or add a file of its sales, demand or hourly load."
_HORIZON = 15
_SETTINGS = Settings(
    discount_rate=0.05, shortfall_cost=30000, reserve_margin=0.05, reserve_shortfall_cost=300
)
_STALE = 2  # years, after which a public list has missed too many openings and closures
_NEGLIGIBLE = 0.01  # of demand: a smaller gap is left to the standby
_REST_AVAILABLE = 0.8  # of the year, for the plant that stands for sources that no list covers
_MOST_DEMAND = 1e9  # GWh: thirty times the world's
_CONVENTIONAL = ("Coal", "Natural gas", "Petroleum", "Nuclear")


@dataclass(frozen=True)
class Choices:
    """What a planner may choose. None: this year, the region's climate, and the files' demand."""

    first_year: int | None = None
    climate: str | None = None
    southern: bool | None = None
    demand: float | None = None  # GWh in the first year
    exchange_rate: float | None = None  # USD for one of a price's currency
    connection: float | None = None  # MW, to a market


@dataclass(frozen=True)
class Imported:
    """`figures` says where each figure is from. `totals` sets the imported GWh of each year against
    the file's own total, and is empty without a file of generation."""

    case: Case
    figures: pd.DataFrame
    totals: pd.DataFrame
    notes: tuple[str, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    demand_doubt: str = ""  # why the planner should be asked for the demand


def to_case(
    history: History | None,
    choices: Choices | None = None,
    *,
    region: str = "",
    place: KnownRegion | None = None,
    fleets: Sequence[GivenFleet] = (),
    hours: GivenHours | None = None,
    uses: Sequence[History] = (),
) -> Imported:
    choices, record = choices or Choices(), Record()
    region = region or (history.region if history else "My region")
    first = _first_year(choices)
    years = np.arange(first, first + _HORIZON + 1)
    last = first + _HORIZON
    climate, southern = nearest_climate(region)
    southern = southern if choices.southern is None else choices.southern
    weather = Weather(choices.climate or climate, southern, hours)
    usual = weather.usual_shares()
    record.assumptions.append(f"The plan runs from {first} to {last}, in 2025 USD, with no heat.")

    generation = generation_of(history, first, record) if history else Generation()
    generation, stated = in_step(generation, stated_capacity(fleets, record), record)
    plants = existing_plants(generation, stated, years, usual, record)
    if not any(plant.mw[0] and plant.running for plant in plants):
        cause = f"The files give no plant that makes power in {first}."
        raise refusal(region, cause, "Add a file of generation or of all the region's plants.")
    before = len(record.figures)
    demand = starting_demand(choices.demand, generation, uses, plants, weather, first, record)
    yearly = [demand_row(demand, first, last, record)]
    record.warnings += [f"{demand.doubt} {ASK_DEMAND}"] * bool(demand.doubt)
    record.figures = record.figures[before:] + record.figures[:before]
    _check_cover(generation, fleets, plants, first, record)
    _check_own_list(stated, plants, region, record)
    # Public lists say nothing of the sources that they do not cover.
    covered = {name for given in fleets if given.origin == PUBLIC for name in given.fleet.covers}
    if not generation.latest and "Natural gas" not in stated and stated.keys() <= covered:
        plants += _rest_of_fleet(plants, demand, first, record)

    load = demand.at(first) * 1000 / HOURS_PER_YEAR
    units = own_units(plants, stated, years, record)
    plants = [plant for own in units.values() for plant in own]
    technologies, build_costs = with_offers([plant.tech for plant in plants], load, usual, record)
    yearly += [
        row("capacity", "MW", points, plant.path, plant.tech.technology)
        for plant in plants
        if np.ptp(plant.mw)
        for points in [dict(zip(years.tolist(), plant.mw.tolist(), strict=True))]
    ]
    case = Case(
        name=f"{region} {first}–{last}",
        first_year=first,
        last_year=last,
        settings=_SETTINGS,
        technologies=tuple(technologies),
        yearly=(*yearly, *build_costs, *_history_rows(generation, units)),
        branches=branches(first),
    )
    case = with_years_apart(with_weather(with_cells_in_step(case), weather, record))
    is_utility = not generation.latest and any(given.origin == YOURS for given in fleets)
    imports = 0.0 if is_utility else demand.imports
    case = with_outside_supply(within_nameplate(case, record), imports, choices.connection, record)
    prices = fuel_prices(case.technologies, first, region, place or place_of(region), record)
    case = case.with_series(*prices)
    _record_the_rest(case, record)
    case = replace(case, description=_description(generation, fleets, hours))
    notes, assumptions, warnings = (
        tuple(dict.fromkeys(lines)) for lines in (record.notes, record.assumptions, record.warnings)
    )
    said = notes, assumptions, warnings, demand.doubt
    return Imported(checked(case), record.table(), generation.totals, *said)


def _first_year(choices: Choices) -> int:
    """The first year, once all the choices are checked."""
    first = datetime.date.today().year if choices.first_year is None else choices.first_year
    if first not in FIRST_YEARS:
        remedy = f"Give a year from {FIRST_YEARS[0]} to {FIRST_YEARS[-1]}."
        raise refusal("First year", f"A plan cannot start in {first}.", remedy)
    if choices.climate is not None and choices.climate not in CLIMATES:
        cause = f"'{choices.climate}' is not a climate."
        raise refusal("Climate", cause, suggest(choices.climate, CLIMATES))
    if choices.demand is not None and not 0 < choices.demand < _MOST_DEMAND:
        remedy = "Give the first year's demand in GWh, above 0."
        raise refusal("Demand", f"{choices.demand:g} GWh cannot be a region's demand.", remedy)
    if choices.connection is not None and not 0 <= choices.connection < _MOST_DEMAND:
        cause = f"{choices.connection:g} MW cannot be a connection."
        raise refusal("Connection", cause, "Give the MW that can be bought, or 0 for none.")
    return first


def _check_cover(
    generation: Generation,
    fleets: Sequence[GivenFleet],
    plants: list[Existing],
    first: int,
    record: Record,
) -> None:
    if not any(plant.mw.any() for plant in plants if plant.tech.technology in _CONVENTIONAL):
        record.warnings.append(
            "No coal, gas, oil or nuclear was found. If the region has any, the files cover only "
            "part of its power: add one that has all sources."
        )
    lists = [given.fleet.year or first for given in fleets if given.origin == PUBLIC]
    if first - (known := max(lists or [first if fleets else generation.year])) > _STALE:
        record.warnings.append(
            f"The newest figures of capacity are from {known}. Plants that have opened or closed "
            "since are missing, unless a file announced them: add a newer file, or edit the "
            "capacities."
        )
    if later := [given.citation for given in fleets if (given.fleet.year or 0) > first]:
        record.warnings.append(f"The capacity in {', '.join(later)} is that of after {first}.")


def _check_own_list(stated: Stated, plants: list[Existing], region: str, record: Record) -> None:
    """A utility's list beside its state's files would make a region that is neither."""
    own = [name for name, (_, given) in stated.items() if given.origin == YOURS]
    names = (plant.tech.technology for plant in plants if plant.mw.any())
    if own and (others := [name for name in names if name not in own]):
        record.warnings.append(
            f"Your list is taken to be all the {', '.join(own)} in {region}, and the other files "
            f"add all its {', '.join(others)}. If your plants are only a part of {region}, import "
            "your list alone, with your own demand."
        )


def _rest_of_fleet(
    plants: list[Existing], demand: Demand, first: int, record: Record
) -> list[Existing]:
    """Where lists cover only some sources, plant like gas makes the rest of a known demand."""
    running = kind_of(UNLISTED).running or 1
    rest = demand.at(first) * 1000 / HOURS_PER_YEAR - sum(p.mw[0] * p.running for p in plants)
    if rest <= _NEGLIGIBLE * demand.gwh * 1000 / HOURS_PER_YEAR:
        return []
    mw, basis = tidy(rest / running, 3), "The rest of demand, priced like gas"
    record.figure(f"{UNLISTED} capacity", f"{significant(mw)} MW", ASSUMED, basis)
    gap = f"The lists cover only some sources, so {significant(mw)} MW of '{UNLISTED}' is assumed"
    record.warnings.append(f"{gap} to make the rest of demand. Add a file that has all sources.")
    tech = replace(standing(UNLISTED), capacity=mw, availability=_REST_AVAILABLE, assumed=True)
    tech = replace(tech, source=f"Capacity: {basis} (assumed). {tech.source}")
    return [Existing(tech, np.full(_HORIZON + 1, mw), running)]


def _history_rows(generation: Generation, units: dict[str, list[Existing]]) -> list[Series]:
    return [
        Series(
            parameter="actual_generation",
            technology=units[name][0].tech.technology,  # its kind adds up the source's units
            unit="GWh",
            points=tuple((year, tidy(gwh, 12)) for year, gwh in sorted(figures.items())),
            source=generation.publisher,
        )
        for name, figures in generation.sources.items()
    ]


def _record_the_rest(case: Case, record: Record) -> None:
    settings = case.settings
    shares = ", ".join(
        f"{tech.technology} {tech.availability:.0%}" for tech in case.technologies if tech.variable
    )
    record.figure("Costs, upkeep, CO₂ rates", "2025 USD", ASSUMED, "The catalogue: US figures")
    record.assumptions += [
        f"Old and new plants run the same share of the year: {shares}. That is generation ÷ "
        "capacity where the files give both, and otherwise what the hours or the climate give.",
        "Costs, upkeep, CO₂ rates, lifetimes and lead times are the catalogue's, which are US "
        "figures, at the fuel prices shown. Sources with no entry of "
        "their own are priced like a similar one or like gas. Wind, sun and batteries get cheaper "
        "to build, as in NREL's moderate outlook.",
        f"Firm capacity, after outages, must be {settings.reserve_margin:.0%} above the peak, or "
        f"pay {settings.reserve_shortfall_cost:g} USD/kW-year. Unserved energy costs "
        f"{settings.shortfall_cost:,.0f} USD/MWh. There is no CO₂ cap, carbon price or subsidy.",
        f"Discount rate {settings.discount_rate:.0%}, interest rate {settings.interest_rate:.0%}.",
    ]


def _description(
    generation: Generation, fleets: Sequence[GivenFleet], hours: GivenHours | None
) -> str:
    parts = []
    if generation.latest:
        parts.append(f"Generation up to {generation.year} is from {generation.publisher}.")
    if fleets:
        citations = dict.fromkeys(given.citation for given in fleets)
        parts.append(f"Capacity is from {'; '.join(citations)}.")
    if hours:
        files = ", ".join(dict.fromkeys(file for _, file in hours.origins.values()))
        part = "" if hours.is_whole_years else ", for only part of a year,"
        parts.append(f"Hours{part} are from {files}.")
    rest = "Everything else is assumed: check capacities, costs and growth before relying on it."
    return " ".join([*parts, rest])
