"""What is assumed of each source of power, where no file says. It is in sources.csv."""

from dataclasses import dataclass, replace
from typing import Any

from ..case.schema import Technology
from .data_files import rows_of
from .technologies import catalogue, with_fuel_in_cost


@dataclass(frozen=True)
class SourceDefaults:
    """`entry` of the catalogue lends its costs. Shares are of the year, at full capacity."""

    entry: str
    kind: str
    running: float | None  # the usual share; None: the entry's availability
    believable: tuple[float, float]
    can_run: float | None  # of a plant that follows the load: what outages and maintenance leave
    left: float  # what remains at the end of the horizon
    upkeep: float | None  # USD/kW-year; None: the entry's fixed cost
    contracted: bool  # it runs for its heat, its waste or its contract, at any price
    closes_below: float  # a fleet that runs less than this is taken to have shrunk


def _read(row: dict[str, str]) -> SourceDefaults:
    names = "running", "can_run", "left", "upkeep", "closes_below"
    figures: dict[str, Any] = {name: float(row[name]) if row[name] else None for name in names}
    believable, contracted = (float(row["least"]), float(row["most"])), row["contracted"] == "1"
    return SourceDefaults(
        row["entry"], row["kind"], believable=believable, contracted=contracted, **figures
    )


KINDS = {row["source"]: _read(row) for row in rows_of("sources.csv")}
_GAS_LIKE = KINDS.pop("")  # for any other source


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
        heat_rate_spread=0 if kind.contracted else entry.heat_rate_spread,
        paid_if_unused=kind.contracted,
        fuel=entry.fuel,
        kind=kind.kind or source,
        source=f"The rest is assumed, mostly as the catalogue's {kind.entry}: {entry.source}",
    )
