"""What a series measures, from its heading, and which series is the default for each role."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...tables.fuels import words_of
from ...tables.headings import BRACKETED
from ...tables.units import in_celsius, price_unit, unit_in
from .content import ROLES, HourlySeries, listed

# These are matched against `words_of` a heading, which has no capitals and no accents.
FORECAST = r"forecast|day ahead|prognos|previs|programada|予測|预测"
_OTHER_THINGS = (
    rf"{FORECAST}|\b(capacity(?! factor)|installed"
    r"|price|cost|speed|direction|temp\w*|irradian\w*|radiation|curtail\w*|error|flag|missing"
    r"|imputed|balance|residual\w*|net load|pumped|storage|shed\w*|share|change|co2|emissions?"
    r"|ga[sz]|lmp|eur|usd|m s|m2)\b"
)
_ROLE_WORDS = {
    "heat_demand": r"\b(heat|heating|(fern)?warme\w*|(fjern)?varme\w*|chaleur)\b",
    "wind": r"\b([wv]ind(power|gen\w*|kraft|energie)?|wnd|(on|off)shore|tuuli\w*|ruzgar)\d*\b"
    r"|eoli(en|c)|wiatr|風力|风电",
    "sun": r"\b(sun|pv|pvgr|sol(kraft|cell\w*)?|zon(ne\w+)?|aurinko\w*|gunes)\d*\b|solai?r"
    r"|[fh]otov?oltai|fotowolta|太陽光|光伏",
    "demand": r"\b((total|system|actual|grid|native)?load(mw)?|(netz|gesamt)?last|carico)\d*\b"
    r"|demand|consum[op]|consommation|\bcarga|verbrauch|verbruik|belasting|forbru[gk]|kulutus"
    r"|fabbisogno|zapotrzebowanie|spotreba|zatizeni|tuketim|需要|负荷",
}
_TEMPERATURE = r"\b(temp|temperatur[ae]?|t2m|dry ?bulb)\b"
_OTHER_TEMPERATURE = rf"{FORECAST}|\b(cell|module|panel|dew|wet|water|soil|sea|flag|error)\b"
_PRICE = (
    r"price|preis|\b(spot)?pris(er)?\b|\b(prix|precio|preco|prezzo|prijs|cena|hinta|fiyat\w*)\b"
    r"|\b(l?bmp|lmp|rrp|hoep|[sp]mp|mcp|pun|pld|elspot)\b|価格|プライス|电价"
)
# A part of a price, or the price of something else.
_OTHER_PRICE = (
    r"congestion|\b(loss(es)?|component|system energy|mcc|mlc|mce|mcl|mec|m?ghg|ga[sz]|coal"
    r"|oil|fuel|carbon|co2|eua|capacity|reserve|reg(up|dn|ulation)|spin\w*|volume|forecast"
    r"|predispatch)\b"
)
_LATER_MARKET = r"intraday|real ?time|\b(rt|rtm|imbalance|balancing)\b"
_QUALIFIER = r"(?<=\w) (in[ck]l\w*|ex[ck]l\w*|with|without|plus|mit|ohne)\b.*"
# A load that has more in it than the region's own use, or less.
_OTHER_LOAD = r"\b(in[ck]l\w*|with|plus|mit|market|tsd|net)\b|^(?!.*(ex[ck]l|without)).*export"
OPERATORS = r"rto|ercot|pjm[ew]?|caiso|miso|nyiso|nyca|isone|spp|ail"
_PART_OF_WIND = r"o(?:n|ff)shore|terrestre|en mer"
_CAPACITY = r"capacity(?! factor)|installed"
_WHOLE = 0.99  # of the hours: the rest can be filled
_LONGEST_UNIT = 8  # characters


def is_money(heading: str) -> bool:
    """Whether a heading or title names a price of any kind, or an amount of money per MWh."""
    is_rate = price_unit(heading)[0] and re.search(r"[kmg]wh", heading, re.IGNORECASE)
    return bool(is_rate or re.search(_PRICE, words_of(heading)))


def role_of(heading: str, default: str) -> str:
    words = re.sub(_QUALIFIER, "", words_of(heading))
    if is_money(heading):
        return "" if re.search(_OTHER_PRICE, words) else "price"
    if re.search(_TEMPERATURE, words) and not re.search(_OTHER_TEMPERATURE, words):
        return "temperature"
    # `% of load` is a share, and ENTSO-E's `Solar - Actual Consumption` is the plants' own use.
    if re.search(_OTHER_THINGS, words) or re.search(r"% of|- Actual Consumption", heading):
        return ""
    roles = [role for role, pattern in _ROLE_WORDS.items() if re.search(pattern, words)]
    if {"wind", "sun"} <= set(roles):
        return ""
    return roles[0] if roles else default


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
    """A temperature is optional, so one with faults or gaps must not stop an import."""
    if one.role != "temperature":
        return bool((one.values > 0).any())
    is_whole = not one.faults and np.isfinite(one.values).mean() > _WHOLE
    return is_whole and in_celsius(one.values, f"{one.label} {one.unit}") is not None


def defaults(series: Sequence[HourlySeries]) -> dict[str, str]:
    """For each role, the most complete series; then a cleaned one, the region's own, the largest.

    There is none among regions that stand side by side, with no total, nor among prices that
    differ in their area or currency.
    """

    def rank(one: HourlySeries) -> tuple[float, bool, bool, bool, float]:
        words = words_of(one.label)
        return (
            round(float(np.isfinite(one.values).mean()), 1),
            bool(re.search(r"cleaned|adjusted|published", words)),
            one.role != "demand" or not re.search(_OTHER_LOAD, words),
            words.replace(" ", "_") == one.role,
            float(np.nanmean(one.values)),
        )

    chosen = {}
    if len(prices := main_prices(series)) == 1:
        chosen["price"] = prices[0].label
    for role in ROLES[:-1]:
        if found := [s for s in series if s.role == role and _can_serve(s)]:
            top = max(found, key=rank)
            others = {s.region for s in found if s.region and not s.region.startswith(top.region)}
            whole = rf"\b(total|system|sistema|all|{OPERATORS})\b"
            if not others or re.search(whole, words_of(top.region)):
                chosen[role] = top.label
    return chosen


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
