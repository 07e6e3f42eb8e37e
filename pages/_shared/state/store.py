"""Visitors' saved work, in one SQLite file that any number of tabs and apps can write to.

Each case is a zip and each run a project file of its own, so both carry their format's version.
"""

import hashlib
import secrets
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TypeVar

from .salvage import Row, rows_in

Found = TypeVar("Found")

FORMAT = 2  # 1 was a project file for each visitor
# `migrated` marks what a visitor has dealt with: a file of format 1, or a loss that was dismissed.
_COLUMNS = {
    "cases": "visitor TEXT, key TEXT, digest TEXT, zip BLOB, draft TEXT, UNIQUE (visitor, key)",
    "runs": "id TEXT PRIMARY KEY, visitor TEXT, name TEXT, project BLOB, UNIQUE (visitor, name)",
    "migrated": "visitor TEXT, digest TEXT, UNIQUE (visitor, digest)",
}
_BY_WIDTH = {5: "cases", 4: "runs", 2: "migrated"}  # all that tells a salvaged row's table
# For a new row's first three values: another case with its key, or run with its name, is renamed.
_MAKE_ROOM = {
    "cases": "SET key = key || '-' || rowid WHERE visitor = ? AND key = ? AND digest != ?",
    "runs": "SET name = name || ' (' || rowid || ')' WHERE id != ? AND visitor = ? AND name = ?",
}
_DAMAGE = sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR
_WAIT_SECONDS = 30  # for another writer
_RETRY_SECONDS = 15  # between tries of a file that could not be written; each reads all of it


class Store:
    """A damaged file is set aside, and what can be read of it goes into a new one.

    While the file cannot be written, `trouble` says why. It is then shown read-only. Where there
    is none to show, work is kept in memory, and moves to the file once that can be written.
    """

    def __init__(self, home: Path) -> None:
        self.home, self._file = home, home.absolute() / "work.sqlite3"
        self._unsaved, self._salvaged = (
            f"file:gridhedge-{secrets.token_hex()}?mode=memory&cache=shared" for _ in range(2)
        )
        self._kept_open = _connect(self._unsaved), _connect(self._salvaged)
        _add(self._unsaved, ())
        self._lock = threading.RLock()
        self._source: Path | str = self._file
        self._open()

    @property
    def is_read_only(self) -> bool:
        return bool(self.trouble) and self._source != self._unsaved

    def damaged_files(self) -> list[str]:
        found = [self._file] if self._source == self._salvaged else []
        with suppress(OSError):
            found += sorted(self.home.glob("work-damaged-*.sqlite3"))
        return [path.name for path in found]

    def read(self, query: Callable[[sqlite3.Connection], Found]) -> Found:
        if self.trouble and time.monotonic() - self._tried > _RETRY_SECONDS:
            self._open()
        with suppress(sqlite3.Error, ValueError):
            return self._asked(query)
        self._open()
        return self._asked(query)

    def _asked(self, query: Callable[[sqlite3.Connection], Found]) -> Found:
        turn = (
            self._lock if self.trouble else nullcontext()
        )  # in memory, SQLite waits for no writer
        with turn, _transaction(self._source, "DEFERRED") as db:
            return query(db)

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One writer at a time. All of it is kept when this ends, or none of it."""
        with self._lock:
            if self.trouble:
                self._open()
            if self.is_read_only:
                raise sqlite3.OperationalError(self.trouble)
            try:
                turn = nullcontext() if self.trouble else self._turn()
                with turn, _transaction(self._source) as db:
                    yield db
            except sqlite3.Error:
                self._open()
                raise

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Keeps other apps from writing. The file's own lock fails when the file is damaged."""
        with closing(_connect(self._file.with_suffix(".lock"))) as lock:
            lock.executescript("PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE")
            yield

    def _open(self) -> None:
        with self._lock:
            self._tried = time.monotonic()
            try:
                self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
                with self._turn(), _transaction(self._unsaved) as unsaved:
                    if not self._file.exists() or _is_damaged(self._file):
                        self._make_anew()
                    _add(self._file, _taken_from(unsaved))
                self._source, self.trouble = self._file, ""
            except (OSError, sqlite3.Error) as error:
                self.trouble = str(getattr(error, "strerror", None) or error)
                self._source = self._stand_in()

    def _make_anew(self) -> None:
        """The new file takes the old one's place only when it is whole."""
        data, new = b"", self._file.with_suffix(".new")
        if self._file.exists():
            data = self._file.read_bytes()
            aside = f"work-damaged-{hashlib.sha256(data).hexdigest()[:8]}.sqlite3"
            shutil.copy(self._file, self.home / aside)
        new.unlink(missing_ok=True)
        new.touch(mode=0o600)
        _add(new, rows_in(data))
        new.replace(self._file)

    def _stand_in(self) -> Path | str:
        """What to read while the file cannot be written."""
        with suppress(OSError, sqlite3.Error):
            if self._file.exists() and not _is_damaged(self._file):
                with closing(_connect(self._file)) as db:
                    return self._file if _format(db) == FORMAT else self._unsaved
        with suppress(OSError, sqlite3.Error):
            _add(self._salvaged, rows_in(self._file.read_bytes()))
            return self._salvaged
        return self._unsaved


def _connect(source: Path | str) -> sqlite3.Connection:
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
def _transaction(source: Path | str, kind: str = "IMMEDIATE") -> Iterator[sqlite3.Connection]:
    with closing(_connect(source)) as db, db:
        # What is deleted is overwritten, or a salvage would bring it back.
        db.executescript(f"PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; BEGIN {kind}")
        yield db


def _format(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def _is_damaged(file: Path) -> bool:
    """An empty file is, having been cut short. One of a newer format is not ours to judge."""
    try:
        with closing(_connect(file)) as db:
            if _format(db) > FORMAT:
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


def _taken_from(db: sqlite3.Connection) -> Iterator[Row]:
    for table in _COLUMNS:
        yield from db.execute(f"SELECT * FROM {table} ORDER BY rowid")
        db.execute(f"DELETE FROM {table}")


def _add(source: Path | str, rows: Iterable[Row]) -> None:
    """Makes the tables that are missing, and adds the rows that are."""
    with _transaction(source) as db:
        if _format(db) > FORMAT:
            raise sqlite3.DatabaseError("it was written by a newer Gridhedge")
        db.execute(f"PRAGMA user_version = {FORMAT}")
        for table, columns in _COLUMNS.items():
            db.execute(f"CREATE TABLE IF NOT EXISTS {table} ({columns})")
        for row in (row for row in rows if len(row) in _BY_WIDTH):
            if (table := _BY_WIDTH[len(row)]) in _MAKE_ROOM:
                db.execute(f"UPDATE OR IGNORE {table} {_MAKE_ROOM[table]}", row[:3])
            db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})", row)
