"""The cuts and the reliability rows that a run starts from. They depend on its case's defaults
alone, and are kept on disk.

So a slider gets a head start, and its plan is still the same on any server, whatever came before.
"""

import hashlib
import math
import os
import zipfile
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import platformdirs

from ...case.case import Case
from ...case.schema import Floats
from ...case.standard import Standard
from ...case.tree import Tree, build_tree
from ...formulation.hour_matrix import hour_of
from ...formulation.hour_program import HourProgram
from ...parallel.choice import open_workers
from ...parallel.watch import NOBODY, Clock, Meter, SolverError, Stopped, Watch
from ...parallel.workers import Workers
from ..adequacy.rows import table_width
from ..adequacy.search import StandardSearch, with_price_for_missing
from ..highs import OutOfTime
from ..options import Options, unheard
from ..size import cells
from .nodes import Nodes
from .search import GOOD_GAP, HourlySearch
from .whole import is_small

# The case as it is, and with its two main sliders well away from that. Each stage adds to the last.
_STAGES: tuple[dict[str, float], ...] = (
    {},
    {"demand_growth": 0.03},
    {"demand_growth": 0.01, "cost_weight": 0.6},
)
_MOST_CELLS = 20_000  # nodes × technologies; a larger base would cost more than it saves
_MOST_FILES = 200  # of about 100 KB each; the oldest go first


def start_cuts(base: Case, hour: HourProgram, clock: Clock, workers: Workers) -> Floats | None:
    """None where the run's hours have another form than its base's. Its work is not the run's."""
    width = hour.totals + len(hour.shapes)
    cuts = _read(_path(base, hour, len(_STAGES) - 1), width)
    if cuts is not None or not base.hours_in_use:
        return cuts
    if cells(tree := build_tree(base)) > _MOST_CELLS or hour_of(tree).key != hour.key:
        return None
    own = replace(clock.leaving(0.5), settle=math.inf, meter=Meter())
    for stage, settings in enumerate(_STAGES):
        if (kept := _read(path := _path(base, hour, stage), width)) is not None:
            cuts = kept
            continue
        own.watch.progress(stage / len(_STAGES), "Preparing this case, which is needed only once")
        nodes = Nodes(build_tree(base.with_settings(**settings, reliability_standard=None)))
        search = HourlySearch(nodes, nodes.program, GOOD_GAP, own, workers, cuts=cuts)
        with suppress(OutOfTime, Stopped, SolverError):
            search.sample_until_close()
        cuts = search.master.cuts
        if own.meter.cut_short or own.watch.stopped():
            clock.cut_short()
            break
        _write(path, cuts)
    return cuts


def start_rows(
    base: Case, tree: Tree, hour: HourProgram, cuts: Floats | None, clock: Clock, workers: Workers
) -> Floats | None:
    """As `Rows.table`. None unless the run has its base's nodes, technologies and standard."""
    if cuts is None or not (base.has_standard and tree.has_standard):
        return None
    usual = build_tree(base)
    if not (
        usual.technologies == tree.technologies
        and (usual.hours, usual.weather, usual.zones) == (tree.hours, tree.weather, tree.zones)
        and np.array_equal(usual.dispatch_owner, tree.dispatch_owner)
        and Standard.of(usual) == Standard.of(tree)
    ):
        return None
    path = _path(base, hour, "rows")
    if (table := _read(path, table_width(tree))) is None:
        own = replace(clock.leaving(0.5), settle=math.inf, meter=Meter())
        nodes = Nodes(with_price_for_missing(usual))
        search = StandardSearch(nodes, nodes.program, GOOD_GAP, own, workers, unheard, None, cuts)
        with suppress(OutOfTime, Stopped, SolverError):
            search.relax_roughly()
            table = search.rows.table()
        if table is None or own.meter.cut_short or own.watch.stopped():
            clock.cut_short()
            return None
        _write(path, table)
    return table


def prepare_start(base: Case, options: Options, watch: Watch = NOBODY) -> None:
    """Works out a case's start cuts before its first slider is moved."""
    if not is_small(tree := build_tree(base)):
        with open_workers(options) as workers:
            cuts = start_cuts(base, hour := hour_of(tree), clock := Clock(watch=watch), workers)
            start_rows(base, tree, hour, cuts, clock, workers)


@cache
def _code() -> bytes:
    """Another version of the solver would find other cuts."""
    model = Path(__file__).parents[2]
    paths = [*(model / "formulation").rglob("*.py"), *(model / "solving").rglob("*.py")]
    paths += (model / "reliability").rglob("*.py")
    return b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in sorted(paths))


def _path(base: Case, hour: HourProgram, stage: int | str) -> Path:
    home = os.environ.get("GRIDHEDGE_HOME") or platformdirs.user_cache_dir("gridhedge")
    digest = hashlib.sha256(f"{base.digest}{hour.key}{stage}".encode() + _code()).hexdigest()
    return Path(home, "cuts", f"{digest[:32]}.zip")


def _read(path: Path, width: int) -> Floats | None:
    """None where there is no file, or it fails its checksum."""
    with suppress(Exception), zipfile.ZipFile(path) as archive:  # damage has no one error
        return np.frombuffer(archive.read(path.stem)).reshape(-1, width)
    return None


def _write(path: Path, table: Floats) -> None:
    """Where the disk fails, they are worked out again the next time."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(part := path.with_suffix(f".{os.getpid()}"), "w") as archive:
            archive.writestr(path.stem, table.tobytes())
        part.replace(path)
        for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-_MOST_FILES]:
            old.unlink()
