"""Zip files, opened within the size limits."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from ..case import limits
from ..case.errors import refusal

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
