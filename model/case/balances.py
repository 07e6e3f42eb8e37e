"""Balances: each is a carrier in a zone, and each technology adds terms to them."""

from dataclasses import dataclass
from typing import NamedTuple

from .schema import Technology
from .tree import Tree


class Load(NamedTuple):
    """A yearly input, and the column of the hourly table that it follows; "" is flat."""

    input: str
    profile: str


@dataclass(frozen=True)
class Balance:
    """Supply − charging = its loads. `zone` is "" for the whole region."""

    carrier: str
    zone: str
    loads: tuple[Load, ...]


class Term(NamedTuple):
    """What one MWh of a technology's decision gives to a balance. A draw is negative."""

    decision: str
    balance: Balance
    coefficient: float


POWER = Balance("power", "", (Load("demand", "demand"), Load("large_load", "")))
HEAT = Balance("heat", "", (Load("heat_demand", "heat_demand"),))


def balances_of(tree: Tree) -> tuple[Balance, ...]:
    return (POWER, HEAT) if tree.has_heat else (POWER,)


def terms_of(tech: Technology, tree: Tree) -> list[Term]:
    """(2), (3). The first term is in the technology's own balance, which a store also charges from.

    A heat technology has none where there is no heat demand.
    """
    if tech.output == "heat":
        draw = [Term("heat", POWER, -tech.power_use)] if tech.power_use else []
        return [Term("heat", HEAT, 1.0), *draw] if tree.has_heat else []
    terms = [Term("power", POWER, 1.0)]
    if tree.has_heat and not tech.storage_hours:
        terms.append(Term("electric_heat", HEAT, tree.settings.electric_heat_efficiency))
        if (share := tech.power_share) is not None:
            terms += [Term("cogeneration", POWER, share), Term("cogeneration", HEAT, 1 - share)]
    return terms
