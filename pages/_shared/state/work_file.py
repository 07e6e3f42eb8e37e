"""The SQLite file of saved work: its tables, its backup, and what is left of a damaged one."""

import io
import json
import sqlite3
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import product
from pathlib import Path
from typing import Any

Row = tuple[str, tuple[Any, ...]]  # its table and its values
FORMAT = 2  # 1 was a project file for each visitor
# `migrated` marks what a visitor has dealt with: a file of format 1, or a loss that was dismissed.
_COLUMNS = {
    "cases": "visitor TEXT, key TEXT, digest TEXT, zip BLOB, draft TEXT, UNIQUE (visitor, key)",
    "runs": "id TEXT PRIMARY KEY, visitor TEXT, name TEXT, project BLOB, UNIQUE (visitor, name)",
    "migrated": "visitor TEXT, digest TEXT, UNIQUE (visitor, digest)",
}
# For a new row's first three values: another case with its key, or run with its name, is renamed.
_MAKE_ROOM = {
    "cases": "SET key = key || '-' || rowid WHERE visitor = ? AND key = ? AND digest != ?",
    "runs": "SET name = name || ' (' || rowid || ')' WHERE id != ? AND visitor = ? AND name = ?",
}
_KEY_WIDTH = {"cases": 2, "runs": 1, "migrated": 2}  # the first values, which name a row
_DAMAGE = sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR
_WAIT_SECONDS = 30  # for another writer


def connect(source: Path | str) -> sqlite3.Connection:
    """A file goes by its plain path: as a URI, one on a Windows share would be refused."""
    db = sqlite3.connect(
        source,
        _WAIT_SECONDS,
        isolation_level=None,
        check_same_thread=False,
        uri=isinstance(source, str),
    )
    db.text_factory = lambda text: text.decode(errors="replace")
    return db


@contextmanager
def transaction(source: Path | str, kind: str = "IMMEDIATE") -> Iterator[sqlite3.Connection]:
    with closing(connect(source)) as db, db:
        # What is deleted is overwritten, so that it is gone for good.
        db.executescript(f"PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; BEGIN {kind}")
        yield db


def file_format(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def is_damaged(file: Path) -> bool:
    """An empty file is, having been cut short. One of a newer format is not ours to judge."""
    try:
        with closing(connect(file)) as db:
            if file_format(db) > FORMAT:
                return False
            schema = str(db.execute("SELECT sql FROM sqlite_master").fetchall())
            has_tables = all(columns in schema for columns in _COLUMNS.values())
            return not has_tables or db.execute("PRAGMA integrity_check").fetchone() != ("ok",)
    except UnicodeDecodeError:  # SQLite's message quotes the damaged bytes
        return True
    except sqlite3.Error as error:
        if error.sqlite_errorcode & 0xFF in _DAMAGE:  # without the extended code's detail
            return True
        raise


def taken_from(db: sqlite3.Connection) -> Iterator[Row]:
    for table in _COLUMNS:
        yield from ((table, row) for row in db.execute(f"SELECT * FROM {table} ORDER BY rowid"))
        db.execute(f"DELETE FROM {table}")


def add(source: Path | str, rows: Iterable[Row]) -> None:
    """Makes the tables that are missing, and adds the rows that are."""
    with transaction(source) as db:
        if file_format(db) > FORMAT:
            raise sqlite3.DatabaseError("it was written by a newer Gridhedge")
        db.execute(f"PRAGMA user_version = {FORMAT}")
        for table, columns in _COLUMNS.items():
            db.execute(f"CREATE TABLE IF NOT EXISTS {table} ({columns})")
        for table, row in rows:
            if table in _MAKE_ROOM:
                db.execute(f"UPDATE OR IGNORE {table} {_MAKE_ROOM[table]}", row[:3])
            db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})", row)


def _readable(file: Path) -> dict[tuple[Any, ...], Row]:
    """By their tables and keys, the rows up to any damage, from either end."""
    rows = {}
    for table, order in product(_COLUMNS, ("ASC", "DESC")) if file.exists() else ():
        with suppress(sqlite3.Error, UnicodeDecodeError), closing(connect(file)) as db:
            for rowid, *row in db.execute(f"SELECT rowid, * FROM {table} ORDER BY rowid {order}"):
                rows[table, rowid] = tuple(row)
    return {(t, *row[: _KEY_WIDTH[t]]): (t, row) for (t, _), row in sorted(rows.items())}


def _is_whole(row: Row) -> bool:
    """SQLite checks its pages, but not what they hold. A zip has checksums, and a draft is JSON."""
    table, values = row
    try:
        if table == "cases" and values[4] is not None:
            json.loads(values[4])
        return table == "migrated" or zipfile.ZipFile(io.BytesIO(values[3])).testzip() is None
    except Exception:  # damaged bytes can make these libraries raise almost anything
        return False


def has_spoilt_rows(file: Path, backup: Path) -> bool:
    """Whether the backup has a whole row that the file has damaged."""
    own, kept = _readable(file), _readable(backup)
    changed = (key for key in own.keys() & kept.keys() if own[key] != kept[key])
    return any(not _is_whole(own[key]) and _is_whole(kept[key]) for key in changed)


def rescued(file: Path, backup: Path) -> list[Row]:
    """The backup's rows, and any that the file has newer: a crash can leave the backup behind."""
    rows = _readable(backup)
    rows |= {key: row for key, row in _readable(file).items() if _is_whole(row)}
    return list(rows.values())


@contextmanager
def replacing(file: Path) -> Iterator[Path]:
    """Gives an empty file, which takes this one's place only when it is whole."""
    new = file.with_suffix(".new")
    new.unlink(missing_ok=True)
    new.touch(mode=0o600)
    yield new
    new.replace(file)


def back_up(file: Path, backup: Path) -> None:
    with replacing(backup) as new, closing(connect(file)) as db, closing(connect(new)) as copy:
        db.backup(copy)
