"""What a series measures, from its heading, and which series is the default for each role."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...tables.fuels import words_of
from ...tables.headings import BRACKETED
from ...tables.matcher import Column, Role, size_between
from ...tables.units import in_celsius, price_unit, stated_unit, unit_in
from .content import ROLES, HourlySeries, listed

# These are matched against `words_of` a heading, which has no capitals and no accents.
FORECAST = r"forecast|day ahead|prognos|previs|programada|予測|预测"
OPERATORS = r"rto|ercot|pjm[ew]?|caiso|miso|nyiso|nyca|isone|spp|ail"
_NOT_POWER = (
    rf"\w*(?:{FORECAST})\w*|capacity(?! factor)|installed|price|cost|speed|direction|temp\w*"
    r"|irradian\w*|radiation|curtail\w*|error|flag|missing|imputed|balance|residual\w*|net load"
    r"|pumped|storage|shed\w*|share|change|co2|emissions?|ga[sz]|lmp|eur|usd|m s|m2"
)
_CLEANED = r"cleaned|adjusted|published"
_PART_OF_WIND = r"o(?:n|ff)shore|terrestre|en mer"
_OUTPUT = Role("", "", never=_NOT_POWER)
HOURLY = {
    role.name: role
    for role in (
        replace(
            _OUTPUT,
            name="heat_demand",
            label="the heat load",
            words=r"heat|heating|(fern)?warme\w*|(fjern)?varme\w*|chaleur",
            prefer=(_CLEANED, r"^heat demand$"),
        ),
        replace(
            _OUTPUT,
            name="wind",
            label="the wind",
            words=r"([wv]ind(power|gen\w*|kraft|energie)?|wnd|(on|off)shore|tuuli\w*|ruzgar)\d*"
            r"|\w*(eoli(en|c)|wiatr|風力|风电)\w*",
            prefer=(_CLEANED, rf"^(?!.*(?:{_PART_OF_WIND}))", "onshore|terrestre", "^wind$"),
        ),
        replace(
            _OUTPUT,
            name="sun",
            label="the sun",
            words=r"(sun|pv|pvgr|sol(kraft|cell\w*)?|zon(ne\w+)?|aurinko\w*|gunes)\d*"
            r"|\w*(solai?r|[fh]otov?oltai|fotowolta|太陽光|光伏)\w*",
            prefer=(_CLEANED, r"^(?!.*thermal)", "^(sun|solar)$"),
        ),
        replace(
            _OUTPUT,
            name="demand",
            label="the load",
            words=r"((total|system|actual|grid|native)?load(mw)?|(netz|gesamt)?last|carico)\d*|carga\w*"
            r"|\w*(demand|consum[op]|consommation|verbrauch|verbruik|belasting|forbru[gk]|kulutus"
            r"|fabbisogno|zapotrzebowanie|spotreba|zatizeni|tuketim|需要|负荷)\w*",
            prefer=(
                _CLEANED,
                # The region's own use, with no more in it and no less.
                r"^(?!.*\b(in[ck]l\w*|with|plus|mit|market|tsd|net)\b)(?!(?!.*(ex[ck]l|without)).*export)",
                r"^demand$",
                rf"\b(total\w*|system|sistema|national|all|{OPERATORS})\b",
            ),
        ),
        Role(
            "temperature",
            "the temperature",
            r"temp|temperatur[ae]?|t2m|dry ?bulb",
            never=rf"\w*(?:{FORECAST})\w*|cell|module|panel|dew|wet|water|soil|sea|flag|error",
            is_asked=False,
        ),
        Role(
            "price",
            "the price",
            r"\w*(price|preis|価格|プライス|电价)\w*|(spot)?pris(er)?|prix|precio|preco|prezzo|prijs|cena"
            r"|hinta|fiyat\w*|l?bmp|lmp|rrp|hoep|[sp]mp|mcp|pun|pld|elspot",
            # A part of a price, or the price of something else.
            never=r"\w*congestion\w*|loss(es)?|component|system energy|mcc|mlc|mce|mcl|mec"
            r"|m?ghg|ga[sz]"
            r"|coal|oil|fuel|carbon|co2|eua|capacity|reserve|reg(up|dn|ulation)|spin\w*|volume"
            r"|forecast|predispatch",
        ),
    )
}
_LATER_MARKET = r"intraday|real ?time|\b(rt|rtm|imbalance|balancing)\b"
_QUALIFIER = r"(?<=\w) (in[ck]l\w*|ex[ck]l\w*|with|without|plus|mit|ohne)\b.*"
_CAPACITY = r"capacity(?! factor)|installed"
_WHOLE = 0.99  # of the hours: the rest can be filled
_LONGEST_UNIT = 8  # characters


def is_money(heading: str) -> bool:
    """Whether a heading or title names a price of any kind, or an amount of money per MWh."""
    is_rate = price_unit(heading)[0] and re.search(r"[kmg]wh", heading, re.IGNORECASE)
    return bool(is_rate or re.search(rf"\b(?:{HOURLY['price'].words})\b", words_of(heading)))


def role_of(heading: str, default: str) -> str:
    """By the heading and its unit."""
    words = re.sub(_QUALIFIER, "", words_of(heading))
    if is_money(heading):
        return "" if HOURLY["price"].rules_out(words) else "price"
    if HOURLY["temperature"].is_named(words):
        return "temperature"
    unit = stated_unit(heading)[0]
    is_power = not unit or any(size_between(unit, each) for each in ("MW", "MWh", "pu"))
    # `% of load` is a share, and ENTSO-E's `Solar - Actual Consumption` is the plants' own use.
    if _OUTPUT.rules_out(words) or not is_power or re.search(r"% of|- Actual Consumption", heading):
        return ""
    roles = [name for name, role in HOURLY.items() if role.is_named(words)]
    return "" if {"wind", "sun"} <= set(roles) else next(iter(roles), default)


def is_bare(heading: str) -> bool:
    """Whether a heading, such as `value`, `MW` or `RTO`, does not say what it measures."""
    empty = rf"value|column|\d+|power|energy|total|actual|[kmg]?wh?|\w+watt\w*|{OPERATORS}"
    return all(re.fullmatch(empty, word) for word in words_of(heading).split())


def unit_of(heading: str) -> str:
    """A unit of power or energy, `per MW`, or any other that ends the heading in brackets."""
    if unit := unit_in(heading):
        return unit
    if re.search(r"\b(cf|capacity factor|profile|pu)\b", words_of(heading)):
        return "per MW"
    other = BRACKETED.fullmatch(heading)
    return other[2] if other and len(other[2]) <= _LONGEST_UNIT else ""


def region_of(label: str) -> str:
    """A code that is the whole heading, leads it (`DE_LU_load`) or ends it (`BZN|DE-LU`)."""
    match = (
        re.fullmatch(r"([A-Z]{2,6})", label)
        or re.match(r"([A-Z]{2}(?:_\w+?)??)_(?:load|solar|wind|price|heat)", label)
        or re.search(r"\b(?:BZN|CTA|CTY)\|(\S+)", label)
    )
    return match[1] if match and not role_of(match[1], "") and not unit_of(match[1]) else ""


def with_capacities(series: Sequence[HourlySeries]) -> list[HourlySeries]:
    """Wind and sun in MW, each with the column that has its fleet's capacity."""

    def fleet(one: HourlySeries) -> tuple[str, str, list[str]]:
        words = re.sub(r"capacity|installed", "", words_of(one.label))
        return one.region, role_of(words, ""), re.findall(rf"{_PART_OF_WIND}|\b\d\b", words)

    sizes = [s for s in series if re.search(_CAPACITY, words_of(s.label)) and "%" not in s.label]

    def capacity(one: HourlySeries) -> str:
        if one.role not in ("wind", "sun") or one.unit == "per MW":
            return ""
        alike = (s for s in sizes if len({s.unit, one.unit} - {""}) < 2)
        found = [s.label for s in alike if fleet(s) == fleet(one)]
        return found[0] if len(found) == 1 else ""

    return [replace(one, capacity=capacity(one)) for one in series]


def _can_serve(one: HourlySeries) -> bool:
    """Whether its values agree with its role. A temperature is optional, so one with faults or gaps
    must not stop an import."""
    values = one.values[np.isfinite(one.values)]
    if one.role == "temperature":
        is_whole = not one.faults and len(values) > _WHOLE * len(one.values)
        return is_whole and in_celsius(one.values, f"{one.label} {one.unit}") is not None
    return bool((values > 0).sum() > len(values) / 2 * (one.role == "demand"))


def defaults(series: Sequence[HourlySeries]) -> tuple[dict[str, str], dict[str, list[str]]]:
    """For each role the series that is taken, or else those that are asked about.

    Of the most complete, it is the sum of the others, or else the one that the role prefers. Among
    prices that differ in their area or currency there is neither.
    """
    chosen, asked = {}, {}
    if len(prices := main_prices(series)) == 1:
        chosen["price"] = prices[0].label
    for name in ROLES[:-1]:
        if not (found := [s for s in series if s.role == name and _can_serve(s)]):
            continue
        filled = [np.isfinite(s.values).mean().round(1) for s in found]
        found = [s for s, share in zip(found, filled, strict=True) if share == max(filled)]
        means = np.array([np.nanmean(s.values) for s in found])
        if len(found) > 2 and math.isclose(2 * means.max(), means.sum(), rel_tol=0.01):
            found = [found[means.argmax()]]
        best = HOURLY[name].best([Column(s.label, {0: s.values.tobytes()}) for s in found])
        if best[1:] and HOURLY[name].is_asked:
            asked[name] = [column.heading for column in best]
        else:
            chosen[name] = best[0].heading
    return chosen, asked


def main_prices(series: Sequence[HourlySeries]) -> list[HourlySeries]:
    """The day-ahead prices, or failing those any."""
    prices = [s for s in series if s.role == "price" and np.isfinite(s.values).any()]
    return [s for s in prices if not re.search(_LATER_MARKET, words_of(s.label))] or prices


def with_rivals(one: HourlySeries, series: Sequence[HourlySeries]) -> HourlySeries:
    """A default, with a warning that names the series that could have been taken in its place."""

    def is_rival(other: HourlySeries) -> bool:
        is_part = [bool(re.search(_PART_OF_WIND, words_of(s.label))) for s in (other, one)]
        return (
            other.role == one.role
            and (other.region == one.region or not (other.region and one.region))
            and is_part != [True, False]  # offshore wind is no rival to all wind
            and (one.role == "demand" or other.unit == one.unit)
            and bool((other.values > 0).any())
            and not np.array_equal(other.values, one.values, equal_nan=True)
        )

    def described(s: HourlySeries) -> str:
        return f"'{s.label}' (mean {np.nanmean(s.values):,.5g})"

    if not (rivals := [described(other) for other in series if is_rival(other)]):
        return one
    warning = (
        f"{described(one)} was taken as the {one.role.replace('_', ' ')}, but there is also "
        f"{listed(rivals, 6)}. To use another, choose that series."
    )
    return replace(one, warnings=(warning,))
