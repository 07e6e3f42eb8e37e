"""What a planner waits for, against the targets. Work runs as the jobs that a page would start, so
these times leave out the drawing, which `browser.py` has."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from model import Case, Plan, builtin_cases, load_case
from model.case.futures import Ranges
from model.importers.identify import read_dropped
from model.importers.named_regions import linked_region
from model.importers.region_import import import_files
from model.parallel.jobs import Job
from model.results.averages import orders_of
from model.runs.controls import Values
from model.runs.run import solve_run
from model.solving.hourly.start import prepare_start
from model.studies.fine_hedging import fine_hedging
from model.studies.stress import stress_test
from model.studies.tradeoffs import frontier, risk_sweep
from model.weather.hours import with_synthetic_hours
from pages._shared.state.work import options, slider_options, study_options

Row = tuple[str, str, str, str]  # case, measure, ours, the target
GROWTH: list[Values] = [{"extra_growth": step / 500} for step in (-2, -1, 1, 2, 3, 4)]
WEIGHTS: list[Values] = [{"cost_weight": weight} for weight in (0.9, 0.7, 0.5)]
CAPS: list[Values] = [{"cap": "path", "cut": cut} for cut in (0.1, 0.25, 0.4)]


class Waited(NamedTuple):
    plan: Plan
    seconds: float
    first_seconds: float
    first_error: float  # of the first plan's cost, as a share of the final one


def _own_list() -> Case:
    """Poland's public figures, with a made-up list of 300 units in place of its fleet."""
    random, fuels = np.random.default_rng(1), ["Coal", "Coal", "Gas", "Wind", "Solar", "Oil"]
    rows = (
        f"Unit {n},{fuels[n % 6]},{random.integers(40, 360)},{random.integers(1975, 2024)}"
        for n in range(300)
    )
    text = "\n".join(["Name,Fuel,Capacity (MW),Commissioned", *rows])
    return import_files([read_dropped(text.encode(), "plants.csv")], "Poland").case


def _ten_years() -> Case:
    return with_synthetic_hours(_case("us-2027-2050"), "us", years=10)


LARGE = {"300 units": _own_list, "ten weather years": _ten_years}


def _case(name: str) -> Case:
    if name in LARGE:
        return LARGE[name]()
    region = None if name in builtin_cases() else linked_region(name)
    return region.case if region else load_case(name)


@contextmanager
def _prepared(case: Case) -> Iterator[Plan]:
    """As after a first visit: the plan is shown, and the start cuts are on disk."""
    with tempfile.TemporaryDirectory() as home:
        os.environ.setdefault("GRIDHEDGE_HOME", home)
        plan = _slide(case, {}).plan
        Job(prepare_start, case, options({})).result()
        yield plan


def _slide(case: Case, values: Values) -> Waited:
    began, first = time.perf_counter(), None
    job = Job(solve_run, case, values, slider_options(values))
    while not job.wait(0.01):
        if not first and (early := job.news.get("provisional")):
            first = time.perf_counter() - began, early.expected_spending
    plan, seconds = job.result().plan, time.perf_counter() - began
    shown, cost = first or (seconds, plan.expected_spending)
    return Waited(plan, seconds, shown, abs((cost or 0) / (plan.expected_spending or 1) - 1))


def _moved(before: Plan, after: Plan) -> float:
    """The share of the first orders' MW that go to another technology, or are added or dropped."""
    old, new = (orders_of(plan).iloc[0] for plan in (before, after))
    more = new.sub(old, fill_value=0)
    return float(max(more.clip(lower=0).sum(), -more.clip(upper=0).sum()) / max(old.sum(), 1e-9))


def sliders(name: str, median: float, slowest: float) -> Iterator[Row]:
    with _prepared(case := _case(name)) as usual:
        sweeps = [[_slide(case, values) for values in sweep] for sweep in (GROWTH, WEIGHTS, CAPS)]
    _, seconds, first, errors = zip(*(each for sweep in sweeps for each in sweep), strict=True)
    text = f"{statistics.median(first):.1f} s, {statistics.median(errors):.1%} off"
    yield (
        name,
        "a first plan",
        f"{text}; at worst {max(first):.1f} s, {max(errors):.1%}",
        "1 s, 1 %",
    )
    text = f"{statistics.median(seconds):.1f} s, at worst {max(seconds):.1f} s"
    yield name, "checked, with its verdict", text, f"{median:g} s, {slowest:g} s"
    growth, *cleaner = ([each.plan for each in sweep] for sweep in sweeps)
    growth.insert(2, usual)
    steps = [(a, b, 1) for a, b in pairwise(growth)]
    steps += [(a, b, -1) for plans in cleaner for a, b in pairwise(plans)]
    wrong = sum(
        (b.expected_cost or 0) < (a.expected_cost or 0)
        or way * ((b.expected_emissions or 0) - (a.expected_emissions or 0)) < 0
        for a, b, way in steps
    )
    moved = max(_moved(*pair) for pair in pairwise(growth))
    text = f"{wrong} of {len(steps)} steps the wrong way; first orders move by up to {moved:.0%}"
    yield name, "steady plans", text, "0; 15 %"


def region(name: str) -> Iterator[Row]:
    _slide(load_case("us-2027-2050"), {})  # warms a process
    began = time.perf_counter()
    _slide(_case(name), {})
    yield name, "from nothing to its checked plan", f"{time.perf_counter() - began:.1f} s", "8 s"


def _timed(function: Callable[..., Any], *arguments: Any) -> str:
    began, first, job = time.perf_counter(), "", Job(function, *arguments)
    while not job.wait(0.01):
        if not first and len(job.news.get("so_far", ())) > 1:
            first = f", the first new point after {time.perf_counter() - began:.1f} s"
    job.result()
    cut = ", cut short" if "cut_short" in job.news else ""
    return f"{time.perf_counter() - began:.0f} s{first}{cut}"


def studies(name: str, *titles: str) -> Iterator[Row]:
    with _prepared(case := _case(name)) as plan:
        known: dict[str, tuple[Any, ...]] = {
            "the worth of hedging": (fine_hedging, plan),
            "risk": (risk_sweep, plan),
            "200 futures": (stress_test, case, {"plan": plan}, Ranges(), 1),
            "the frontier": (frontier, plan),
        }
        for title in titles:
            yield name, title, _timed(*known[title], study_options(case, {})), "20 s"


def team(name: str) -> Iterator[Row]:
    def together(count: int) -> float:
        began = time.perf_counter()
        for job in [Job(solve_run, case, GROWTH[3], slider_options({})) for _ in range(count)]:
            job.result()
        return time.perf_counter() - began

    with _prepared(case := _case(name)) as plan:
        together(4)  # starts their processes
        alone = together(1)
        yield name, "four sliders at once", f"{together(4) / alone:.1f} times one", "3 times"
        study = Job(frontier, plan, study_options(case, {}), is_background=True)
        study.wait(5)
        yield name, "a slider beside a study", f"{together(1) / alone:.1f} times", "1 time"
        study.stop(grace=0)
        study.wait()


def time_limit(command: str, name: str, limit: float) -> Iterator[Row]:
    began, flags = time.perf_counter(), ["--time-limit", str(limit), "--json"]
    done = subprocess.run(
        [sys.executable, "-m", "model", command, name, *flags], capture_output=True
    )
    facts, seconds = json.loads(done.stdout), time.perf_counter() - began
    found = facts["status"] if facts["gap"] is None else f"gap {facts['gap']:.2%}"
    found += "".join(f", {key} {facts[key]}" for key in ("verdict", "evpi", "vss") if key in facts)
    yield name, f"{command}, limit {limit:g} s", f"{seconds:.1f} s, {found}", f"{1.2 * limit:g} s"
