"""Measures the figures of the README and of docs/developers/performance.md."""

import argparse
import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from model import Case, load_case, save_case
from model.solving.hourly.ready import load_kernels
from tests.reliability.systems import rts_79

from . import browser, cases, waits

Row = tuple[str, str, str, str]  # case, measure, ours, the other's
HALF_PERCENT, EXACT = 0.005, 1e-4  # gaps
TEXAS, US, DENMARK = "texas-2027-2042", "us-2027-2050", "denmark-2027-2040"
CITY = "city-2027-2045"
README = (
    "paper/paper-1998-2008",
    "browser/slider",
    "trees/tree_27",
    "fans/fan_10000",
    "hours/grid_tree",
    "texas/slider",
    *("sliders", "opening", "regions", "deck", "studies", "zones/6", "team", "limits"),
    "hours/compiling",
)


def measure(contender: str, **arguments: Any) -> dict[str, Any]:
    """Adds `memory`: the peak, in GB, of the resident memory of the process and its workers."""
    command = [sys.executable, "-m", "benchmarks.contenders", contender, json.dumps(arguments)]
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        process, peak = psutil.Popen(command, stdout=out, stderr=errors), 0
        while process.poll() is None:
            with suppress(psutil.Error):
                family = process, *process.children(recursive=True)
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.2)
        out.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(errors.read())
        return json.loads(out.read().splitlines()[-1]) | {"memory": peak / 1e9}


def seconds(value: float | None) -> str:
    return "not reached" if value is None else f"{value:.{2 if value < 10 else 0}f} s"


def proven(result: dict[str, Any]) -> str:
    gap = "no bound" if result["gap"] is None else f"gap {100 * result['gap']:.2f} %"
    return f"{seconds(result['seconds'])}, {gap if result['objective'] else 'no plan'}"


def beside(name: str, ours: dict[str, Any], theirs: dict[str, Any]) -> str:
    apart = abs(ours["objective"] / theirs["objective"] - 1)
    return f"{name}: {seconds(theirs['seconds'])}, objective {100 * apart:.3f} % apart"


class Suite:
    def __init__(self, folder: Path, with_baseline: bool, with_real_hours: bool) -> None:
        self.folder, self.with_baseline = folder, with_baseline
        self.with_real_hours = with_real_hours

    def path(self, case: str | Case) -> str:
        if isinstance(case, str):
            return str(cases.CASES / "speed" / case)
        save_case(case, self.folder / case.digest)
        return str(self.folder / case.digest)

    def paper(self, name: str) -> Iterator[Row]:
        ours = measure("gridhedge", path=name, gap=EXACT, seconds=60)
        other = proven(measure("baseline", path=name, seconds=60)) if self.with_baseline else ""
        yield name, "proven 0.01 %", proven(ours), other

    def timed(self, name: str, what: str, contender: str, **arguments: Any) -> Iterator[Row]:
        yield name, what, seconds(measure(contender, **arguments)["seconds"]), ""

    def to_best_known(
        self, name: str, room: float, limit: float, baseline_limit: float
    ) -> Iterator[Row]:
        path, target = self.path(name), cases.best_known(name) * (1 + room)
        ours = measure("gridhedge", path=path, gap=EXACT, seconds=limit, target=target)
        text, other = seconds(ours["reached"]), ""
        if ours["objective"]:
            excess = 100 * (ours["objective"] / cases.best_known(name) - 1)
            text += f"; {excess:+.2f} % at the {limit:g} s limit, {ours['memory']:.1f} GB"
        if self.with_baseline:
            base = measure("baseline", path=path, seconds=baseline_limit, target=target)
            reached = base["objective"] and base["objective"] <= target
            other = f"{'' if reached else 'not in '}{seconds(base['seconds'])}"
        yield name, f"within {100 * room:g} % of best known" if room else "best known", text, other

    def to_proof(
        self, name: str, limit: float, baseline_limit: float = 0, case: Case | None = None
    ) -> Iterator[Row]:
        path, other = self.path(case or name), ""
        ours = measure("gridhedge", path=path, gap=HALF_PERCENT, seconds=limit)
        if self.with_baseline and baseline_limit:
            other = proven(measure("baseline", path=path, seconds=baseline_limit, gap=HALF_PERCENT))
        yield name, "proven 0.5 %", f"{proven(ours)}, {ours['memory']:.1f} GB", other

    def relaxation(self, name: str) -> Iterator[Row]:
        if self.with_baseline:
            relaxed = measure("baseline", path=self.path(name), seconds=600, relax=True)
            yield name, "the relaxation alone", "", seconds(relaxed["seconds"])

    def shifted(self, name: str) -> Iterator[Row]:
        for seed in 1, 2:
            yield from self.to_proof(f"{name}, shifted {seed}", 60, case=cases.shifted(name, seed))

    def two_stage(self, count: int) -> Iterator[Row]:
        path, other = self.path(cases.two_stage(count)), ""
        ours = measure("gridhedge", path=path, gap=EXACT, seconds=120)
        if self.with_baseline:
            other = beside("PyPSA", ours, measure("pypsa", path=path, gap=EXACT))
        yield f"one year, {count:,} scenarios", "proven 0.01 %", proven(ours), other

    def hours(self, name: str) -> Iterator[Row]:
        if self.with_real_hours:
            path, label = str(cases.REAL_HOURS / name), f"{name}, real hours"
        else:
            path, label = self.path(cases.ON_SYNTHETIC_HOURS[name]()), f"{name}, synthetic hours"
        is_tree, other = "_tree" in name, ""
        gap = HALF_PERCENT if is_tree else EXACT
        ours = measure("gridhedge", path=path, gap=gap, seconds=600)
        if self.with_baseline and name.startswith("grid_year"):
            other = beside("PyPSA", ours, measure("pypsa_hours", path=path))
        yield label, f"proven {100 * gap:g} %", f"{proven(ours)}, {ours['memory']:.1f} GB", other

    def beside_pypsa(self, path: Path) -> Iterator[Row]:
        if not path.is_dir():
            yield path.name, "not measured: the case is not at hand", "", ""
            return
        ours, other = measure("gridhedge", path=str(path), gap=EXACT, seconds=600), ""
        if self.with_baseline:
            other = beside("PyPSA", ours, measure("pypsa_hours", path=str(path)))
        yield (
            path.name,
            f"proven {100 * EXACT:g} %",
            f"{proven(ours)}, {ours['memory']:.1f} GB",
            other,
        )

    def hydro_trees(self) -> Iterator[Row]:
        texas = measure("to_standard", path=TEXAS)["seconds"]
        for name, make in cases.HYDRO_TREES.items():
            ours = measure("to_standard", path=self.path(make()))
            ratio = f"Texas {seconds(texas)}: {ours['seconds'] / texas:.1f} times as long"
            yield (
                name,
                f"0.5 %, with the verdict: {ours['verdict']}",
                seconds(ours["seconds"]),
                ratio,
            )

    def stores(self) -> Iterator[Row]:
        real = self.with_real_hours
        year = load_case(cases.REAL_HOURS / "grid_year") if real else cases.grid_year()
        two, six = (
            measure("gridhedge", path=self.path(with_stores(year)), gap=EXACT, seconds=600)
            for with_stores in (cases.with_two_stores, cases.with_six_stores)
        )
        label = f"grid_year, {'real' if real else 'synthetic'} hours"
        ratio = f"{six['seconds'] / two['seconds']:.1f} × the time with two"
        yield label, "two stores, proven 0.01 %", f"{proven(two)}, {two['memory']:.1f} GB", ""
        yield label, "six stores, proven 0.01 %", f"{proven(six)}, {six['memory']:.1f} GB", ratio

    def zones(self, count: int) -> Iterator[Row]:
        for name, case, gap in (
            ("year", cases.grid_year(), EXACT),
            ("tree", cases.grid_tree(), HALF_PERCENT),
        ):
            ours = measure(
                "gridhedge", path=self.path(cases.in_zones(case, count)), gap=gap, seconds=180
            )
            label = f"grid_{name} in {count} zones, synthetic hours"
            target = {6: "40 s", 12: "180 s"}.get(count, "") if name == "tree" else ""
            text = f"{proven(ours)}, {ours['memory']:.1f} GB"
            yield label, f"proven {100 * gap:g} %", text, target

    def builtin(self, name: str) -> Iterator[Row]:
        ours = measure("explained", path=name)
        width = "no figure" if ours["width"] is None else f"to {100 * ours['width']:.2g} %"
        steps = "0.5 %, with the verdict", "the reasons", f"the worth of hedging, {width}"
        for step, taken in zip(steps, ours["seconds"], strict=True):
            yield name, step, seconds(taken), ""

    def to_standard(self, name: str) -> Iterator[Row]:
        ours = measure("to_standard", path=self.path(cases.island()) if name == "island" else name)
        ratio = f"{ours['seconds'] / ours['without']:.1f} times"
        without = f"{seconds(ours['without'])} with no standard: {ratio}"
        yield name, f"0.5 %, with the verdict: {ours['verdict']}", seconds(ours["seconds"]), without

    def stress_with_hours(self, name: str, *counts: int) -> Iterator[Row]:
        ours = measure("stress_with_hours", path=name, gap=HALF_PERCENT, counts=counts)
        for count, taken in zip(counts, ours["seconds"], strict=True):
            text = f"{seconds(taken)}, {ours['memory']:.1f} GB"
            yield name, f"stress test, {count} futures", text, ""

    def small(self, name: str) -> Iterator[Row]:
        asked, other = {"path": str(cases.CASES / name), "gap": EXACT, "seconds": 600}, ""
        ours = measure("gridhedge", **asked)
        if self.with_baseline:
            other = beside("HiGHS, whole", ours, measure("whole_hours", **asked))
        yield Path(name).name, "proven 0.01 %", proven(ours), other

    def rts(self) -> Iterator[Row]:
        yield from self.timed("IEEE RTS-79", "EUE to 1 %", "outages", path=self.path(rts_79()))

    def weather(self) -> Iterator[Row]:
        text = "not measured: it needs real hours"
        if self.with_real_hours:
            found = measure("synthetic_against_real", folder=str(cases.REAL_HOURS))
            text = f"{found['over_plan']:+.1%}; {found['over_bound']:+.1%} over its bound"
        yield "grid_tree", "a plan on synthetic hours, against one on real ones", text, ""


def in_chromium(
    timings: Callable[..., Iterable[tuple[str, str]]], *given: str, target: str = ""
) -> Iterator[Row]:
    for action, text in timings(*given):
        yield "in Chromium", action, text, target


def measurements(suite: Suite) -> dict[str, Callable[[], Iterable[Row]]]:
    """By group/name."""
    first, second = browser.PAPER_CASES
    return {
        f"paper/{first}": partial(suite.paper, first),
        f"paper/{second}": partial(suite.paper, second),
        "paper/figures": partial(suite.timed, "paper cases", "all 13 figures, cold", "figures"),
        "paper/stress": partial(suite.timed, first, "plan and stress test", "stress", path=first),
        "trees/tree_3-best": partial(suite.to_best_known, "tree_3", 0.001, 0.5, 60),
        "trees/tree_27-best": partial(suite.to_best_known, "tree_27", 0, 3, 120),
        "trees/tree_27": partial(suite.to_proof, "tree_27", 30, 120),
        "trees/tree_243-best": partial(suite.to_best_known, "tree_243", 0, 20, 200),
        "trees/tree_243": partial(suite.to_proof, "tree_243", 60),
        "fans/fan_100": partial(suite.to_proof, "fan_100", 60, 120),
        "fans/fan_1000": partial(suite.to_proof, "fan_1000", 120),
        "fans/fan_1000-relaxation": partial(suite.relaxation, "fan_1000"),
        "fans/fan_10000": lambda: suite.to_proof("fan_10000", 600, case=cases.large_fan(10_000)),
        **{
            f"shifted/{name}": partial(suite.shifted, name)
            for name in ("tree_27", "tree_243", "fan_100", "fan_1000")
        },
        **{f"pypsa/{count}": partial(suite.two_stage, count) for count in (3, 100, 1000)},
        "hours/compiling": partial(suite.timed, "all kernels", "compiling", "compiling"),
        **{
            f"hours/{name}": partial(suite.hours, name)
            for name in cases.ON_SYNTHETIC_HOURS
            if "grid" in name
        },
        "hours/six_stores": suite.stores,
        "water/water_year": partial(suite.beside_pypsa, cases.CASES / "known_4/water_year"),
        "water/hydrogen_year": partial(suite.beside_pypsa, cases.REAL_HOURS / "hydrogen_year"),
        "water/trees": suite.hydro_trees,
        **{f"zones/{n}": partial(suite.hours, n) for n in ("zones_year", "zones_tree")},
        **{f"zones/{count}": partial(suite.zones, count) for count in (1, 3, 6, 12)},
        "hours/weather": suite.weather,
        **{f"small/{Path(n).name}": partial(suite.small, n) for n in cases.SMALL_WITH_HOURS},
        "browser/slider": partial(in_chromium, browser.slider_timings, first),
        "browser/slider-2009": partial(in_chromium, browser.slider_timings, second),
        "browser/pages": partial(in_chromium, browser.page_timings),
        "browser/questions": partial(in_chromium, browser.question_timings),
        **{
            f"opening/{n}": partial(in_chromium, browser.opening_timings, n, target="3 s")
            for n in (first, CITY, TEXAS)
        },
        f"deck/{CITY}": partial(in_chromium, browser.deck_timings, CITY, target="20 s"),
        "texas/slider": partial(in_chromium, browser.checked_timings, TEXAS, ""),
        "texas/questions": partial(
            in_chromium, browser.checked_timings, TEXAS, browser.THREE_QUESTIONS
        ),
        "texas/market": partial(in_chromium, browser.checked_timings, TEXAS, "trade=true"),
        "outages/rts": suite.rts,
        **{
            f"outages/texas-{years}": partial(
                suite.timed,
                TEXAS,
                f"all nodes, {years or '30 synthetic'} weather years",
                "outages",
                path=TEXAS,
                years=years,
            )
            for years in (0, 10, 40)
        },
        **{f"builtin/{n}": partial(suite.builtin, n) for n in (US, TEXAS, CITY, DENMARK)},
        **{
            f"standard/{n}": partial(suite.to_standard, n) for n in (CITY, TEXAS, DENMARK, "island")
        },
        "texas/stress": partial(suite.stress_with_hours, TEXAS, 24, 200),
        **{f"sliders/{n}": partial(waits.sliders, n, 3, 6) for n in (CITY, TEXAS, US, "Poland")},
        f"sliders/{DENMARK}": partial(waits.sliders, DENMARK, 6, 12),
        **{
            f"regions/{n}": partial(waits.region, n)
            for n in ("Poland", "Peru", "Kenya", *waits.LARGE)
        },
        f"studies/{CITY}": partial(waits.studies, CITY, "risk", "200 futures", "the frontier"),
        f"studies/{TEXAS}": partial(waits.studies, TEXAS, "the worth of hedging"),
        f"team/{CITY}": partial(waits.team, CITY),
        **{
            f"limits/{n}": partial(waits.time_limit, "solve", n, 5)
            for n in (CITY, TEXAS, US, DENMARK)
        },
        **{
            f"limits/{command}": partial(waits.time_limit, command, TEXAS, 20)
            for command in ("solve", "reliability", "value")
        },
        "us/slider": partial(in_chromium, browser.checked_timings, US, ""),
        "denmark/slider": partial(in_chromium, browser.checked_timings, DENMARK, ""),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="readme, a group, or group/name; by default all"
    )
    parser.add_argument("--list", action="store_true", help="give the names, and measure nothing")
    parser.add_argument("--no-baseline", action="store_true", help="skip HiGHS alone and PyPSA")
    parser.add_argument("--synthetic", action="store_true", help="even where real hours are found")
    arguments = parser.parse_args()
    real = cases.REAL_HOURS.is_dir() and not arguments.synthetic
    with tempfile.TemporaryDirectory() as folder:
        known = measurements(Suite(Path(folder), not arguments.no_baseline, real))
        chosen: list[str] = [] if arguments.names else list(known)
        for asked in arguments.names:
            names = README if asked == "readme" else (asked,)
            if not (
                matches := [n for each in names for n in known if each in (n, n.split("/")[0])]
            ):
                parser.error(f"nothing is called {asked}; --list gives the names")
            chosen += matches
        if arguments.list:
            print("\n".join(chosen))
            return
        load_kernels()  # so that no measurement includes compiling
        print(f"{os.cpu_count()} cores\n\n| case | measure | Gridhedge | baseline or target |")
        print("|---|---|---|---|")
        for name in chosen:
            for row in known[name]():
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
