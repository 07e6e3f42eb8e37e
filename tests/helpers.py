"""Small cases whose answers can be worked out by hand."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from model import load_case, solve
from model.case.case import Case
from model.case.hours import Hours
from model.case.schema import BranchRow, Series, Settings, Technology, Zone
from model.runs.run import Run, solve_run
from model.solving.options import Options
from model.studies.hedging import worth_of_hedging

TESTS = Path(__file__).parent
KNOWN = sorted(path.name for path in (TESTS / "cases/known").iterdir())
KNOWN_2 = sorted(path.name for path in (TESTS / "cases/known_2").iterdir())
KNOWN_3 = sorted(path.name for path in (TESTS / "cases/known_3").iterdir())
KNOWN_4 = sorted(path.name for path in (TESTS / "cases/known_4").iterdir())
SHARED = TESTS.parents[1] / "shared/data"
needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="the public downloads are not here")
EXACT = Options(gap=1e-7, workers=1)
YEAR = 8760


def known(name):
    return load_case(TESTS / "cases/known" / name)


def expected(name):
    (folder,) = (path.parent.name for path in TESTS.glob(f"cases/known*/{name}"))
    return json.loads((TESTS / "cases" / folder / name / "expected.json").read_text())


def known_2(name):
    return load_case(TESTS / "cases/known_2" / name)


def known_3(name):
    return load_case(TESTS / "cases/known_3" / name)


def known_4(name):
    return load_case(TESTS / "cases/known_4" / name)


def with_hours(case, **columns):
    return replace(case, hours=Hours.of(columns))


def ten_days(name):
    """A known case's hours repeated: the same optimum, and enough rows for the kernels."""
    case = known_2(name) if name in KNOWN_2 else known_3(name)
    return with_hours(case, **{n: np.resize(v, 240) for n, v in case.hours.columns.items()})


def speed(name):
    return load_case(TESTS / "cases/speed" / name)


def tech(name, output="power", **columns):
    return Technology(technology=name, output=output, **columns)


def series(parameter, unit, points, technology=""):
    points = tuple((year, float(value)) for year, value in points.items())
    return Series(parameter=parameter, technology=technology, unit=unit, points=points)


def branch(year, name, probability, parameter="", **columns):
    return BranchRow(
        year=year, branch=name, probability=probability, parameter=parameter, **columns
    )


def small(*technologies, load=100, years=1, yearly=(), branches=(), **settings):
    """From 2030, with a steady demand of `load` average MW and no interest."""
    case = Case(
        name="Small",
        first_year=2030,
        last_year=2029 + years,
        settings=Settings(**{"interest_rate": 0.0} | settings),
        technologies=technologies,
        yearly=(series("demand", "average MW", {2030: load}),),
        branches=tuple(branches),
    )
    return case.with_series(*yearly)


def exact(case, **options):
    return solve(case, **{"gap": 1e-7, "workers": 1} | options)


def sharing_solves(names):
    """Parameters for `known_run` and `known_hedging`: a case's tests all go to one process."""
    slow = {"mixed_13", "mixed_14", "both_3", "hours_4", "hours_5", "policy_5", "policy_6"}
    return [
        pytest.param(n, marks=[pytest.mark.xdist_group(n), *[pytest.mark.long] * (n in slow)])
        for n in names
    ]


def _to_solve(name):
    case = load_case(next(TESTS.glob(f"cases/known*/{name}")))
    return case, replace(EXACT, gap=1e-5) if case.hours else EXACT


@cache
def known_hedging(name):
    return worth_of_hedging(*_to_solve(name))


@cache
def known_run(name):
    """Solved once. Where the worth of hedging is known too, that study has the plan."""
    case, options = _to_solve(name)
    if "evpi" in expected(name):
        return Run(case.name, case, {}, known_hedging(name).hedged)
    return solve_run(case, {}, options)


COAL = tech("Coal", capacity=100, cost=30, emission_rate=1)
GAS = tech("Gas", capacity=100, cost=50, emission_rate=0.4)
HIGH_LOW = (
    branch(2031, "high", 0.5, "demand", level=1.2),
    branch(2031, "low", 0.5, "demand", level=0.8),
)
MARKET = tech("Market", capacity=40, cost=40, sale_share=0.5, emission_rate=0.5)
TIE = tech("Tie", capacity=20, zone="North", to_zone="South")


def two_zones(*more, line=TIE, **others):
    """Coal in the North and gas in the South, each with half of the load."""
    case = small(replace(COAL, zone="North"), replace(GAS, zone="South"), line, *more, **others)
    zones = Zone(zone="North", demand_share=1), Zone(zone="South", demand_share=1)
    return replace(case, zones=zones)
