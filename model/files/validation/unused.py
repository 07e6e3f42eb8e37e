"""Warnings about inputs that have no effect, or are surely not meant. Rows go by their number."""

from collections.abc import Iterator
from dataclasses import replace

from ...case.case import Case
from ...case.errors import Problem
from ...case.load import peak_ratio
from ...case.network import may_stand
from ...case.parameters import PARAMETERS
from ...case.plants import NO_FUEL, fuel_of, never_failing
from ...case.schema import BranchRow, Settings, Technology, specs
from ...case.units import significant

_DEFAULTS = {name: spec.default for name, spec in (specs(Technology) | specs(Settings)).items()}
_FOR_NEW = {
    "build_cost": "",
    "fixed_cost": "For the upkeep of what exists, use existing_fixed_cost.",
    "lifetime": "To close what exists, let its capacity fall to 0 in the yearly table.",
    "lead_time": "",
    "max_blocks": "",
    "max_blocks_per_year": "",
}
_NOT_OF_LINES = "emission_rate", "waste_rate", "firm_share", "variable", "fee", "fuel"
_NOT_OF_PARTS = "cost", "emission_rate", "availability", "firm_share", "variable"
_HEAT_RATES = 2.5, 50  # MMBtu/MWh: below a condensing boiler's, and above any turbine's
_STEEP = 0.5  # of the first year's value, each year
_SAME_PEAK = 0.02  # more than rounding a load factor to two digits can give
_UPKEEP_MWH = 40  # a kW's yearly upkeep is rarely worth more than 3 MWh


def technology_slips(case: Case, table: str, rows: dict[int, Technology]) -> Iterator[Problem]:
    for number, tech in rows.items():
        for check in _building, _running, burning_slips, _fuel, _upkeep:
            for column, cause, remedy in check(case, tech):
                yield Problem(cause, remedy, table, number, column)


def _is_set(record: Technology | Settings, name: str) -> bool:
    return bool(getattr(record, name) != _DEFAULTS[name])


def _building(case: Case, tech: Technology) -> Iterator[tuple[str, str, str]]:
    name, exists = tech.technology, case.base("capacity", tech).any()
    if not tech.block_size:
        idle = [column for column in _FOR_NEW if _is_set(tech, column) and getattr(tech, column)]
        if case.series("build_cost", name) and "build_cost" not in idle:
            idle.insert(0, "build_cost")
        # A sourced entry of the catalogue keeps its figures when its building is switched off.
        if idle and not (exists and tech.build_cost and tech.fixed_cost and tech.source):
            instead = [_FOR_NEW[column] for column in idle if exists and _FOR_NEW[column]]
            cause = (
                f"{name} has no block_size and cannot be built, so its {', '.join(idle)} "
                f"{'have' if idle[1:] else 'has'} no effect."
            )
            remedy = "To let it be built, give a block_size, max_blocks and build_cost."
            yield idle[0], cause, " ".join([*instead, remedy])
        return
    if tech.max_blocks and (tech.max_blocks_per_year or 0) > tech.max_blocks:
        yield (
            "max_blocks",
            f"{name} may order {tech.max_blocks_per_year} blocks a year, but max_blocks allows "
            f"only {tech.max_blocks} in all{' (a blank means 1)' if tech.max_blocks == 1 else ''}.",
            "Set max_blocks to the most that may be in service at once.",
        )
    if tech.max_blocks and tech.lead_time > case.last_year - case.first_year:
        cause = f"{name} takes {tech.lead_time} years to build, so it cannot serve in time."
        yield "lead_time", cause, "Check that it is in years, or plan for longer."
    costs = tech.fixed_cost or tech.paid_if_unused or case.base("build_cost", tech).any()
    if tech.max_blocks and not costs:
        yield "build_cost", f"{name} costs nothing to build.", "Give its build_cost."


def _running(case: Case, tech: Technology) -> Iterator[tuple[str, str, str]]:
    exists, heat = case.base("capacity", tech).any(), tech.output == "heat"
    for column, idle, reason, remedy in (
        ("efficiency", not (tech.is_store or tech.is_line), "it is not a store",
         "For a store, give storage_hours. A plant's efficiency belongs in its cost and CO₂ rate."),
        ("cogeneration_cost", tech.power_share is None, "it cannot co-generate",
         "Give its power_share, or clear this cell."),
        ("waste_limit", not tech.waste_rate, "it makes no waste", "Give its waste_rate."),
        ("existing_fixed_cost", not exists, "none of it exists", "For new blocks, use fixed_cost."),
        ("firm_share", heat, "it makes heat", "Clear this cell."),
        ("variable", heat, "it makes heat", "Clear this cell."),
        ("unit_size", not (tech.outage_rate or tech.can_close), "it never breaks or closes",
         "Give its outage_rate."),
        ("charge_share", not (tech.is_store or tech.is_part), "it is not a store",
         "Give its storage_hours, or the store that it is part_of."),
        ("price_impact", not tech.is_market, "it is not a market", "Give its sale_share."),
        *((column, tech.is_part, "it is only a part", "Give it to the store.")
          for column in _NOT_OF_PARTS),
        ("repair_hours", not tech.outage_rate, "it never breaks", "Give its outage_rate."),
        *((column, tech.is_line, "it is a line", "Clear this cell.") for column in _NOT_OF_LINES),
        ("ready_share", bool(tech.output_profile), "it follows a profile",
         "Lower its availability."),
    ):  # fmt: skip
        if idle and _is_set(tech, column):
            yield column, f"{tech.technology}'s {column} has no effect: {reason}.", remedy


def burning_slips(case: Case, tech: Technology) -> Iterator[tuple[str, str, str]]:
    """Where a plant that burns fuel is free or clean: the column, the cause and the remedy."""
    fuel = fuel_of(case, tech)
    runs = may_stand(case, tech) and tech.component.is_source and not tech.is_reservoir
    runs = runs and bool(case.base("availability", tech).any())
    is_fossil = fuel_of(case, replace(tech, technology=fuel, fuel="")) in ("coal", "oil", "gas")
    for column, is_due, lack in (
        ("cost", fuel != NO_FUEL, "running cost, so it runs for free"),
        ("emission_rate", is_fossil, "CO₂ rate, so it emits nothing"),
    ):
        if runs and is_due and not case.base(column, tech).any():
            cause = f"{tech.technology} seems to burn {fuel}, but has no {lack}."
            yield column, cause, f"Give its {column}. Or give its real fuel, which may be none."


def _fuel(case: Case, tech: Technology) -> Iterator[tuple[str, str, str]]:
    name, is_priced = tech.technology, case.series("fuel_price", tech.fuel.lower())
    if tech.heat_rate and not is_priced:
        cause = f"{name}'s heat_rate has no effect: its fuel has no price."
        remedy = "Name its fuel, add a yearly row fuel_price, and take the fuel out of its cost."
        yield "heat_rate", cause, remedy
    elif is_priced and not tech.heat_rate and tech.is_plant and not tech.paid_if_unused:
        cause = f"{name} has no heat_rate, so the price of {tech.fuel} does not reach it."
        yield "heat_rate", cause, "Give its heat_rate, and take the fuel out of its cost."
    elif tech.heat_rate and not _HEAT_RATES[0] < tech.heat_rate < _HEAT_RATES[1] and tech.is_plant:
        cause = f"{name}'s heat_rate of {significant(tech.heat_rate)} MMBtu/MWh is unlikely."
        remedy = "Divide Btu/kWh by 1,000, or 3.412 by an efficiency. Most lie between 6 and 15."
        yield "heat_rate", cause, remedy


def _upkeep(case: Case, tech: Technology) -> Iterator[tuple[str, str, str]]:
    """The currency may be any, so upkeep is judged against the case's other prices."""
    if not (tech.fixed_cost or tech.existing_fixed_cost):
        return
    most = case.base("build_cost", tech).max() or _UPKEEP_MWH * max(
        abs(case.base("cost", other)).max() for other in case.technologies
    )
    for column in "fixed_cost", "existing_fixed_cost":
        if most and (value := getattr(tech, column)) > most:
            cause = (
                f"{tech.technology}'s {column} of {significant(value)} {case.currency} per "
                "kW-year is out of line with its other costs."
            )
            yield column, cause, "Check for a slip of 1,000 ×: per kW or per MW."


def branch_slips(case: Case, table: str, rows: dict[int, BranchRow]) -> Iterator[Problem]:
    for number, row in rows.items():
        what = f"{row.parameter} {row.technology}".strip()
        if abs(row.trend) >= _STEEP:
            cause = (
                f"A trend of {row.trend:g} changes {what} by {row.trend * 100:,g} % of its first "
                "year's value, every year."
            )
            remedy = f"For {row.trend:g} % a year, write {row.trend / 100:g} or {row.trend:g}%."
            yield Problem(cause, remedy, table, number, "trend")
        if row.level >= 10:
            cause = f"A level of {row.level:g} makes {what} {row.level:g} times as large."
            remedy = "A level multiplies: for a rise of 20 %, write 1.2 or +20%."
            yield Problem(cause, remedy, table, number, "level")
        if row.level != 1 and PARAMETERS[row.parameter].per_technology:
            owners = case.owners(row.parameter, row.technology)
            if not any(case.base(row.parameter, tech).any() for tech in owners):
                cause = f"A level multiplies {what}, which is 0, so it does nothing."
                yield Problem(cause, f"Give the case that {row.parameter}.", table, number, "level")


def setting_slips(case: Case, table: str) -> Iterator[Problem]:
    settings, is_free = case.settings, case.settings.reliability_standard is None
    if not is_free and (names := never_failing(case)):
        cause = "These never break down, so the plan looks more reliable than it is: "
        remedy = "Give each an outage_rate and a unit_size."
        yield Problem(f"{cause}{', '.join(names)}.", remedy, "technologies", None, "outage_rate")
    if not is_free and (settings.reliability_from or 0) > case.last_year:
        cause = f"reliability_from is after {case.last_year}, so the standard never holds."
        yield Problem(cause, "Give an earlier year, or clear it.", table)
    own, given = 1 / peak_ratio(case), settings.load_factor or 0
    if given and settings.reserve_margin is not None and abs(given / own - 1) > _SAME_PEAK:
        cause = f"load_factor is {given:g}, but that of the hours is {significant(own, 2)}."
        yield Problem(cause, "Clear it, so that the reserve is on the peak of the hours.", table)
    for name, lacks, what in (
        ("reserve_shortfall_cost", settings.reserve_margin is None and is_free, "reserve_margin"),
        ("reliability_measure", is_free, "reliability_standard"),
        ("reliability_from", is_free, "reliability_standard"),
        ("excess_emission_cost", not case.series("emission_cap"), "emission_cap"),
        ("clean_shortfall_cost", not case.series("clean_share"), "clean_share"),
        ("max_variable_share", not any(t.variable for t in case.technologies), "variable plant"),
    ):
        if lacks and _is_set(settings, name):
            cause = f"{name} has no effect: the case has no {what}."
            yield Problem(cause, "Add that, or clear this setting.", table)
    for name, most in (
        ("reserve_margin", 2),
        ("discount_rate", _STEEP),
        ("interest_rate", _STEEP),
        ("demand_growth", _STEEP),
    ):
        if abs(value := getattr(settings, name) or 0) >= most:
            cause = f"{name} is {value:g}, which is {value * 100:,g} %."
            yield Problem(cause, f"For {value:g} %, write {value / 100:g}.", table)
