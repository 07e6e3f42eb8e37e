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
from ...case.standard import can_simulate
from ...case.units import HOURS_PER_YEAR, tidy
from ...catalogue.regions import KnownRegion, place_of
from ...files.reading.document import checked
from ...weather.fuel_seasons import with_gas_seasons
from ...weather.generator import CLIMATES
from ...weather.hours import with_years_apart
from ..generation.history import History
from .demand import branches, demand_row, starting_demand
from .existing import Existing, Stated, existing_plants, in_step, stated_capacity
from .fitted_prices import with_fitted_prices
from .fuel_prices import fuel_prices
from .generation import Generation, generation_of
from .new_plants import with_demand_side, with_offers
from .outside_supply import ASK_MARKET, lack, with_market
from .own_units import own_units
from .provenance import ASSUMED, PUBLIC, YOURS, GivenFleet, GivenHours, Record, row
from .public_fleet import (
    UNDER_WAY,
    in_units_for,
    lacking_at_peak,
    lacking_when_dry,
    with_dams,
    with_peak_served,
    with_plant_under_way,
)
from .weather import Weather, nearest_climate, with_weather, within_nameplate

FIRST_YEARS = range(1950, 2101)
ASK_DEMAND = "Give the real demand, or add a file of its sales, demand or hourly load."
_HORIZON = 15  # years after the first; usual for a resource plan
_SETTINGS = Settings(discount_rate=0.05, shortfall_cost=30000)
_RESERVE = 0.05  # where the hours are too few for a standard
# USD/kW-year for missing MW. A turbine costs about 120 and the dearest plant 800.
_RESERVE_PRICE, _STANDARD_PRICE = 2000, 1000
_STALE = 2  # years, after which a public list has missed too many openings and closures
_RECENT = 6  # years, within which a real mix still tells of today's prices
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
    firm_share: float | None = None  # of that connection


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
    counts: str = ""  # of the figures, by origin
    demand_doubt: str = ""  # why the planner should be asked for the demand
    lack: str = ""  # what cannot be served, so that the planner should be asked for a market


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
    place = place or place_of(region)
    climate, southern = nearest_climate(place)
    southern = southern if choices.southern is None else choices.southern
    weather = Weather(choices.climate or climate, southern, hours, place)
    usual = weather.usual_shares()
    record.assumptions.append(f"The plan runs from {first} to {last}, in 2025 USD, with no heat.")

    generation = generation_of(history, first, record) if history else Generation()
    generation, stated = in_step(generation, stated_capacity(fleets, record), record)
    plants = existing_plants(generation, stated, years, usual, record)
    if not any(plant.mw[0] and plant.running for plant in plants):
        cause = f"The files give no plant that makes power in {first}."
        raise refusal(region, cause, "Add a file of generation or of all the region's plants.")
    before = len(record.figures)
    is_whole = any(each and each.is_bundled for each in (history, *uses, *fleets))
    is_isolated = is_whole and place is not None and "isolated" in place.traits
    demand = starting_demand(
        choices.demand, generation, uses, plants, weather, first, is_isolated, record
    )
    yearly = [demand_row(demand, first, last, record)]
    if demand.doubt:
        record.warnings.append(f"{demand.doubt} {ASK_DEMAND}")
    record.figures = record.figures[before:] + record.figures[:before]
    _check_cover(generation, stated, plants, first, record)
    _check_own_list(stated, plants, region, record)

    load = demand.at(first) * 1000 / HOURS_PER_YEAR
    if is_whole:
        known = [name for name, (_, given) in stated.items() if not given.is_bundled]
        plants = with_plant_under_way(plants, known, generation, demand, years, record)
    plants = [in_units_for(plant, load) for plant in plants]
    units = own_units(plants, stated, years, record)
    plants = [plant for own in units.values() for plant in own]
    existing, growth = [plant.tech for plant in plants], demand.at(last) / demand.at(first) - 1
    technologies, build_costs = with_offers(existing, load, growth, usual, place, record)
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
    case = with_years_apart(with_weather(with_cells_in_step(case), weather, record), latest=True)
    case = within_nameplate(case, record)
    if can_simulate(case):
        case = with_dams(case, generation, place, record)
    grown = demand.at(first + UNDER_WAY) / demand.at(generation.year) if is_whole else 1
    # Demand that is on record was served, so the plants and the neighbours met its peak.
    was_served = not choices.demand and (is_whole or not (fleets or demand.imports))
    can_lean = was_served and is_whole and not is_isolated and bool(demand.imports or weather.peak)
    if was_served and not hours and not (is_whole and weather.peak):
        case = with_peak_served(case, weather, can_lean, record)
    needed = max(lacking_at_peak(case), lacking_when_dry(case)) if can_lean else 0
    trade = grown * (demand.imports or 0), grown * needed
    case = with_market(case, *trade, choices.connection, choices.firm_share, record)
    unserved = lack(case)
    record.warnings += [f"{unserved} {ASK_MARKET}"] if unserved else []
    case = case.with_series(*fuel_prices(case.technologies, first, region, place, record))
    case = case if weather.is_tropical else with_gas_seasons(case, southern)
    if first - generation.year <= _RECENT and all(given.origin == PUBLIC for given in fleets):
        real = generation.latest, demand.imports or 0, generation.year
        case = with_fitted_prices(case, *real, record)
    case = _with_standard(with_demand_side(case, record), record)
    _record_the_rest(case, record)
    case = replace(case, description=f"{record.counts} {_description(generation, fleets, hours)}")
    notes, assumptions, warnings = (
        tuple(dict.fromkeys(lines)) for lines in (record.notes, record.assumptions, record.warnings)
    )
    said = notes, assumptions, warnings, record.counts, demand.doubt, unserved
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
    if choices.firm_share is not None and not 0 <= choices.firm_share <= 1:
        cause = f"{choices.firm_share:g} cannot be a share of the connection."
        raise refusal("Firm share", cause, "Give it from 0 to 1: 0.5 means 50 %.")
    return first


def _check_cover(
    generation: Generation,
    stated: Stated,
    plants: list[Existing],
    first: int,
    record: Record,
) -> None:
    if not any(plant.mw.any() for plant in plants if plant.tech.technology in _CONVENTIONAL):
        record.warnings.append(
            "No coal, gas, oil or nuclear was found. If the region has any, the files cover only "
            "part of its power: add one that has all sources."
        )
    running = {plant.tech.technology for plant in plants if plant.mw.any()}
    lists = {name: given for name, (_, given) in stated.items() if name in running}
    dated = {n: g.fleet.year or first for n, g in lists.items() if g.origin == PUBLIC}
    dated = dated if stated else dict.fromkeys(sorted(running), generation.year)
    if first - min(dated.values(), default=first) > _STALE:
        by_year = {y: [n for n in dated if dated[n] == y] for y in sorted(dated.values())}
        *older, newest = by_year
        when = "".join(f"{year} for {', '.join(by_year[year])}; " for year in older)
        record.warnings.append(
            f"The newest figures of capacity are from {when}{newest}"
            f"{' for the rest' if older else ''}. Plants that have opened or closed since are "
            "missing, unless a file announced them: add a newer file, or edit the capacities."
        )
    if later := {g.citation: 0 for g in lists.values() if (g.fleet.year or 0) > first}:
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


def _with_standard(case: Case, record: Record) -> Case:
    cost = _STANDARD_PRICE if can_simulate(case) else _RESERVE_PRICE
    case = case.with_settings(reserve_shortfall_cost=cost)
    price = f"Missing capacity costs {cost:,} USD/kW-year"
    if not can_simulate(case):
        text = f"Firm capacity, after outages, must be {_RESERVE:.0%} above the peak. {price}."
        record.assumptions.append(text)
        return case.with_settings(reserve_margin=_RESERVE)
    text = f"The standard is at most one day short in ten years, once new plant can serve. {price}."
    record.assumptions.append(text)
    return case.with_settings(reliability_standard=0.1, reliability_measure="days")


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
        f"Plants run this share of the year: {shares}. That is generation ÷ capacity where the "
        "files give both, and otherwise what the hours or the climate give.",
        "Costs, upkeep, CO₂ rates, lifetimes and lead times are the catalogue's, which are US "
        "figures, at the fuel prices shown. Sources with no entry of "
        "their own are priced like a similar one or like gas. Wind, sun and batteries get cheaper "
        "to build, as in NREL's moderate outlook.",
        f"Unserved energy costs {settings.shortfall_cost:,.0f} USD/MWh. There is no CO₂ cap "
        "or subsidy.",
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
