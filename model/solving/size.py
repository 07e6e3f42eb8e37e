"""How large a solve would be, worked out before anything is built."""

import numpy as np

from ..case.errors import refusal
from ..case.tree import Tree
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
    if options.most_megabytes is None:
        return
    size, what = cells(tree), f"One programme for all {len(tree.scenarios):,} scenarios would take"
    megabytes, seconds = size * _BYTES / 2**20, size * _SECONDS
    if tree.hours:
        what = f"All hours of {len(tree.scenarios):,} scenarios would take"
        seconds = max(seconds, size // tree.shape[2] * tree.hours.rows * _HOUR_SECONDS)
    if megabytes > options.most_megabytes:
        cause = (
            f"{what} about {megabytes:,.0f} MB; this server allows {options.most_megabytes:,} MB."
        )
        raise refusal("Too large", cause, _REMEDY)
    if seconds > (1 if tree.hours else _OVERRUN) * options.time_limit + 1:
        cause = f"{what} {seconds:.0f} s or more; the time limit is {options.time_limit:g} s."
        raise refusal("Too large", cause, f"Allow more time. Or: {_REMEDY.lower()}")
