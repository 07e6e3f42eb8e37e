"""What a technology burns and what kind it is: as declared, or else guessed."""

import re
from collections import Counter

from .case import Case
from .components.store import Storage
from .schema import Technology
from .stores import whole_of
from .units import FUEL_PRICE, significant

NO_FUEL = "none"
_TRACE = 0.1  # t/MWh: a plant that emits more burns something
_DAM = re.compile(r"\b(dams?|rivers?|reservoirs?)\b", re.IGNORECASE)
_CLEAN = 0.05  # t/MWh: enough for gas with capture, and for geothermal
# The words for each source, in a technology's name and, through tables/fuels.py, in any import.
WORDS = {
    "Pumped storage": r"pumped",
    "Wood": r"wood",
    "Waste": r"landfill|(?<!coal[ -])waste(?![ -](heat|coal|oil))",
    "Biomass": r"bio",
    "Coal": r"coal|lignite",
    "Nuclear": r"nuclear",
    "Geothermal": r"geotherm",
    "Petroleum": r"petrol|\boil|diesel",
    "Natural gas": r"\bgas(es)?\b|\b[co]cgt\b",
    "Wind": r"wind",
    "Solar": r"solar",
    "Hydro": r"hydro(?!gen)",
    "Batteries": r"batter",
}


def _words(*sources: str) -> str:
    return "|".join(WORDS[source] for source in sources)


_FUELS = {
    NO_FUEL: _words("Wind", "Solar", "Hydro", "Geothermal", "Batteries")
    + r"|heat pump|electric boiler|stor(e|age)",
    "biomass": _words("Biomass", "Wood", "Waste"),
    "coal": WORDS["Coal"],
    "oil": WORDS["Petroleum"],
    "gas": WORDS["Natural gas"] + r"|combined cycle|turbine",
    "uranium": WORDS["Nuclear"],
}
_KINDS = {
    "": r"capture|\bccs\b|co-?gen|\bchp\b|pumped|landfill|biogas",  # these keep their own names
    "Batteries": WORDS["Batteries"],
    "Wind": WORDS["Wind"],
    "Solar": WORDS["Solar"] + r"|\bpv\b",
    "Nuclear": WORDS["Nuclear"],
    "Coal": WORDS["Coal"],
    "Gas": _FUELS["gas"],
}


def _guess(name: str, words: dict[str, str]) -> str | None:
    return next((key for key, pattern in words.items() if re.search(pattern, name.lower())), None)


def _emits(case: Case, tech: Technology) -> bool:
    return bool(case.base("emission_rate", tech).max() > _TRACE)


def fuel_of(case: Case, tech: Technology) -> str:
    if isinstance(tech.component, Storage) and not tech.fuel:  # a hydrogen turbine burns no gas
        return NO_FUEL
    guess = _guess(tech.technology, _FUELS) or ("other fuel" if _emits(case, tech) else NO_FUEL)
    return tech.fuel.lower() or (NO_FUEL if tech.component.is_link else guess)


def burns_fuel(case: Case, tech: Technology) -> bool:
    """Whether fuel prices in general move it. Undeclared, that is whatever emits CO₂."""
    return (
        tech.fuel.lower() != NO_FUEL
        if tech.fuel
        else not tech.component.is_link and _emits(case, tech)
    )


def moves_with_fuel(case: Case, tech: Technology) -> bool:
    """So does a market, since the neighbours' plants that set its price burn fuel."""
    return burns_fuel(case, tech) or (tech.is_market and not tech.fuel)


def fuel_costs(case: Case) -> list[float]:
    """The first year's running costs of the plants that burn fuel."""
    plants = (tech for tech in case.technologies if burns_fuel(case, tech) and not tech.is_market)
    return [cost for tech in plants if (cost := float(case.base("cost", tech)[0])) > 0]


def priced_fuels(case: Case) -> list[str]:
    """The fuels that have a price, with gas first."""
    names = (row.technology for row in case.yearly if row.parameter == "fuel_price")
    return sorted(names, key=lambda fuel: (fuel != "gas", fuel))


def fuel_unit(case: Case) -> str:
    """The planner's unit for fuel prices, such as `per GJ`: that of the first fuel."""
    row = case.series("fuel_price", next(iter(priced_fuels(case)), ""))
    return row.unit if row else "per MMBtu"


def fuel_text(case: Case, fuel: str, price: float) -> str:
    """`gas at 6 USD/MMBtu`, from a price per MMBtu."""
    unit = fuel_unit(case)
    figure = significant(price / FUEL_PRICE[unit])
    return f"{fuel} at {figure} {case.currency}/{unit.removeprefix('per ')}"


def depends_on_weather(tech: Technology) -> bool:
    named = _is_named(tech, "Hydro", "Solar", "Wind")
    return tech.is_plant and (tech.variable or bool(tech.profile) or named)


def _is_named(tech: Technology, *sources: str) -> bool:
    name = (tech.kind or tech.technology).lower()
    return "pumped" not in name and bool(re.search(_words(*sources), name))


def hydro_plants(case: Case) -> list[Technology]:
    """Reservoirs, the plants that follow their inflow, and those that are called hydro."""
    inflows = {tech.profile for tech in case.technologies if tech.is_reservoir}
    plants = (tech for tech in case.technologies if tech.is_plant and tech.output == "power")
    return [
        t
        for t in plants
        if t.profile in inflows
        or _is_named(t, "Hydro")
        or (
            _DAM.search(t.technology)
            and fuel_of(case, t) == NO_FUEL
            and not _is_named(t, "Solar", "Wind")
        )
    ]


def is_clean(case: Case, tech: Technology) -> bool:
    is_low = case.base("emission_rate", tech)[0] <= _CLEAN
    return bool(is_low if tech.clean is None else tech.clean) and not tech.is_demand_side


def _called(tech: Technology) -> str:
    """So that an order of `West to North` reads as one of a line."""
    is_plain = re.search(r"line|link|cable|connect|\btie\b|hvdc", tech.technology.lower())
    return f"{tech.technology} line" if tech.is_line and not is_plain else tech.technology


def kinds(case: Case) -> dict[str, str]:
    """Each technology's kind, and a part's is its store's. A guess counts only where it joins
    several."""
    guesses = {
        tech.technology: tech.kind
        or (
            tech.output == "power"
            and not (tech.component.is_link or tech.has_parts or tech.is_part)
            and _guess(tech.technology, _KINDS)
        )
        or tech.technology
        for tech in case.technologies
    }
    count = Counter(guesses.values())
    own = {
        tech.technology: kind if tech.kind or count[kind] > 1 else _called(tech)
        for tech in case.technologies
        for kind in [guesses[tech.technology]]
    }
    return {tech.technology: own[whole_of(tech)] for tech in case.technologies}


def never_failing(case: Case) -> list[str]:
    """The plants that can never fail."""
    return [
        tech.technology
        for tech in case.technologies
        if tech.output == "power" and tech.is_plant
        if not (tech.outage_rate or tech.profile or tech.ready_profile)
        if tech.block_size or case.base("capacity", tech).any()
    ]
