"""The one schema: every setting and column, with its type, unit, default, limits and help."""

import dataclasses
from dataclasses import MISSING, dataclass
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .components.component import Component
from .components.converter import Converter
from .components.demand_response import DemandResponse
from .components.generator import Generator
from .components.line import Line
from .components.market import Market
from .components.store import Part, Reservoir, Store
from .outage_curves import CURVES
from .parameters import BRANCH_PARAMETERS, PARAMETERS

FORMAT = 4

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Kind = Literal["number", "whole", "flag", "text"]


@dataclass(frozen=True)
class Spec:
    """Describes a setting or column. `{currency}` in `unit` stands for the case's currency.

    `minimum` and `maximum` are allowed values; `above` and `below` are not. `blank` says what
    a value of None means. `group` places a setting: with the `world`, which runs share when they
    are tested together, or with the planner's `choices`, or with the `solver`.
    """

    label: str
    help: str
    kind: Kind = "number"
    unit: str = ""
    default: Any = None
    required: bool = False
    blank: str = ""
    is_limit: bool = False  # so a blank lifts it
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    below: float | None = None
    choices: tuple[str, ...] = ()
    group: Literal["", "world", "choices", "solver"] = ""

    def explain(self) -> str:
        """The help, and what a blank means."""
        if self.required or self.kind == "text":
            return self.help
        return f"{self.help} Blank: {self.blank or str(self.default).lower().removesuffix('.0')}."


def spec_field(default: Any, label: str, help: str, kind: Kind = "number", **more: Any) -> Any:
    """A dataclass field with a Spec. MISSING as the default makes it required."""
    required = default is MISSING
    spec = Spec(label, help, kind, default=None if required else default, required=required, **more)
    return dataclasses.field(default=default, metadata={"spec": spec})


def _amount_field(label: str, help: str, unit: str, **more: Any) -> Any:
    return spec_field(0.0, label, help, unit=unit, minimum=0, **more)


def _penalty_field(
    label: str, help: str, per: str, blank: str = "none allowed", **more: Any
) -> Any:
    return spec_field(None, label, help, unit=f"{{currency}}/{per}", blank=blank, minimum=0, **more)


fraction_field = partial(spec_field, unit="fraction", minimum=0, maximum=1)
_ratio_field = partial(spec_field, unit="fraction", above=0, maximum=1)
_rate_field = partial(spec_field, unit="fraction a year", minimum=-0.2, maximum=1, group="world")
_years_field = partial(spec_field, kind="whole", unit="years", maximum=1000)
_limit_field = partial(spec_field, None, blank="no limit", is_limit=True)


def specs(record: type) -> dict[str, Spec]:
    """The specs of a record such as `Settings` or `Technology`, by name, in column order."""
    return {f.name: f.metadata["spec"] for f in dataclasses.fields(record) if f.metadata}


_source_field = partial(
    spec_field, "", "Source", "Where the figures come from, or that they are assumed.", "text"
)
_name_field = partial(spec_field, "", kind="text")
_note_field = partial(spec_field, "", "Note", "Anything else a reader should know.", "text")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The `[settings]` of a case."""

    cost_weight: float = fraction_field(
        1.0,
        "Weight on cost (λ)",
        "1 minimises cost alone, 0 minimises CO₂ alone. In between, it acts as a carbon price.",
        group="choices",
    )
    emission_price: float = spec_field(
        50.0,
        "Value of a tonne of CO₂",
        "Puts CO₂ on the scale of cost: it is the carbon price when the weight on cost is 0.5.",
        unit="{currency}/t",
        minimum=0,
        group="choices",
    )
    use_emission_cap: bool = spec_field(
        True, "Enforce the CO₂ cap", "Keep to the yearly cap, where the case has one.", "flag"
    )
    emission_budget: float | None = _limit_field(
        "CO₂ budget",
        "Most CO₂ over all years together, as an average over the scenarios.",
        unit="t",
        blank="no budget",
        group="choices",
    )
    demand_growth: float | None = spec_field(
        None,
        "Demand growth",
        "Power demand grows each year by this share of the first year's. Heat is unchanged.",
        unit="fraction a year",
        blank="the case's own demand",
        minimum=-1,
        maximum=1,
        group="world",
    )
    discount_rate: float = _rate_field(
        0.0, "Discount rate", "How much less a cost counts for each year that it lies ahead."
    )
    interest_rate: float = _rate_field(
        0.07,
        "Interest rate",
        "Turns the cost of building into a yearly charge over the plant's life.",
    )
    commit_until: int | None = spec_field(
        None,
        "Commit orders until",
        "Until the end of this year, one set of orders must suit all scenarios.",
        "whole",
        unit="year",
        blank="the first year",
        group="choices",
    )
    foresight: bool = spec_field(
        False,
        "Perfect foresight",
        "Plan each scenario alone, as if its future were known. Nothing is hedged.",
        "flag",
        group="solver",
    )
    whole_blocks: bool = spec_field(
        True,
        "Whole plants (blocks)",
        "Plants come in whole blocks. Off allows any fraction.",
        "flag",
        group="solver",
    )
    shortfall_cost: float | None = _penalty_field(
        "Cost of unserved energy",
        "What each MWh of power or heat that is not served costs.",
        "MWh",
        group="world",
    )
    excess_emission_cost: float | None = _penalty_field(
        "Cost of missing the cap",
        "What each tonne of CO₂ above the yearly cap costs.",
        "t",
        blank="the cap must be met",
        group="choices",
    )
    clean_shortfall_cost: float | None = _penalty_field(
        "Cost of missing the clean share",
        "What each MWh by which the clean share is missed costs.",
        "MWh",
        blank="the share must be met",
        group="choices",
    )
    reserve_margin: float | None = _limit_field(
        "Reserve margin",
        "Firm capacity required above peak load.",
        unit="fraction",
        blank="no requirement",
        minimum=-1,
        group="choices",
    )
    load_factor: float | None = _ratio_field(
        None,
        "Load factor",
        "Average load divided by peak load. It sets the peak for the reserve margin.",
        blank="that of the hours in use, or else 0.6",
        group="world",
    )
    reserve_shortfall_cost: float | None = _penalty_field(
        "Cost of missing reserve",
        "What each kW that the reserve margin or the reliability standard lacks costs in a year.",
        "kW-year",
        group="world",
    )
    reliability_standard: float | None = spec_field(
        None,
        "Reliability standard",
        "The most that any year of any scenario may be short, as plants break down. Needs hours.",
        unit="a year, by its measure",
        blank="none",
        above=0,
    )
    reliability_measure: str = spec_field(
        "days",
        "Measure of reliability",
        "Days with any shortage (0.1 is one day in ten years), hours short, or energy unserved in "
        "millionths of the year's load.",
        "text",
        choices=("days", "hours", "energy"),
    )
    reliability_from: int | None = spec_field(
        None,
        "Standard holds from",
        "The first year in which the reliability standard holds.",
        "whole",
        unit="year",
        blank="the first in which a new block can serve",
    )
    max_variable_share: float | None = _limit_field(
        "Most variable power",
        "Most power from wind, sun and other variable sources, as a share of demand.",
        unit="fraction",
        minimum=0,
        maximum=10,
        group="choices",
    )
    electric_heat_efficiency: float = spec_field(
        1.0,
        "Electric heat efficiency",
        "Heat from each MWh that a power plant sends to electric heating.",
        unit="MWh/MWh",
        minimum=0,
        group="world",
    )
    risk_weight: float = fraction_field(
        0.0,
        "Weight on bad outcomes",
        "0 minimises the average cost; 1 minimises the cost of the dearest scenarios (CVaR).",
        group="choices",
    )
    risk_level: float = spec_field(
        0.9,
        "Where bad outcomes begin",
        "At 0.9, the bad outcomes are the dearest tenth (the CVaR level α).",
        unit="fraction",
        minimum=0,
        below=1,
        group="choices",
    )
    use_hours: bool = spec_field(
        True,
        "Plan for every hour",
        "Dispatch each year over the case's hourly table. Off balances yearly totals alone.",
        "flag",
        group="solver",
    )
    use_zones: bool = spec_field(
        True,
        "Plan by zone",
        "Balance each zone, with the lines between them. Off treats the region as one place.",
        "flag",
        group="solver",
    )
    step_hours: float = spec_field(
        1.0,
        "Hours between rows",
        "How far apart the rows of the hourly table are.",
        unit="h",
        above=0,
        maximum=8760,
    )


@dataclass(frozen=True, kw_only=True)
class Technology:
    """A row of technologies.csv."""

    technology: str = spec_field(MISSING, "Technology", "Its name.", "text")
    output: str = spec_field(MISSING, "Output", "What it makes.", "text", choices=("power", "heat"))
    capacity: float = _amount_field("Capacity", "What exists already.", "MW")
    availability: float | None = fraction_field(
        None,
        "Availability",
        "Most energy in a year, or a reservoir's inflow, as a share of running at capacity all "
        "year.",
        blank="1, or its profile's mean",
    )
    cost: float | None = spec_field(  # None only where it is blank beside a price profile
        0.0,
        "Running cost",
        "Fuel and upkeep, or a market's mean price. Fuel that has a price comes on top.",
        unit="{currency}/MWh",
        blank="0, or its price profile's mean",
    )
    emission_rate: float = spec_field(
        0.0, "CO₂ rate", "CO₂ per MWh produced. It may be negative.", unit="t/MWh"
    )
    power_share: float | None = fraction_field(
        None,
        "Power share",
        "The share of co-generated output that is power (γ); the rest is heat.",
        blank="cannot co-generate",
    )
    cogeneration_cost: float | None = spec_field(
        None,
        "Co-generation cost",
        "Running cost per MWh of power and heat together.",
        unit="{currency}/MWh",
        blank="that year's cost",
    )
    power_use: float = _amount_field(
        "Power use", "Heat technologies: power drawn per MWh.", "MWh/MWh"
    )
    block_size: float = _amount_field(
        "Block size", "Size of one new plant, called a block. 0: cannot be built.", "MW"
    )
    max_blocks: int = spec_field(
        1, "Most blocks", "Most new blocks in service at once.", "whole", unit="blocks", minimum=0
    )
    max_blocks_per_year: int | None = _limit_field(
        "Most blocks a year", "Most blocks ordered in one year.", "whole", unit="blocks", minimum=0
    )
    build_cost: float = _amount_field(
        "Build cost", "Overnight cost of new blocks.", "{currency}/kW"
    )
    fixed_cost: float = _amount_field(
        "Fixed cost", "Yearly upkeep of new blocks.", "{currency}/kW-year"
    )
    lifetime: int = _years_field(30, "Lifetime", "Years in service.", minimum=1)
    lead_time: int = _years_field(0, "Lead time", "Years from order to service.", minimum=0)
    firm_share: float = fraction_field(
        0.0,
        "Firm share",
        "Power technologies: the share of capacity that counts towards the reserve.",
    )
    variable: bool = spec_field(
        False, "Variable", "Power technologies: counts towards the variable share.", "flag"
    )
    waste_rate: float = _amount_field("Waste rate", "Waste per MWh.", "t/MWh")
    waste_limit: float | None = _limit_field(
        "Waste limit", "Most waste over all years.", unit="t", minimum=0
    )
    profile: str = spec_field(
        "",
        "Profile",
        "The column of the hourly table that its output follows. On a store it is the inflow, "
        "which makes a reservoir.",
        "text",
    )
    ready_share: float = fraction_field(
        1.0,
        "Ready share",
        "With hours and no profile: the share of capacity that can run in any one hour.",
        blank="1 less its outage rate",
    )
    storage_hours: float = _amount_field(
        "Storage",
        "Above 0: a store of its output, which holds this many MWh for each MW.",
        "h",
    )
    charge_share: float | None = spec_field(
        None,
        "Charging",
        "Stores and their parts: MW of charging, or of pumping, for each MW.",
        unit="MW/MW",
        blank="1, but 0 for a reservoir and for a part that has storage hours",
        minimum=0,
    )
    part_of: str = _name_field(
        "Part of", "The store to whose charging and size it adds. It has no output of its own."
    )
    efficiency: float = _ratio_field(
        1.0,
        "Efficiency",
        "The share of what a store takes in that it gives back, or of what a line sends that "
        "arrives.",
    )
    clean: bool | None = spec_field(
        None,
        "Clean",
        "Counts towards the clean share.",
        "flag",
        blank="if its first year's CO₂ rate is at most 0.05",
    )
    existing_fixed_cost: float = _amount_field(
        "Upkeep of existing plant",
        "Yearly upkeep of the existing capacity that is kept.",
        "{currency}/kW-year",
    )
    can_close: bool = spec_field(
        False, "Can close", "The plan may close existing capacity, for good.", "flag"
    )
    replaces: str = _name_field(
        "Replaces", "The technology whose site its new blocks take, as that closes or retires."
    )
    paid_if_unused: bool = spec_field(
        False,
        "Paid if unused",
        "Its running cost is paid on all that it could make, as for a purchase agreement.",
        "flag",
    )
    fuel: str = spec_field(
        "",
        "Fuel",
        "What it burns, such as gas, or none. Blank: guessed from its name and CO₂ rate.",
        "text",
    )
    kind: str = spec_field(
        "",
        "Kind",
        "Technologies of one kind add up in charts. Blank: guessed from its name.",
        "text",
    )
    heat_rate: float = _amount_field(
        "Heat rate",
        "Fuel burnt for each MWh, which is paid at its fuel's price. 7,500 Btu/kWh are 7.5.",
        "MMBtu/MWh",
    )
    heat_rate_spread: float = _amount_field(
        "Heat rate spread",
        "For a fleet of unlike units: a third of it costs and emits this much less for each MWh, "
        "and a third this much more.",
        "fraction",
        below=1,
    )
    demand_side: bool = spec_field(
        False,
        "Demand side",
        "Load that is saved or shifted, up to all of it. That is not generation, and is neither "
        "clean nor variable.",
        "flag",
    )
    flexible_share: float = fraction_field(
        0.0, "Flexible share", "Its capacity grows by this share of the large load."
    )
    assumed: bool = spec_field(
        False,
        "Assumed supply",
        "No file or record gives its capacity. The plan and the deck say so.",
        "flag",
    )
    zone: str = _name_field("Zone", "Where it stands. Required where the case has zones.")
    to_zone: str = _name_field("To zone", "Makes it a line, between its zone and this one.")
    price_profile: str = _name_field(
        "Price profile", "The column of the hourly table that its running cost follows."
    )
    sale_share: float = _amount_field(
        "Sale share",
        "Above 0: a market, which takes this many MW of sales for each MW of purchases.",
        "MW/MW",
    )
    bought: bool = spec_field(
        False,
        "Bought",
        "Its output counts as purchases, though nothing can be sold to it.",
        kind="flag",
    )
    fee: float = _amount_field(
        "Fee",
        "Added to the cost of its output, and taken off the price of a sale.",
        "{currency}/MWh",
    )
    price_impact: float = _amount_field(
        "Price impact",
        "Markets: how much worse the price is with the connection full.",
        "{currency}/MWh",
    )
    ready_profile: str = _name_field(
        "Ready profile",
        "A column of the hourly table, from 0 to 1, that multiplies its ready share.",
    )
    outage_rate: float = _amount_field(
        "Outage rate", "The share of time that a unit is broken.", "fraction", below=1
    )
    unit_size: float | None = spec_field(
        None,
        "Unit size",
        "What fails together. A plant that is one unit also closes whole.",
        unit="MW",
        blank="its block size",
        above=0,
    )
    repair_hours: float = spec_field(
        48.0, "Repair time", "The mean length of an outage.", unit="h", above=0
    )
    outage_curve: str = _name_field(
        "Outage curve",
        "The kind of plant whose outages in cold and heat it shares. Blank: none.",
        choices=CURVES,
    )
    source: str = _source_field()
    note: str = _note_field()
    has_parts: bool = False  # no column: a Case sets it from the other rows

    @cached_property
    def component(self) -> Component:
        """Its kind, which is decided here and nowhere else."""
        place: dict[str, Any] = {"carrier": self.output, "zone": self.zone}
        if self.to_zone:
            return Line(**place, to_zone=self.to_zone, efficiency=self.efficiency)
        place["is_demand_side"] = self.demand_side
        if self.part_of:
            return Part(**place, **self._storage(not self.storage_hours), store=self.part_of)
        if self.storage_hours or self.has_parts:
            kind = Reservoir if self.profile else Store
            return kind(**place, **self._storage(not self.profile), efficiency=self.efficiency)
        if self.sale_share or self.bought:
            return Market(
                **place,
                sale_share=self.sale_share,
                firm_share=self.firm_share,
                price_impact=self.price_impact,
            )
        if self.demand_side:
            return DemandResponse(**place)
        if self.output == "heat" and self.power_use:
            return Converter(**place, power_use=self.power_use)
        return Generator(**place, power_share=self.power_share, spread=self.heat_rate_spread)

    def _storage(self, charges: bool) -> dict[str, Any]:
        share = float(charges) if self.charge_share is None else self.charge_share
        return {"hours": self.storage_hours, "charging": share * self.ready}

    @property
    def is_line(self) -> bool:
        return isinstance(self.component, Line)

    @property
    def is_market(self) -> bool:
        return isinstance(self.component, Market)

    @property
    def is_store(self) -> bool:
        return isinstance(self.component, Store)

    @property
    def is_reservoir(self) -> bool:
        return isinstance(self.component, Reservoir)

    @property
    def is_part(self) -> bool:
        return isinstance(self.component, Part)

    @property
    def output_profile(self) -> str:
        """The column that limits its output in each row. A reservoir's limits its inflow."""
        return "" if self.is_reservoir else self.profile

    @property
    def is_plant(self) -> bool:
        return self.component.is_plant

    @property
    def is_demand_side(self) -> bool:
        return self.component.is_demand_side

    @property
    def ready(self) -> float:
        """The ready share, which where it is blank follows from the outage rate."""
        return min(self.ready_share, 1 - self.outage_rate)


_share_field = partial(spec_field, None, unit="any unit", minimum=0)


@dataclass(frozen=True, kw_only=True)
class Zone:
    """A row of zones.csv. Each column of shares is divided by its sum."""

    zone: str = spec_field(MISSING, "Zone", "Its name.", "text")
    demand_share: float | None = _share_field("Demand", "Its share of power demand.", blank="0")
    large_load_share: float | None = _share_field(
        "Large load", "Its share of new large load.", blank="0, or as demand if all are blank"
    )
    added_load_share: float | None = _share_field(
        "Further load", "Its share of further large load.", blank="0, or as large load if all are"
    )
    heat_share: float | None = _share_field(
        "Heat", "Its share of heat demand.", blank="0, or as demand if all are blank"
    )
    profile: str = spec_field(
        "",
        "Profile",
        "The column of the hourly table that its demand follows, if not demand.",
        "text",
    )
    source: str = _source_field()
    note: str = _note_field()

    @property
    def added_shift(self) -> float:
        """Of whole shares: its share of further load, beyond what it has as part of large load."""
        return round((self.added_load_share or 0) - (self.large_load_share or 0), 12)


@dataclass(frozen=True, kw_only=True)
class BranchRow:
    """A row of branches.csv: one change that a branch makes, or none."""

    year: int = spec_field(MISSING, "Year", "When the future branches.", "whole", unit="year")
    branch: str = spec_field(MISSING, "Branch", "Its name.", "text")
    probability: float = fraction_field(
        MISSING, "Probability", "The same on each row of a branch. A year's branches add up to 1."
    )
    parameter: str = spec_field(
        "", "Parameter", "What changes. Blank: nothing.", "text", choices=BRANCH_PARAMETERS
    )
    technology: str = spec_field(
        "", "Technology", "Whose value changes, or for a fuel price the fuel. Blank: all.", "text"
    )
    level: float = spec_field(
        1.0, "Level", "Multiplies the value from this year on.", unit="factor", minimum=0
    )
    trend: float = spec_field(
        0.0,
        "Trend",
        "Adds this share of the first year's value, each year from this one on.",
        unit="fraction a year",
    )
    source: str = _source_field()
    note: str = _note_field()


@dataclass(frozen=True, kw_only=True)
class Series:
    """A row of yearly.csv. `points` are (year, value) in `unit`, by rising year."""

    parameter: str
    technology: str = ""
    unit: str
    points: tuple[tuple[int, float], ...]
    source: str = ""
    note: str = ""

    def at(self, years: Ints) -> Floats:
        """Values in the model's unit: linear between given years, and as declared beyond them."""
        given, values = zip(*self.points, strict=True)
        kind = PARAMETERS[self.parameter]
        before = None if kind.flat_before else kind.absent
        after = kind.absent if kind.history else None
        return np.asarray(np.interp(years, given, values, before, after) * kind.units[self.unit])
