"""A case as case.toml and CSV files, in a folder or a zip."""

import difflib
import tomllib
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import PurePosixPath

import tomli_w

from ..case import limits
from ..case.case import Case
from ..case.errors import CaseError, Problem, refusal
from ..case.hours import Hours
from ..tables.opening.archive import open_zip, read_member
from ..tables.opening.delimited import read_csv, read_top, write_csv
from ..tables.opening.encoding import decode
from ..tables.table import Cell, Table, key_of
from .lookalikes import ignored, role_of
from .reading import hourly
from .reading.document import HEAD, HOUR_TABLES, TABLES, Document, hour_tables, write_document

_MOST_LOOKED_AT = 20  # other CSV files
_TOP_BYTES = 16_384
_NOT_A_TOTAL = "# not a total: "


def read_files(
    files: dict[str, Callable[[], bytes]], place: str, encoding: str | None = None
) -> Document:
    """The document in these files. Of other CSV files, only the headings are looked at."""
    by_name = {name.strip().lower(): opener for name, opener in files.items()}
    alike = _lookalikes(by_name, encoding)
    rest = by_name.keys() - alike.keys()
    warnings = [
        *alike.values(),
        *near_misses(rest, ("branches.csv", "zones.csv", "hourly.csv", "weather.csv"), place),
    ]
    problems: list[Problem] = []
    head, tables, names = Table("case.toml", [], first_row=0), {}, list[str]()
    for table in ("case", *TABLES, *HOUR_TABLES):
        name = "case.toml" if table == "case" else f"{table}.csv"
        try:
            if name not in by_name:
                if table not in ("branches", "zones", *HOUR_TABLES):
                    remedy = "A case needs case.toml, technologies.csv and yearly.csv."
                    raise refusal(place, f"{name} is missing.", remedy)
            elif table == "case":
                head, names = _read_toml(by_name[name](), warnings, encoding)
            else:
                tables[table] = read_csv(by_name[name](), name, warnings, encoding)
        except CaseError as error:
            problems += error.problems
    hours, weather = (tables.pop(table, None) for table in HOUR_TABLES)
    return Document(head, tables, warnings, problems, hours, tuple(names), weather)


def _lookalikes(files: dict[str, Callable[[], bytes]], encoding: str | None) -> dict[str, Problem]:
    own = {f"{table}.csv" for table in (*TABLES, *HOUR_TABLES)}
    others = sorted(n for n in files.keys() - own if n.endswith(".csv") and n[0] not in ".~")
    found = {}
    for name in others[:_MOST_LOOKED_AT]:
        with suppress(CaseError):  # what cannot be read is not one of the case's tables
            table = read_top(files[name](), name, _TOP_BYTES, encoding)
            if role := role_of(table):
                proper = "case.toml" if role == "case" else f"{role}.csv"
                found[name] = ignored(table, role, proper, proper in files)
    return found


@lru_cache(maxsize=8)
def hourly_csv(hours: Hours) -> bytes:
    return write_csv(hourly.hours_table(hours).rows)


def near_misses(names: Collection[str], optional: Iterable[str], place: str) -> Iterator[Problem]:
    """A warning where an optional table is absent but something with nearly its name is there."""
    for absent in (table for table in optional if table not in names):
        remedy = f"If it is that table, rename it to {absent}."
        for name in difflib.get_close_matches(absent, names, cutoff=0.79):
            yield Problem(f"'{name}' was ignored.", remedy, place)


def _read_toml(
    data: bytes, warnings: list[Problem], encoding: str | None
) -> tuple[Table, list[str]]:
    if len(data) > limits.TEXT_BYTES:
        raise refusal("case.toml", "The file is over 1 MB.", "Check that it is the right file.")
    text = decode(data, "case.toml", warnings, encoding)
    try:
        content = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        remedy = (
            'Write each line as name = value, with text in "straight quotes" and decimal points.'
        )
        raise refusal("case.toml", f"{error}.", remedy) from None
    rows: list[list[Cell]] = []
    for name, value in content.items():
        is_section = key_of(name) == "settings" and isinstance(value, dict)
        rows += [list(item) for item in value.items()] if is_section else [[name, value]]
    marked = (line for line in text.splitlines() if line.startswith(_NOT_A_TOTAL))
    names = [line.removeprefix(_NOT_A_TOTAL) for line in marked]
    return Table("case.toml", rows, first_row=0), names


def read_zip(data: bytes, name: str, encoding: str | None = None) -> Document:
    """The case in a zip, at whatever depth, and whatever else the zip holds."""
    with open_zip(data, name) as archive:
        paths = {PurePosixPath(member.replace("\\", "/")): member for member in archive.namelist()}
        paths = {path: member for path, member in paths.items() if "__MACOSX" not in path.parts}
        marks = ("case.toml", "technologies.csv")
        homes = sorted({path.parent for path in paths if path.name.lower() in marks})
        if len(homes) > 1:
            cause = f"The zip holds {len(homes)} cases: {', '.join(map(str, homes[:5]))}."
            raise refusal(name, cause, "Zip one case's folder alone.")
        files = {
            path.name: partial(read_member, archive, member)
            for path, member in paths.items()
            if path.parent in homes
        }
        return read_files(dict(files), name, encoding)


def write_files(case: Case) -> dict[str, bytes]:
    document = write_document(case)
    head = {name: value for name, value in document.head.rows if name in HEAD}
    settings = {name: value for name, value in document.head.rows if name not in HEAD}
    comments = "".join(f"{_NOT_A_TOTAL}{name}\n" for name in document.names)
    files = {"case.toml": (tomli_w.dumps(head | {"settings": settings}) + comments).encode()}
    files |= {f"{name}.csv": write_csv(t.rows) for name, t in document.tables.items()}
    return files | {f"{name}.csv": hourly_csv(hours) for name, hours in hour_tables(case).items()}
