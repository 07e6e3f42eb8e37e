"""Visitors' saved work, in one SQLite file that any number of tabs and apps can write to.

Each case is a zip and each run a project file of its own, so both carry their format's version.
"""

import hashlib
import secrets
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TypeVar

from .work_file import (
    FORMAT,
    add,
    back_up,
    connect,
    file_format,
    has_spoilt_rows,
    is_damaged,
    replacing,
    rescued,
    taken_from,
    transaction,
)

Found = TypeVar("Found")

_RETRY_SECONDS = 15  # between tries of a file that could not be written; each reads all of it


class Store:
    """Each save is followed by a backup. A damaged file is set aside, and restored from that.

    While the file cannot be written, `trouble` says why. It is then shown read-only. Where there
    is none to show, work is kept in memory, and moves to the file once that can be written.
    """

    def __init__(self, home: Path) -> None:
        self.home, self._file = home, home.absolute() / "work.sqlite3"
        self._backup = self._file.with_name("work-backup.sqlite3")
        self._unsaved, self._salvaged = (
            f"file:gridhedge-{secrets.token_hex()}?mode=memory&cache=shared" for _ in range(2)
        )
        self._kept_open = connect(self._unsaved), connect(self._salvaged)
        add(self._unsaved, ())
        self._lock = threading.RLock()
        self._source: Path | str = self._file
        self._open()

    @property
    def is_read_only(self) -> bool:
        return bool(self.trouble) and self._source != self._unsaved

    def damaged_files(self) -> list[str]:
        """Those from which something may be lost, for want of a sound backup."""
        found = [self._file] if self._source == self._salvaged and not self._has_backup() else []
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
        with turn, transaction(self._source, "DEFERRED") as db:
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
                turn = nullcontext() if self.trouble else self._backed_up()
                with turn, transaction(self._source) as db:
                    yield db
            except (OSError, sqlite3.Error) as error:
                self._open()
                raise sqlite3.OperationalError(str(error)) from error

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Keeps other apps from writing. The file's own lock fails when the file is damaged."""
        with closing(connect(self._file.with_suffix(".lock"))) as lock:
            lock.executescript("PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE")
            yield

    @contextmanager
    def _backed_up(self) -> Iterator[None]:
        """A turn that starts on a sound file, so that no damage is copied to the backup."""
        with self._turn():
            if self._needs_restoring():
                self._restore()
            yield
            with suppress(OSError, sqlite3.Error):  # the save itself stands
                back_up(self._file, self._backup)

    def _has_backup(self) -> bool:
        return self._backup.exists() and not is_damaged(self._backup)

    def _needs_restoring(self) -> bool:
        file = self._file
        return not file.exists() or is_damaged(file) or has_spoilt_rows(file, self._backup)

    def _open(self) -> None:
        with self._lock:
            self._tried = time.monotonic()
            try:
                self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
                with self._backed_up(), transaction(self._unsaved) as unsaved:
                    add(self._file, taken_from(unsaved))
                self._source, self.trouble = self._file, ""
            except (OSError, sqlite3.Error) as error:
                self.trouble = str(getattr(error, "strerror", None) or error)
                self._source = self._stand_in()

    def _restore(self) -> None:
        """A file that was deleted starts empty."""
        rows = []
        if self._file.exists():
            digest = hashlib.sha256(self._file.read_bytes()).hexdigest()[:8]
            ending = "restored" if self._has_backup() else "sqlite3"
            shutil.copy(self._file, self.home / f"work-damaged-{digest}.{ending}")
            rows = rescued(self._file, self._backup)
        with replacing(self._file) as new:
            add(new, rows)

    def _stand_in(self) -> Path | str:
        """What to read while the file cannot be written."""
        with suppress(OSError, sqlite3.Error):
            if not self._needs_restoring():
                with closing(connect(self._file)) as db:
                    return self._file if file_format(db) == FORMAT else self._unsaved
        with suppress(OSError, sqlite3.Error):
            if self._file.exists():
                add(self._salvaged, rescued(self._file, self._backup))
                return self._salvaged
        return self._unsaved
