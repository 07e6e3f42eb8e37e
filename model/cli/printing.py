"""Tables and notices on a terminal."""

import sys

from ..parallel.watch import COMPILING, Watch
from ..reporting.content import Grid


class Terminal(Watch):
    """Says why the wait is long, on standard error, so that the output stays the answer alone."""

    def compiling(self, busy: bool) -> None:
        if busy:
            print(COMPILING, file=sys.stderr)


def print_grid(grid: Grid) -> None:
    print(f"\n{grid.title}. {grid.takeaway}")
    rows = grid.as_text()
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows if len(rows) > 1 else ():
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))
