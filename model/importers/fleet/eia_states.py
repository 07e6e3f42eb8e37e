"""EIA's Existing Nameplate and Net Summer Capacity by Energy Source, Producer Type and State."""

from ...case.errors import refusal
from ...catalogue.regions import EIA_CODES, state_of
from ...tables.fuels import BATTERIES, EIA_SOURCES, source_of, unknown_note
from ...tables.headings import column, keys_of, records, titles
from ...tables.opening.book import Book
from ...tables.table import name_of, text_of
from ...tables.totals import is_total
from ...tables.units import size_named
from .capacity_by_year import Yearly
from .fleet import Fleet, FleetFile, Plant, in_mw, summed

_COLUMNS = (
    ("year",),
    ("state(_code)?",),
    ("producer_type", "type_of_producer"),
    ("fuel_source", "energy_source"),
    ("nameplate_capacity.*", "(net_)?summer_capacity.*"),
)
_ROUNDING = 0.001  # of a total, by which its rounded parts may miss it


def read_state_capacity(book: Book) -> FleetFile | None:
    found = book.find(lambda keys: all(column(keys, *names) is not None for names in _COLUMNS))
    if not found:
        return None
    title, at = next(iter(found.items()))
    above = titles(book.tops[title], at)
    if any(word in f"{title} {above}".lower() for word in ("planned", "proposed")):
        cause = "This is EIA's table of proposed capacity, not of existing capacity."
        raise refusal(book.name, cause, "Download existcapacity_annual.xlsx.")
    book.progress(0.1, f"Reading {book.tops[title].name}")
    table = book.table(title)
    places = [column(keys_of(table.rows[at]), *names) for names in _COLUMNS]
    heading = name_of(table.rows[at][places[-1] or 0])
    size = size_named(heading, "MW") or 1.0
    yearly = Yearly(table, "Year", heading)
    book.progress(0.7, "Adding up the states")
    for number, (year, state, producer, fuel, mw) in records(table, at, places):
        if text_of(producer).lower().startswith("total") and (code := name_of(state)):
            yearly.add(state_of(code), year, (text_of(fuel), mw, size, number))
    if not yearly.entries:
        cause = "The table has no rows for Total Electric Power Industry."
        raise refusal(table.name, cause, "Give EIA's table with all its producer types.")
    labels = {e[0] for years in yearly.entries.values() for es in years.values() for e in es}
    has_batteries = BATTERIES in map(source_of, labels)
    fleets = yearly.fleets(lambda region: _fleet(yearly, region, has_batteries))
    basis = "nameplate" if heading.lower().startswith("nameplate") else "net summer"
    notes = (
        f"MW are {basis} capacity.",
        "Only Total Electric Power Industry was used: it holds all producers.",
        "The table gives no planned retirements and no units under construction.",
        *book.notes,
    )
    return FleetFile(book.name, "EIA, existing capacity by state", "EIA", fleets, notes, EIA_CODES)


def _fleet(yearly: Yearly, region: str, has_batteries: bool) -> Fleet:
    year = max(yearly.entries[region], default=0)
    plants, notes, total, gaps = [], [], None, set()
    for label, mw in yearly.figures(region, year).items():
        source = source_of(label) or label or "Other"
        if is_total(label):
            total = mw
        elif mw is None:
            gaps.add(source)
            notes.append(f"{label} has no figure for {year}.")
        else:
            plants.append(Plant(source, mw))
            if not label:
                notes.append(f"{in_mw(mw)} that name no fuel were counted as Other.")
            elif not source_of(label):
                notes.append(unknown_note(label))
    sources, _ = summed(plants)
    if not sources:
        cause = f"The table gives no capacity by fuel for {region} in {year}."
        raise refusal(yearly.table.name, cause, "Give EIA's table with all its fuels.")
    covers = [*EIA_SOURCES, *([BATTERIES] if has_batteries else [])]
    listed = sum(plant.mw for plant in plants)
    if total is None or abs(total - listed) > max(1, _ROUNDING * total):
        covers = []
        whole = "no total" if total is None else f"a total of {in_mw(total)}"
        notes.append(
            f"The fuels add up to {in_mw(listed)}, and the table has {whole}, "
            "so a fuel that it omits was not taken to be absent."
        )
    if "Other" in sources and not has_batteries:
        notes.append("This table counts any batteries under Other.")
    covered = dict.fromkeys([*(source for source in covers if source not in gaps), *sources])
    return Fleet(year, tuple(covered), sources, tuple(notes))
