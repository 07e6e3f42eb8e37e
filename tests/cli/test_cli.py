import json
import subprocess
import sys

import pandas as pd
import pytest
from pytest import approx

from model import load_case
from model.cli.parser import main
from tests.helpers import TESTS
from tests.importers.test_importers import OWID

KNOWN = TESTS / "cases/known"


def run(capfd, *arguments):
    code = main([str(argument) for argument in arguments])
    return code, *capfd.readouterr()


def test_standard_output_is_one_json_object():
    command = [
        sys.executable,
        "-m",
        "model",
        "solve",
        KNOWN / "by_hand",
        "--set",
        "foresight=true",
        "--json",
    ]
    done = subprocess.run(command, cwd=TESTS.parent, capture_output=True, check=True)
    answer = json.loads(done.stdout)
    assert answer.keys() >= {
        "status",
        "objective",
        "bound",
        "gap",
        "expected_cost",
        "expected_emissions",
        "seconds",
        "message",
    }
    assert answer["objective"] == approx(52_932_000)
    assert (answer["fallbacks"], answer["cut_short"]) == (0, None)


def test_solve_in_words(capfd):
    code, out, _ = run(capfd, "solve", KNOWN / "by_hand")
    assert code == 0
    assert "order 40 MW of Wind" in out


@pytest.mark.parametrize("command", ["solve", "value"])
def test_no_plan(capfd, command):
    code, out, _ = run(capfd, command, KNOWN / "cap_too_tight", "--json")
    answer = json.loads(out)
    assert (code, answer["status"], answer["objective"]) == (3, "infeasible", None)
    assert "657 kt" in answer["message"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["paper-1998-208"], "Did you mean 'paper-1998-2008'"),
        ([KNOWN / "by_hand", "--set", "cost_wieght=1"], "Did you mean 'cost_weight'"),
        ([KNOWN / "by_hand", "--set", "cost_weight=2"], "too high"),
        ([KNOWN / "by_hand", "--set", "cost_weight"], "name=value"),
        ([KNOWN / "by_hand", "--gap", "nan"], "gap"),
        ([KNOWN / "by_hand", "--workers", "0"], "workers"),
        ([KNOWN], "case.toml is missing"),
    ],
)
def test_bad_input(capfd, arguments, words):
    code, out, err = run(capfd, "solve", *arguments, "--json")
    assert code == 2
    assert words in err
    assert words in json.loads(out)["message"]


def test_value(capfd):
    answer = json.loads(run(capfd, "value", KNOWN / "by_hand", "--json")[1])
    assert (answer["evpi"], answer["vss"]) == approx((372_000, 31_668_000))
    answer = json.loads(run(capfd, "value", KNOWN / "mean_plan_fails", "--json")[1])
    assert answer["vss"] is None
    assert "cannot serve" in answer["message"]


def test_paper(capfd, tmp_path):
    assert run(capfd, "paper", "--out", tmp_path)[0] == 0
    assert {p.name for p in tmp_path.iterdir()} == {
        "table_1.csv",
        "table_2.csv",
        *(f"figure_{n:02}.html" for n in range(1, 14)),
    }
    assert pd.read_csv(tmp_path / "table_1.csv", index_col="year").loc[
        2008, "generation_s2"
    ] == approx(0.096, abs=5e-5)


def test_import(capfd, tmp_path):
    (tmp_path / "owid.csv").write_text(OWID)
    arguments = "import", tmp_path / "owid.csv", "--out", tmp_path / "case"
    code, _, err = run(capfd, *arguments)
    assert code == 2
    assert "Ruritania, Nowhere" in err
    code, out, _ = run(capfd, *arguments, "--region", "ruritania", "--from", "2024")
    assert code == 0
    assert "Assumed:" in out
    assert load_case(tmp_path / "case").base("demand")[0] == approx(4.75e6)
