"""Text and tables that fit their place on a slide.

PowerPoint measures text only when it is edited, so heights are estimated here, for a wide font.
Lengths are in points of a slide 540 points high, and `Box.scale` makes them the real slide's.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Pt

from ..content import Grid

_LETTER, _LINE = 0.54, 1.22  # of the font's size
_BOLD = 1.15  # times as wide
_INSET, _CELL_INSET = 7.2, 5


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float
    scale: float

    @property
    def emu(self) -> tuple[int, int, int, int]:
        left, top, width, height = (
            Pt(length * self.scale) for length in (self.left, self.top, self.width, self.height)
        )
        return left, top, width, height

    def first(self, height: float) -> "Box":
        return replace(self, height=height)

    def last(self, height: float) -> "Box":
        return self.below(self.height - height)

    def below(self, height: float) -> "Box":
        return replace(self, top=self.top + height, height=self.height - height)

    def columns(self, count: int, gap: float = 14) -> list["Box"]:
        width = (self.width - gap * (count - 1)) / count
        return [
            replace(self, left=self.left + at * (width + gap), width=width) for at in range(count)
        ]


def _lines(text: str, size: float, width: float) -> list[str]:
    letters = max(1, int(width / (_LETTER * size)))
    return [line for part in text.split("\n") for line in textwrap.wrap(part, letters) or [""]]


def text_height(text: str, size: float, width: float) -> float:
    return len(_lines(text, size, width - 2 * _INSET)) * _LINE * size + _INSET if text else 0


def fitted(text: str, box: Box, largest: float, smallest: float = 10) -> tuple[str, float]:
    """The text and the largest size at which it fits. What cannot fit ends in an ellipsis."""
    size = largest
    while size > smallest and text_height(text, size, box.width) > box.height:
        size -= 1
    while len(text) > 20 and text_height(text, size, box.width) > box.height:
        text = text[: int(len(text) * 0.95) - 1] + "…"
    return text, size


def one_line_size(text: str, width: float, largest: float) -> float:
    return min(largest, int((width - 2 * _INSET) / (1.08 * _LETTER * max(len(text), 1))))


def write(frame: Any, text: str, points: float, bold: bool | None = None) -> list[Any]:
    """Gives the fonts. Their face and colour are left to the template."""
    frame.text, frame.word_wrap = text.replace(" %", "\u00a0%") or " ", True
    fonts = [run.font for p in frame.paragraphs for run in p.runs]
    for font in fonts:
        font.size, font.bold = Pt(max(1, round(points * 2) / 2)), bold
    return fonts


def add_text(slide: Any, text: str, box: Box, size: float, style: str = "") -> float:
    """Gives the height taken. `style` is bold, figure, warning or nothing."""
    if not text:
        return 0
    room = replace(box, width=box.width / _BOLD) if style == "bold" else box
    text, size = fitted(text, room, size, min(size, 10))
    height = text_height(text, size, room.width)
    shape = slide.shapes.add_textbox(*box.first(height).emu)
    shape.text_frame.auto_size = MSO_AUTO_SIZE.NONE
    for font in write(shape.text_frame, text, size * box.scale, style in ("bold", "figure")):
        if style == "figure":
            font.color.theme_color = MSO_THEME_COLOR.ACCENT_1
    if style == "warning":
        shape.line.color.theme_color, shape.line.width = MSO_THEME_COLOR.ACCENT_2, Pt(1.5)
    return height


@dataclass(frozen=True)
class MeasuredGrid:
    """A Grid measured at one size. `rows` and `heights` start with the headings."""

    rows: list[list[str]]
    numeric: list[bool]
    size: float
    widths: list[float]
    heights: list[float]
    breaks_words: bool

    @classmethod
    def of(cls, grid: Grid, width: float, size: float, most_rows: int = 60) -> "MeasuredGrid":
        rows = [[c if len(c) <= 400 else f"{c[:400]}…" for c in r] for r in grid.as_text()]
        rows, pad = rows[: most_rows + 1], 2 * _CELL_INSET + 2

        def across(letters: int) -> float:
            return 1.1 * _LETTER * size * (letters + 0.7) + pad

        columns = list(zip(*rows, strict=True))
        least = [
            across(min(max(map(len, " ".join(c).replace(" %", "_%").split() or [""])), 16))
            for c in columns
        ]
        wanted = [across(min(max(map(len, c)), 90)) for c in columns]
        snug = [w if w <= across(13) else low for w, low in zip(wanted, least, strict=True)]
        least = snug if sum(snug) < 0.8 * width else least
        more = [max(w - low, 1) for w, low in zip(wanted, least, strict=True)]
        spare = width - sum(least)
        widths = [low + max(spare, 0) * m / sum(more) for low, m in zip(least, more, strict=True)]
        if spare < 0 or sum(wanted) < width:
            shares = least if spare < 0 else wanted
            widths = [width * share / sum(shares) for share in shares]
        heights = [
            max(len(_lines(cell, size, w - pad)) for cell, w in zip(row, widths, strict=True))
            * _LINE
            * size
            + 8
            for row in rows
        ]
        numeric = [grid.decimals(column) is not None for column in grid.frame]
        return cls(rows, numeric, size, widths, heights, spare < 0)

    @classmethod
    def fitting(cls, grid: Grid, box: Box, largest: int, smallest: int) -> "MeasuredGrid":
        for size in range(largest, smallest - 1, -1):
            table = cls.of(grid, box.width, size)
            if sum(table.heights) <= box.height and not table.breaks_words:
                break
        return table

    def pages(self, height: float) -> list[list[int]]:
        """The rows of each slide."""
        pages: list[list[int]] = [[]]
        for row in range(1, len(self.rows)):
            if pages[-1] and sum(self.heights[r] for r in (0, *pages[-1], row)) > height:
                pages.append([])
            pages[-1].append(row)
        return pages

    def add(self, slide: Any, box: Box, rows: Sequence[int]) -> None:
        rows = [0, *rows]
        place = box.first(sum(self.heights[r] for r in rows)).emu
        table = slide.shapes.add_table(len(rows), len(self.widths), *place).table
        for column, width in zip(table.columns, self.widths, strict=True):
            column.width = Pt(width * box.scale)
        for line, r in zip(table.rows, rows, strict=True):
            line.height = Pt(self.heights[r] * box.scale)
            for cell, text, numeric in zip(line.cells, self.rows[r], self.numeric, strict=True):
                cell.margin_left = cell.margin_right = Pt(_CELL_INSET * box.scale)
                cell.margin_top = cell.margin_bottom = Pt(3 * box.scale)
                cell.vertical_anchor = MSO_ANCHOR.MIDDLE
                write(cell.text_frame, text, self.size * box.scale)
                if numeric:
                    cell.text_frame.paragraphs[0].alignment = PP_ALIGN.RIGHT
