"""Countries and US states as cases that a link can name, such as `kenya-2027`."""

import datetime
import re
from functools import cache, lru_cache

from ..catalogue.region_figures import regions_with_figures, whole_region
from ..catalogue.regions import folded
from .assembly.to_case import FIRST_YEARS, Choices, Imported
from .region_import import import_files


@cache
def _stems() -> dict[str, str]:
    return {
        name: "-".join(map(folded, re.findall(r"\w+", name))) for name in regions_with_figures()
    }


def region_keys(year: int | None = None) -> dict[str, str]:
    """The regions' names by their keys. The first year is in the key, so that a link lasts."""
    year = year or datetime.date.today().year
    return {f"{stem}-{year}": name for name, stem in _stems().items()}


@lru_cache(maxsize=256)
def _named(key: str) -> tuple[str, int] | None:
    """Any name or code of the region will do. The year is 0 where none is given."""
    match = re.fullmatch(r"(.*?)(?:-(\d{4}))?", key, re.DOTALL)
    assert match
    place, year = whole_region(match[1]), int(match[2] or 0)
    names = (name for name, known in regions_with_figures().items() if known == place)
    return (next(names), year) if place and (not year or year in FIRST_YEARS) else None


def region_key(text: str) -> str | None:
    named = _named(text)
    return named and f"{_stems()[named[0]]}-{named[1] or datetime.date.today().year}"


def region_name(key: str) -> str | None:
    return named[0] if (named := _named(key)) else None


@lru_cache(maxsize=32)
def region_case(name: str, first_year: int) -> Imported:
    """From its public figures alone."""
    return import_files((), name, Choices(first_year))


def linked_region(key: str) -> Imported | None:
    named = _named(region_key(key) or "")
    return named and region_case(*named)
