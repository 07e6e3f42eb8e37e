"""Reads the rows of a damaged SQLite file page by page.

SQLite finds rows from the top of a tree, so one lost page can hide them all. Each leaf of the tree
can be read alone. The layout is that of https://www.sqlite.org/fileformat.html.
"""

from contextlib import suppress

Row = tuple[str | bytes | None, ...]

_PAGE = 4096
_TABLE_LEAF = b"\x0d"  # such a page's first byte
_MOST_ON_LEAF, _LEAST_ON_LEAF = 4061, 489  # bytes of a row; the rest is on overflow pages
_LINK = 4  # bytes that give the next overflow page
_FIRST_STRING_TYPE = 12  # from here, even types are blobs and odd ones are text


def rows_in(data: bytes) -> list[Row]:
    """Every table's rows of texts, blobs and nulls, oldest first. A value may be cut short."""
    pages = {at // _PAGE + 1: data[at : at + _PAGE] for at in range(0, len(data), _PAGE)}
    rows = []
    for leaf in (page for page in pages.values() if page.startswith(_TABLE_LEAF)):
        for cell in range(int.from_bytes(leaf[3:5])):  # their places follow a header of 8 bytes
            with suppress(IndexError, ValueError):
                size, at = _varint(leaf, int.from_bytes(leaf[8 + 2 * cell :][:2]))
                rowid, at = _varint(leaf, at)
                rows.append((rowid, _values(_record(leaf[at:], size, pages))))
    return [row for _, row in sorted(rows, key=lambda pair: pair[0])]


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """A number written with seven bits in each byte, and the place after it."""
    number = data[at] & 0x7F
    while data[at] & 0x80:
        at += 1
        number = number << 7 | data[at] & 0x7F
    return number, at + 1


def _record(cell: bytes, size: int, pages: dict[int, bytes]) -> bytes:
    if size <= _MOST_ON_LEAF:
        return cell[:size]
    here = _LEAST_ON_LEAF + (size - _LEAST_ON_LEAF) % (_PAGE - _LINK)
    here = here if here <= _MOST_ON_LEAF else _LEAST_ON_LEAF
    parts, page, seen = [cell[:here]], cell[here:], set()
    while (number := int.from_bytes(page[:_LINK])) in pages and number not in seen:
        seen.add(number)
        page = pages[number]
        parts.append(page[_LINK:])
    return b"".join(parts)[:size]


def _values(record: bytes) -> Row:
    """A record is the size of its header, each value's type, and then the values."""
    header, at = _varint(record, 0)
    values: list[str | bytes | None] = []
    start = header
    while at < header:
        kind, at = _varint(record, at)
        length, is_text = divmod(max(kind - _FIRST_STRING_TYPE, 0), 2)
        value, start = record[start : start + length], start + length
        values.append(value.decode(errors="replace") if is_text else value or None)
    return tuple(values)
