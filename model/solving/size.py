"""How large a solve would be, worked out before anything is built."""

import numpy as np
import psutil

from ..case.errors import refusal
from ..case.tree import Tree
from ..case.units import tidy
from .options import Options

# For each technology at each node, as measured on fans of the US case.
_BYTES, _SECONDS = 2900, 4e-5
_HOUR_SECONDS = 3e-6  # for each row of each node
_OVERRUN = 2  # times the limit that a build may take, since its estimate is rough
_REMEDY = "Use fewer scenarios, reduce the fan, or let the method be chosen automatically."


def cells(tree: Tree) -> int:
    """Nodes × technologies."""
    nodes = (tree.dispatch_owner == np.arange(tree.shape[0])[:, None]).sum()
    return int(nodes * tree.shape[2])


def check_size(tree: Tree, options: Options) -> None:
    """Refuses to build a tree's whole programme where that would pass the options' limits."""
    most = options.most_megabytes or psutil.virtual_memory().total // 2**20
    size, what = cells(tree), f"One programme for all {len(tree.scenarios):,} scenarios would take"
    megabytes, seconds = size * _BYTES / 2**20, size * _SECONDS
    if tree.hours:
        what = f"All hours of {len(tree.scenarios):,} scenarios would take"
        seconds = max(seconds, size // tree.shape[2] * tree.hours.rows * _HOUR_SECONDS)
    allowed = (1 if tree.hours else _OVERRUN) * options.time_limit + 1
    count = int(len(tree.scenarios) * min(most / megabytes, allowed / seconds))
    fewer = f"About {tidy(count, 2):,.0f} scenarios would fit. {_REMEDY}" if count else _REMEDY
    if megabytes > most:
        raise refusal(
            "Too large", f"{what} about {megabytes:,.0f} MB; {most:,} MB are allowed.", fewer
        )
    if seconds > allowed:
        cause = f"{what} {seconds:.0f} s or more; the time limit is {options.time_limit:g} s."
        raise refusal("Too large", cause, f"Allow more time. Or: {fewer[0].lower()}{fewer[1:]}")
