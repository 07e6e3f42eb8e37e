"""Saved work on a disk that is damaged, full, read-only or oddly named."""

import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import cache

import pytest

from model import CaseError
from pages._shared.state import store, workspace
from tests.helpers import COAL, GAS, small, with_hours
from tests.pages.test_workspace import RUN, names, opened

PAGE = 4096
BACKUP = bytearray()  # of the store that `whole` makes
NAMES = [f"Run {number}" for number in range(30)]
LONG = with_hours(small(COAL, GAS), demand=[1 + hour**0.5 for hour in range(2000)])  # many pages


@pytest.fixture(autouse=True)
def _each_run_is_checked_once(monkeypatch, read=cache(workspace._run_in)):  # noqa: B008
    monkeypatch.setattr(workspace, "_run_in", read)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The bytes of a store with 30 runs and a case that has a draft."""
    space = opened(home := tmp_path_factory.mktemp("whole"))
    space.edit_case(space.put_case(LONG), lambda draft: draft.with_head(last_year=2000))
    for name in ("Deleted", *NAMES):
        space.save_run(RUN, name)
    space.delete_run(space.project.runs[0])
    BACKUP[:] = (home / "work-backup.sqlite3").read_bytes()
    return (home / "work.sqlite3").read_bytes()


def home_with(data, home, backup=BACKUP):
    home.mkdir(exist_ok=True)
    (home / "work.sqlite3").write_bytes(data)
    if backup:
        (home / "work-backup.sqlite3").write_bytes(backup)
    return home


def zeroed(data, page):
    return data[: page * PAGE] + bytes(PAGE) + data[(page + 1) * PAGE :]


def sql(home, query, *values):
    with closing(sqlite3.connect(home / "work.sqlite3")) as db, db:
        return db.execute(query, values).fetchall()


def check_recovery(whole, damaged, home):
    space = opened(home_with(damaged, home))
    ((key, case),) = space.project.cases.items()
    assert (names(space), case, space.mistaken_draft(key).head["last_year"]) == (NAMES, LONG, 2000)
    assert (space.losses, space.troubles) == ({}, [])
    assert [path.read_bytes() for path in home.glob("work-damaged-*")] in ([damaged], [])
    space.save_run(RUN, "New")
    assert names(opened(home)) == [*NAMES, "New"]
    assert sql(home, "PRAGMA integrity_check") == [("ok",)]


def test_whichever_page_is_lost_all_is_restored_and_new_saves_last(whole, tmp_path):
    for page in range(len(whole) // PAGE):
        check_recovery(whole, zeroed(whole, page), tmp_path / str(page))


@pytest.mark.parametrize("size", [0, 50, PAGE, 20 * PAGE, 20 * PAGE + 3000, -PAGE, -100])
def test_a_file_that_is_cut_short(whole, size, tmp_path):
    check_recovery(whole, whole[:size], tmp_path)


@pytest.mark.parametrize(
    ("right", "wrong"), [(b"project BLOB", b"prnject BLOB"), (b"tablecases", b"tablec\xe1ses")]
)
def test_one_wrong_bit_in_the_list_of_tables(whole, right, wrong, tmp_path):
    running = opened(home_with(whole, tmp_path / "running"))
    home_with(whole.replace(right, wrong), tmp_path / "running")
    assert names(running) == NAMES
    check_recovery(whole, whole.replace(right, wrong), tmp_path)


def test_without_a_backup_the_rows_on_both_sides_of_the_damage_are_kept(whole, tmp_path):
    page = whole.index(b"meRun 15PK") // PAGE
    space = opened(home_with(zeroed(whole, page), tmp_path, backup=None))
    assert {"Run 0", "Run 12", "Run 18", "Run 29"} <= set(names(space)) < set(NAMES)
    assert space.losses


def test_a_save_that_the_backup_missed_is_kept_too(whole, tmp_path):
    opened(home_with(whole, tmp_path)).save_run(RUN, "New")
    newer = (tmp_path / "work.sqlite3").read_bytes()
    home_with(zeroed(newer, newer.index(b"meRun 15PK") // PAGE), tmp_path)
    assert names(opened(tmp_path)) == [*NAMES, "New"]


def test_a_damaged_backup_harms_nothing(whole, tmp_path):
    space = opened(home_with(whole, tmp_path, backup=zeroed(whole, 0)))
    assert (names(space), space.losses) == (NAMES, {})
    assert names(opened(home_with(b"", tmp_path, backup=None))) == NAMES


def test_damage_under_running_apps_is_mended_once_and_loses_no_new_save(whole, tmp_path):
    apps = [opened(home_with(whole, tmp_path)) for _ in range(3)]
    home_with(zeroed(whole, 0), tmp_path)

    def save(app):
        assert names(app)[:30] == NAMES
        return app.save_run(RUN, "New")

    with ThreadPoolExecutor(3) as pool:
        saved = list(pool.map(save, apps * 2))
    assert sorted(names(opened(tmp_path))[30:]) == sorted(saved)
    assert len(list(tmp_path.glob("work-damaged-*"))) == 1


@pytest.mark.parametrize("page", [3, -2])
def test_a_save_mends_the_damage_first_and_keeps_it_out_of_the_backup(whole, page, tmp_path):
    space = opened(home_with(whole, tmp_path))
    home_with(zeroed(whole, page % (len(whole) // PAGE)), tmp_path)
    space.save_run(RUN, "New")
    assert names(opened(home_with(b"", tmp_path, backup=None))) == [*NAMES, "New"]


def test_a_loss_is_told_until_that_visitor_dismisses_it(whole, tmp_path):
    opened(home_with(zeroed(whole, 0), tmp_path, backup=None))
    space, (aside,) = opened(tmp_path), tmp_path.glob("work-damaged-*")
    assert aside.name in space.losses[aside.name]
    space.dismiss(space.losses)
    assert not opened(tmp_path).losses
    assert opened(tmp_path, "another").losses


@pytest.mark.parametrize("junk", [b"PK broken", b"", None, "text", 7])
def test_a_damaged_row_is_named_and_hides_no_other(whole, junk, tmp_path):
    sql(
        home_with(whole, tmp_path, backup=None),
        "UPDATE runs SET project = ? WHERE name = 'Run 0'",
        junk,
    )
    sql(tmp_path, "UPDATE cases SET draft = CAST(x'5bff00' AS TEXT)")
    space = opened(tmp_path)
    assert (names(space), list(space.project.cases.values())) == (NAMES[1:], [LONG])
    draft, run = space.losses.values()
    assert "draft of Small" in draft
    assert "run 'Run 0' cannot be opened" in run


def test_a_case_brought_in_again_is_not_hidden_by_its_damaged_twin(tmp_path):
    opened(tmp_path).put_case(small(COAL))
    sql(tmp_path, "UPDATE cases SET zip = x'00'")
    (tmp_path / "work-backup.sqlite3").unlink()
    key = opened(tmp_path).put_case(small(COAL))
    assert opened(tmp_path).project.cases == {key: small(COAL)}


@contextmanager
def full(_):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@contextmanager
def read_only(home):
    """As SQLite opens the files of such a folder. Permissions would not bind the root user."""
    connect = sqlite3.connect

    def connect_read_only(source, *arguments, uri=False, **more):
        source = source if uri else f"{source.as_uri()}?mode=ro"
        return connect(source, *arguments, uri=True, **more)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sqlite3, "connect", connect_read_only)
        yield


@pytest.mark.parametrize("disk", [full, read_only])
@pytest.mark.parametrize("is_damaged", [False, True])
def test_work_is_read_only_until_the_disk_is_back(whole, disk, is_damaged, tmp_path, monkeypatch):
    data = zeroed(whole, 0) if is_damaged else whole
    with disk(home_with(data, tmp_path)):
        space = opened(tmp_path)
        assert (names(space), bool(space.losses)) == (NAMES, False)
        assert "read-only" in space.troubles[0]
        with pytest.raises(CaseError, match="could not be saved"):
            space.save_run(RUN, "Refused")
    assert (tmp_path / "work.sqlite3").read_bytes() == data
    monkeypatch.setattr(store, "_RETRY_SECONDS", -1)
    assert (names(space), space.troubles) == (NAMES, [])
    space.save_run(RUN, "New")
    assert names(opened(tmp_path)) == [*NAMES, "New"]


def test_a_disk_that_fills_later_refuses_the_save(whole, tmp_path):
    space = opened(home_with(whole, tmp_path))
    with full(tmp_path):
        with pytest.raises(CaseError, match="could not be saved"):
            space.save_run(RUN, "Refused")
        assert names(space) == NAMES
    space.save_run(RUN, "New")
    assert names(opened(tmp_path)) == [*NAMES, "New"]


def test_work_kept_in_memory_joins_the_file_when_its_folder_is_back(whole, tmp_path):
    (share := tmp_path / "share").touch()
    space = opened(share / "home")
    space.save_run(RUN, "Run 0")
    key = space.put_case(small(COAL))
    share.unlink()
    shutil.copytree(home_with(whole, tmp_path / "whole"), share / "home")
    space.save_run(RUN, "New")
    later = opened(share / "home")
    assert names(later) == ["Run 0 (2)", *NAMES[1:], "Run 0", "New"]
    assert (later.case(key), space.troubles) == (small(COAL), [])


def test_a_newer_format_is_left_alone(whole, tmp_path):
    sql(home_with(whole, tmp_path), "PRAGMA user_version = 3")
    data = (tmp_path / "work.sqlite3").read_bytes()
    space = opened(tmp_path)
    space.save_run(RUN, "New")
    assert "newer Gridhedge" in space.troubles[0]
    assert (tmp_path / "work.sqlite3").read_bytes() == data


@pytest.mark.parametrize("name", ["a b", "a?mode=ro", "a#b", "100%20", "file:x", "Århus"])
def test_any_folder_name(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    opened(type(tmp_path)(name)).save_run(RUN, "Kept")
    assert sql(tmp_path / name, "SELECT name FROM runs") == [("Kept",)]


def test_a_folder_on_a_windows_share(tmp_path, monkeypatch):
    monkeypatch.setattr(type(tmp_path), "as_uri", lambda path: f"file://server{path.as_posix()}")
    opened(tmp_path).save_run(RUN, "Kept")
    assert sql(tmp_path, "SELECT name FROM runs") == [("Kept",)]
