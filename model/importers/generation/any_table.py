"""Generation or demand by year in any plain table: Ember's, Our World in Data's, the IEA's, or a
planner's own. The sources may run down a column or across the headings, and so may the years."""

import re
from collections.abc import Iterator

from ...case.errors import refusal
from ...catalogue.regions import UNITED_STATES, US_CODES
from ...tables.dates import Period, period_of
from ...tables.fuels import FUEL_WORDS, sources_in, words_of
from ...tables.heading_rows import find_headings
from ...tables.headings import titles
from ...tables.matcher import Chosen, Fit, Match, Matching, Role, match
from ...tables.table import Cell, Table, name_of, text_of
from ...tables.totals import is_group
from ...tables.units import size_named, stated_unit, unit_in, unit_of
from .history import DEMAND, SALES, TOTAL, Figures, added
from .layout import Statistics, period_in
from .long_tables import source_named

_OTHER_THINGS = (
    r"share|capita|person|consum\w+|primary|substitut\w+|equivalent|capacity|emissions?|price|cost|"
    r"change|reserves|heat|peak|rank"
)
_TRADE = r"\w*(?:import|export)\w*|loss\w*|own use|pumping"
_MADE = r"generat\w+|produ[ck]\w+|output|\w*erzeugung|electric\w*"
_ANY = {"": (-1e9, 1e9)}
_FOSSIL = {"Coal", "Natural gas", "Petroleum", "Other gases"}
_RENEWABLE = {"Hydro", "Wind", "Solar", "Biomass", "Wood", "Geothermal", "Other renewables"}
_ROUNDING = 0.98  # a subtotal is at least this share of its parts
_PUBLISHERS = {
    "Our World in Data": r"^entity (code )?year|^country year iso code",
    "Ember": r"ember|variable|series|is aggregated",
    "IEA": r"electricity generation (by )?sources? in ",
}


def _is_name(cell: Cell) -> bool:
    return isinstance(cell, str) and not period_of(cell)


def _is_source(cell: Cell) -> bool:
    return bool(source_named(name_of(cell))) or is_group(cell)


def _is_unit(cell: Cell) -> bool:
    return _is_name(cell) and bool(unit_of(text_of(cell)))


BY_SOURCE = Role(
    "by_source",
    "one source's generation",
    rf"{FUEL_WORDS}|total",
    also=rf"{_MADE}|from|net|gross|natural|hard|brown|fossil|other|power|energy|renewables?|fuels?|"
    r"exc\w*|incl\w*|adapted|visualization|chart|prod|source|stacked|conventional|o(?:n|ff)shore|storage",
    never=f"{_OTHER_THINGS}|{_TRADE}|demand",
    unit="GWh",
    ranges=_ANY,
    takes_all=True,
)
ROLES = (
    Role(
        "code", "the region's code", vague="code|iso", also="state|country|entity", is_asked=False
    ),
    Role(
        "region",
        "the region",
        vague=r"state|area|country|entity|region|geo|land|pays|pais",
        also="name",
        prefer=("state", "area", "country"),
        holds=_is_name,
        is_asked=False,
    ),
    Role(
        "year",
        "the year",
        vague=r"year|date|time|period|jahr|annee|ann?o",
        also=r"calendar|fiscal|financial",
        prefer=("date",),
        holds=period_of,
        is_needed=True,
    ),
    Role("month", "the month", vague="month", unit="count", ranges={"": (1, 12)}),
    Role("unit", "the unit", vague=r"unite?s?|einheit", holds=_is_unit, by_values=Fit.BY_VALUES),
    Role("measure", "what is measured", vague=r"category|flow|balance|indicator", holds=_is_name),
    Role(
        "source",
        "the source",
        r"sources?|fuels?|variable|series|technology|products?|filiere",
        "type",
        r"electricity|energy",
        holds=_is_source,
        by_values=Fit.BY_VALUES,
    ),
    Role(
        "demand",
        "the demand",
        "demand|sales",
        never=f"{_OTHER_THINGS}|gas",
        unit="GWh",
        ranges=_ANY,
        sizes=(),
    ),
    Role(
        "gwh",
        "the generation",
        vague=f"{_MADE}|value|amount",
        also=r"net|gross|obs|annual",
        never=f"{_OTHER_THINGS}|{_TRADE}",
        unit="GWh",
        ranges=_ANY,
        by_unit=True,
    ),
    BY_SOURCE,
)


def _matched(matching: Matching, chosen: Chosen) -> list[tuple[Match, Period | None]]:
    """The columns of figures, each with its year if its heading is one. Settles what is asked."""
    found, asked, given = matching.found, matching.asked, {heading for _, heading in chosen}
    dated = [(c, period) for c in matching.columns if (period := period_of(c.heading))]
    if found.get("source") and dated and not found.get("year"):
        asked.clear()
        found["gwh"] = [Match(ROLES[-2], column, Fit.PLAIN, 1) for column, _ in dated]
        return list(zip(found["gwh"], (period for _, period in dated), strict=True))
    if found.get("source"):
        found.pop("by_source", None)
        asked |= {} if found.get("gwh") else {"gwh": asked.get("gwh", [])}
        return [(each, None) for role in ("gwh", "demand") for each in found.get(role, ())]
    # Of a source's columns, those that say "electricity" count: the others may be of its fuel.
    own = [e for e in found.get("by_source", ()) if e.fit is Fit.PLAIN or e.heading in given]
    electric = {source_named(e.column.words) for e in own if "electric" in e.column.words}
    own = [
        e
        for e in own
        if "electric" in e.column.words or source_named(e.column.words) not in electric
    ]
    found["by_source"] = own
    whole = [each for each in found.pop("gwh", ()) if each.fit is Fit.PLAIN and own]
    has_total = any(source_named(each.column.words) == TOTAL for each in own)
    found["gwh"] = [] if has_total else whole
    asked.pop("gwh", None)
    asked.pop("by_source", None)
    unknown = [
        column.heading
        for column in matching.columns
        if size_named(column.unit, "GWh") and column.heading not in (*matching.shown.used, *given)
        if not (BY_SOURCE.rules_out(column.words) or source_named(column.words) in electric)
        if not re.search(r"fossil|renewables|low carbon|clean|generation$", column.words)
    ]
    if unknown or not (own or found.get("demand")):
        asked["by_source"] = unknown
    return [(each, None) for role in ("by_source", "gwh", "demand") for each in found.get(role, ())]


def read_any_table(table: Table, chosen: Chosen = (), is_forced: bool = False) -> Statistics | None:
    """None unless it plainly holds years and sources, or `is_forced` has it read all the same."""
    if not (headings := find_headings(table)):
        return None
    matching = match(headings.columns(table), ROLES, chosen, table.name)
    columns, has = _matched(matching, chosen), matching.heading
    above, words = titles(table, headings.at), words_of(" ".join(headings.names))
    publisher = next((name for name, marks in _PUBLISHERS.items() if re.search(marks, words)), "")
    labels = [
        text_of(cell)
        for own in matching.found.get("source", ())
        for cell in own.column.cells.values()
    ]
    unit = next(filter(None, map(unit_in, [above, has("source"), *labels[:1]])), "")
    unit = unit or ("TWh" if publisher == "Our World in Data" else "")
    named = {source_named(each.column.words) for each, _ in columns} if not has("source") else set()
    is_other = re.search(rf"\b(?:{_OTHER_THINGS})\b", words_of(f"{above} {has('source')}"))
    is_fuel = named and named <= _FOSSIL and not re.search("electric|generat", words)
    has_unit = has("unit") or unit or any(each.column.unit for each, _ in columns)
    is_few = not (has("source") or has("demand") or len(named) > 1)
    if not is_forced and (
        "year" in matching.asked or is_other or is_fuel or is_few or not has_unit
    ):
        return None
    gives_use = not (has("source") or has("by_source"))
    layout = ", ".join(
        filter(None, [publisher, "demand by year" if gives_use else "generation by source"])
    )
    codes = dict(US_CODES) if words_of(has("region")) == "state" else {}
    statistics = Statistics(layout, table, _without_overlap, codes, gives_use=gives_use)
    statistics.shown = matching.shown
    if not matching.asked:
        _fill(statistics, iter(headings.rows(table)), matching, columns, unit)
        if not publisher:
            statistics.notes.append(matching.shown.text)
    return statistics if statistics.rows or matching.asked else None


def _fill(
    statistics: Statistics,
    rows: Iterator[tuple[int, dict[str, Cell]]],
    matching: Matching,
    columns: list[tuple[Match, Period | None]],
    usual_unit: str,
) -> None:
    table, roles = (
        statistics.table,
        ("region", "code", "year", "month", "unit", "measure", "source"),
    )
    headings = [matching.heading(role) for role in roles]
    for number, row in rows:
        region, code, when, month, unit, measure, label = (name_of(row.get(h)) for h in headings)
        if sum(cell not in (None, "") for cell in row.values()) < 2 or (headings[0] and not region):
            continue  # a footnote
        if not any(text_of(row[each.heading]) for each, _ in columns):
            continue
        region = UNITED_STATES if US_CODES.get(region.upper()) == UNITED_STATES else region
        for each, period in columns:
            name, stated = label or each.column.words, each.column.unit or unit or usual_unit
            if each.role.name == "demand" or words_of(name) == "demand":
                key = SALES if "sales" in each.column.words else DEMAND
            elif (
                re.search(rf"\b(?:{_TRADE})\b", words_of(name))
                or (headings[-1] and not label)
                or (measure and not each.column.unit and not re.search(_MADE, words_of(measure)))
            ):
                continue
            elif re.fullmatch(rf"((net|gross|{_MADE}) ?)+", words_of(stated_unit(label)[1])):
                key = TOTAL
            else:
                key = name if label or each.role == BY_SOURCE else TOTAL
            if not stated:
                remedy = "Put it in the heading, as in Generation (GWh)."
                raise refusal(table.name, f"'{each.heading}' has no unit.", remedy)
            if size := size_named(stated, "GWh"):
                statistics.codes.setdefault(code.upper() or region.upper(), region)
                time = f"{when}-{month:0>2}" if month else row.get(headings[2])
                own = period or period_in(table, time, number, headings[2])
                statistics.series(region, key, label or each.heading, size).add(
                    own, row[each.heading], number, each.heading
                )


def _parts(label: str) -> set[str]:
    """The sources that a row of this name may add up."""
    words = words_of(label)
    if is_group(label):
        clean = _RENEWABLE | {"Nuclear"} if "clean" in words else _RENEWABLE
        return _FOSSIL if re.search("fossil|thermal", words) else clean
    if "other renewable" in words and not re.search(r"\bexc|,| and ", label.lower()):
        return {"Other renewables"}
    return set(sources_in(label)) if sources_in(label)[1:] else set()


def _without_overlap(rows: dict[str, Figures], notes: list[str]) -> dict[str, Figures]:
    """Rows such as onshore and offshore wind add up, unless their sum has a row of its own. A row
    of several sources counts only where it is not the sum of others."""
    parts: dict[str, dict[str, Figures]] = {}
    for label, figures in sorted(rows.items(), key=lambda row: bool(_parts(row[0]))):
        source, words = source_named(label) or label, words_of(label)
        if words.startswith("other renewable electricity"):  # Our World in Data's, with biomass
            biomass = added(*parts.get("Biomass", {}).values())
            rest = {year: max(gwh - biomass.get(year, 0), 0) for year, gwh in figures.items()}
            parts[source] = {"": rest | added(*parts.get(source, {}).values())}
            continue
        within = [each for name in _parts(label) for each in parts.get(name, {}).values()]
        if source != TOTAL and within:
            years = figures.keys() & added(*within).keys()
            if sum(figures[y] for y in years) >= _ROUNDING * sum(added(*within)[y] for y in years):
                notes += ["Subtotals, such as fossil or renewables, were not added to their parts."]
                continue
        parts.setdefault(source, {})[words] = figures
    if "other fossil" in parts.get("Petroleum", {}):
        notes.append("Other Fossil, which is mostly oil, was taken as Petroleum.")
    if len(parts.get(TOTAL, ())) > 1:  # the others are subtotals
        parts[TOTAL] = {"": max(parts[TOTAL].values(), key=lambda figures: sum(figures.values()))}
    return {name: _sum_of(own) for name, own in parts.items()}


def _sum_of(rows: dict[str, Figures]) -> Figures:
    """Of one source's rows. One that is the sum of the others stands for them."""
    for label, figures in rows.items():
        rest = added(*(own for other, own in rows.items() if other != label))
        whole, parts = (
            sum(own[y] for y in figures.keys() & rest.keys()) for own in (figures, rest)
        )
        if parts and _ROUNDING < whole / parts < 1 / _ROUNDING:
            return rest | figures
    return added(*rows.values())
