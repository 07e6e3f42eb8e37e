import shutil
from concurrent.futures import ThreadPoolExecutor

from pytest import approx

from model.runs.controls import apply
from model.runs.run import solve_run
from pages._shared.state.store import Store
from pages._shared.state.workspace import Workspace
from tests.helpers import COAL, EXACT, TESTS, YEAR, small

RUN = solve_run(small(COAL), {}, EXACT)


def opened(home, visitor="me"):
    return Workspace(Store(home), visitor)


def names(space):
    return [run.name for run in space.project.runs]


def test_several_apps_save_at_once_and_lose_nothing(tmp_path):
    apps = [opened(tmp_path) for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        saved = list(pool.map(lambda app: app.save_run(RUN, "Run"), apps * 3))
    assert len(set(saved)) == 12
    assert all(sorted(names(app)) == sorted(saved) for app in (*apps, opened(tmp_path)))
    assert names(opened(tmp_path, "another")) == []


def test_a_draft_with_mistakes_outlasts_the_app_and_leaves_the_case(tmp_path):
    key = opened(tmp_path).put_case(small(COAL))
    opened(tmp_path).edit_case(key, lambda draft: draft.with_head(last_year=2000))
    space = opened(tmp_path)
    assert (space.case(key), space.mistaken_draft(key).head["last_year"]) == (small(COAL), 2000)
    space.edit_case(key, lambda draft: draft.with_head(last_year=2031))
    assert (space.case(key).last_year, space.mistaken_draft(key)) == (2031, None)


def test_released_saved_work_is_taken_in_once(tmp_path):
    (tmp_path / "visitors").mkdir()
    shutil.copy(TESTS / "released/visitor-1.gridhedge", tmp_path / "visitors/me.gridhedge")
    opened(tmp_path)
    space = opened(tmp_path)
    (run,) = space.project.runs
    assert space.case("own-1234abcd") == run.base
    assert run.plan.years["unserved_power_mwh"][1] == approx(50 * YEAR)
    assert apply(run.base, run.values) == run.plan.case  # its cap could not be missed
    space.delete_run(run)
    assert names(opened(tmp_path)) == []


def test_damaged_work_is_named_and_left_alone(tmp_path):
    (tmp_path / "visitors").mkdir()
    (tmp_path / "visitors/me.gridhedge").write_bytes(b"PK broken")
    assert "still on the server, as me.gridhedge" in opened(tmp_path).troubles[0]


def test_without_a_home_work_lasts_in_memory_and_the_page_is_told(tmp_path):
    (tmp_path / "file").touch()
    space = opened(tmp_path / "file/home")
    space.save_run(RUN, "Kept")
    assert names(space) == ["Kept"]
    assert "lasts only until the app stops" in space.troubles[0]
