"""The figures of a country or a state that come with Gridhedge, as if they were read from files."""

from collections.abc import Sequence

from ..catalogue.region_figures import figures_of
from ..catalogue.regions import KnownRegion
from .assembly.provenance import YOURS, GivenFleet
from .fleet.fleet import Capacity, Fleet
from .generation.history import History, added

_ALIKE = 2  # files whose figures lie within this factor of the region's are of all of it


def history_of(place: KnownRegion, what: str) -> History | None:
    """Its `generation`, its `demand` or its `sales`."""
    if not (rows := figures_of(place.key, what)):
        return None
    publisher, years = next(iter(rows.values())).publisher, {n: f.by_year for n, f in rows.items()}
    if what == "generation":
        return History(place.name, publisher, years, added(*years.values()), (), is_bundled=True)
    use = ({}, years[""]) if what == "sales" else (years[""], {})
    return History(place.name, publisher, {}, {}, (), *use, is_bundled=True)


def fleets_of(place: KnownRegion) -> list[GivenFleet]:
    lists: dict[tuple[str, int], dict[str, Capacity]] = {}
    held = {name: figure.values[0] for name, figure in figures_of(place.key, "storage").items()}
    for name, (year, (mw,), publisher) in figures_of(place.key, "capacity").items():
        lists.setdefault((publisher, year), {})[name] = Capacity(mw, held.get(name))
    return [
        GivenFleet(Fleet(year, (), sources), publisher, is_bundled=True)
        for (publisher, year), sources in lists.items()
    ]


def are_of_all(
    place: KnownRegion,
    histories: Sequence[History],
    fleets: Sequence[GivenFleet],
    gwh: float | None,
) -> bool:
    """Whether files, and a demand, are of the whole region. A utility's may bear its name too."""
    known = history_of(place, "generation")
    assert known
    made, pairs = known.total[max(known.total)], []
    for history in histories:
        own = added(*history.sources.values())
        pairs += [(own[max(own)], made)] if own else []
    listed = {name: figure.values[0] for name, figure in figures_of(place.key, "capacity").items()}
    for sources in (given.fleet.sources for given in fleets if given.origin == YOURS):
        pairs.append((sum(c.mw for c in sources.values()), sum(listed.get(n, 0) for n in sources)))
    use = history_of(place, "demand") or history_of(place, "sales")
    if gwh and use:
        pairs.append((gwh, list((use.demand or use.sales).values())[-1]))
    return all(public / _ALIKE <= own <= public * _ALIKE for own, public in pairs)
