"""The cuts that a run starts from. They depend on its case's defaults alone, and are kept on disk.

So a slider gets a head start, and its plan is still the same on any server, whatever came before.
"""

import hashlib
import os
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import platformdirs

from ...case.case import Case
from ...case.schema import Floats
from ...formulation.hour_program import HourProgram

_MOST_FILES = 200  # of about 100 KB each; the oldest go first


@cache
def _code() -> bytes:
    """Another version of the solver would find other cuts."""
    model = Path(__file__).parents[2]
    paths = [*(model / "formulation").glob("*.py"), *(model / "solving").rglob("*.py")]
    return b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in sorted(paths))


def _path(base: Case, hour: HourProgram) -> Path:
    home = os.environ.get("GRIDHEDGE_HOME") or platformdirs.user_cache_dir("gridhedge")
    digest = hashlib.sha256(f"{base.digest}{hour.key}".encode() + _code()).hexdigest()
    return Path(home, "cuts", f"{digest[:32]}.zip")


def kept_cuts(base: Case, hour: HourProgram) -> Floats | None:
    """None where there is no file, or it fails its checksum."""
    with suppress(Exception):  # zipfile has no one error for a damaged file
        path = _path(base, hour)
        with zipfile.ZipFile(path) as archive, archive.open(path.stem) as member:
            return np.frombuffer(member.read()).reshape(-1, hour.totals + len(hour.shapes))
    return None


def keep_cuts(base: Case, hour: HourProgram, cuts: Floats) -> None:
    """Where the disk fails, they are worked out again the next time."""
    path = _path(base, hour)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(part := path.with_suffix(f".{os.getpid()}"), "w") as archive:
            archive.writestr(path.stem, cuts.tobytes())
        part.replace(path)
        for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-_MOST_FILES]:
            old.unlink()
