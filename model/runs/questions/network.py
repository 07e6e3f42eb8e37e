"""Questions about markets and lines."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ...case.case import Case
from ...case.hours import PRICE
from ...case.lines import (
    LINE_KINDS,
    LONGEST_KM,
    MARKET_RATE,
    USUAL_KM,
    main_zone,
    market_price,
    new_line,
    new_market,
    usual_impact,
    usual_size,
)
from ...case.schema import Floats, Spec, Technology, specs
from ...case.units import megawatts, significant
from ...weather.hours import with_price
from . import fields
from .edits import free_name, markets, named, with_cost_spread, with_path
from .question import Answers, Field, Question, mean_load, share_text, up_to

_BUILD, _OFFER, _REFUSE = "build it", "let the plan choose", "refuse it"


def _sizes(case: Case) -> Floats:
    return np.array([case.base("capacity", tech).max() for tech in markets(case)])


def _own(case: Case, column: str) -> float:
    """The mean over the case's own markets, by their MW, of the first year's cost or a column."""
    values = [
        case.base(column, t)[0] if column == "cost" else getattr(t, column) for t in markets(case)
    ]
    return round(float(np.average(values, weights=_sizes(case) + (not _sizes(case).any()))), 2)


def _usual_price(case: Case) -> float:
    return _own(case, "cost") if markets(case) else round(market_price(case), 2)


def _rescaled(case: Case, a: Answers) -> Case:
    """The case's own markets move together. One more at another price would trade with them."""
    sizes, price, firm = _sizes(case), _own(case, "cost"), _own(case, "firm_share")
    factor = a["price"] / (price or 1)
    for tech in markets(case):
        path = case.base("capacity", tech) / sizes.sum() if sizes.any() else 1 / len(sizes)
        case = with_path(
            case, "capacity", np.ones(len(case.years)) * path * a["mw"], tech.technology
        )
        cost = case.own("cost", tech) * factor if price else 0 * case.years + a["price"]
        case = with_path(case, "cost", cost, tech.technology)

    def moved(tech: Technology) -> Technology:
        tech = replace(tech, heat_rate=tech.heat_rate * factor)
        if a["impact"] != _own(case, "price_impact"):
            tech = replace(tech, price_impact=a["impact"])
        return replace(tech, firm_share=a["firm"]) if a["firm"] != firm else tech

    techs = (moved(tech) if tech.is_market else tech for tech in case.technologies)
    return replace(case, technologies=tuple(techs))


def _trade(case: Case, a: Answers) -> Case:
    if markets(case):
        case = _rescaled(case, a)
    else:
        case = with_price(case)
        market = new_market(case, a["mw"], a["price"], a["zone"] if case.zones else "")
        name = free_name(case, market.technology)
        market = replace(
            market,
            technology=name,
            firm_share=a["firm"],
            emission_rate=a["rate"],
            price_impact=a["impact"],
        )
        case = replace(case, technologies=(*case.technologies, market))
    names = [tech.technology for tech in markets(case)]
    return with_cost_spread(case, names, "market", a["spread"], a["year"])


def _trade_text(case: Case, a: Answers) -> str:
    text = f"a market of {megawatts(a['mw'])} at {significant(a['price'])} {case.currency}/MWh"
    if a["spread"]:
        text += f" ±{share_text(a['spread'])} from {a['year']}"
    if case.zones and not markets(case):
        text += f" in {a['zone']}"
    if a["firm"]:
        text += f", {share_text(a['firm'])} of it relied on"
    return f"{text}, in place of the case's own" if markets(case) else text


def _trade_remark(case: Case, a: Answers) -> str:
    hours = with_price(case).hours
    if own := markets(case):
        text = f"It scales the case's own: {', '.join(tech.technology for tech in own)}."
    elif hours is None:
        text = "The case has no hours, so the price is the same all year."
    elif hours.has_synthetic_price:
        text = "The hourly price is synthetic, and its mean starts at what your fuel costs. "
        text += "Add a real one under Data, Hours."
    else:
        text = f"The price follows the case's hourly column '{PRICE}'."
    if case.settings.reserve_margin is None:
        text += " The plan may buy up to the connection in any hour, whatever is relied on."
    moves = "The price impact is assumed." if a["impact"] else "Trade does not move the price."
    return f"{text} {moves}"


def _by_load(case: Case) -> list[str]:
    return sorted((zone.zone for zone in case.zones), key=lambda name: name != main_zone(case))


TRADE = Question(
    "Would buying and selling be cheaper?",
    "Buy and sell",
    "A connection to the neighbours' market, for as much each way, from the first year.",
    {
        "mw": Field(
            Spec("Connection", "The most that can be bought, or sold.", unit="MW", minimum=0),
            lambda case: float(_sizes(case).sum()) or usual_size(case),
            span=lambda case: up_to(max(mean_load(case), 2 * _sizes(case).sum())),
        ),
        "price": Field(
            Spec("Mean price", "Without any carbon price.", unit="{currency}/MWh", minimum=0),
            _usual_price,
            span=lambda case: up_to(3 * _usual_price(case)),
        ),
        "impact": Field(
            Spec(
                "Price impact",
                specs(Technology)["price_impact"].help,
                unit="{currency}/MWh",
                minimum=0,
            ),
            lambda case: _own(case, "price_impact") if markets(case) else 0.0,
            span=lambda case: up_to(2 * _usual_price(case)),
        ),
        "spread": fields.uncertainty(),
        "year": fields.year(
            "Known in",
            "The first year at either price.",
            0.2,
            is_used=lambda c, a: bool(a["spread"]),
        ),
        "firm": replace(
            fields.share(
                "Relied on",
                "The share that counts towards the reserve margin, and as plants break down.",
                0.0,
            ),
            start=lambda case: _own(case, "firm_share") if markets(case) else 0.0,
        ),
        "rate": Field(
            Spec(
                "CO₂ of purchases",
                "It counts in the cap. Gas is about 0.4.",
                unit="t/MWh",
                minimum=0,
            ),
            lambda case: MARKET_RATE,
            span=lambda case: (0.0, 1.0, 0.05),
            is_used=lambda case, a: not markets(case),
        ),
        "zone": replace(
            fields.choice("Zone", "Where it connects.", lambda case: _by_load(case) or [""]),
            is_used=lambda case, a: bool(case.zones) and not markets(case),
        ),
    },
    _trade,
    _trade_text,
    remark=_trade_remark,
    fresh=lambda case, a: {} if markets(case) else {"impact": usual_impact(a["price"])},
)


def _routes(case: Case) -> dict[str, tuple[str, str]]:
    return {f"New: {a}–{b}": (a, b) for a, b in combinations(_by_load(case), 2)}


def _offered(case: Case) -> list[Technology]:
    return [t for t in case.technologies if t.is_line and t.block_size and t.max_blocks]


def _is_new(case: Case, a: Answers) -> bool:
    return a["line"] in _routes(case)


def _line_of(case: Case, a: Answers) -> Technology:
    if not _is_new(case, a):
        return named(case, a["line"])
    line = new_line(*_routes(case)[a["line"]], a["mw"], a["km"], a["kind"], case.currency)
    return replace(line, technology=free_name(case, f"New {line.technology}"))


def _line(case: Case, a: Answers) -> Case:
    line = _line_of(case, a)
    if _is_new(case, a):
        if a["rule"] == _BUILD:
            line = replace(line, lead_time=min(line.lead_time, a["year"] - case.first_year))
        case = replace(case, technologies=(*case.technologies, line))
    if a["rule"] == _REFUSE:
        return with_path(case, "max_new_capacity", np.zeros(len(case.years)), line.technology)
    least = line.block_size * (case.years >= a["year"])
    least = np.maximum(case.base("min_new_capacity", line), least)
    return (
        with_path(case, "min_new_capacity", least, line.technology) if a["rule"] == _BUILD else case
    )


def _line_text(case: Case, a: Answers) -> str:
    what = f"new {a['line']}"
    if _is_new(case, a):
        ends = "–".join(_routes(case)[a["line"]])
        what = f"new line {ends} of {megawatts(a['mw'])} and {a['km']:,} km, {a['kind']},"
    return {
        _BUILD: f"a {what} built by {a['year']}",
        _OFFER: f"a {what} on offer",
        _REFUSE: f"no {what.rstrip(',')}",
    }[a["rule"]]


def _line_remark(case: Case, a: Answers) -> str:
    line = _line_of(case, a)
    cost = significant(line.block_size * case.base("build_cost", line)[0] / 1000)
    text = (
        f"{megawatts(line.block_size)} cost {cost} million {case.currency}, lose "
        f"{share_text(1 - line.efficiency)} and take {line.lead_time} years."
    )
    if not _is_new(case, a):
        return text
    if a["rule"] == _BUILD and a["year"] < case.first_year + line.lead_time:
        text += " To be there in time, it must be under way already."
    dollars = "" if case.currency in ("USD", "EUR") else " Its cost is in US dollars, unconverted."
    return f"{text} These are catalogue figures.{dollars}"


def _line_year(case: Case) -> int:
    usual = max(kind.least_lead_time for kind in LINE_KINDS.values())
    return min(
        case.first_year + max((t.lead_time for t in _offered(case)), default=usual), case.last_year
    )


LINE = Question(
    "Build a line between zones, or refuse one?",
    "Build or refuse a line",
    "One that the case offers, or a new one with catalogue figures for its length.",
    {
        "line": fields.choice(
            "Line",
            "The case's own, and then a new one for each pair of zones.",
            lambda case: [*(tech.technology for tech in _offered(case)), *_routes(case)],
        ),
        "rule": fields.choice(
            "Rule", "Refusing keeps what exists.", lambda c: [_BUILD, _OFFER, _REFUSE]
        ),
        "mw": replace(
            fields.size("Size", "What it sends either way.", 0, is_used=_is_new), start=usual_size
        ),
        "km": Field(
            Spec("Length", "Of its route.", "whole", "km", minimum=1, maximum=LONGEST_KM),
            lambda case: USUAL_KM,
            span=lambda case: (10, 2000, 10),
            is_used=_is_new,
        ),
        "kind": replace(
            fields.choice("Kind", "HVDC includes its converters.", lambda case: list(LINE_KINDS)),
            is_used=_is_new,
        ),
        "year": replace(
            fields.deadline("By", "The year in which it must serve.", 0),
            start=_line_year,
            is_used=lambda case, a: a["rule"] == _BUILD,
        ),
    },
    _line,
    _line_text,
    remark=_line_remark,
    fits=lambda case: len(case.zones) > 1,
    times=3,
)
