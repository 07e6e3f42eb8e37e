"""Opens and saves a case, as a folder, a zip, a workbook or a built-in name."""

import logging
from functools import cache, partial
from pathlib import Path

from ..case.case import Case
from ..case.errors import CaseError, Problem, refusal, suggest
from ..case.hours import Hours
from ..tables.opening.archive import check_upload, is_zip, write_zip
from ..tables.opening.book import Book
from ..tables.opening.encoding import code_page
from ..tables.table import Findings, Table, key_of
from .folder import read_files, read_zip, write_files
from .reading.document import Reading, read_document
from .reading.hourly import read_hours
from .workbook import read_workbook, write_workbook

_BUILTIN = Path(__file__).parents[2] / "data"


def builtin_cases() -> list[str]:
    """The names of the cases that come with Gridhedge."""
    return sorted(path.parent.name for path in _BUILTIN.glob("*/case.toml"))


@cache
def builtin_case(name: str) -> Case:
    return read_case(_BUILTIN / name).case


def load_case(source: str | Path) -> Case:
    """The case in a folder, zip or workbook, or the built-in case of that name.

    Raises CaseError with every problem found. Warnings go to the `gridhedge` logger.
    """
    reading = read_case(source)
    for warning in reading.warnings:
        logging.getLogger("gridhedge").warning("%s", warning)
    return reading.case


def read_case(source: str | Path, encoding: str | None = None) -> Reading:
    """`encoding` is the code page of any text file that is not Unicode."""
    if encoding:
        code_page(encoding)
    path = Path(source)
    if not path.exists():
        if str(source) not in builtin_cases():
            remedy = f"For a built-in case: {suggest(str(source), builtin_cases())}"
            raise refusal(str(source), "There is no such file, folder or built-in case.", remedy)
        path = _BUILTIN / source
    if path.name.lower() == "case.toml":
        path = path.parent
    if not path.is_dir():
        return read_case_bytes(read_file(path), path.name, encoding)
    try:
        files = {file.name: partial(read_file, file) for file in path.iterdir()}
    except OSError as error:
        raise refusal(str(path), f"{error.strerror}.", "Check its permissions.") from None
    return read_document(read_files(dict(files), str(path), encoding))


def read_case_bytes(data: bytes, name: str, encoding: str | None = None) -> Reading:
    """The case in an uploaded zip or workbook."""
    if (book := Book(data, name, is_named=False)).workbook:
        return read_document(read_workbook(book))
    if is_zip(data):
        return read_document(read_zip(data, name, encoding))
    remedy = "Give a case's folder, zip or workbook. For a public download, use Import instead."
    raise refusal(name, "This is neither a zip nor an Excel workbook.", remedy)


def read_file(path: Path) -> bytes:
    try:
        check_upload(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise refusal(str(path), f"{error.strerror}.", "Check the path.") from None


def write_file(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except OSError as error:
        remedy = "Close the file if it is open, or choose another place."
        raise refusal(str(path), f"It cannot be written: {error.strerror}.", remedy) from None


def case_zip(case: Case) -> bytes:
    return write_zip(write_files(case))


def save_case(case: Case, path: str | Path) -> None:
    """Writes a workbook where the path ends in .xlsx, a zip for .zip, and otherwise a folder."""
    path = Path(path)
    writer = {".xlsx": write_workbook, ".zip": case_zip}.get(path.suffix.lower())
    if writer:
        write_file(path, writer(case))
    else:
        optional = {"hourly": case.hours, "zones": case.zones, "weather": case.weather}
        for table, is_used in optional.items():
            if not is_used and (path / f"{table}.csv").is_file():  # or it would join this case
                (path / f"{table}.csv").replace(path / f"{table}-of-the-earlier-case.csv")
        for name, data in write_files(case).items():
            write_file(path / name, data)


def read_own_hours(book: Book, case: Case) -> tuple[Hours, list[Problem]]:
    """The hourly table in an uploaded CSV file or workbook, and its warnings."""
    name = book.name
    named = [title for title in book.tops if key_of(title) == "hourly"]
    tables = (book.table(title, typed=True) for title in named or book.tops)
    table = max(tables, key=lambda table: len(table.rows), default=Table(name, []))
    findings = Findings(warnings=list(book.warnings))
    hours = read_hours(table, case.profiles, None, findings, case.price_profiles)
    if hours is None:
        empty = Problem("The table is empty.", "Give a row for each hour.", name)
        raise CaseError(findings.problems or [empty])
    source = hours.source or f"from {name}"
    return Hours.of(hours.columns, hours.time, source), findings.warnings
