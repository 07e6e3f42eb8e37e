"""Warnings about figures that are allowed but look wrong, most of them by a factor of 1,000."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from ...case.case import Case
from ...case.errors import Problem
from ...case.parameters import PARAMETERS
from ...case.schema import Technology, specs
from ...case.units import ENERGY, HOURS_PER_YEAR, MASS, amount, significant

_FAR = 200  # a ratio that is nearer to 1,000 than to any honest difference
_CHECK = "Check for a slip of 1,000 ×: {}."


def slips(case: Case) -> list[Problem]:
    checks = _sizes, _prices, _jumps, _reopenings, _unused, _idle_policy
    return [problem for check in checks for problem in check(case)]


def _sizes(case: Case) -> Iterator[Problem]:
    for parameter, output in ("demand", "power"), ("heat_demand", "heat"):
        need = (case.base(parameter) + case.base("large_load") * (output == "power")).max()
        techs = [t for t in case.technologies if t.output == output or t.power_share]
        techs = [tech for tech in techs if not (tech.is_line or tech.is_part)]
        existing = {t.technology: case.base("capacity", t).max() * HOURS_PER_YEAR for t in techs}
        supply = sum(existing.values())
        possible = supply + sum(t.block_size * t.max_blocks for t in techs) * HOURS_PER_YEAR
        if need and (supply > _FAR * need or 0 < possible < need / 50 or 0 < supply < need / _FAR):
            largest = max(existing, key=existing.__getitem__)
            yield Problem(
                f"{parameter} is {amount(need, ENERGY)} a year, while the existing plants could "
                f"make {amount(supply, ENERGY)} (the largest is {largest}).",
                _CHECK.format("MWh, GWh or TWh for demand; kW, MW or GW for capacity"),
                "yearly",
            )
        for tech in techs:
            if need and tech.block_size * HOURS_PER_YEAR > _FAR / 4 * need:
                cause = f"One block of {tech.technology} is many times all {parameter}."
                yield Problem(cause, _CHECK.format("kW for MW"), "technologies", None, "block_size")
    energy, cap = case.base("demand") + case.base("heat_demand"), case.base("emission_cap")
    capped = np.isfinite(cap) & (energy > 0)
    most = (cap[capped] / energy[capped]).max(initial=0)
    if most > 20 or 0 < most < 0.002:
        yield Problem(
            f"The CO₂ cap of {amount(cap[capped].max(), MASS)} is {significant(most)} t per MWh "
            "of demand; coal emits about 1.",
            _CHECK.format("t, kt or Mt"),
            "yearly",
        )


def _prices(case: Case) -> Iterator[Problem]:
    def peak(parameter: str) -> dict[str, float]:
        values = {t.technology: abs(case.base(parameter, t)).max() for t in case.technologies}
        return {name: value for name, value in values.items() if value}

    for name, rate in peak("emission_rate").items():
        if rate > 5:
            cause = f"{name} emits {significant(rate)} t/MWh; coal emits about 1."
            yield Problem(cause, _CHECK.format("kg for t"), "technologies", None, "emission_rate")
    # The currency may be any, so prices are judged against one another.
    # Wind, sun and lines are next to free, and markets have a check of their own.
    apart = [t.technology for t in case.technologies if t.variable or not t.is_plant]
    costs = {name: cost for name, cost in peak("cost").items() if name not in apart}
    parts = [t.technology for t in case.technologies if t.is_part]  # a kW of cavern may be cheap
    build_costs = {name: cost for name, cost in peak("build_cost").items() if name not in parts}
    if not costs:
        return
    # A kW of plant costs about as much as 50 MWh.
    prices = sorted([*costs.values(), *(cost / 50 for cost in build_costs.values())])
    usual = prices[(len(prices) - 1) // 3]
    for column, values, typical, hint in (
        ("cost", costs, usual, "per kWh or per MWh"),
        ("build_cost", build_costs, 50 * usual, "per kW or per MW"),
    ):
        for name, value in values.items():
            if not typical / (_FAR * 2) < value < typical * _FAR:
                cause = f"{name}'s {column} of {significant(value)} is out of line with the others."
                yield Problem(cause, _CHECK.format(hint), "technologies", None, column)


def _jumps(case: Case) -> Iterator[Problem]:
    for series in case.yearly:
        if PARAMETERS[series.parameter].history:
            continue
        for (_, before), (year, after) in pairwise(series.points):
            if before and after and not 1 / (2 * _FAR) < abs(after / before) < 2 * _FAR:
                what = f"{series.parameter} {series.technology}".strip()
                cause = f"{what} jumps from {significant(before)} to {significant(after)}."
                yield Problem(cause, _CHECK.format(series.unit), "yearly", None, str(year))
                break


def _reopenings(case: Case) -> Iterator[Problem]:
    for series in case.yearly:
        if series.parameter != "capacity":
            continue
        for ((_, first), (year, then)), (_, (later, last)) in pairwise(pairwise(series.points)):
            if first and not then and last:
                cause = (
                    f"{series.technology} closes in {year}, and then grows back to "
                    f"{significant(last, 6)} {series.unit} by {later}."
                )
                remedy = "To close it for good, clear the later years."
                yield Problem(cause, remedy, "yearly", None, str(later))


def _idle_policy(case: Case) -> Iterator[Problem]:
    techs = {tech.technology: tech for tech in case.technologies}
    trends = dict.fromkeys((row.parameter, row.technology) for row in case.branches if row.trend)
    for parameter, name in trends:
        owners = case.owners(parameter, name)
        is_own = PARAMETERS[parameter].per_technology
        if not any(case.base(parameter, tech if is_own else None)[0] for tech in owners):
            what = f"the first year's {parameter} {name}".strip()
            cause = f"A trend is a share of {what}, which is 0, so it does nothing."
            remedy = "Give its values by year in the yearly table, and a level here to scale them."
            yield Problem(cause, remedy, "branches", None, "trend")
    given = {row.parameter for row in case.yearly}
    for name in {row.parameter for row in case.branches} - given - {""}:
        if not PARAMETERS[name].per_technology:
            cause = f"A branch changes {name}, but the case has none."
            yield Problem(cause, f"Add a yearly row for {name}.", "branches", None, "parameter")
    for series in case.yearly:
        is_for_new = series.parameter in ("build_subsidy", "min_new_capacity", "max_new_capacity")
        if is_for_new and not techs[series.technology].block_size:
            cause = f"{series.technology} has a {series.parameter}, but cannot be built."
            remedy = "Give it a block_size, max_blocks and build_cost."
            yield Problem(cause, remedy, "yearly", None, "technology")
    for tech in case.technologies:
        frees_site = any(other.replaces == tech.technology for other in case.technologies)
        if tech.can_close and not (tech.existing_fixed_cost or tech.paid_if_unused or frees_site):
            cause = f"{tech.technology} can close, but costs nothing to keep, so it never will."
            yield Problem(cause, "Give its existing_fixed_cost.", "technologies", None, "can_close")


def _unused(case: Case) -> Iterator[Problem]:
    heaters = [tech.technology for tech in case.technologies if tech.output == "heat"]
    if heaters and case.series("heat_demand") is None:
        cause = f"There is no heat demand, so {', '.join(heaters)} will not be used."
        yield Problem(cause, "Add a row with the parameter heat_demand.", "yearly")
    columns = specs(Technology)
    for tech, row in product(case.technologies, case.yearly):
        name = row.parameter
        if row.technology != tech.technology or name not in columns:
            continue
        cell = getattr(tech, name)
        if cell != columns[name].default and not np.isclose(cell, case.own(name, tech)[0], 1e-3):
            cause = (
                f"{tech.technology}'s {significant(cell, 4)} is not used, because a yearly row "
                f"gives its {name}."
            )
            yield Problem(cause, "Change that row, or clear this cell.", "technologies", None, name)
    demand = case.series("demand") if case.settings.demand_growth is None else None
    if demand and demand.points[0][0] < demand.points[-1][0] < case.last_year:
        cause = f"Demand is given up to {demand.points[-1][0]}, and stays flat from then on."
        yield Problem(cause, f"Give a value for {case.last_year}.", "yearly")
    commit_until = case.settings.commit_until
    if commit_until is not None and commit_until < case.first_year:
        cause = f"commit_until ({commit_until}) is before the first year, so it commits nothing."
        yield Problem(cause, "Give a calendar year.", "settings")
