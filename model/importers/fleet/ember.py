"""Ember's capacity: its capacity table, and the capacity rows of its long layout."""

import re

from ...case.errors import CaseError, Problem, refusal
from ...catalogue.regions import US_CODES, country_named
from ...tables.fuels import source_of, unknown_note, words_of
from ...tables.headings import column, keys_of, records
from ...tables.opening.archive import is_zip
from ...tables.opening.book import Book
from ...tables.table import name_of, text_of
from ...tables.units import size_named
from .capacity_by_year import Yearly
from .fleet import Fleet, FleetFile, Plant, in_mw, summed

_COLUMNS = {
    "region": ("state", "area", "country(_or_region)?", "entity"),
    "country": ("country",),
    "code": ("state_code", "iso_3_code|alpha_3|(country|entity)_code"),
    "year": ("year", "date"),
    "variable": ("variable", "series", "electricity_source"),
    "value": ("(installed_)?capacity_[kmg]w", "value"),
    "category": ("category",),
    "subcategory": ("subcategory",),
    "unit": ("unit",),
}
_OIL = "Petroleum"  # Ember's Other Fossil is mostly oil
_FOSSIL = ("Coal", "Natural gas", _OIL)
_RENEWABLE = ("Hydro", "Wind", "Solar", "Biomass", "Other renewables")
# Each subtotal and its parts, the smallest first.
_SUBTOTALS = {
    "gas oil": _FOSSIL[1:],
    "gas other fossil": _FOSSIL[1:],
    "fossil": _FOSSIL,
    "wind solar": ("Wind", "Solar"),
    "hydro bioenergy other renewables": ("Hydro", "Biomass", "Other renewables"),
    "renewables": _RENEWABLE,
    "clean": (*_RENEWABLE, "Nuclear"),
}
_NOT_FUELS = re.compile(r"total.*|production|net imports|demand")
_ROUNDING = 0.005  # of a subtotal, by which its rounded parts may miss it
_MINOR = 0.01  # of the largest fuel: a year that lacks only smaller ones counts as full


def is_ember(keys: list[str]) -> bool:
    has = {role for role, patterns in _COLUMNS.items() if column(keys, *patterns) is not None}
    measured = column(keys, _COLUMNS["value"][0]) is not None or {"category", "unit"} <= has
    return measured and {"region", "year", "variable", "value"} <= has


def read_ember(book: Book, found: dict[str, int]) -> FleetFile | None:
    title, at = next(iter(found.items()))
    if not (is_zip(book.data) or b"capacity" in book.data.lower().replace(b"\0", b"")):
        return None
    book.progress(0.1, f"Reading {book.tops[title].name}")
    table = book.table(title)
    headings = [name_of(cell) for cell in table.rows[at]]
    places = [column(keys_of(headings), *patterns) for patterns in _COLUMNS.values()]
    year_heading, value_heading = headings[places[3] or 0], headings[places[5] or 0]
    stated = size_named(value_heading, "MW")
    yearly = Yearly(table, year_heading, value_heading)
    codes = dict(US_CODES) if "state" in keys_of(headings) else {}
    subtotals: set[str] = set()
    book.progress(0.6, "Adding up the regions")
    for number, cells in records(table, at, places):
        area, country, code, year, variable, value, category, subcategory, unit = cells
        if not (stated or text_of(category).lower() == "capacity"):
            continue
        region, label, iso = name_of(area), name_of(variable), text_of(code).upper()
        if not (region and label) or text_of(unit) == "%":
            continue
        if not (size := stated or size_named(text_of(unit), "MW")):
            cause = f"'{text_of(unit)}' is not a unit of capacity."
            raise CaseError([Problem(cause, "Write GW, MW or kW.", table.name, number, "Unit")])
        spelt = region
        if region.lower() in ("total", "us total") and text_of(country):
            region = name_of(country)
        region = US_CODES.get(region.upper()) or country_named(region)
        codes[spelt.upper()] = codes[iso or spelt.upper()] = region
        if text_of(subcategory).lower().startswith(("aggregate", "total")):
            subtotals.add(_key(label))
        yearly.add(region, year, (label, value, size, number))
    fleets = yearly.fleets(lambda region: _fleet(yearly, region, subtotals))
    if not fleets:
        if not (stated or yearly.entries):
            return None
        raise refusal(table.name, "The table gives no capacity by fuel.", "Download it again.")
    notes = (
        "MW are installed capacity. Ember does not say whether it is nameplate or summer.",
        "Ember gives no planned retirements and no units under construction.",
        *book.notes,
    )
    layout = "Ember, capacity by fuel"
    return FleetFile(book.name, layout, "Ember", fleets, notes, codes, is_mixed=True)


def _key(label: str) -> str:
    return words_of(label).replace(" and ", " ")


def _given(yearly: Yearly, region: str, year: int) -> dict[str, float]:
    figures = yearly.figures(region, year).items()
    return {k: mw for k, mw in figures if mw is not None and not _NOT_FUELS.fullmatch(_key(k))}


def _latest(yearly: Yearly, region: str) -> tuple[int, dict[str, float], int | None]:
    """The last full year, its figures, and any later year that has only some of the fuels."""
    years = sorted(yearly.entries[region], reverse=True) or [0]
    filled = (pair for pair in ((y, _given(yearly, region, y)) for y in years) if pair[1])
    year, given = next(filled, (0, {}))
    earlier, before = next(filled, (0, {}))
    missing = [mw for label, mw in before.items() if label not in given]
    if max(missing, default=0) > _MINOR * max(before.values(), default=0):
        return earlier, before, year
    return year, given, None


def _fleet(yearly: Yearly, region: str, subtotals: set[str]) -> Fleet | None:
    year, given, later = _latest(yearly, region)
    notes = [f"{later} lacks some of the fuels, so {year} was used."] if later else []
    fuels: dict[str, float] = {}
    for label, mw in given.items():
        if (key := _key(label)) not in _SUBTOTALS and key not in subtotals:
            source = source_of(label)
            if source is None:
                notes.append(unknown_note(label))
            elif key == "other fossil" and mw:
                notes.append(f"Ember's Other Fossil, which is mostly oil, was counted as {_OIL}.")
            fuels[source or label] = fuels.get(source or label, 0) + mw
    covers, assumed = list(fuels), ""
    labels = {_key(label): label for label in given}
    for key, parts in _SUBTOTALS.items():
        if key not in labels:
            continue
        whole, blank = given[labels[key]], [part for part in parts if part not in covers]
        rest = whole - sum(fuels.get(part, 0) for part in parts)
        if rest <= _ROUNDING * whole:
            covers += blank
        elif blank and set(blank) <= set(_FOSSIL):
            source = assumed = "Natural gas" if "Natural gas" in blank else blank[-1]
            fuels[source] = rest
            covers += blank
            kinds = " or ".join(part.lower() for part in blank)
            notes.append(
                f"{in_mw(rest)} of Ember's {labels[key]} are not split by fuel. "
                f"They burn {kinds}, and were all assumed to be {source}."
            )
        else:
            notes.append(f"{in_mw(rest)} of Ember's {labels[key]} name no fuel, and were left out.")
    sources, _ = summed((Plant(source, mw) for source, mw in fuels.items()), assumed)
    return Fleet(year, tuple(covers), sources, tuple(notes)) if sources else None
