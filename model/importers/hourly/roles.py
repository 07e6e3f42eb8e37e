"""What a series measures, from its heading and from the file's publisher."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .content import ROLES, HourlySeries
from .times.timeline import words_of

UNIT = r"[kmg]?wh?"
_OTHER_THINGS = (
    r"\b(forecast\w*|prognose|day ahead|capacity(?! factor)|installed|price|cost|speed|direction"
    r"|temp\w*|irradian\w*|radiation|curtail\w*|error|flag|missing|imputed|balance|residual"
    r"|net load|pumped|storage|shed\w*|share|co2|emissions?|lmp|eur|usd|m s|m2)\b"
)
_ROLE_WORDS = {
    "heat_demand": r"\b(heat|heating|wärme\w*|varme\w*)\b",
    "wind": r"\bwind(power|kraft|energie)?\d*\b|\b(on|off)shore\b",
    "sun": r"\b(solar|sun|pv|photovoltai\w+)\d*\b",
    "demand": r"\b(load|demand|consumption|last|netzlast|verbrauch|demanda|consommation)\d*\b",
}
_TOTAL = r"\b(total|system|all|ercot)\b"
_EIA_CODES = {
    "D": "Demand",
    "DF": "Demand forecast",
    "NG": "Net generation",
    "TI": "Total interchange",
    "NG: SUN": "Solar",
    "NG: WND": "Wind",
    "NG: COL": "Coal",
    "NG: NG": "Natural gas",
    "NG: NUC": "Nuclear",
    "NG: OIL": "Petroleum",
    "NG: WAT": "Hydro",
    "NG: OTH": "Other",
    "Published D": "Published demand",
    "Adjusted D": "Adjusted demand",
}


@dataclass(frozen=True)
class Publisher:
    """What a known layout leaves unsaid.

    `role` and `unit` are those of every series whose heading matches `main`. `names` gives words
    for codes; where there are any, other columns are checks, and not series.
    """

    layout: str
    role: str = ""
    unit: str = ""
    main: str = ""
    zone: str = ""
    ending: bool | None = None
    names: dict[str, str] = field(default_factory=dict)


def publisher_of(headings: Sequence[str], titles: str, has_day_rows: bool) -> Publisher:
    words, titles = {words_of(heading) for heading in headings}, titles.lower()
    text = " | ".join(headings).lower()
    if {"coast", "ercot"} <= words:
        return Publisher("ERCOT's native load", "demand", "MW", zone="CPT", ending=True)
    if has_day_rows and {"fuel", "settlement type"} <= words:
        return Publisher("ERCOT's fuel mix", unit="MWh", zone="CPT")
    if {"ba", "utc time", "d"} <= words:
        codes = {h: _EIA_CODES[c] for h in headings for c in _EIA_CODES if c.lower() == h.lower()}
        return Publisher("EIA's hourly grid workbook", unit="MWh", ending=True, names=codes)
    if {"ba", "utc time"} <= words or {"region code", "timestamp hour ending"} <= words:
        return Publisher("EIA's hourly grid monitor", unit="MWh", ending=True)
    if "renewables.ninja" in titles:
        role = "wind" if "ninja wind" in titles else "sun" if re.search("solar|pv", titles) else ""
        return Publisher("Renewables.ninja", role, "kW" * ("kw" in titles), "electricity")
    if "pvwatts" in titles or "ac system output w" in words:
        return Publisher("NREL's PVWatts", "sun", main="ac system output")
    if re.search(r"actual total load|actual aggregated|\bmtu\b", text):
        return Publisher("ENTSO-E's transparency platform")
    if "utc timestamp" in words and re.search(r" (load|generation) actual", words_of(text)):
        return Publisher("Open Power System Data", unit="MW", main=r"actual|forecast|capacity")
    return Publisher("a table with a row for each day" if has_day_rows else "a table of times")


def role_of(heading: str, default: str) -> str:
    words = words_of(heading)
    if re.search(_OTHER_THINGS, words):
        return ""
    roles = [role for role, pattern in _ROLE_WORDS.items() if re.search(pattern, words)]
    if {"wind", "sun"} <= set(roles):
        return ""
    return roles[0] if roles else default


def unit_of(heading: str) -> str:
    if match := re.search(rf"(?<![^\W_])({UNIT})(?![^\W_]|/)", heading, re.IGNORECASE):
        unit = match[1].upper().replace("K", "k").replace("H", "h")
        if unit != "W" or re.search(r"[(\[]W[)\]]", heading):
            return "" if f"/{match[1]}" in heading else unit
    if re.search(r"\b(cf|capacity factor|profile|pu)\b", words_of(heading)):
        return "per MW"
    other = re.search(r"[(\[]([^()\[\]]{1,8})[)\]]$", heading)
    return other[1] if other else ""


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
        return one.region, role_of(words, ""), re.findall(r"o(?:n|ff)shore|\b\d\b", words)

    sizes = [s for s in series if re.search(r"capacity(?! factor)|installed", words_of(s.label))]

    def capacity(one: HourlySeries) -> str:
        if one.role not in ("wind", "sun") or one.unit == "per MW":
            return ""
        found = [s.label for s in sizes if fleet(s) == fleet(one) and s.unit in (one.unit, "")]
        return found[0] if len(found) == 1 else ""

    return [replace(one, capacity=capacity(one)) for one in series]


def best(series: Sequence[HourlySeries]) -> dict[str, str]:
    """The default for each role: the most complete, then a cleaned one, then the largest.

    There is none among regions that stand side by side, with no total.
    """

    def rank(one: HourlySeries) -> tuple[float, bool, bool, float]:
        words = words_of(one.label)
        return (
            round(float(np.isfinite(one.values).mean()), 1),
            bool(re.search(r"cleaned|adjusted|published", words)),
            words.replace(" ", "_") == one.role,
            float(np.nanmean(one.values)),
        )

    chosen = {}
    for role in ROLES:
        found = [s for s in series if s.role == role and np.nanmax(s.values) > 0]
        if not found:
            continue
        top = max(found, key=rank)
        others = {s.region for s in found if s.region and not s.region.startswith(top.region)}
        if not others or re.search(_TOTAL, words_of(top.region)):
            chosen[role] = top.label
    return chosen
