"""Zip files, opened within the size limits."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ..case import limits
from ..case.errors import refusal

LONG_LINE = "A line is over 1 MB long.", "Check that it is the right file."
_MOST_MEMBERS = 10_000
_COLUMN = re.compile(rb"""r\s*=\s*["']([A-Za-z]{1,7})\d""")
_ROW = re.compile(rb"""r\s*=\s*["'][A-Za-z]*(\d{4,12})""")


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK")


def check_upload(name: str, size: int) -> None:
    if size > limits.UPLOAD_BYTES:
        cause = f"The file is over the limit of {limits.UPLOAD_BYTES // limits.MEGABYTE} MB."
        raise refusal(name, cause, "Remove what is not needed.")


@contextmanager
def open_zip(
    data: bytes, name: str, most_bytes: int = limits.UNPACKED_BYTES
) -> Iterator[zipfile.ZipFile]:
    """The archive. zipfile never unpacks more than the sizes that are checked here."""
    check_upload(name, len(data))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if size > most_bytes or len(members) > _MOST_MEMBERS:
                most = f"{most_bytes // limits.MEGABYTE} MB or {_MOST_MEMBERS:,} files"
                raise refusal(name, f"It unpacks to over {most}.", "Remove what is not needed.")
            if any(member.flag_bits & 1 for member in members):
                raise refusal(name, "The file has a password.", "Save it without one.")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
        raise refusal(name, "The file is damaged or cut short.", "Save it again.") from None


def read_member(archive: zipfile.ZipFile, member: str) -> bytes:
    """A text file in a zip. Its size is checked piece by piece, before it is held in memory."""
    with archive.open(member) as stream:
        check_text(member, iter(lambda: stream.read(limits.TEXT_BYTES), b""))
    return archive.read(member)


def check_text(name: str, pieces: Iterable[bytes]) -> None:
    """Refuses a table that is too large from its raw bytes, in pieces of `limits.TEXT_BYTES`."""
    counts = dict.fromkeys((b"\n", b"\r", b",", b";", b"\t", b"|"), 0)
    for piece in pieces:
        if len(piece) == limits.TEXT_BYTES and b"\n" not in piece and b"\r" not in piece:
            raise refusal(name, *LONG_LINE)
        counts = {mark: count + piece.count(mark) for mark, count in counts.items()}
        feeds, returns, *delimiters = counts.values()
        check_size(name, max(feeds, returns), max(delimiters))


def check_sheets(archive: zipfile.ZipFile, name: str) -> None:
    """Refuses a workbook with a sheet, or a list of texts, that is too large to read."""
    for member in archive.infolist():
        if member.file_size > 16 * limits.MEGABYTE and member.filename.endswith(".xml"):
            rows = cells = 0
            with archive.open(member) as stream:
                while piece := stream.read(limits.TEXT_BYTES):
                    ends = piece.count(b"row>")
                    if not (ends or b"si>" in piece) and len(piece) == limits.TEXT_BYTES:
                        cause = "A row or a text in it is over 1 MB long."
                        raise refusal(name, cause, "Copy the tables to a new workbook.")
                    rows += piece.count(b"</row>")
                    cells += sum(piece.count(tag) for tag in (b"<c ", b"<c>", b"<c/", b"<si>"))
                    check_size(name, rows, cells)


def check_reach(archive: zipfile.ZipFile, name: str) -> None:
    """Refuses a workbook for calamine, which fills a sheet's whole rectangle: one far-off cell
    could use all memory."""
    for member in archive.namelist():
        height, width, tail = 1, 1, b""
        with archive.open(member) as stream:
            while "sheet" in member.lower() and (piece := stream.read(limits.TEXT_BYTES)):
                text, tail = tail + piece, piece[-40:]
                height = max(height, *map(int, set(_ROW.findall(text))), 1)
                for letters in set(_COLUMN.findall(text)):
                    digits = enumerate(reversed(letters.upper()))
                    width = max(width, sum((letter - 64) * 26**at for at, letter in digits))
        if max(height, 1000) * width > 2 * limits.TABLE_CELLS:
            cause = f"A sheet reaches to row {height:,} and column {width:,}, which is too large."
            raise refusal(name, cause, "Copy the table to a new workbook.")


@contextmanager
def unbroken_workbook(name: str) -> Iterator[None]:
    """For reading with openpyxl or calamine, neither of which has one error for a broken file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception:
        raise refusal(name, "The workbook is damaged.", "Open it and save it again.") from None


def check_size(name: str, rows: int, cells: int) -> None:
    if rows > limits.TABLE_ROWS or cells > limits.TABLE_CELLS:
        cause = f"The table has over {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells."
        raise refusal(name, cause, "Delete what is not needed.")


def write_zip(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def file_stem(text: str) -> str:
    """Any text as a file name that is safe everywhere."""
    stem = re.sub(r"[\W_]+", "-", text.lower()).strip("-")[:60] or "unnamed"
    return f"{stem}-file" if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem) else stem
