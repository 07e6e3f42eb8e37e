"""The public figures of each country and US state. `benchmarks/build_regions.py` makes the
table."""

import re
from collections import Counter, defaultdict
from functools import cache
from typing import NamedTuple

from .data_files import rows_of
from .regions import COUNTRIES, PLACES, UNITED_STATES, KnownRegion, folded, place_of

TABLE = "region_figures.csv"
WORLD = "World"  # the region of the fuel prices


class Figure(NamedTuple):
    """`values` are by year from `year` on, or by month where there is no year."""

    year: int
    values: tuple[float, ...]
    publisher: str

    @property
    def by_year(self) -> dict[int, float]:
        return dict(enumerate(self.values, self.year))


@cache
def _table() -> dict[str, dict[str, dict[str, Figure]]]:
    names = {row["key"]: row["publisher"] for row in rows_of("publishers.csv")}
    table: dict[str, dict[str, dict[str, Figure]]] = defaultdict(lambda: defaultdict(dict))
    for row in rows_of(TABLE):
        values = tuple(map(float, row["values"].split()))
        figure = Figure(int(row["year"] or 0), values, names[row["publisher"]])
        table[row["region"]][row["figure"]][row["source"]] = figure
    return table


def figures_of(region: str, what: str) -> dict[str, Figure]:
    """By source of power, or under "" for the whole. `region` is a key of the table."""
    return _table().get(region, {}).get(what, {})


def figure_of(place: KnownRegion | None, what: str) -> Figure | None:
    return figures_of(place.key, what).get("") if place else None


@cache
def regions_with_figures() -> dict[str, KnownRegion]:
    """By name, in order. Georgia's say which is which."""
    places = [place for place in PLACES if figures_of(place.key, "generation")]
    count = Counter(place.name for place in places)

    def label(place: KnownRegion) -> str:
        kind = "US state" if place.within else "country"
        return f"{place.name} ({kind})" if count[place.name] > 1 else place.name

    return {label(place): place for place in sorted(places, key=lambda place: folded(place.name))}


def whole_region(name: str) -> KnownRegion | None:
    """The country or state that a name means as a whole: `Ohio, USA`, but not `Austin, TX`."""
    known = regions_with_figures()
    if exact := next(
        (place for label, place in known.items() if folded(label) == folded(name)), None
    ):
        return exact
    first, *rest = re.split(r"[,()]", name.rstrip(") "))
    if (place := COUNTRIES.get(folded(name))) and place_of(name) is place:
        rest = []
    elif place := place_of(first):
        rest = [
            part for part in rest if COUNTRIES.get(folded(part)) != COUNTRIES[folded(UNITED_STATES)]
        ]
    return place if not rest and place in known.values() else None
