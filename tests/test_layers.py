"""The layout of docs/developers/architecture.md."""

import ast
import graphlib

from tests.helpers import TESTS

ROOT = TESTS.parent
LAYERS = [
    "case",
    "tables",
    "files",
    "weather",
    "catalogue",
    "formulation",
    "plan",
    "parallel",
    "reliability",
    "importers",
    "solving",
    "runs",
    "studies",
    "results",
    "reporting",
    "cli",
]


def test_every_folder_of_the_model_is_a_layer():
    folders = {path.relative_to(ROOT / "model").parts[0] for path in ROOT.glob("model/*/**/*.py")}
    assert folders == set(LAYERS)


def test_a_layer_imports_only_from_those_above_it():
    for position, layer in enumerate(LAYERS):
        for path in (ROOT / "model" / layer).rglob("*.py"):
            assert "import streamlit" not in path.read_text(encoding="utf-8")
            for top, folder, *_ in (other.relative_to(ROOT).parts for other in imports_of(path)):
                is_face = (layer, folder) == ("cli", "api.py")
                assert top == "model" and (is_face or folder in LAYERS[: position + 1]), path


def nodes_in(*folders):
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    for path in (*paths, ROOT / "app.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(ROOT).as_posix(), node


def test_words_and_pages_do_not_reach_into_the_solvers_arrays():
    """They may take the solver's options, and the pages may start its work as a job."""
    inner = ("formulation/", "solving/", "reliability/")
    inner += tuple(f"plan/{name}.py" for name in ("accounts", "decisions", "tables"))
    allowed = {"solving/options.py", "solving/hourly/start.py"}
    for path in *ROOT.glob("model/reporting/**/*.py"), *ROOT.glob("pages/**/*.py"), ROOT / "app.py":
        names = {
            other.relative_to(ROOT).as_posix().removeprefix("model/") for other in imports_of(path)
        }
        assert not {name for name in names if name.startswith(inner)} - allowed, path


def test_only_reading_and_the_checkers_test_a_column_to_learn_a_kind():
    columns = {"storage_hours", "sale_share", "to_zone", "demand_side", "bought"}
    allowed = {"model/case/schema.py", "model/plan/checker.py", "model/plan/hour_checker.py"}
    for path, node in nodes_in("model", "pages"):
        tested = []
        if isinstance(node, ast.If | ast.IfExp | ast.While):
            tested = [node.test]
        elif isinstance(node, ast.comprehension):
            tested = node.ifs
        elif isinstance(node, ast.BoolOp):
            tested = node.values
        elif isinstance(node, ast.UnaryOp):
            tested = [node.operand]
        elif isinstance(node, ast.Compare) and isinstance(node.comparators[0], ast.Constant):
            tested = [node.left]
        found = {each.attr for each in tested if isinstance(each, ast.Attribute)} & columns
        assert path in allowed or not found, (path, found)


def imports_of(path):
    """The project's files that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            home = path.parents[node.level - 1] if node.level else ROOT
            home = home.joinpath(*(node.module or "").split("."))
            candidates = [home, *(home / alias.name for alias in node.names)]
            yield from (c.with_suffix(".py") for c in candidates if c.with_suffix(".py").exists())


def test_no_files_import_each_other():
    paths = [*(ROOT / "model").rglob("*.py"), *(ROOT / "pages").rglob("*.py")]
    order = graphlib.TopologicalSorter({path: set(imports_of(path)) for path in paths})
    assert set(order.static_order()) == set(paths)


def test_the_apps_state_draws_on_no_part():
    for path in (ROOT / "pages/_shared/state").glob("*.py"):
        assert not [other for other in imports_of(path) if "parts" in other.parts], path
