"""The address bar holds the state: the case, the controls, and what the page shows.

Nothing else remembers them, so a reload, the back button and a shared link all work alike.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import streamlit as st

from model.case.case import Case
from model.case.errors import CaseError, Problem, suggest
from model.case.futures import Ranges
from model.case.schema import Spec
from model.case.tree import build_tree
from model.case.values import BadValue, read_value
from model.files.store import builtin_case, builtin_cases
from model.importers.named_regions import region_key, region_keys
from model.results.bills import Household
from model.runs.controls import Values, apply, changed, in_effect, read_controls, standard_of
from model.runs.questions.cards import FIELDS
from model.runs.starting import needs_solving, with_changes
from model.studies.paper import PAPER_CASE

from .visitor import workspace
from .workspace import OWN


def _choice(label: str, *choices: str) -> Spec:
    """The first is the default."""
    return Spec(label, "", "text", default=choices[0], choices=choices)


def _share(label: str, meaning: str, default: float, most: float) -> Spec:
    return Spec(label, meaning, unit="fraction", default=default, minimum=0, maximum=most)


# What a page shows, as against what is solved. Like the controls, these names never change.
SHOWN = {
    "refine": Spec("Refine", "", "flag", default=False),
    "scenario": Spec("Scenario", "", "text", default=""),
    "study": _choice(
        "Study",
        "hedging",
        "stress",
        "risk",
        "frontier",
        "prices",
        "tornado",
        "room",
        "orders",
        "scenarios",
    ),
    "task": _choice("Task", "edit", "import", "files"),
    "table": _choice("Table", "technologies", "yearly", "branches", "zones", "hours", "about"),
    "year": Spec("Year", "", "whole", default=0),
    "week": Spec("Week", "", "text", default="hardest"),
    "map": _choice("Map", "price", "shortfall"),
    "part": _choice("More", "actions", "bills", "capacity", "scenarios", "trade", "assumptions"),
    "zone": Spec("Zone", "", "text", default=""),
    "household": Spec(
        "A household's use",
        "For the change in its bill. Leave it empty for the case's own.",
        "whole",
        unit="kWh a year",
        default=0,
        minimum=0,
        maximum=1_000_000,
    ),
    "retail": Spec(
        "Today's retail price",
        "What a household pays, all charges included. Leave it empty for the case's own.",
        unit="per kWh",
        default=0.0,
        minimum=0,
        maximum=1_000_000,
    ),
    "runs": Spec("Runs", "", "text", default=""),
    "reference": Spec("Reference", "", "text", default=""),
    "slack": _share("Room", "How much worse than this plan a plan may be.", 0.01, 0.1),
    "stress_demand": _share(
        "Range of growth",
        "Demand growth is up to this much higher or lower than in the scenario.",
        0.005,
        0.05,
    ),
    "stress_fuel": _share(
        "Range of fuel costs",
        "Plants that emit CO₂ cost up to this much more or less to run.",
        Ranges.fuel,
        0.9,
    ),
    "stress_weather": _share(
        "Range of weather",
        "Each year, wind, sun and hydro yield up to this much more or less. At 0, the weather is "
        "the case's own.",
        Ranges.weather,
        0.9,
    ),
    "stress_seed": Spec(
        "Seed",
        "The same seed draws the same futures.",
        "whole",
        default=1,
        minimum=0,
        maximum=999_999,
    ),
}


def run_key(base: Case, values: Values) -> tuple[Any, ...]:
    """Equal for runs with the same content."""
    return base.digest, *sorted(in_effect(base, values).items())


@dataclass(frozen=True)
class View:
    """What the address says. `ignored` is what it said that could not be used."""

    case_key: str
    base: Case
    values: Values
    shown: Mapping[str, Any]
    ignored: tuple[Problem, ...] = ()
    needs_project: bool = False

    @property
    def key(self) -> tuple[Any, ...]:
        return run_key(self.base, self.values)

    @property
    def case(self) -> Case:
        """The case with the controls applied. Raises CaseError."""
        return _applied(self.base, tuple(self.values.items()))

    def get(self, name: str) -> Any:
        return self.shown.get(name, SHOWN[name].default)

    @property
    def home(self) -> Household:
        return Household(self.get("household") / 1000, 1000 * self.get("retail"))

    @property
    def query(self) -> dict[str, str]:
        return _query(self.case_key, {**self.values, **self.shown})


@lru_cache(maxsize=16)
def _applied(base: Case, values: tuple[tuple[str, Any], ...]) -> Case:
    return apply(base, dict(values))


def _query(case_key: str, values: Mapping[str, Any]) -> dict[str, str]:
    texts = {name: v if isinstance(v, str) else str(v).lower() for name, v in values.items()}
    return {"case": case_key, **texts}


def current() -> View:
    raw = st.query_params.to_dict()
    key = raw.pop("case", PAPER_CASE)
    key = region_key(key) or key
    base, ignored, shown = workspace().case(key), [], {}
    if base is None and key.startswith(OWN):
        return View(PAPER_CASE, builtin_case(PAPER_CASE), {}, {}, needs_project=True)
    if base is None:
        cause = f"There is no case '{key[:40]}'."
        ignored.append(
            Problem(cause, suggest(key, [*builtin_cases(), *region_keys().values()]), "case")
        )
        key, base = PAPER_CASE, builtin_case(PAPER_CASE)
    for name in [name for name in raw if name in SHOWN]:
        try:
            shown[name] = read_value(raw.pop(name), SHOWN[name])
        except BadValue as error:
            ignored.append(error.at(name))
    values, problems = read_controls(raw)
    return View(key, base, changed(base, values), shown, (*ignored, *problems))


def _has_scenario(view: View, name: str) -> bool:
    uncapped = replace(view, values={**view.values, "cap": "off"})  # a path would take a solve
    try:
        return name in build_tree(uncapped.case).scenarios
    except CaseError:  # the page says what is wrong
        return False


def go(case_key: str, values: Values | None = None, **shown: Any) -> None:
    """Moves to a case and its controls. What the page shows stays, unless it is given or gone.

    Refine holds only for the settings at which it was asked.
    """
    view = current()
    dropped = {"refine": False} | (
        {} if case_key == view.case_key else {"scenario": "", "zone": "", "retail": 0.0}
    )
    shown = {**view.shown, **dropped, **shown}
    if shown.get("scenario") and not _has_scenario(
        replace(view, values=values or {}), shown["scenario"]
    ):
        del shown["scenario"]
    shown = {name: value for name, value in shown.items() if value != SHOWN[name].default}
    st.query_params.from_dict(_query(case_key, {**(values or {}), **shown}))


def change(**changes: Any) -> None:
    """Changes some controls, or what is shown."""
    view = current()
    shown = {name: changes.pop(name) for name in list(changes) if name in SHOWN}
    if "futures" in changes:
        changes.setdefault("keep", None)
    if needs_solving(view.values, changes):  # the frame does that in a job, and then goes on
        st.session_state["pending"] = view.case_key, changes, shown
        return
    values = with_changes(view.base, view.values, **changes)
    if values == view.values:
        shown.setdefault("refine", view.get("refine"))
    go(view.case_key, values, **shown)


def reset(name: str) -> None:
    view = current()
    if name in FIELDS:
        change(**{name: standard_of(view.base, view.values, name)})
        return
    names = name, *{"cap": ("cut", "cap_table"), "futures": ("keep",)}.get(name, ())
    go(view.case_key, {other: value for other, value in view.values.items() if other not in names})
