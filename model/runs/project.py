"""The project file: a planner's own cases and saved runs, with the very plans that they saw.

docs/developers/project-file.md describes the format. Every released format must go on opening.
"""

import json
import math
import zipfile
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any, get_args

import numpy as np

from ..case import limits
from ..case.case import Case
from ..case.errors import CaseError, refusal
from ..case.tree import Tree, build_tree
from ..files.folder import read_files, write_files
from ..files.reading.document import hour_tables, read_document
from ..parallel.watch import SolverError
from ..plan.decisions import MEASURED, Decisions, shapes
from ..plan.plan import Interruption, Plan
from ..plan.tables import decisions_of
from ..solving.options import METHODS
from ..solving.planner import make_plan
from ..solving.task import Outcome
from ..tables.opening.archive import is_zip, open_zip, read_member, write_zip
from .controls import changed, read_controls
from .run import Run

PROJECT_FORMAT = 4
SUFFIX = ".gridhedge"
_INDEX = "project.json"
_INDEX_BYTES = 16 * limits.MEGABYTE  # room for thousands of runs; JSON swells when it is read
_OUTDATED = (
    "This plan was made before the rules for reliability, the peak, the clean share and the demand "
    "side were corrected, and may break them. Refine it to plan by today's rules."
)
_POINTERS = {"hourly": "hours.txt", "weather": "weather.txt"}


@dataclass(frozen=True, eq=False)
class Project:
    """`cases` are the planner's own, by the name in their link. `link` is the view last open."""

    cases: dict[str, Case] = field(default_factory=dict)
    runs: tuple[Run, ...] = ()
    link: dict[str, str] = field(default_factory=dict)


_case_files = lru_cache(maxsize=32)(write_files)


def write_project(project: Project) -> bytes:
    """Raises CaseError where the file would be too large to open again."""
    files: dict[str, bytes] = {}

    def stored(case: Case) -> str:
        folder = f"cases/{case.digest[:16]}"
        own = dict(_case_files(case))
        for name, hours in hour_tables(case).items():  # one copy serves all cases that have them
            shared = f"hours/{hours.digest[:16]}.csv"
            files[shared], own[_POINTERS[name]] = own.pop(f"{name}.csv"), shared.encode()
        files.update({f"{folder}/{name}": data for name, data in own.items()})
        return folder

    runs = []
    for number, run in enumerate(project.runs):
        if run.plan.provisional:
            raise refusal(run.name, "The plan is provisional.", "Save it once it is checked.")
        plan, folder = run.plan, f"plans/{number}"
        for name, array in decisions_of(plan).arrays.items() if plan.found else ():
            if array.any():
                files[f"{folder}/{name}.f64"] = array.astype("<f8").tobytes()
        facts = {
            name: getattr(plan, name)
            for name in ("status", "message", "method", "seconds", "bound", "cut_short")
        }
        runs.append(
            {
                "name": run.name,
                "case": stored(run.base),
                "controls": dict(run.values),
                "solved_case": stored(plan.case),
                "plan": folder,
                "refined": run.is_refined,
                "outdated": plan.is_outdated,
                **facts,
            }
        )
    cases = {key: stored(case) for key, case in project.cases.items()}
    index = {"format": PROJECT_FORMAT, "link": project.link, "cases": cases, "runs": runs}
    data = write_zip({_INDEX: json.dumps(index, indent=1).encode(), **files})
    if len(data) > limits.UPLOAD_BYTES or sum(map(len, files.values())) > limits.PROJECT_BYTES:
        cause = "The project would be too large to open again."
        raise refusal("Project", cause, "Download it as it is, then delete a large run.")
    return data


def read_project(data: bytes, name: str) -> Project:
    """Every plan is checked again. Raises CaseError where the file cannot be opened whole."""
    not_one = refusal(
        name, "This is not a Gridhedge project, or it is damaged.", f"Choose a {SUFFIX} file."
    )
    if not is_zip(data):
        raise not_one
    with open_zip(data, name, limits.PROJECT_BYTES) as archive:
        try:
            if archive.getinfo(_INDEX).file_size > _INDEX_BYTES:
                raise not_one
            index = json.loads(archive.read(_INDEX))
            if index["format"] > PROJECT_FORMAT:
                cause = (
                    f"The project has format {index['format']}; this Gridhedge reads up to "
                    f"{PROJECT_FORMAT}."
                )
                raise refusal(name, cause, "Upgrade Gridhedge.")
            reader = _Reader(archive, index["format"])
            return Project(
                {str(key): reader.case(folder) for key, folder in index["cases"].items()},
                tuple(reader.run(entry) for entry in index["runs"]),
                {str(key): str(value) for key, value in index["link"].items()},
            )
        except CaseError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError, SolverError):
            raise not_one from None


def _has_corrected_rules(tree: Tree) -> bool:
    """Whether format 3 and earlier would have planned it by other rules."""
    has_peak = tree.hours and tree.settings.reserve_margin is not None
    is_clean = np.isfinite(tree.clean_share).any()
    has_kind = tree.is_demand_side.any() or tree.closes_whole.any()
    return bool(tree.has_standard or has_peak or is_clean or has_kind)


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, format: int) -> None:
        self.archive, self.format = archive, format
        self.case = lru_cache(maxsize=None)(self._case)

    def _case(self, folder: str) -> Case:
        members = [member for member in self.archive.namelist() if member.startswith(f"{folder}/")]
        files = {
            member.removeprefix(f"{folder}/"): partial(read_member, self.archive, member)
            for member in members
        }
        for name, file in _POINTERS.items():
            if pointer := files.pop(file, None):
                files[f"{name}.csv"] = partial(read_member, self.archive, pointer().decode())
        return read_document(
            read_files(dict(files), folder, "utf-8"), literal=True, is_kept=True
        ).case

    def run(self, entry: dict[str, Any]) -> Run:
        values, problems = read_controls(entry["controls"])
        if problems:
            raise CaseError(problems)
        case, status, method = self.case(entry["solved_case"]), entry["status"], entry["method"]
        if method not in METHODS or status not in ("optimal", "feasible", "infeasible", "no_plan"):
            raise ValueError
        plan = Plan(case=case, status=status, message="", method=method, seconds=0)
        message = str(entry["message"])
        if plan.found:
            plan = self._plan(case, entry)
            if plan.is_outdated:
                status, message = "feasible", _OUTDATED
        plan = replace(plan, status=status, message=message, seconds=float(entry["seconds"]))
        if entry.get("cut_short") in get_args(Interruption):
            plan = replace(plan, cut_short=entry["cut_short"])
        base = self.case(entry["case"])
        if self.format == 1:  # a cap from the sidebar could not be missed then
            values = changed(base, values, excess_emission_cost=None)
        return Run(str(entry["name"]), base, values, plan, is_refined=entry.get("refined") is True)

    def _plan(self, case: Case, entry: dict[str, Any]) -> Plan:
        tree = build_tree(case)
        is_outdated = _has_corrected_rules(tree) if self.format < 4 else entry["outdated"] is True
        sizes = shapes(tree)
        if tree.has_standard and not is_outdated:
            sizes["measured"] = *tree.shape[:2], len(MEASURED)
        decisions = Decisions(
            {n: self._array(f"{entry['plan']}/{n}.f64", s) for n, s in sizes.items()}
        )
        bound = -math.inf if entry["bound"] is None or is_outdated else entry["bound"]
        outcome = Outcome(bound, math.inf, decisions)
        return make_plan(case, tree, outcome, 0, entry["method"], is_outdated)

    def _array(self, member: str, shape: tuple[int, ...]) -> np.ndarray:
        """A decision that is left out is 0 throughout."""
        if member not in self.archive.namelist():
            return np.zeros(shape)
        if self.archive.getinfo(member).file_size != 8 * math.prod(shape):
            raise ValueError
        return np.frombuffer(self.archive.read(member), "<f8").reshape(shape)
