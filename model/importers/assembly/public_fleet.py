"""What a fleet that is known only by its totals needs besides: the plant built since, units that
suit the region, and a reservoir."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...case.case import Case
from ...case.hours import Hours
from ...case.roll_forward.adequacy import shortage
from ...case.schema import Ints
from ...case.units import HOURS_PER_YEAR, significant, tidy
from ...catalogue.regions import UNITED_STATES, KnownRegion
from ...weather.adapting import load_like
from ...weather.inflow import USUAL_HOURS, Inflow, places, synthetic_inflow
from ...weather.reservoirs import with_reservoir, yearly_spread
from .demand import Demand
from .existing import Existing
from .generation import Generation, growth_of
from .provenance import ASSUMED, PUBLIC, Record
from .weather import Weather

UNDER_WAY = 2  # years after the first: only then can firm plant that the plan orders serve
_KEEPS_UP = 0.5  # of the growth of demand: a source that has grown as fast is still being built
_LARGEST_UNIT = 0.08  # of the mean load. Small grids keep their units small, for their own safety
_MUCH_HYDRO = 0.2  # of generation: from this, its seasons and dry years shape the plan
_SPREADS = 0.08, 0.35  # the range of nine in ten of the countries' inflows between years
_RESERVE = 0.05  # of the peak, after outages: the least that a working system is taken to have
_FLAT_PEAK = 1.35  # times the mean load: about that of the flatter European grids
_DAMS_READY = 0.85  # of their MW, after outages and low head


def with_plant_under_way(
    plants: list[Existing],
    known: Collection[str],
    generation: Generation,
    demand: Demand,
    years: Ints,
    record: Record,
) -> list[Existing]:
    """Demand has grown since the last figures, and plant has been built for it. That is taken to be
    more of the sources that were growing. Those that are `known` from a file stay as they are."""
    made = {
        name: gwh
        for name, gwh in generation.latest.items()
        if gwh > 0 and name not in known and name != "Nuclear"  # reactors come whole, and seldom
    }
    growing = {
        name: gwh
        for name, gwh in made.items()
        if (growth_of(generation.sources[name], generation.year) or 0) > _KEEPS_UP * demand.growth
    }
    growing = growing if sum(growing.values()) > sum(made.values()) / 2 else made
    if not growing:
        return plants
    ahead = np.clip(years, generation.year, years[0] + UNDER_WAY) - generation.year
    more = demand.growth * ahead * sum(made.values()) / sum(growing.values())
    grown = [
        replace(
            plant,
            mw=(mw := plant.mw + more * plant.mw[0]),
            tech=replace(plant.tech, capacity=tidy(mw[0], 9)),
            path=f"{plant.path}. Assumed: it grows with demand until {years[0] + UNDER_WAY}".lstrip(
                ". "
            ),
        )
        if plant.tech.technology in growing
        else plant
        for plant in plants
    ]
    added = sum(plant.mw[0] for plant in plants if plant.tech.technology in growing) * more[-1]
    value = f"{significant(added)} MW by {years[0] + UNDER_WAY}: {', '.join(growing)}"
    basis = "As much as the growth of demand needs. Its cost is not the plan's"
    record.figure(f"Built since {generation.year}, or under way", value, ASSUMED, basis)
    return grown


def in_units_for(plant: Existing, load: float) -> Existing:
    """`load` is the mean MW. A reactor is as large as it is."""
    tech, largest = plant.tech, tidy(_LARGEST_UNIT * load, 2)
    if not tech.unit_size or tech.unit_size <= largest or tech.kind == "Nuclear":
        return plant
    return replace(plant, tech=replace(tech, unit_size=largest))


def lacking_at_peak(case: Case) -> float:
    """The MW that the first year's plants lack for the peak and a small reserve, if any."""
    assert case.hours
    peak = case.base("demand")[0] / HOURS_PER_YEAR * case.hours.shape("demand").max()
    return max(float(shortage(case).worst_hour[0] + _RESERVE * peak), 0)


def with_peak_served(case: Case, weather: Weather, can_lean: bool, record: Record) -> Case:
    """A region's demand is what was served. So a synthetic peak that its plants could not have met
    is too high, and the load is made flatter. One that `can_lean` on its neighbours keeps a usual
    peak."""
    if not (hours := case.hours) or not (lacking := lacking_at_peak(case)):
        return case
    load = hours.shape("demand")
    peak = load.max() - lacking / (case.base("demand")[0] / HOURS_PER_YEAR) / (1 + _RESERVE)
    peak = max(peak, min(_FLAT_PEAK, load.max())) if can_lean else peak
    load = load_like(weather.site.typical()["demand"], weather.months, max(peak, 1)).round(4)
    record.figures = [row for row in record.figures if row[0] != "Peak load"]
    record.figure(
        "Peak load", f"{load.max():.2f} times the mean", ASSUMED, "What the fleet can serve"
    )
    return replace(
        case, hours=Hours.of({**hours.columns, "demand": load}, hours.time, hours.source)
    )


def with_dams(
    case: Case, generation: Generation, place: KnownRegion | None, record: Record
) -> Case:
    """Where hydro is one fleet and a large part of the power, it gets a reservoir."""
    hydro = [t for t in case.technologies if t.kind == "Hydro" and case.base("capacity", t).any()]
    is_much = generation.latest.get("Hydro", 0) > _MUCH_HYDRO * sum(generation.latest.values())
    if not (is_much and len(hydro) == 1):
        return case
    (tech,), name = hydro, (UNITED_STATES if place.is_in_us else place.name) if place else ""
    spread = round(float(np.clip(yearly_spread(case, tech)[0], *_SPREADS)), 2)
    inflow = Inflow(
        np.ones((1, HOURS_PER_YEAR)), "Synthetic inflow, with no seasons.", spread=spread
    )
    inflow = synthetic_inflow(name) if name in places() else inflow
    ready = replace(tech, ready_share=max(tech.ready_share, _DAMS_READY))
    case = replace(case, technologies=tuple(ready if t is tech else t for t in case.technologies))
    hours = inflow.reservoir_hours or USUAL_HOURS
    is_usual = not inflow.reservoir_hours
    size = f"{significant(hours * case.base('capacity', tech)[0] / 1000)} GWh"
    origin = (ASSUMED, f"{hours:g} hours of its MW") if is_usual else (PUBLIC, "PyPSA-Eur")
    record.figure("Reservoirs", size, *origin)
    record.figure(
        "Inflow", f"±{inflow.spread:.0%} between years", ASSUMED, inflow.source.rstrip(".")
    )
    record.assumptions.append(
        "Hydro is one reservoir. The plan must meet its standard over 30 wet and dry years; the "
        "question Dry year shows one drought."
    )
    return with_reservoir(case, tech.technology, inflow, hours)


def lacking_when_dry(case: Case) -> float:
    """The steady MW without which the first year's reservoir would run out, if any."""
    if not (dams := [tech for tech in case.technologies if tech.is_reservoir]) or not case.hours:
        return 0.0
    (dam,), mean = dams, case.base("demand")[0] / HOURS_PER_YEAR
    mw, shape = case.base("capacity", dam)[0], case.hours.shape
    inflow = mw * case.base("availability", dam)[0]
    drawn = mean * (shape("demand") - 1) - inflow * (shape(dam.profile) - 1)
    drawn = np.tile(drawn + (all_year := shortage(case).energy[0]), 2).cumsum()[::24]
    days = np.arange(1, len(drawn) // 2 + 1)  # the length of a drawdown
    deepest = np.array([(drawn[n:] - drawn[:-n]).max() for n in days])
    lacking = max(((deepest - mw * dam.storage_hours) / (24 * days)).max(), all_year)
    return float(lacking + _RESERVE * mean) if lacking > 0 else 0.0
