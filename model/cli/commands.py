"""What each command does. Each gives whether it ended with a plan."""

import json
import math
import os
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..case.case import Case
from ..case.errors import refusal
from ..files.store import builtin_case, read_case, read_file, save_case, write_file
from ..importers.assembly.to_case import Choices
from ..importers.identify import Dropped, read_dropped
from ..importers.region_import import import_files, named_picks
from ..plan.plan import Plan
from ..reporting import words
from ..reporting.board.actions import recommendation
from ..reporting.board.headline import headline
from ..reporting.content import Chart, Grid
from ..reporting.views.plan import plan_views
from ..reporting.views.plan.order_views import order_tables
from ..runs.controls import apply
from ..runs.run import diagnosed, solve_run
from ..solving.control import Options
from ..studies import paper
from ..studies.hedging import worth_of_hedging
from .hours import write_hours

_PLAN_KEYS = (
    "status",
    "objective",
    "bound",
    "gap",
    "expected_cost",
    "expected_spending",
    "expected_penalties",
    "expected_emissions",
    "method",
    "message",
)


def print_json(**content: Any) -> None:
    """Every key of a plan is there, null where it has no value."""
    print(json.dumps(dict.fromkeys(_PLAN_KEYS) | content, allow_nan=False))


def _facts(plan: Plan, began: float) -> dict[str, Any]:
    return {key: getattr(plan, key) for key in _PLAN_KEYS} | {
        "seconds": time.perf_counter() - began,
        "message": " ".join([plan.message, *plan.warnings]),
    }


def _options(arguments: Namespace) -> Options:
    names = ("gap", "time_limit", "workers", "method", "scheduler")
    return Options(**{name: getattr(arguments, name) for name in names if name in arguments})


def _case(arguments: Namespace) -> Case:
    reading, changes = read_case(arguments.case, arguments.encoding), {}
    for warning in reading.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    for assignment in arguments.set:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise refusal(f"--set {assignment}", "There is no value.", "Write --set name=value.")
        changes[name.strip()] = text
    return reading.case.with_settings(**changes)


def _print_grid(grid: Grid) -> None:
    print(f"\n{grid.title}. {grid.takeaway}")
    rows = grid.as_text()
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows if len(rows) > 1 else ():
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))


def solve(arguments: Namespace) -> bool:
    options, began = _options(arguments), time.perf_counter()
    run = solve_run(_case(arguments), {}, options)
    plan = run.plan
    if arguments.json:
        print_json(**_facts(plan, began))
        return plan.found
    print(f"{plan.case.name}\n{plan.message}")
    for remedy in run.remedies[1:]:
        print(remedy.text)
    if plan.found:
        print(f"Method: {plan.method}, {time.perf_counter() - began:.2f} s\n")
        print(recommendation(plan))
        for metric in headline(plan).figures:
            print(f"{metric.label}: {metric.value}")
        for note in plan_views.cautions(plan):
            print(note.text)
        for grid in order_tables(plan):
            _print_grid(grid)
    return plan.found


def value(arguments: Namespace) -> bool:
    options, began = _options(arguments), time.perf_counter()
    result = worth_of_hedging(_case(arguments), options)
    plan = diagnosed(result.hedged.case, {}, result.hedged, options).plan
    message = " ".join([plan.message, *plan.warnings, result.reason * plan.found]).strip()
    estimates = {"evpi": result.evpi, "vss": result.vss}
    if arguments.json:
        facts = _facts(plan, began) | {"message": message}
        for name, e in estimates.items():
            facts[name] = e and e.value
            facts[f"{name}_range"] = e and [e.low, e.high if math.isfinite(e.high) else None]
        print_json(**facts)
        return plan.found
    print(f"{plan.case.name}\n{message}")
    for name, e in estimates.items():
        if e:
            size, low, high = (words.money(x, plan.case.currency) for x in (e.value, e.low, e.high))
            print(f"{name.upper()}: {size} (the solver's gaps allow {low} to {high})")
    return plan.found


def write_paper(arguments: Namespace) -> bool:
    from ..reporting.exports.charts import chart_files, frame_csv
    from ..reporting.paper import paper_figures

    options, charts = _options(arguments), []
    studies: list[paper.PaperStudy] = []
    for name, views in (
        (paper.PAPER_CASE, (paper_figures.hindsight, paper_figures.cutting)),
        (paper.OUTLOOK_CASE, (paper_figures.outlook,)),
    ):
        case = builtin_case(name)
        study = paper.paper_study(apply(case, paper.PRESET), options, sweep=not studies)
        basis = f"{words.basis(case, paper.PRESET, study.plans)} {paper_figures.BASIS_NOTE}"
        items = [item for view in views for item in view(study)]
        charts += [(c, basis) for c in items if isinstance(c, Chart) and c.key.startswith("figure")]
        studies.append(study)
    for (chart, _), data in zip(charts, chart_files(charts, arguments.format), strict=True):
        write_file(arguments.out / f"{chart.key}.{arguments.format}", data)
    for name, table in ("table_1", paper.table_1), ("table_2", paper.table_2):
        write_file(arguments.out / f"{name}.csv", frame_csv(table(studies[0]).round(8) + 0))
    plans = [plan for study in studies for plan in study.plans]
    print(f"Wrote {len(charts)} figures and 2 tables to {arguments.out}. {words.gap_text(plans)}.")
    return all(plan.found for plan in plans)


def _pairs(flag: str, texts: list[str]) -> dict[str, str]:
    if wrong := [text for text in texts if "=" not in text]:
        raise refusal(f"{flag} {wrong[0]}", "There is no heading.", f"Write {flag} role=heading.")
    return {role.strip(): name for role, _, name in (text.partition("=") for text in texts)}


def _dropped(path: Path, arguments: Namespace) -> Dropped:
    data, columns = read_file(path), _pairs("--column", arguments.column)
    return read_dropped(data, path.name, encoding=arguments.encoding, columns=columns)


def import_region(arguments: Namespace) -> bool:
    files = [_dropped(path, arguments) for path in dict.fromkeys(arguments.files)]
    if arguments.column and not any(file.fleet and file.is_own for file in files):
        raise refusal("--column", "No file is your own list of plants.", "Leave it out.")
    southern = arguments.hemisphere and arguments.hemisphere == "south"
    choices = Choices(arguments.first_year, arguments.climate, southern, arguments.demand)
    picks = named_picks(files, arguments.region or "", _pairs("--series", arguments.series))
    imported = import_files(files, arguments.region, choices, picks)
    save_case(imported.case, arguments.out)
    print(f"{imported.case.name}, from:")
    for file in files:
        print(f"- {file.name}. {file.what}")
        if file.fleet and file.is_own:
            columns = ", ".join(f"{role}={h}" for role, h in file.fleet.columns.items() if h)
            print(f"  Its columns: {columns}. Change any with --column.")
    _print_grid(Grid("figures", "Where each figure is from", imported.figures))
    if len(imported.totals):
        _print_grid(Grid("totals", "Totals against the file's own", imported.totals))
    for title, lines in (
        ("How the files were read", imported.notes),
        ("Assumed", imported.assumptions),
        ("Worth a second look", imported.warnings),
    ):
        if lines:
            print(f"\n{title}:", *lines, sep="\n- ")
    print(f"\nWrote the case to {arguments.out}")
    return True


def app(arguments: Namespace) -> bool:
    from streamlit.web.cli import main as streamlit

    if arguments.scheduler:
        os.environ["GRIDHEDGE_SCHEDULER"] = arguments.scheduler
    flags = [f"--server.address={arguments.address}"]
    flags += [f"--server.port={arguments.port}"] if arguments.port else []
    flags += ["--server.headless=true"] if arguments.no_browser else []
    streamlit(["run", str(Path(__file__).parents[2] / "app.py"), *flags], standalone_mode=False)
    return True


BY_NAME: dict[str, Callable[[Namespace], bool]] = {
    "solve": solve,
    "value": value,
    "paper": write_paper,
    "import": import_region,
    "hours": write_hours,
    "app": app,
}
