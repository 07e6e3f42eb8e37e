"""The one finder of rows that add up other rows, and so are no input."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from .fuels import is_fuel, source_of, words_of
from .table import Cell, name_of

_WORD = (
    r"(?:(?:grand|sub) ?)?total[set]?|totaal|totale|sum|(?:zwischen|gesamt)?summe|suma|gesamt|"
    r"insgesamt|i alt|razem|合計|合计|итого|всего"
)
_OF = (
    r"of|all|the|for|plants?|fleet|system|installed|existing|capacity|technologies|[kmg]w|power|heat|"
    r"generation|probability"
)
_TOTAL = re.compile(
    rf"(?:(?:{_OF}) )*(?:{_WORD})(?: (?:{_OF}))*|(?:weighted )?average|mean|"
    r"all (?:plants|technologies|fuels|sources|units|stations)"
)
_SOME_TOTAL = re.compile(rf"\b(?:{_WORD})\b|^all\b(?! other)")
_GROUP = re.compile(r"(all )?(renewables?|fossil( fuels?)?|thermal|clean)")
_ROUNDING = 2e-3  # by which a typed total may differ from the sum of its rows
_LONGEST_RUN = 1000  # rows below a total that it may add up


def _words(cell: Cell) -> str:
    return words_of(name_of(cell)[:100])


def is_total(cell: Cell) -> bool:
    """Whether the cell says "total" and no more."""
    return bool(_TOTAL.fullmatch(_words(cell)))


def sounds_total(cell: Cell) -> bool:
    """Whether it has such a word, as `Total wind` and the firm in `Total Port Arthur` do."""
    return is_total(cell) or bool(_SOME_TOTAL.search(_words(cell)))


def is_summary(cell: Cell) -> bool:
    """Whether it labels a total, a mean or an extreme, among hours."""
    return sounds_total(cell) or bool(
        re.search(r"\b(average|mean|m(ax|in)(imum)?|peak)\b", _words(cell))
    )


def is_group(cell: Cell) -> bool:
    """Whether it names several sources at once."""
    return bool(_GROUP.fullmatch(_words(cell)))


@dataclass(frozen=True)
class Entry:
    """A row of plants. `kind` is its fuel, and it `is_bare` if it lacks what a plant needs."""

    name: str
    kind: str
    size: float
    is_bare: bool


def totals_among(entries: Sequence[Entry]) -> dict[int, float | None]:
    """The positions of the totals. One that should be the sum of the rows above it, and is not, has
    that sum.

    A row is a total if it says just that; or if it has no name of its own, or one that sounds like
    a total, and it adds up: all rows above, those since the last total, those of its fuel, or the
    next ones."""
    found: dict[int, float | None] = {}
    sums: dict[str, float] = defaultdict(float)
    has_names = any(entry.name and not is_fuel(entry.name) for entry in entries)

    def adds_up(at: int, source: str, may_head: bool) -> bool:
        size, below = entries[at].size, 0.0
        for entry in entries[at + 1 : at + _LONGEST_RUN * may_head]:
            if (below := below + entry.size) >= size * (1 - _ROUNDING):
                break
        every = sums["all"], sums["since"], sums[source], below
        return size > 0 and any(math.isclose(size, each, rel_tol=_ROUNDING) for each in every)

    for at, entry in enumerate(entries):
        name, source = entry.name, source_of(entry.kind or entry.name) or ""
        if sounds := sounds_total(name):
            rest = " ".join(
                re.sub(rf"\b(?:{_OF})\b", "", _SOME_TOTAL.sub("", _words(name))).split()
            )
            says = is_total(name) or is_fuel(rest) or rest == _words(entry.kind) or entry.is_bare
            is_sum = says or (not _words(name).startswith("all ") and adds_up(at, source, True))
        elif not name or is_fuel(name):
            is_sum = (entry.is_bare or (has_names and not name)) and adds_up(at, source, bool(name))
        else:
            is_sum = False
        if is_sum or sounds_total(entry.kind) or (is_group(entry.kind) and name == entry.kind):
            is_off = sounds and sums["since"] and entry.size and not adds_up(at, source, True)
            found[at], sums["since"] = sums["since"] if is_off else None, 0
        else:
            for key in {"all", "since", source or "all"}:
                sums[key] += entry.size
    return found
