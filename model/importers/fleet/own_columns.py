"""Guesses which column of a planner's own list is which, from its heading and its cells."""

import datetime
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ...case.errors import refusal, suggest
from ...case.values import BadValue
from ...tables.fuels import source_of, words_of
from ...tables.table import Cell, Table, name_of, text_of
from .cells import is_blank, mw_per_unit, mwh_per_unit, year_in

ROLES = ("name", "fuel", "mw", "closes", "opens", "mwh")

_NAME = r"name|plant|station|site|unit\b|asset|facility|generator|project|kraftwerk|anlage|central"
_FUEL = r"fuel|source|tech|type|kind|resource|carrier|burns|brennstoff|energietr|combustible"
_SIZE = r"capacit|\bcap\b|size|rating|rated|nameplate|installed|leistung|puissance|potencia|p nom"
_NOT_SIZE = (
    r"factor|cost|price|capex|\b(usd|eur|gbp)\b|share|percent|\bmin(imum)?\b|ramp|co2|emission|load|demand|"
    r"generation(?! cap)|credit|block|\bmax (build|new)|\bbtu|\b[km]va"
)
_CLOSES = (
    r"clos|retir|decom|shut|\bend\b|\beol\b|until|\blast\b|\bfinal\b|expir|exit|off ?line|"
    r"phase ?out|\bout\b|\bto\b|\bstop|stillleg|fermeture|cierre"
)
_OPENS = (
    r"open|start|commission|\bbuilt|on ?line|\bcod\b|in ?service|\bfirst\b|\bfrom\b|since|"
    r"operat|vintage|\bin\b|inbetrieb|baujahr"
)
_TIME = r"((settlement|local|utc) )?(date|time|date ?time|time ?stamp|hour|period|month|year)( .*)?"
_STATUS = r"(\w+ )?status|state of operation"
_UNIT = r"(capacity )?units?( of measure\w*)?|uom|einheit"
_WITH_UNIT = re.compile(r"(.*\d)\s*([a-z][a-z ]*)", re.IGNORECASE)


@dataclass(frozen=True)
class ListHeader:
    """`headings` are all different. The plants begin at position `below`."""

    at: int
    below: int
    headings: tuple[str, ...]
    columns: dict[str, str]
    status: str
    unit: str
    sure: bool  # that it is a list of plants


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """`500 kW` as its number and its unit."""
    match = _WITH_UNIT.fullmatch(text_of(cell)) if isinstance(cell, str) else None
    if match and (mw_per_unit(match[2]) or mwh_per_unit(match[2])):
        return match[1], match[2]
    return cell, ""


def find_header(top: Table, chosen: Mapping[str, str]) -> ListHeader | None:
    """The row that best heads a list of plants. `chosen` columns replace the guessed ones."""
    texts = (
        at
        for at, row in enumerate(top.rows[:50])
        if len(cells := [cell for cell in row if text_of(cell)]) > 1
        and all(isinstance(cell, str) and not _is_number(cell) for cell in cells)
    )
    headers = [_header(top, at) for at in texts]
    wanted = {name_of(heading).casefold() for heading in chosen.values()}

    def merit(header: ListHeader) -> tuple[int, bool, int]:
        named = len(wanted & {heading.casefold() for heading in header.headings})
        words = "|".join((_NAME, _FUEL, _SIZE, _CLOSES, r"\b[kmg]w\b"))
        cells = [words_of(text_of(cell)) for cell in top.rows[header.at]]
        return named, header.sure, sum(bool(re.search(words, cell)) + bool(cell) for cell in cells)

    return max(headers, key=merit, default=None)


def confirmed(header: ListHeader, chosen: Mapping[str, str], place: str) -> dict[str, str]:
    """The guess, with the planner's choices in place of it."""
    by_key = {heading.casefold(): heading for heading in header.headings} | {"": ""}
    picked = {}
    for role, heading in chosen.items():
        if role not in ROLES:
            raise refusal(place, f"'{role}' is not a column of a fleet.", suggest(role, ROLES))
        if (key := name_of(heading).casefold()) not in by_key:
            cause = f"There is no column '{heading}'."
            raise refusal(place, cause, suggest(heading, header.headings))
        picked[role] = by_key[key]
    kept = {r: "" if h in picked.values() else h for r, h in header.columns.items()}
    return kept | picked


def _header(top: Table, at: int) -> ListHeader:
    width = max(
        i + 1 for row in top.rows[at:] for i, cell in enumerate(row) if cell not in (None, "")
    )
    rows = [[*row, *[None] * width][:width] for row in top.rows[at:]]
    names = [name_of(cell) for cell in rows[0]]
    second = [name_of(cell) for cell in rows[1]] if len(rows) > 1 else []
    has_units = any(mw_per_unit(c) for c in second) and not re.search(r"\d", "".join(second))
    if has_units:
        names = [f"{name} {unit}".strip() for name, unit in zip(names, second, strict=True)]
    headings: list[str] = []
    for i, name in enumerate(names, 1):
        taken = name.casefold() in map(str.casefold, headings)
        headings.append(f"{name} (column {i})".strip() if taken or not name else name)
    below = [row for row in rows[1 + has_units :] if row != rows[0]]
    cells = {h: [r[i] for r in below if not is_blank(r[i])] for i, h in enumerate(headings)}
    columns, status, unit, sure = _guess(cells)
    sure = sure and not _is_series(headings, below, columns)
    return ListHeader(at, at + 1 + has_units, tuple(headings), columns, status, unit, sure)


def _guess(cells: dict[str, list[Cell]]) -> tuple[dict[str, str], str, str, bool]:
    words = {heading: words_of(heading) for heading in cells}
    free = list(cells)

    def says(heading: str, pattern: str) -> bool:
        return bool(re.search(pattern, words[heading]))

    def share(heading: str, test: Callable[[Cell], object]) -> float:
        return sum(bool(test(cell)) for cell in cells[heading]) / max(len(cells[heading]), 1)

    def take(scores: dict[str, float]) -> str:
        best = max((h for h in free if scores.get(h, 0) > 0), key=scores.__getitem__, default="")
        if best:
            free.remove(best)
        return best

    numeric = {h for h in cells if share(h, _is_number) >= 0.5}
    dated = {h for h in cells if share(h, _is_year) >= 0.5}
    fuels = {h: share(h, lambda cell: source_of(name_of(cell))) for h in cells if h not in numeric}
    unit = take(
        {
            h: 1
            for h in cells
            if re.fullmatch(_UNIT, words[h])
            and h not in numeric
            and share(h, lambda cell: mw_per_unit(text_of(cell))) > 0.5
        }
    )
    status = take({h: 1 for h in cells if re.fullmatch(_STATUS, words[h])})
    fuel = take(
        {
            h: known + says(h, _FUEL) + 0.5 * says(h, "fuel") - 0.4 * says(h, _NAME + "|second")
            for h, known in fuels.items()
            if known >= 0.5
            or says(h, "fuel" if cells[h] else "^fuel$")
            or (known and says(h, _FUEL))
        }
    )
    power = {
        h: 2 * bool(mw_per_unit(h) or share(h, lambda c: mw_per_unit(split_unit(c)[1])))
        + says(h, _SIZE)
        + bool(unit and says(h, "value|amount|power|output"))
        for h in cells
        if (h in numeric or (mw_per_unit(h) and any(map(_is_number, cells[h]))))
        and not (mwh_per_unit(h) or says(h, _NOT_SIZE) or re.search(r"[%$€£]|/\s*[kMG]W", h))
        and not (h in dated and not mw_per_unit(h) and says(h, "year|date"))
    }
    mw = take({h: s + 0.5 * says(h, "nameplate|installed") for h, s in power.items() if s})
    timed = {h for h in cells if not says(h, "cost|reason|month|fund") and not mw_per_unit(h)}
    closes = take(
        {
            h: says(h, _CLOSES) * (2 + (h in dated) - says(h, r"month|\bday"))
            for h in cells
            if h in dated or (h in timed and says(h, r"clos|retir|decom|shut|\beol\b|end of life"))
        }
    )
    opens = take(
        {h: 1 for h in timed & numeric if says(h, r"\bopen|commission|online|\bcod\b")}
        | {h: 2 for h in dated if says(h, _OPENS) or says(h, "install")}
    )
    mwh = take(
        {
            h: 1
            for h in numeric
            if (mwh_per_unit(h) or share(h, lambda c: mwh_per_unit(split_unit(c)[1])))
            and not says(h, r"generat|output|produc|annual|year|\bper\b|cost|price|\d{4}")
            and "/" not in h
        }
    )
    name = take(
        {
            h: 2 * says(h, _NAME) + says(h, "name") + len(set(cells[h])) / len(cells[h])
            for h in cells
            if cells[h] and h not in numeric | dated and not says(h, "note|remark|comment")
        }
    )
    years = [h for h in free if h in dated and not re.fullmatch(_TIME, words[h])]
    if not closes and len(years) == 1 and name and share(years[0], _is_to_come) > 0.5:
        closes = take({years[0]: 1})
    left = [h for h in free if h in power and h not in dated and "(" not in h]
    if not mw and closes and len(left) == 1:  # a closing year marks a list of plants
        mw = take({left[0]: 1})
    if not fuel and name and fuels.get(name, 0) >= 0.5:
        fuel = name
    columns = dict(zip(ROLES, (name, fuel, mw, closes, opens, mwh), strict=True))
    of_a_case = {"technology", "output"} <= {words[h] for h in cells if h not in numeric}
    of_costs = not (name or closes) and any(
        says(h, "cost|price|capex|overnight|per [km]w") for h in cells
    )
    sure = bool(mw and (fuel or (name and closes))) and not (of_a_case or of_costs)
    return columns, status, unit, sure


def _is_series(headings: list[str], rows: list[list[Cell]], columns: dict[str, str]) -> bool:
    """Whether the same things recur at different times, so that the rows must not be summed."""
    named = [headings.index(columns[role]) for role in ("name", "fuel") if columns[role]]
    for i, heading in enumerate(headings):
        if heading in (columns["closes"], columns["opens"]):
            continue
        if len({m[0] for row in rows if (m := re.search(r"\d+:\d\d", text_of(row[i])))}) > 1:
            return True
        if re.fullmatch(_TIME, words_of(heading)):
            things = [tuple(text_of(row[j]) for j in named if j != i) for row in rows]
            pairs = {(t, text_of(row[i])) for t, row in zip(things, rows, strict=True) if any(t)}
            times = len({time for _, time in pairs})
            if (
                times > 1
                and not columns["closes"]
                and not re.search(_NAME, columns["name"].lower())
            ):
                return True
            often = max(1.5, 0.8 * times) if columns["closes"] else 1.5  # units differ in age
            if len(pairs) >= often * len({thing for thing, _ in pairs}):
                return True
    return False


def _is_number(cell: Cell) -> bool:
    text = text_of(split_unit(cell)[0])
    return bool(
        re.fullmatch(r"[-+]?[\d.,'\u2019\s]*\d\.?([eE][-+]?\d+)?", text.lstrip("'=\"").rstrip('"'))
    )


def _is_year(cell: Cell) -> bool:
    try:
        text = text_of(cell)
        return len(text) < 30 and not re.match(r"\d{5}", text) and (year_in(cell) or 0) > 1880
    except BadValue:
        return False


def _is_to_come(cell: Cell) -> bool:
    return _is_year(cell) and (year_in(cell) or 0) >= datetime.date.today().year
