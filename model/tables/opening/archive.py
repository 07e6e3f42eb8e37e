"""Zip files, opened within the size limits."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ...case import limits
from ...case.errors import refusal

LONG_LINE = "A line is over 1 MB long.", "Check that it is the right file."
_MOST_MEMBERS = 10_000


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
