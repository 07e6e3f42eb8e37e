"""Questions about the world."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...case.case import Case
from ...case.parameters import PARAMETERS
from ...case.plants import NO_FUEL, fuel_of, fuel_text, fuel_unit, kinds, priced_fuels
from ...case.schema import Floats, Spec, Technology
from ...case.tree import with_whole_shares
from ...case.units import FUEL_PRICE, HOURS_PER_YEAR, megawatts, significant
from ...weather.hours import matching_column, may_follow_weather
from . import fields
from .edits import (
    SOURCE,
    by_chance,
    free_name,
    named,
    with_cost_spread,
    with_path,
    without_branches,
)
from .question import Answers, Field, Question, chance_text, share_text

_NOTICE_YEARS = 3  # over which a large load grows, once it is known to come
_DEARER = 1.4  # times a fuel's mean price, at which its card starts
_ALL_ZONES = "As the case shares it out"
_ROOF_YIELD = 0.8  # of a solar farm's
_ROOF_AVAILABILITY = 0.15  # where the case has no solar farm


def _replaced(case: Case, a: Answers, parameter: str, what: str) -> str:
    branches = any(row.parameter == parameter for row in case.branches)
    if a["adds"] or not case.series(parameter):
        return ""
    return f"{what} and its branches" if branches else what


def _instead(case: Case, a: Answers, parameter: str) -> str:
    where = "on top of" if a["adds"] else "in place of"
    return f", {where} the case's own" if case.series(parameter) else ""


def _target(case: Case, a: Answers, parameter: str) -> str:
    """The row that a card sets."""
    return PARAMETERS[parameter].plus if a["adds"] and case.series(parameter) else parameter


def _load_known(case: Case, a: Answers) -> int:
    return min(max(a["year"] - _NOTICE_YEARS + 1, case.first_year + 1), a["year"])


def _own_load(case: Case) -> str:
    return megawatts(float(case.base("large_load").max()) / HOURS_PER_YEAR)


def _in_zone(a: Answers) -> str:
    return "" if a["zone"] == _ALL_ZONES else f" in {a['zone']}"


def _load(case: Case, a: Answers) -> Case:
    known, row = _load_known(case, a), _target(case, a, "large_load")
    path = np.interp(case.years, [known - 1, a["year"]], [0, a["mw"] * HOURS_PER_YEAR])
    if a["zone"] != _ALL_ZONES:
        shares: list[Any] = [{f"{row}_share": float(z.zone == a["zone"])} for z in case.zones]
        zones = (replace(zone, **share) for zone, share in zip(case.zones, shares, strict=True))
        case = replace(case, zones=tuple(zones))
    return by_chance(case, row, path, known, a["chance"], "new load")


LOAD = Question(
    "What if more data centres come?",
    "New large load",
    "Load that is flat around the clock. It grows over three years, and then stays.",
    {
        "mw": fields.size(
            "Size", "Its average power once it is all there.", 0.1, lenient=lambda c, a: 0
        ),
        "year": fields.deadline("By", "The year in which it is all there.", 0.4),
        "chance": fields.chance("That it comes at all.", 0.5),
        "zone": replace(
            fields.choice(
                "Zone", "Where it connects.", lambda c: [_ALL_ZONES, *(z.zone for z in c.zones)]
            ),
            is_used=lambda case, a: bool(case.zones),
        ),
        "adds": fields.adds("large_load"),
    },
    _load,
    lambda case, a: (
        f"{megawatts(a['mw'])} of new large load{_in_zone(a)} by {a['year']}"
        f"{chance_text(a['chance'])}{_instead(case, a, 'large_load')}"
    ),
    remark=lambda case, a: (
        f"Whether it comes is known in {_load_known(case, a)}." if 0 < a["chance"] < 1 else ""
    ),
    replaces=lambda case, a: _replaced(case, a, "large_load", f"{_own_load(case)} of large load"),
    undone=lambda case, a: {"mw": 0.0},
    against=lambda case, a: (
        _replaced(case, a, "large_load", "all") and "; against no large load at all"
    ),
    fresh=lambda case, a: {"adds": bool(case.series("large_load"))},
)


def _fuels(case: Case) -> list[str]:
    found = {fuel_of(case, tech) for tech in case.technologies} - {NO_FUEL}
    return sorted(found, key=lambda fuel: (fuel != "gas", fuel))


def _burners(case: Case, a: Answers) -> list[str]:
    return [tech.technology for tech in case.technologies if fuel_of(case, tech) == a["fuel"]]


def _is_priced(case: Case, a: Answers) -> bool:
    """A link from before fuels had prices has none, and moves the whole running cost."""
    return a["price"] is not None and a["fuel"] in priced_fuels(case)


def _own_price(case: Case, fuel: str) -> Floats:
    return case.base("fuel_price", case.owners("fuel_price", fuel)[0])


def _dearest_price(case: Case) -> float:
    return max((_own_price(case, fuel).max() for fuel in priced_fuels(case)), default=1.0)


def _fresh_price(case: Case, a: Answers) -> Answers:
    """A round figure in the planner's unit, well above the case's own."""
    if a["fuel"] not in priced_fuels(case):
        return {"price": None}
    size = FUEL_PRICE[fuel_unit(case)]
    price = float(f"{_DEARER * _own_price(case, a['fuel']).mean() / size:.2g}")
    return {"price": float(f"{(round(price) if price > 3 else price) * size:.12g}")}


def _fuel(case: Case, a: Answers) -> Case:
    is_due, fuel = case.years >= a["year"], a["fuel"]
    if _is_priced(case, a):
        path = np.where(is_due, a["price"], _own_price(case, fuel))
        (row,) = with_path(replace(case, yearly=()), "fuel_price", path, fuel).yearly
        points = tuple((year, price / FUEL_PRICE[fuel_unit(case)]) for year, price in row.points)
        case = case.with_series(replace(row, unit=fuel_unit(case), points=points))
        case = without_branches(case, lambda r: (r.parameter, r.technology) == ("fuel_price", fuel))
        return with_cost_spread(case, [fuel], fuel, a["spread"], a["year"], "fuel_price")
    burners, before = _burners(case, a), case
    for tech in (named(before, name) for name in burners):
        for parameter in ("cost", "cogeneration_cost")[: 1 + (tech.power_share is not None)]:
            more = before.base(parameter, tech) * a["change"] * is_due
            case = with_path(case, parameter, before.own(parameter, tech) + more, tech.technology)
    if a["spread"]:
        case = without_branches(case, lambda r: (r.parameter, r.technology) == ("fuel_price", fuel))
    return with_cost_spread(case, burners, fuel, a["spread"], a["year"])


def _fuel_words(case: Case, a: Answers) -> str:
    text = f"{a['fuel']} plants' running cost {share_text(a['change'], True)}"
    text = fuel_text(case, a["fuel"], a["price"]) if _is_priced(case, a) else text
    return f"{text} from {a['year']}" + (f", ±{share_text(a['spread'])}" if a["spread"] else "")


def _fuel_remark(case: Case, a: Answers) -> str:
    burners = _burners(case, a)
    is_branched = any(
        row.parameter in ("cost", "fuel_price") and row.technology in (*burners, a["fuel"])
        for row in case.branches
    )
    if _is_priced(case, a):
        own = fuel_text(case, a["fuel"], _own_price(case, a["fuel"])[a["year"] - case.first_year])
        text = f"In place of the case's {own} in {a['year']}"
        text += ", and its branches." if is_branched else "."
    else:
        text = f"It moves the running cost of {', '.join(burners)}."
        how = "are replaced" if a["spread"] else "come on top"
        if is_branched:
            text += f" The case's own branches for them {how}."
    if markets := [tech.technology for tech in case.technologies if tech.is_market]:
        follows = "follows it" if set(markets) & set(burners) else "stays: see Buy and sell"
        text += f" The market's price {follows}."
    return text


FUEL = Question(
    "What if gas, or another fuel, is dear?",
    "Fuel price",
    "Reaches each plant through its heat rate. Without one, the whole running cost moves.",
    {
        "fuel": fields.choice("Fuel", "As declared under Technologies, or else guessed.", _fuels),
        "price": Field(
            Spec("Price", "It stays level.", unit="{currency}/MMBtu", blank="none", minimum=0),
            lambda case: None,
            span=lambda case: fields.fuel_span(case, 3 * _dearest_price(case)),
            is_used=_is_priced,
        ),
        "change": fields.share(
            "Change",
            "Against the case's own running costs.",
            0.5,
            (-0.9, 3, 0.05),
            is_used=lambda case, a: not _is_priced(case, a),
        ),
        "year": fields.year("From", "The first year at the new price.", 0.01),
        "spread": fields.uncertainty(),
    },
    _fuel,
    _fuel_words,
    remark=_fuel_remark,
    fits=lambda case: bool(_fuels(case)),
    times=3,
    fresh=_fresh_price,
    restarts_with="fuel",
)


def _carbon(case: Case, a: Answers) -> Case:
    path, row = a["price"] * (case.years >= a["year"]), _target(case, a, "carbon_price")
    name = PARAMETERS[row].label.lower()
    return by_chance(case, row, path, a["year"], a["chance"], name)


CARBON = Question(
    "What does a carbon price do, if it comes?",
    "Carbon price",
    "Paid on every tonne of CO₂, and so part of the cost.",
    {
        "price": fields.price("Price", "It stays at this level.", "t", start=1, most=8),
        "year": fields.year("From", "The year in which it arrives, or is known not to.", 0.3),
        "chance": fields.chance("That it arrives at all."),
        "adds": fields.adds("carbon_price"),
    },
    _carbon,
    lambda case, a: (
        f"a carbon price of {significant(a['price'])} {case.currency}/t from "
        f"{a['year']}{chance_text(a['chance'])}{_instead(case, a, 'carbon_price')}"
    ),
    replaces=lambda case, a: _replaced(case, a, "carbon_price", "carbon price"),
    fresh=lambda case, a: {"adds": bool(case.series("carbon_price"))},
)


def _solar_farm(case: Case) -> Technology | None:
    kind = kinds(case)
    farms = (t for t in case.technologies if t.output == "power" and may_follow_weather(t))
    return next((t for t in farms if "solar" in kind[t.technology].lower()), None)


def _roof_yield(case: Case) -> float:
    farm = _solar_farm(case)
    if farm is None:
        return _ROOF_AVAILABILITY
    return round(_ROOF_YIELD * float(case.base("availability", farm)[0]), 4)


def _rooftops(case: Case, a: Answers) -> Case:
    farm = _solar_farm(case)
    roofs = Technology(
        technology="Rooftop solar",
        output="power",
        availability=_roof_yield(case),
        cost=a["tariff"],
        firm_share=farm.firm_share if farm else 0,
        variable=True,
        paid_if_unused=True,
        fuel=NO_FUEL,
        kind="Rooftop solar",
        source=SOURCE,
    )
    if case.hours:
        roofs = replace(
            roofs, profile=(farm and farm.profile) or matching_column(roofs, case.hours)
        )
    path = np.interp(case.years, [min(case.first_year, a["year"] - 1), a["year"]], [0, a["mw"]])
    shares = {zone.zone: zone.demand_share for zone in with_whole_shares(case.zones)} or {"": 1.0}
    for zone, share in shares.items():  # households are where the demand is
        if share:
            name = free_name(case, f"{roofs.technology} {zone}".strip())
            local = replace(roofs, technology=name, zone=zone)
            case = replace(case, technologies=(*case.technologies, local))
            case = with_path(case, "capacity", path * share, name)
    return case


def _has_sun(case: Case) -> bool:
    farm, probe = _solar_farm(case), Technology(technology="Solar", output="power")
    return not case.hours or bool((farm and farm.profile) or matching_column(probe, case.hours))


ROOFTOPS = Question(
    "What if households add solar?",
    "Rooftop solar",
    "Households pay for their own panels, and are paid for all that those could make.",
    {
        "mw": fields.size("Size", "It grows in a line from nothing in the first year.", 0.2),
        "year": fields.year("By", "The year in which it is all there.", 0.6),
        "tariff": fields.price(
            "Tariff", "Paid to households, used or not.", "MWh", start=1.5, most=8
        ),
    },
    _rooftops,
    lambda case, a: (
        f"{megawatts(a['mw'])} of rooftop solar by {a['year']}, paid "
        f"{significant(a['tariff'])} {case.currency}/MWh"
    ),
    remark=lambda case, a: (
        f"Rooftops are assumed to yield {share_text(_roof_yield(case))} of their size over a year."
    ),
    fits=_has_sun,
)


def buildable(case: Case) -> list[str]:
    return [tech.technology for tech in case.technologies if tech.block_size and tech.max_blocks]


def offered_plant(case: Case) -> list[Technology]:
    """The plants and stores that can be built."""
    techs = (named(case, name) for name in buildable(case))
    return [t for t in techs if not (t.component.is_link or t.is_demand_side)]


def _new_first(case: Case) -> list[str]:
    def is_old(name: str) -> bool:
        return not (named(case, name).is_store or "solar" in name.lower())

    return sorted(buildable(case), key=is_old)


def _trend(case: Case, a: Answers) -> Case:
    path = case.base("build_cost", named(case, a["technology"]))
    factor = (1 + a["change"]) ** (case.years - case.first_year)
    return with_path(case, "build_cost", path * factor, a["technology"])


def _trend_remark(case: Case, a: Answers) -> str:
    own, new = (
        c.base("build_cost", named(c, a["technology"]))[-1] for c in (case, _trend(case, a))
    )
    return f"In {case.last_year}: {new:,.0f} {case.currency}/kW, against the case's {own:,.0f}."


TREND = Question(
    "What if batteries or solar get cheaper?",
    "Build cost trend",
    "Compounds each year, on top of the case's own build costs.",
    {
        "technology": fields.choice("Technology", "Any that can be built.", _new_first),
        "change": fields.share(
            "Change", "Below 0 it gets cheaper.", -0.05, (-0.2, 0.1, 0.005), unit="fraction a year"
        ),
    },
    _trend,
    lambda case, a: f"the build cost of {a['technology']} {share_text(a['change'], True)} a year",
    remark=_trend_remark,
    fits=lambda case: bool(buildable(case)),
    times=3,
)
