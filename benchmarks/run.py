"""Measures every speed target beside its baseline, and prints the table in docs/performance.md.

python -m benchmarks.run [GROUP ...] [--no-baseline]
"""

import argparse
import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import psutil

from model import Case, save_case

from . import cases

Row = tuple[str, str, str, str]  # case, measure, ours, the other's
HALF_PERCENT = 0.005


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


class Suite:
    def __init__(self, folder: Path, with_baseline: bool) -> None:
        self.folder, self.with_baseline = folder, with_baseline

    def path(self, case: str | Case) -> str:
        if isinstance(case, str):
            return str(cases.CASES / "speed" / case)
        save_case(case, self.folder / case.digest)
        return str(self.folder / case.digest)

    def to_target(self, name: str, room: float, limit: float, baseline_limit: float) -> Row:
        path, target = self.path(name), cases.best_known(name) * (1 + room)
        ours = measure("gridhedge", path=path, gap=1e-4, seconds=limit, target=target)
        excess = 100 * (ours["objective"] / cases.best_known(name) - 1)
        text = (
            f"{seconds(ours['reached'])}; {excess:+.2f} % at the {limit:g} s limit, "
            f"{ours['memory']:.1f} GB"
        )
        other = ""
        if self.with_baseline:
            base = measure("baseline", path=path, seconds=baseline_limit, target=target)
            reached = base["objective"] and base["objective"] <= target
            other = f"{'' if reached else 'not in '}{seconds(base['seconds'])}"
            other += (
                f" ({'' if reached else 'over '}{base['seconds'] / ours['reached']:.0f} ×)"
                if ours["reached"]
                else ""
            )
        return (
            name,
            f"within {100 * room:g} % of best known" if room else "at or below best known",
            text,
            other,
        )

    def to_proof(self, name: str, case: str | Case, limit: float, baseline_limit: float = 0) -> Row:
        path = self.path(case)
        ours = measure("gridhedge", path=path, gap=HALF_PERCENT, seconds=limit)
        other = ""
        if self.with_baseline and baseline_limit:
            other = proven(measure("baseline", path=path, seconds=baseline_limit, gap=HALF_PERCENT))
        return name, "proven 0.5 %", f"{proven(ours)}, {ours['memory']:.1f} GB", other

    def paper(self) -> Iterator[Row]:
        for name in "paper-1998-2008", "paper-2009-2019":
            ours = measure("gridhedge", path=name, gap=1e-4, seconds=60)
            other = proven(measure("baseline", path=name, seconds=60)) if self.with_baseline else ""
            yield name, "proven 0.01 %", proven(ours), other
        yield "paper cases", "all 13 figures, cold", seconds(measure("figures")["seconds"]), ""
        yield (
            "paper-1998-2008",
            "plan and stress test",
            seconds(measure("stress", path="paper-1998-2008")["seconds"]),
            "",
        )

    def trees(self) -> Iterator[Row]:
        yield self.to_target("tree_3", 0.001, 0.5, 60)
        yield self.to_target("tree_27", 0, 3, 120)
        yield self.to_proof("tree_27", "tree_27", 30, 120)
        yield self.to_target("tree_243", 0, 20, 200)
        yield self.to_proof("tree_243", "tree_243", 60)

    def fans(self) -> Iterator[Row]:
        yield self.to_proof("fan_100", "fan_100", 60, 120)
        yield self.to_proof("fan_1000", "fan_1000", 120)
        if self.with_baseline:
            relaxed = measure("baseline", path=self.path("fan_1000"), seconds=600, relax=True)
            yield "fan_1000", "the relaxation alone", "", seconds(relaxed["seconds"])
        yield self.to_proof("10,000 scenarios", cases.large_fan(10_000), 600)

    def shifted(self) -> Iterator[Row]:
        for name in "tree_27", "tree_243", "fan_100", "fan_1000":
            for seed in 1, 2:
                yield self.to_proof(f"{name}, shifted {seed}", cases.shifted(name, seed), 60)

    def pypsa(self) -> Iterator[Row]:
        for count in 3, 100, 1000:
            path = self.path(cases.two_stage(count))
            ours, theirs = (
                measure("gridhedge", path=path, gap=1e-4, seconds=120),
                measure("pypsa", path=path, gap=1e-4),
            )
            apart = abs(ours["objective"] / theirs["objective"] - 1)
            yield (
                f"one year, {count:,} scenarios",
                "proven 0.01 %",
                proven(ours),
                f"PyPSA: {seconds(theirs['seconds'])}, objective {100 * apart:.3f} % apart",
            )

    def hours(self) -> Iterator[Row]:
        """On the public hours in GRIDHEDGE_REAL_HOURS, each with an empty pool of cuts."""
        folder = os.environ.get("GRIDHEDGE_REAL_HOURS", "../shared/cases/real_hours")
        for name in "grid_year", "grid_year_two_stores":
            path, other = f"{folder}/{name}", ""
            ours = measure("gridhedge", path=path, gap=1e-4, seconds=600)
            if self.with_baseline:
                theirs = measure("pypsa_hours", path=path, solver="ipm")
                apart = abs(ours["objective"] / theirs["objective"] - 1)
                other = f"PyPSA: {seconds(theirs['seconds'])}, objective {100 * apart:.3f} % apart"
            yield name, "proven 0.01 %", proven(ours), other
        for name in "grid_tree", "grid_tree_two_stores", "grid_tree_four_years":
            ours = measure("gridhedge", path=f"{folder}/{name}", gap=HALF_PERCENT, seconds=600)
            yield name, "proven 0.5 %", f"{proven(ours)}, {ours['memory']:.1f} GB", ""

    def synthetic(self) -> Iterator[Row]:
        folder = os.environ.get("GRIDHEDGE_REAL_HOURS", "../shared/cases/real_hours")
        found = measure("synthetic_against_real", folder=folder)
        text = (
            f"{100 * found['over_plan']:+.1f} %; {100 * found['over_bound']:+.1f} % over its bound"
        )
        yield "grid_tree", "a plan on synthetic hours, against one on real ones", text, ""

    def texas(self) -> Iterator[Row]:
        from .browser import texas_timings

        for action, text in texas_timings():
            yield "in Chromium", action, text, ""

    def browser(self) -> Iterator[Row]:
        from .browser import question_timings, timings

        for action, (window, whole) in chain(timings(), question_timings()):
            yield "in Chromium", action, f"window {seconds(window)}, page {seconds(whole)}", ""


def main() -> None:
    groups = "paper", "trees", "fans", "shifted", "pypsa", "hours", "synthetic", "browser", "texas"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(groups))
    parser.add_argument("--no-baseline", action="store_true", help="skip the slow baseline")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(groups):
        parser.error(f"no such group: {', '.join(unknown)}")
    print(f"{os.cpu_count()} cores\n\n| case | measure | Gridhedge | baseline |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        suite = Suite(Path(folder), not arguments.no_baseline)
        for name in arguments.groups or groups:
            group: Callable[[], Iterator[Row]] = getattr(suite, name)
            for row in group():
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
