"""The `import` command: downloads as a case."""

from argparse import Namespace
from pathlib import Path

from ..case.errors import refusal
from ..files.store import read_file, save_case
from ..importers.assembly.to_case import Choices
from ..importers.hourly.content import listed
from ..importers.identify import Dropped, read_dropped
from ..importers.region_import import import_files, named_picks
from ..reporting.content import Grid
from .printing import print_grid


def _pairs(flag: str, texts: list[str]) -> list[tuple[str, str]]:
    if wrong := [text for text in texts if "=" not in text]:
        raise refusal(f"{flag} {wrong[0]}", "There is no heading.", f"Write {flag} role=heading.")
    return [(role.strip(), name) for role, _, name in (text.partition("=") for text in texts)]


def _dropped(path: Path, arguments: Namespace) -> Dropped:
    data, chosen = read_file(path), _pairs("--column", arguments.column)
    return read_dropped(data, path.name, encoding=arguments.encoding, chosen=chosen)


def import_region(arguments: Namespace) -> bool:
    files = [_dropped(path, arguments) for path in dict.fromkeys(arguments.files)]
    if arguments.column and not any(file.shown for file in files):
        raise refusal("--column", "No file has columns that can be named.", "Leave it out.")
    southern = arguments.hemisphere and arguments.hemisphere == "south"
    choices = Choices(
        arguments.first_year,
        arguments.climate,
        southern,
        arguments.demand,
        arguments.exchange_rate,
        arguments.connection,
        arguments.firm_share,
    )
    picks = named_picks(files, arguments.region or "", dict(_pairs("--series", arguments.series)))
    imported = import_files(files, arguments.region, choices, picks)
    save_case(imported.case, arguments.out)
    if imported.warnings:
        print("Worth a second look:", *imported.warnings, sep="\n- ", end="\n\n")
    print(f"{imported.case.name}, from{':' if files else ' public figures.'}")
    for file in files:
        print(f"- {file.name}. {file.what}")
        if shown := file.shown:
            columns = ", ".join(f"{role}={heading}" for heading, role in shown.used.items())
            print(f"  Its columns: {columns}. Change any with --column.")
            print(f"  Not used: {listed(shown.unused) or 'none'}.")
    print_grid(Grid("figures", "Where each figure is from", imported.figures))
    if len(imported.totals):
        print_grid(Grid("totals", "Totals against the file's own", imported.totals))
    for title, lines in (
        ("How the files were read", imported.notes),
        ("Assumed", imported.assumptions),
    ):
        if lines:
            print(f"\n{title}:", *lines, sep="\n- ")
    print(f"\nWrote the case to {arguments.out}")
    return True
