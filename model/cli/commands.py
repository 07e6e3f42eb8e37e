"""What each command does. Each gives whether it ended with a plan."""

import json
import math
import os
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..case.case import Case
from ..case.errors import refusal
from ..case.schema import Floats
from ..case.standard import can_simulate
from ..case.tree import build_tree, node_of
from ..files.store import builtin_case, read_case, write_file
from ..parallel.jobs import keep_warm
from ..parallel.watch import Stopped, Until
from ..plan.decisions import MEASURED
from ..plan.plan import Plan
from ..plan.tables import accounts_of
from ..reliability.nodes import need_hours
from ..reporting import words
from ..reporting.content import Chart
from ..reporting.exports.pypsa_folder import KINDS, pypsa_files
from ..reporting.topics.hours.reliability import doubts, node_table
from ..reporting.topics.hours.verdict import explanation, finding
from ..reporting.topics.plan.actions import recommendation
from ..reporting.topics.plan.cautions import cautions
from ..reporting.topics.plan.costs import beside_cost
from ..reporting.topics.plan.headline import CHECKING, headline
from ..reporting.topics.plan.orders import order_tables
from ..reporting.words import cut_short_text, dispatches_text
from ..results.verdict import Verdict, find_verdict, known_verdict
from ..runs.controls import apply
from ..runs.run import Run, diagnosed, solve_run, warm_up
from ..solving.options import Options
from ..solving.planner import from_now
from ..studies import paper
from ..studies.fine_hedging import hedging_of_case
from ..studies.reliability import credits_of
from .hours import write_hours
from .imports import import_region
from .printing import Terminal, print_grid

_PLAN_SHARE = 0.7  # of the time of `reliability`. The rest is for the credits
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
    "fallbacks",
    "cut_short",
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


def _outcome(run: Run, verdict: Verdict | None) -> str | None:
    if run.misses_standard:
        return "missed"
    return verdict.outcome if verdict and verdict.standard.is_planned else None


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


def _asked(arguments: Namespace) -> tuple[Case, Options, float]:
    """The case, the options with the time that is left, and when the case began to be read."""
    options, began, case = _options(arguments), time.perf_counter(), _case(arguments)
    spent, simulates = time.perf_counter() - arguments.started, arguments.command == "reliability"
    return case, from_now(options, case, Terminal(), spent, simulates and can_simulate(case)), began


def solve(arguments: Namespace) -> bool:
    case, options, began = _asked(arguments)
    run = solve_run(case, {}, options, Terminal())
    plan = run.plan
    if arguments.json:
        verdict = known_verdict(plan) if plan.case.has_standard else None
        print_json(**_facts(plan, began), verdict=_outcome(run, verdict))
        return plan.found
    print(f"{plan.case.name}\n{plan.message}")
    for remedy in run.remedies[1:]:
        print(remedy.text)
    if plan.found:
        print(f"Method: {plan.method}, {time.perf_counter() - began:.2f} s")
        advice = "" if plan.is_proven else "To refine it, raise --time-limit or lower --gap."
        for line in filter(None, (dispatches_text(plan), cut_short_text(plan), advice)):
            print(line)
        print()
        print(recommendation(plan))
        is_unmeasured = plan.case.has_standard and not known_verdict(plan)
        for metric in headline(plan, None, "", is_unmeasured).figures:
            print(f"{metric.label}: {metric.value.replace(CHECKING, 'not measured in time')}")
        for note in cautions(plan):
            print(note.text)
        for grid in *beside_cost(plan), *order_tables(plan):
            print_grid(grid)
    return plan.found


def _nodes(plan: Plan, verdict: Verdict, credits: Floats | None) -> list[dict[str, Any]]:
    accounts = accounts_of(plan)
    owner, names = accounts.tree.dispatch_owner, [t.technology for t in accounts.tree.technologies]
    credits = np.full(accounts.tree.shape, np.nan) if credits is None else credits
    known = np.where(np.isnan(credits), None, credits)  # type: ignore[call-overload]
    return [
        {
            "scenario": verdict.scenarios[s],
            "year": int(year),
            **dict(zip(MEASURED[:6], verdict.measured[s, t].tolist(), strict=False)),
            "megawatts": dict(zip(names, accounts.megawatts[s, t].tolist(), strict=True)),
            "credit": dict(zip(names, known[s, t].tolist(), strict=True)),
        }
        for t, year in enumerate(verdict.years)
        for s in np.unique(owner[:, t])
    ]


def reliability(arguments: Namespace) -> bool:
    case, options, began = _asked(arguments)
    need_hours(case, "The simulation of outages")
    if not 0 <= arguments.seed < 2**60:
        raise refusal("--seed", f"{arguments.seed} is out of range.", "Give 0 or a number above.")
    run = solve_run(case, {}, options.step(_PLAN_SHARE), Terminal())
    plan, nodes, unseen, verdict = run.plan, [], [], None
    credits, watch = None, Until(Terminal(), options.ends_at)
    if plan.found:
        with suppress(Stopped):
            verdict = find_verdict(plan, options, watch, arguments.seed)
            credits = credits_of(plan, options, watch, seed=arguments.seed)
        if credits is None:
            unseen = [f"Time ran out before the {'credits' if verdict else 'indices'} were known."]
    if verdict:
        nodes = _nodes(plan, verdict, credits)
        unseen += [f"{note.in_full} {note.hint}".strip() for note in doubts(plan, verdict)]
    facts = _facts(plan, began)
    facts["message"] = " ".join([facts["message"], *unseen])
    if arguments.json:
        print_json(**facts, verdict=_outcome(run, verdict), years=nodes)
        return plan.found
    print(f"{case.name}\n{facts['message']}")
    if verdict:
        print(f"{finding(verdict)}. {explanation(verdict)}")
        print_grid(node_table(nodes))
    return plan.found


def value(arguments: Namespace) -> bool:
    case, options, began = _asked(arguments)
    result = hedging_of_case(case, options, Terminal())
    plan = diagnosed(result.hedged.case, {}, result.hedged, options).plan
    reason = result.reason if plan.found else ""
    message = " ".join([plan.message, *plan.warnings, reason]).strip()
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


def export(arguments: Namespace) -> bool:
    (case, options, began), out = _asked(arguments), arguments.out
    node_of(build_tree(case), arguments.year, arguments.scenario)  # refuses before the solve
    plan = solve_run(case, {}, options, Terminal()).plan
    files = pypsa_files(plan, arguments.year, arguments.scenario) if plan.found else {}
    for path in out.glob("*.csv") if files else ():
        if path.name not in files and path.stem.split("-")[0] in KINDS:  # or it would join this one
            path.replace(path.with_name(f"earlier-{path.name}"))
    for name, data in files.items():
        write_file(out / name, data)
    if arguments.json:
        print_json(**_facts(plan, began), **json.loads(files.get("meta.json", "{}")))
    else:
        print(f"{files['README.txt'].decode()}\nWrote it to {out}" if files else plan.message)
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


def app(arguments: Namespace) -> bool:
    if arguments.scheduler:
        os.environ["GRIDHEDGE_SCHEDULER"] = arguments.scheduler
    keep_warm(warm_up)  # while Streamlit loads
    from streamlit.web.cli import main as streamlit

    flags = [f"--server.address={arguments.address}"]
    flags += [f"--server.port={arguments.port}"] if arguments.port else []
    flags += ["--server.headless=true"] if arguments.no_browser else []
    streamlit(["run", str(Path(__file__).parents[2] / "app.py"), *flags], standalone_mode=False)
    return True


BY_NAME: dict[str, Callable[[Namespace], bool]] = {
    "solve": solve,
    "value": value,
    "reliability": reliability,
    "export": export,
    "paper": write_paper,
    "import": import_region,
    "hours": write_hours,
    "app": app,
}
