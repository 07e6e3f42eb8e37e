"""A visitor's own cases and saved runs."""

import hashlib
import secrets
import sqlite3
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from model.case.case import Case
from model.case.errors import CaseError, refusal
from model.files.folder import read_zip
from model.files.reading.document import read_document
from model.files.store import builtin_case, builtin_cases, case_zip
from model.importers.named_regions import linked_region, region_key
from model.reporting.topics.compare.runs import READY_MADE
from model.runs.project import SUFFIX, Project, read_project, write_project
from model.runs.run import Run

from .drafts import Draft
from .store import Store

OWN = "own-"
CURRENT = "Current settings"
LONGEST_NAME = 60  # of a run, so that it fits a chart's legend


@dataclass(frozen=True, eq=False)
class _Contents:
    """`drafts` are the editor's tables as they were left, by case. `runs` go by their id in the
    store.

    `losses` tell what cannot be read, by a mark with which each can be dismissed.
    """

    cases: dict[str, Case] = field(default_factory=dict)
    drafts: dict[str, Draft] = field(default_factory=dict)
    runs: dict[str, Run] = field(default_factory=dict)
    losses: dict[str, str] = field(default_factory=dict)


class Workspace:
    """Every call sees what all tabs and apps have written. A change is kept whole or refused."""

    def __init__(self, store: Store, visitor: str) -> None:
        self._store, self._visitor = store, visitor
        self._opened: dict[str, Any] = {}  # what has been read, or the error, by its mark
        self._lock = threading.RLock()
        self._old_trouble = self._migrate()

    def _migrate(self) -> str:
        """Takes in the visitor's file of format 1, once, or says why not. The file stays."""
        path = self._store.home / "visitors" / f"{self._visitor}{SUFFIX}"
        try:
            data = path.read_bytes()
            with self._writing() as db:
                if self._mark(db, hashlib.sha256(data).hexdigest()):
                    self._merge(db, read_project(data, "Your earlier work"))
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (CaseError, OSError) as error:
            return f"{error} It is still on the server, as {path.name}."
        return ""

    def _mark(self, db: sqlite3.Connection, mark: str) -> bool:
        """Notes that something has been dealt with, and gives whether that is new."""
        query = "INSERT OR IGNORE INTO migrated VALUES (?, ?)"
        return bool(db.execute(query, (self._visitor, mark)).rowcount)

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._store.writing() as db:
                yield db
        except sqlite3.Error as error:
            remedy = "Try again. If it fails again, ask whoever runs the server to check its disk."
            raise refusal("Saved work", f"This could not be saved ({error}).", remedy) from None

    def _read(self, db: sqlite3.Connection) -> _Contents:
        found, me, now = _Contents(), (self._visitor,), {}

        def opened(mark: str, what: str, column: str, row: int, read: Callable[[Any], Any]) -> Any:
            if mark not in self._opened:
                (stored,) = db.execute(f"SELECT {column} WHERE rowid = ?", (row,)).fetchone()
                try:
                    self._opened[mark] = read(stored)
                except Exception as error:  # damaged bytes can fail in any way
                    self._opened[mark] = error
            item = now[mark] = self._opened[mark]
            if not isinstance(item, Exception):
                return item
            cause = item.problems[0].cause if isinstance(item, CaseError) else "It is damaged."
            found.losses[mark] = f"{what} cannot be opened. {cause} It is still on the server."
            return None

        query = "SELECT rowid, key, digest, draft FROM cases WHERE visitor = ? ORDER BY rowid"
        for row, key, digest, text in db.execute(query, me).fetchall():
            what = f"Your case {key}"
            if case := opened(f"{key} {digest}", what, "zip FROM cases", row, _case_in):
                found.cases[key] = case
            if case and text:
                mark = hashlib.sha256(repr((key, text)).encode()).hexdigest()
                what = f"Your draft of {case.name}, with any edits that had mistakes,"
                if draft := opened(mark, what, "draft FROM cases", row, Draft.from_json):
                    found.drafts[key] = draft
        query = "SELECT rowid, id, name FROM runs WHERE visitor = ? ORDER BY rowid"
        for row, identity, name in db.execute(query, me).fetchall():
            if run := opened(identity, f"Your run '{name}'", "project FROM runs", row, _run_in):
                run = run if run.name == name else replace(run, name=str(name))
                found.runs[identity] = now[identity] = run
        for name in self._store.damaged_files():
            found.losses[name] = (
                "The server's file of saved work was damaged. All that could be read is shown, but "
                f"a run or a case may be missing. The damaged file is kept as {name}."
            )
        for (mark,) in db.execute("SELECT digest FROM migrated WHERE visitor = ?", me):
            found.losses.pop(mark, None)
        self._opened = now
        return found

    def _contents(self) -> _Contents:
        try:
            with self._lock:
                return self._store.read(self._read)
        except sqlite3.Error as error:
            return _Contents(losses={"": f"Your saved work cannot be read at present ({error})."})

    @property
    def project(self) -> Project:
        contents = self._contents()
        return Project(contents.cases, tuple(contents.runs.values()))

    @property
    def losses(self) -> dict[str, str]:
        """What cannot be read, and has not been dismissed."""
        return self._contents().losses

    def dismiss(self, losses: Collection[str]) -> None:
        if marks := set(filter(None, losses)):
            with self._writing() as db:
                for mark in marks:
                    self._mark(db, mark)

    @property
    def is_temporary(self) -> bool:
        return bool(self._store.trouble) and not self._store.is_read_only

    @property
    def troubles(self) -> list[str]:
        """Why work would not be kept."""
        if self._old_trouble and not self._store.trouble:
            self._old_trouble = self._migrate()
        if not self._store.trouble:
            return [self._old_trouble] if self._old_trouble else []
        effect = (
            "What you save lasts only until the app stops: to keep it, download the project from "
            "the Export page."
            if self.is_temporary
            else "Your saved work is read-only: runs cannot be saved, nor cases edited or added."
        )
        return [
            f"The server's disk cannot be written to ({self._store.trouble}). {effect} "
            "Gridhedge keeps trying. If this lasts, tell whoever runs the server."
        ]

    def case(self, key: str) -> Case | None:
        if key in builtin_cases():
            return builtin_case(key)
        return region.case if (region := linked_region(key)) else self._contents().cases.get(key)

    def draft(self, key: str) -> Draft | None:
        """The editor's tables as they were left, if the case was edited."""
        return self._contents().drafts.get(key)

    def mistaken_draft(self, key: str) -> Draft | None:
        """The same, where they have mistakes and so are not in the case."""
        return draft if (draft := self.draft(key)) and not draft.is_sound else None

    def _put_draft(self, db: sqlite3.Connection, key: str, draft: Draft) -> None:
        query = "UPDATE cases SET draft = ? WHERE visitor = ? AND key = ?"
        db.execute(query, (draft.to_json(), self._visitor, key))

    def _put_case(self, db: sqlite3.Connection, case: Case, key: str | None = None) -> str:
        key = key or f"{OWN}{secrets.token_hex(4)}"
        db.execute(
            """INSERT INTO cases VALUES (?, ?, ?, ?, NULL) ON CONFLICT (visitor, key)
            DO UPDATE SET digest = excluded.digest, zip = excluded.zip, draft = NULL""",
            (self._visitor, key, case.digest, case_zip(case)),
        )
        self._opened[f"{key} {case.digest}"] = case
        return key

    def put_case(self, case: Case) -> str:
        """Stores a new case, and gives its key."""
        with self._writing() as db:
            return self._put_case(db, case)

    def edit_case(self, key: str, change: Callable[[Draft], Draft]) -> Draft:
        """Changes the latest draft of a case. A draft with no mistakes becomes the case."""
        with self._writing() as db:
            contents = self._read(db)
            if key not in contents.cases:
                raise refusal("", "This case was deleted in another tab.", "Choose another case.")
            draft = change(contents.drafts.get(key) or Draft.of(contents.cases[key]))
            old, draft = contents.cases[key], replace(draft, is_sound=False)
            with suppress(CaseError):
                self._put_case(db, draft.read(draft.hours_from(old), old.weather).case, key)
                draft = replace(draft, is_sound=True)
            self._put_draft(db, key, draft)
        return draft

    def key_for(self, case: Case) -> str:
        """The key of a case with this content, which is stored if there is none."""
        known = {key: builtin_case(key) for key in builtin_cases()} | self.project.cases
        if region := linked_region(key := f"{case.name.rpartition(' ')[0]}-{case.first_year}"):
            known[region_key(key) or key] = region.case
        return next((key for key in known if known[key] == case), None) or self.put_case(case)

    def delete_case(self, key: str) -> None:
        with self._writing() as db:
            db.execute("DELETE FROM cases WHERE visitor = ? AND key = ?", (self._visitor, key))

    def _free_name(self, db: sqlite3.Connection, name: str, own: str = "") -> str:
        """The name, with a number after it if a run has it already."""
        name = " ".join(name.split())[:LONGEST_NAME] or "Run"
        rows = db.execute("SELECT name FROM runs WHERE visitor = ?", (self._visitor,))
        used = {CURRENT, *READY_MADE, *(taken for (taken,) in rows)} - {own}
        return next(n for i in count(1) if (n := name if i == 1 else f"{name} ({i})") not in used)

    def _put_run(self, db: sqlite3.Connection, run: Run, name: str) -> str:
        run, identity = replace(run, name=self._free_name(db, name)), secrets.token_hex(16)
        row = identity, self._visitor, run.name, write_project(Project(runs=(run,)))
        db.execute("INSERT INTO runs VALUES (?, ?, ?, ?)", row)
        self._opened[identity] = run
        return run.name

    def save_run(self, run: Run, name: str) -> str:
        with self._writing() as db:
            return self._put_run(db, run, name)

    def _identity(self, db: sqlite3.Connection, run: Run) -> str:
        for identity, saved in self._read(db).runs.items():
            if saved.name == run.name and saved.plan.case == run.plan.case:
                return identity
        raise refusal(run.name, "This run was renamed or deleted in another tab.", "Try again.")

    def rename_run(self, run: Run, name: str) -> str:
        with self._writing() as db:
            name = self._free_name(db, name, run.name)
            db.execute("UPDATE runs SET name = ? WHERE id = ?", (name, self._identity(db, run)))
        return name

    def delete_run(self, run: Run) -> None:
        with self._writing() as db:
            db.execute("DELETE FROM runs WHERE id = ?", (self._identity(db, run),))

    def merge(self, project: Project) -> None:
        """Adds a project's cases and runs. Nothing that is here already is lost."""
        with self._writing() as db:
            self._merge(db, project)

    def _merge(self, db: sqlite3.Connection, project: Project) -> None:
        here = self._read(db)
        for key, case in project.cases.items():
            earlier = here.cases.get(key)
            if earlier and earlier != case:  # its links must find it, so the one here moves
                name = f"{earlier.name} (before opening)"
                moved = self._put_case(db, replace(earlier, name=name))
                if draft := here.drafts.get(key):
                    self._put_draft(db, moved, replace(draft, head=draft.head | {"name": name}))
            if earlier != case:
                self._put_case(db, case, key)
        present = [(r.name, r.plan.case, r.plan.objective) for r in here.runs.values()]
        for run in project.runs:
            if (run.name, run.plan.case, run.plan.objective) not in present:
                self._put_run(db, run, run.name)


def _case_in(data: bytes) -> Case:
    return read_document(read_zip(data, "A saved case", "utf-8"), literal=True, is_kept=True).case


def _run_in(data: bytes) -> Run:
    return read_project(data, "A saved run").runs[0]
