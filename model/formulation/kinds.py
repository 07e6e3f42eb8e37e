"""The kinds of decision. Each is declared here once.

Its place in a solution, in a Plan's tables and in the project file follows from the declaration,
and so does a penalty's place in the objective, the accounts and the reports. The Pyomo variable
has the same name.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from operator import attrgetter
from typing import Literal

from ..case.schema import Settings, Technology
from ..case.tree import Tree


@dataclass(frozen=True)
class Kind:
    """`column` is in a Plan's `dispatch` where it goes by technology, and otherwise in `years`.

    One that is `by_zone` is in `zones` too. One that `needs` a kind of technology has a column only
    in a case with such a technology.
    """

    label: str
    column: str
    unit: Literal["MWh", "MW", "t", "h"]
    _: KW_ONLY
    per_technology: bool = False
    with_orders: bool = False  # decided when that year's orders are
    priced_by: str = ""  # the setting that allows it, at a penalty
    by_zone: bool = False
    is_signed: bool = False
    steps_of: tuple[str, ...] = ()  # it is no variable, but weighs the steps of these
    needs: Callable[[Technology], object] | None = None

    def applies(self, tree: Tree) -> bool:
        return self.needs is None or any(map(self.needs, tree.technologies))

    def penalty(self, settings: Settings) -> float | None:
        """The price of one unit for a year, or None where it is not allowed."""
        price = getattr(settings, self.priced_by)
        return price and price * (1000 if self.unit == "MW" else 1)  # those settings are per kW


_of_lines = partial(Kind, unit="MWh", needs=attrgetter("is_line"))
_premium = partial(
    Kind, unit="MWh", per_technology=True, is_signed=True, needs=attrgetter("price_profile")
)
_depth = partial(Kind, unit="MWh", per_technology=True, needs=attrgetter("component.has_steps"))
_unserved = partial(Kind, unit="MWh", priced_by="shortfall_cost", by_zone=True)

KINDS = {
    "power": Kind("power", "power_mwh", "MWh", per_technology=True),
    "electric_heat": Kind("power for heating", "electric_heat_mwh", "MWh", per_technology=True),
    "cogeneration": Kind("co-generation", "cogeneration_mwh", "MWh", per_technology=True),
    "heat": Kind("heat", "heat_mwh", "MWh", per_technology=True),
    "closed": Kind("closed early", "closed_mw", "MW", per_technology=True, with_orders=True),
    "sold": Kind("sales", "sold_mwh", "MWh", per_technology=True, needs=attrgetter("is_market")),
    "sent": _of_lines("sent from its zone", "sent_mwh", per_technology=True),
    "sent_back": _of_lines("sent back to its zone", "sent_back_mwh", per_technology=True),
    "output_premium": _premium("output's worth beyond the mean price", "output_premium_mwh"),
    "sold_premium": _premium("sales' worth beyond the mean price", "sold_premium_mwh"),
    "inflow": Kind(
        "inflow that is used",
        "inflow_mwh",
        "MWh",
        per_technology=True,
        needs=attrgetter("is_reservoir"),
    ),
    "output_depth": _depth(
        "output, times how much of its limit is in use",
        "output_depth_mwh",
        steps_of=("power", "electric_heat"),
    ),
    "sold_depth": _depth(
        "sales, times how full the connection is", "sold_depth_mwh", steps_of=("sold",)
    ),
    "unserved_power": _unserved("unserved power", "unserved_power_mwh"),
    "unserved_heat": _unserved("unserved heat", "unserved_heat_mwh"),
    "missing_reserve": Kind(
        "missing reserve", "missing_reserve_mw", "MW", priced_by="reserve_shortfall_cost"
    ),
    "excess_emissions": Kind(
        "CO₂ above the cap", "excess_emissions_t", "t", priced_by="excess_emission_cost"
    ),
    "missed_clean": Kind(
        "missed clean share", "missed_clean_mwh", "MWh", priced_by="clean_shortfall_cost"
    ),
    # What only the hours show. The yearly model has no variable for these.
    "short_hours": Kind("hours with unserved energy", "unserved_h", "h"),
    "burnt_in_stores": Kind("charging and discharging at once", "burnt_in_stores_mwh", "MWh"),
    "burnt_in_lines": _of_lines("sending both ways at once", "burnt_in_lines_mwh"),
}
BUILDS = ("ordered", "open", *(name for name, kind in KINDS.items() if kind.with_orders))
PENALTIES = {name: kind for name, kind in KINDS.items() if kind.priced_by}
