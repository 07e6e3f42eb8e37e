"""Units in their usual spellings, and what they come to in the model's own."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from ..case.schema import Floats
from ..case.units import HOURS_PER_YEAR
from ..case.values import Ambiguous, BadValue

_BTU = 1055.05585262 / 3.6e9  # MWh
_MOST_DEGREES = 60  # °C either way: no inhabited place has had more
_POUND = 0.45359237e-3  # t
_PREFIXES = {"k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
_SCALES = {
    **dict.fromkeys(("thousand", "k"), 1e3),
    **dict.fromkeys(("million", "m", "mm", "mn", "mio", "mln", "mill"), 1e6),
    **dict.fromkeys(("billion", "b", "bn", "mrd"), 1e9),
    "trillion": 1e12,
}
# Each kind's units, with their size in the model's. Heat is energy that may be that of the fuel.
_SIZES: dict[str, dict[str, float]] = {
    "energy": {"wh": 1e-6, **{f"{p}wh": size / 1e6 for p, size in _PREFIXES.items()}},
    "heat": {
        **{f"{p}j": size / 3.6e9 for p, size in (_PREFIXES | {"p": 1e15, "e": 1e18}).items()},
        "btu": _BTU,
        "kbtu": 1e3 * _BTU,
        "mmbtu": 1e6 * _BTU,
        "tbtu": 1e12 * _BTU,
        "therm": 1e5 * _BTU,
        "dth": 1e6 * _BTU,
        "dekatherm": 1e6 * _BTU,
        "quad": 1e15 * _BTU,
        "toe": 11.63,
        "ktoe": 11.63e3,
        "mtoe": 11.63e6,
        "gcal": 1.163,
    },
    "power": {"w": 1e-6, **{f"{p}w": size / 1e6 for p, size in _PREFIXES.items()}},
    "mass": {
        "g": 1e-6,
        "gram": 1e-6,
        "kg": 1e-3,
        "lb": _POUND,
        "pound": _POUND,
        "t": 1,
        "ton": 1,
        "kt": 1e3,
        "kton": 1e3,
        "mt": 1e6,
        "mton": 1e6,
        "gt": 1e9,
        "mmt": 1e6,
        "shortton": 2000 * _POUND,
        "st": 2000 * _POUND,
        "longton": 2240 * _POUND,
        "tc": 44 / 12,
        "ktc": 44e3 / 12,
        "mtc": 44e6 / 12,
    },
    "share": {"fraction": 1, "share": 1, "ratio": 1, "pu": 1, "factor": 1, "x": 1, "%": 0.01},
    "time": {
        **dict.fromkeys(("year", "yr", "y", "a", "annum"), 1.0),
        **dict.fromkeys(("month", "mo"), 1 / 12),
        **dict.fromkeys(("hour", "hr", "h"), 1 / HOURS_PER_YEAR),
        **dict.fromkeys(("minute", "min"), 1 / HOURS_PER_YEAR / 60),
        "day": 1 / 365,
    },
    "count": dict.fromkeys(("block", "unit", "number", "count"), 1.0),
    "money": {"cent": 0.01, "ct": 0.01, "c": 0.01, "¢": 0.01, "p": 0.01, "pence": 0.01, "øre": 0.01}
    | {"money": 1, "currency": 1, "mills": 0.001},
}
_WORDS = {word: (kind, size) for kind, sizes in _SIZES.items() for word, size in sizes.items()}
_CODES = (
    "usd|eur|gbp|dkk|sek|nok|isk|chf|pln|czk|huf|ron|cad|aud|nzd|jpy|cny|rmb|inr|krw|brl|mxn|clp|"
    "zar|sgd|hkd|idr|php|thb|vnd|ngn|kes|aed|sar|try|uah|cop|ars|rub|twd|myr|pkr|egp|ils|bgn|kzt"
)
_MONEY = re.compile(rf"(?:\b(?:us|a|c|nz))?\$|[€£¥₹]|(?:{_CODES}|dollars?|euros?|kr)(?![a-z])")
_SIGNS = {"€": "eur", "euro": "eur", "£": "gbp", "us$": "usd", "dollar": "$", "₹": "inr"}
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"per ?cent(age)?|\bpct\b", "%"),
        (r"\bp\.u\.?|\b0 ?[-–] ?1\b", "pu"),
        (r"\bp\. ?a\b\.?|\bpa\b|\ba year\b|\bannual(ly)?\b|\byearly\b", "/year"),
        (r"co2[ -]?(eq(uivalents?|uiv)?|e)?", " "),
        (r"\b(19|20)\d\d(?!\d)|\b(of|in|real|nominal|net|gross|ac|electric|thermal|output)\b", " "),
        (r"['’]?\b(1[, ]?)?000s?\b", " thousand "),
        (r"kilo ?", "k"),
        (r"mega ?tons?\b", "million ton"),
        (r"mega ?(tonnes?|t)\b", "million t"),
        (r"mega ?", "m"),
        (r"giga ?", "g"),
        (r"tera ?", "t"),
        (r"peta ?", "p"),
        (r"watts?[ -]?hours?", "wh"),
        (r"watts?", "w"),
        (r"joules?", "j"),
        (r"kgram", "kg"),
        (r"metric[ -]ton(ne)?s?|tonnes?", "t"),
        (r"\b([km]?t) +(c|carbon)\b", r"\1c"),
        (r"\b(short|us)[ -]tons?", "shortton"),
        (r"\blong[ -]tons?", "longton"),
        (r"\b([kmgt]wh?)[ (-]?(el?|th?|ac|p)\b", r"\1"),
        (r"\b(?:average|avg\.?|mean) ?([kmg]w)\b|\ba([kmg]w)\b", r"\1\2 year"),
        (r"\b([kmg]w) ?(?:average|avg|a|yr|y)\b", r"\1 year"),
        (r"\bper(?=[kmg]w|t\b|\b)", "/"),
        (r"%", " % "),
    )
]
# Power or energy within a longer text. Watts alone count only in brackets: W is also a name.
_NAMED = re.compile(
    r"(?<![a-z])(?:(?:thousand|million|billion) ?)?"
    r"(?:[kmgt]w(?:h|el?|p|ac|dc)?|(?:kilo|mega|giga|tera)[ -]?watts?(?:[ -]?hours?)?|wh)(?![a-z])"
    r"(?: h(?:ours?)?\b|-h(?:ours?)?\b)?|(?<=[(\[])w(?=[)\]])"
)
_RATE = re.compile(
    r"(?:\b(?:short|metric) )?[\w$€£¢]+(?: ?co2e?)?(?: ?/ ?| per )\w+(?:[-/ ](?:yr|year)\b)?"
)
_PER = re.compile(r"(/|\bper )\s*$")
_SPELLINGS = ("W", "kW", "MW", "GW", "TW", "Wh", "kWh", "MWh", "GWh", "TWh")


@dataclass(frozen=True)
class Unit:
    """`size` × the model's units of `above` ÷ those of `below`. `doubt` is a cause and a remedy."""

    size: float
    above: tuple[str, ...]
    below: tuple[str, ...]
    doubt: tuple[str, str] | None = None


def currency_in(text: str) -> str:
    """The currency that a text names, as a lower-case code where it tells which."""
    found = _MONEY.search(text.lower())
    name = re.sub(r"(?<=dollar)s|(?<=euro)s", "", found[0]) if found else ""
    return _SIGNS.get(name, name)


def price_unit(text: str) -> tuple[str, float]:
    """The currency that a heading names, if any, and what turns its prices into that per MWh."""
    plain = re.sub(r"(?<=[a-z]{2})(?=[A-Z]{3})", " ", unicodedata.normalize("NFKC", text)).lower()
    words = re.findall(r"(?:\b(?:us|a|c|nz))?\$|[€£¥₹¢]|[^\W\d_]+", plain.replace("円", " jpy "))
    currency = next((currency_in(word) for word in words if _MONEY.fullmatch(word)), "")
    words = [word.removesuffix("s") if word == "cents" else word for word in words if word != "per"]
    for money, energy in pairwise(words):
        size = _SIZES["money"].get(money.replace("ö", "ø"), 1.0 * bool(_MONEY.fullmatch(money)))
        if (per := re.fullmatch(r"([kmg]wh)[re]?", energy)) and (size or "/" in plain):
            return currency, float(f"{(size or 1) / _SIZES['energy'][per[1]]:.12g}")
    return currency, 1.0


def same_currency(one: str, other: str) -> bool:
    """Whether two results of `currency_in` can be one currency."""
    for sign, code in (one, other), (other, one):
        if sign.endswith("$") and (code.endswith(("d", "$")) or code in ("mxn", "clp", "brl")):
            return True
        if code in {"kr": ("dkk", "sek", "nok", "isk"), "¥": ("jpy", "cny", "rmb")}.get(sign, ()):
            return True
    return one == other


@lru_cache(maxsize=1024)
def unit_of(text: str) -> Unit | None:
    """The unit that a text spells, if any."""
    if len(text) > 60:
        return None
    plain = _MONEY.sub(" money ", unicodedata.normalize("NFKC", text).lower().replace("_", " "))
    for pattern, replacement in _REWRITES:
        plain = pattern.sub(replacement, plain)
    size, sides = 1.0, (list[str](), list[str]())
    parts = [re.findall(r"[^\s()\[\].,*·-]+", part) for part in plain.split("/")]
    if not any(parts):
        return None
    for position, words in enumerate(parts):
        for word in words:
            word = word if word in _WORDS else word.removesuffix("s") or word
            if word not in _WORDS and word not in _SCALES:
                return None
            kind, factor = _WORDS.get(word) or ("", _SCALES[word])
            size = size / factor if position else size * factor
            if kind and not (kind == "money" and kind in sides[bool(position)]):
                sides[bool(position)].append(kind)
    unit = Unit(size, tuple(sorted(sides[0])), tuple(sorted(sides[1])))
    return _with_doubt(unit, text, parts)


@lru_cache(maxsize=1024)
def unit_in(text: str) -> str:
    """The unit of power or energy that a heading or title names, spelt as `MW` or `GWh`.

    Empty where there is none, or it is only part of a rate such as USD/MWh or MW/min.
    """
    plain = unicodedata.normalize("NFKC", text).lower().replace("_", " ")
    found = list(_NAMED.finditer(plain))
    if not found or any(_PER.search(plain, 0, match.start()) for match in found):
        return ""
    if re.match(r"/(?!(y|yr|year|a|h)\b)", plain[found[0].end() :]):
        return ""
    words = re.sub(r"(?<=w)(dc|[ -]h\w*)$", lambda m: "" if m[0] == "dc" else "h", found[0][0])
    unit = unit_of(re.sub(r"(thousand|illion)", r"\1 ", words).replace("-", " "))
    for spelling in _SPELLINGS:
        known = unit_of(spelling)
        if unit and known and unit.above == known.above and math.isclose(unit.size, known.size):
            return spelling
    return ""


@lru_cache(maxsize=4096)
def stated_unit(heading: str) -> tuple[str, str]:
    """Any unit that a heading states, and the rest of the heading in lower case."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", heading)).lower()
    if re.search(r"\b[kmg]wh? ?th?\b", text):  # of heat, which is no unit of power here
        return "", text
    bracketed = re.findall(r"[(\[]([^)\]]{2,}|[ht%])[)\]]", text)
    for unit in (*bracketed, *_RATE.findall(text), *re.findall(r"%|\bper ?cent\w*|\bpct\b", text)):
        if unit_of(unit) and not unit_in(unit):
            return unit, text.replace(unit, " ")
    return unit_in(text), _NAMED.sub(" ", text) if unit_in(text) else text


def size_named(text: str, target: str) -> float | None:
    """How many `target`, such as MW or GWh, are in the unit that a text names, if it is alike."""
    unit = unit_in(text)
    return size_in(unit, target) if unit and unit[-1] == target[-1] else None


def split_unit(cell: Any) -> tuple[Any, str]:
    """A cell such as `500 kW` as its figure and its unit of power or energy, if it has one."""
    match = isinstance(cell, str) and re.fullmatch(r"(.*\d)\s*([A-Za-z][A-Za-z ]*)", cell.strip())
    unit = unit_in(f"({match[2]})") if match else ""
    return (match[1], unit) if match and unit else (cell, "")


def is_unit_row(texts: Iterable[str]) -> bool:
    """Whether these cells, below a row of headings, hold nothing but units."""
    said = [text for cell in texts if (text := cell.strip("()[] -"))]
    return bool(said) and all(unit_of(t) and not re.match(r"[\d.,]+$", t) for t in said)


def _with_doubt(unit: Unit, text: str, parts: list[list[str]]) -> Unit:
    words = {word.removesuffix("s") for part in parts for word in part}
    if words & {"mt", "mton"}:
        if set(unit.below) - {"time"} or set(parts[0]) & _SCALES.keys():  # cannot be megatonnes
            size = unit.size * (1e-6 if {"mt", "mton", "mtons"} & set(parts[0]) else 1e6)
            return replace(unit, size=size)
        if "Mt" not in text:
            cause = (
                f"'{text}' is ambiguous. It was read as megatonnes (millions of tonnes), but in "
                "the US it often means metric tons."
            )
            return replace(unit, doubt=(cause, "Write Mt for megatonnes, or t for metric tons."))
    if words & {"ton", "kton"}:
        cause = f"'{text}' is ambiguous. It was read as metric tons; a US short ton is 9 % less."
        return replace(unit, doubt=(cause, "Write tonnes, or short tons."))
    return unit


def size_in(text: str, target: str, yearly: bool = False) -> float:
    """How many of the `target` unit one `text` is. Raises BadValue where they measure other things.

    With `yearly`, the quantity is a year's, so "a year" may be said or left out.
    """
    given, wanted = unit_of(text), unit_of(target)
    if given is None or wanted is None:
        if re.search(r"\bmbtu", text, re.IGNORECASE):
            cause = f"'{text}' is ambiguous: it can mean a thousand or a million Btu."
            raise Ambiguous(cause, "Write kBtu or MMBtu.")
        raise BadValue(f"'{text}' is not a known unit.", f"Convert the figures to {target}.")
    (size, kinds), (own, own_kinds) = _reduced(given, yearly), _reduced(wanted, yearly)
    if wanted.above == ("heat",) and given.above == ("share",):
        raise BadValue("A share is an efficiency.", "For a heat rate, divide 3.412 by it.")
    if kinds == own_kinds and not ("money" in given.above and own_kinds[0]):
        return float(f"{size / own:.15g}")
    remedy = f"Convert the figures to {target}: changing the label alone would misstate them."
    if "heat" in given.below and "energy" in wanted.below:
        remedy = (
            f"That is usually per unit of fuel. Multiply by the plant's heat rate, to give {target}"
            " of output."
        )
    elif given.above == ("power",) and own_kinds == (("energy",), ()):
        remedy = (
            "Give the year's energy, such as GWh. Write 'average MW' only for the year's mean "
            "load: a peak must first be multiplied by the load factor."
        )
    raise BadValue(f"'{text}' does not measure the same thing as {target}.", remedy)


def fuel_price_size(text: str) -> float:
    """How many "per MMBtu" a price per any energy is. Raises BadValue."""
    unit = unit_of(text)
    if unit and not set(unit.above) - {"money"} and unit.below in (("heat",), ("energy",)):
        return float(f"{unit.size * 1e6 * _BTU:.15g}")
    remedy = "Give it per MMBtu, per GJ or per MWh of fuel. Divide a price per tonne or per m³ by "
    raise BadValue(f"'{text}' is not a price per unit of energy.", f"{remedy}its energy.")


def _reduced(unit: Unit, yearly: bool) -> tuple[float, tuple[tuple[str, ...], ...]]:
    """A unit's size and kinds, in a form that is the same for all that can be converted."""
    size, below = unit.size, list(unit.below)
    above = ["energy" if kind == "heat" else kind for kind in unit.above]
    if above == ["power", "time"]:
        size, above = size * HOURS_PER_YEAR, ["energy"]
    if yearly and "time" in below:
        below.remove("time")
    if above == ["energy"] and below in (["energy"], ["heat"]):
        above, below = ["share"], []
    return size, (tuple(kind for kind in above if kind != "money"), tuple(below))


def in_celsius(values: Floats, heading: str) -> Floats | None:
    """In °C, from the °F or K that a heading names. None for what is no temperature of the air."""
    words = re.sub("[°º_]|deg(rees?)?", " ", heading.lower())
    if scale := re.search(r"\b(f|k)(?:ahrenheit|elvin)?\b", words):
        values = ((values - 32) / 1.8 if scale[1] == "f" else values - 273.15).round(2)
    return None if (np.abs(values) > _MOST_DEGREES).any() else values
