"""Countries and US states: their names, so that `TX` finds Texas, and what is assumed of each.

regions.csv has the names and codes of ISO 3166-1, with everyday and native names beside them. Its
other columns are assumptions, and model-labelled.
"""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from ..case.errors import refusal, suggest
from ..tables.table import name_of
from .data_files import rows_of

UNITED_STATES = "United States"


class KnownRegion(NamedTuple):
    name: str
    code: str = ""
    long_code: str = ""
    other_names: str = ""
    within: str = ""  # the country of a state or a grid
    climate: str = "us"  # the nearest of the synthetic ones
    hemisphere: str = "north"
    gas: str = "lng"  # whose price it pays; or `europe`, or `cheap` for about that of the US
    # `isolated`: it has no line to a neighbour. `crowded`: it has next to no land for wind or sun.
    # `ets`: its plants pay for European emission allowances. `mines`: it burns its own coal.
    traits: str = ""

    @property
    def key(self) -> str:
        """In the table of figures."""
        return f"US-{self.code}" if self.within else self.long_code

    @property
    def is_in_us(self) -> bool:
        return UNITED_STATES in (self.name, self.within)


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without case, accents or punctuation, so that `Côte d’Ivoire` is `Cote d'Ivoire`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold())) or name


def _by_name(places: list[KnownRegion]) -> dict[str, KnownRegion]:
    names = {p: (p.name, p.code, p.long_code, *p.other_names.split("|")) for p in places}
    return {folded(name): place for place in places for name in names[place] if name}


PLACES = [KnownRegion(*row.values()) for row in rows_of("regions.csv")]
COUNTRIES = _by_name([place for place in PLACES if not place.within])
_STATES = _by_name([place for place in PLACES if place.within])
US_CODES = {place.code: place.name for place in _STATES.values() if place.code} | dict.fromkeys(
    ("US", "USA", "U.S.", "US-TOTAL", "US TOTAL"), UNITED_STATES
)
EIA_CODES = US_CODES | {"PR": "Puerto Rico"}


@lru_cache(maxsize=4096)
def country_named(name: str) -> str:
    """A country's everyday name, from any of its names or codes. Another name stays as it is."""
    return COUNTRIES.get(folded(name), KnownRegion(name)).name


@lru_cache(maxsize=256)
def state_of(code: str) -> str:
    return EIA_CODES.get(code.upper()) or EIA_CODES.get(folded(code).upper(), code)


def place_of(region: str) -> KnownRegion | None:
    """The state or country in a name such as `Ohio`, `India` or `Gujarat, India`."""
    parts = map(folded, (region, *re.split(r"[,()]", region)))
    return next(filter(None, (_STATES.get(part) or COUNTRIES.get(part) for part in parts)), None)


def region_named(asked: str, regions: Collection[str], codes: dict[str, str]) -> str | None:
    """The region that a name or code means, in any letter case."""
    asked = name_of(asked)
    by_name = {folded(spelt(r)): r for spelt in (country_named, state_of, str) for r in regions}
    names = map(folded, (asked, codes.get(asked.upper(), ""), country_named(asked)))
    return next((by_name[name] for name in names if name in by_name), None)


def find_region(asked: str, regions: Collection[str], codes: dict[str, str], place: str) -> str:
    if region := region_named(asked, regions, codes):
        return region
    raise refusal(place, f"'{asked}' is not a region in this file.", suggest(asked, regions))
