"""Tables on a terminal."""

from ..reporting.content import Grid


def print_grid(grid: Grid) -> None:
    print(f"\n{grid.title}. {grid.takeaway}")
    rows = grid.as_text()
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows if len(rows) > 1 else ():
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))
