"""What is assumed of each source of power, where no file says."""

from dataclasses import dataclass, replace

from ...case.schema import Technology
from ...tables.fuels import BATTERIES, PUMPED_STORAGE
from ..catalogue import catalogue, with_fuel_in_cost


@dataclass(frozen=True)
class SourceDefaults:
    """`entry` of the catalogue lends its costs. Shares are of the year, at full capacity."""

    entry: str
    kind: str = ""
    running: float | None = None  # the usual share; None: the entry's availability
    believable: tuple[float, float] = (0.02, 0.95)
    can_run: float | None = None  # a plant that follows the load can reach at least this
    left: float = 1.0  # what remains at the end of the horizon
    upkeep: float | None = None  # USD/kW-year; None: the entry's fixed cost
    contracted: bool = False  # it runs for its heat, its waste or its contract, at any price
    closes_below: float = 0.0  # a fleet that runs less than this is taken to have shrunk


_GAS_LIKE = SourceDefaults("Natural gas", running=0.5, can_run=0.6, upkeep=20)
KINDS = {
    "Coal": SourceDefaults(
        "Coal", "Coal", 0.5, can_run=0.3, left=0.5, upkeep=50, closes_below=0.35
    ),
    "Natural gas": SourceDefaults("Natural gas", "Gas", 0.42, can_run=0.65, left=0.8, upkeep=20),
    "Petroleum": SourceDefaults("Petroleum", "", 0.3, (0, 0.95), can_run=0.5, left=0.5, upkeep=20),
    "Other gases": SourceDefaults("Natural gas", "", 0.5, upkeep=20, contracted=True),
    "Nuclear": SourceDefaults("Nuclear", "Nuclear", believable=(0.3, 1), closes_below=0.7),
    "Hydro": SourceDefaults("Hydro", "Hydro", believable=(0.05, 0.9)),
    "Wind": SourceDefaults("Wind", "Wind", believable=(0.12, 0.55)),
    "Solar": SourceDefaults("Solar", "Solar", believable=(0.07, 0.35)),
    "Geothermal": SourceDefaults("Geothermal", "Geothermal"),
    "Other renewables": SourceDefaults("Geothermal"),
    "Wood": SourceDefaults("Biomass", "Biomass", 0.55, contracted=True),
    "Biomass": SourceDefaults("Biomass", "Biomass", 0.55, contracted=True),
    "Waste": SourceDefaults("Landfill gas", "Biomass", contracted=True),
    BATTERIES: SourceDefaults("Battery, 4 hours", "Batteries", upkeep=20),
    PUMPED_STORAGE: SourceDefaults("Pumped hydro"),
}


def kind_of(source: str) -> SourceDefaults:
    return KINDS.get(source, _GAS_LIKE)


def standing(source: str) -> Technology:
    """A source's plant as it stands: with upkeep, and with nothing that only new blocks use."""
    kind = kind_of(source)
    entry = catalogue()[kind.entry]
    entry = with_fuel_in_cost(entry) if kind.contracted else entry
    kept = "availability cost emission_rate firm_share variable ready_share storage_hours"
    kept += " outage_rate repair_hours outage_curve heat_rate"
    return replace(
        Technology(technology=source, output="power", efficiency=entry.efficiency),
        **{name: getattr(entry, name) for name in kept.split()},
        existing_fixed_cost=entry.fixed_cost if kind.upkeep is None else kind.upkeep,
        unit_size=(entry.unit_size or entry.block_size) if entry.outage_rate else None,
        paid_if_unused=kind.contracted,
        fuel=entry.fuel,
        kind=kind.kind or source,
        source=f"The rest is assumed, mostly as the catalogue's {kind.entry}: {entry.source}",
    )
