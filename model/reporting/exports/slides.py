"""A PowerPoint deck: a slide for each part of a briefing, then one for each chart and table."""

import io
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from datetime import date
from typing import Any

from pptx.enum.shapes import PP_PLACEHOLDER as PLACE
from pptx.util import Pt

from ...parallel.watch import NOBODY, Watch
from ..content import Chart, Grid, Item, Metric, Metrics, Note, Section, is_warning
from ..words import SCOPE
from .slide_charts import add_chart
from .slide_text import Box, MeasuredGrid, add_text, fitted, one_line_size, text_height, write
from .template import FOOTERS, Template, standard_template, title_of

_GAP = 6
_BASIS_HEIGHT = 30
_BESIDE_TABLE = 0.4  # of a slide's width, for a chart beside a table of over three columns
_NOTES_ON_A_SLIDE, _FINE_PRINT = 1200, 150  # letters


def _is_drawn(item: Item) -> bool:
    if isinstance(item, Chart):
        return bool(item.traces)
    return isinstance(item, Grid) and not item.frame.empty


def _as_note(item: Item) -> list[Note]:
    """A remark, or why there is nothing to draw."""
    if isinstance(item, Chart | Grid) and not _is_drawn(item):
        return [Note(f"{item.title}. {item.takeaway}")]
    return [item] if isinstance(item, Note) else []


class _Writer:
    def __init__(self, template: Template) -> None:
        self.template, self.deck = template, template.deck
        self.scale = min(self.deck.slide_height / Pt(540), self.deck.slide_width / Pt(720))
        self.body = self._free_space()

    def _box(self, shape: Any) -> Box:
        lengths = shape.left, shape.top, shape.width, shape.height
        left, top, width, height = ((length or 0) / Pt(1) / self.scale for length in lengths)
        return Box(left, top, width, height, self.scale)

    def _free_space(self) -> Box:
        """Below the title, and above the template's footers and logos."""
        layout = self.template.layout
        title, height = self._box(title_of(layout)), self.deck.slide_height / Pt(1) / self.scale
        art = [shape for shape in layout.slide_master.shapes if not shape.is_placeholder]
        boxes = [self._box(shape) for shape in (*layout.shapes, *art)]
        bottom = min([height - 14, *(b.top for b in boxes if b.top > 0.8 * height)])
        ends = [b.top + b.height for b in boxes if b.top + b.height < 0.3 * height]
        top = max([title.top + title.height, *ends]) + _GAP
        width = max(title.width, self.deck.slide_width / Pt(1) / self.scale - 2 * title.left)
        return Box(title.left, top, width, bottom - top, self.scale)

    def _fill(self, shape: Any, text: str, largest: float) -> None:
        box = self._box(shape)
        text, size = fitted(text, replace(box, width=0.95 * box.width), largest, 12)
        write(shape.text_frame, text, size * self.scale)

    def _start(self, layout: Any, title: str, size: float, notes: str, subtitle: str = "") -> Any:
        slide = self.deck.slides.add_slide(layout)
        sizes = [
            *title_of(layout)._element.xpath(".//a:lvl1pPr/a:defRPr/@sz"),
            *layout.slide_master._element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr/a:defRPr/@sz"),
        ]
        heading = title_of(slide)
        self._fill(heading, title, min([size, *(int(s) / 100 / self.scale for s in sizes[:1])]))
        for shape in list(slide.placeholders):
            if subtitle and shape.placeholder_format.type == PLACE.SUBTITLE:
                self._fill(shape, subtitle, 20)
            elif shape.shape_id != heading.shape_id:
                shape._element.getparent().remove(shape._element)
        for shape in layout.placeholders if not subtitle else ():
            kind = shape.placeholder_format.type
            if kind in FOOTERS and kind != PLACE.DATE and shape.text_frame.text:
                footer = deepcopy(shape._element)
                footer.xpath(".//p:cNvPr")[0].set("id", str(slide.shapes._next_shape_id))
                if not footer.xpath(".//@r:id | .//@r:embed"):
                    slide.shapes._spTree.insert_element_before(footer, "p:extLst")
        if (frame := slide.notes_slide.notes_text_frame) is not None:
            frame.text = notes
        return slide

    def cover(self, title: str, subtitle: str, basis: str) -> None:
        self._start(self.template.cover, title, 40, basis, subtitle)

    def slide(self, title: str, basis: str, said: Sequence[str] = ()) -> tuple[Any, Box]:
        """The slide and its free space. The speaker's notes have all its text in full."""
        slide = self._start(self.template.layout, title, 26, "\n".join([title, *said, basis]))
        add_text(slide, basis, self.body.last(_BASIS_HEIGHT), 9)
        return slide, self.body.first(self.body.height - _BASIS_HEIGHT)

    def _figures(self, slide: Any, figures: Sequence[Metric], box: Box) -> float:
        places = box.columns(len(figures), 0)
        size = min(one_line_size(figure.value, 0.9 * places[0].width, 28) for figure in figures)
        small = max(min(one_line_size(figure.label, places[0].width, 14) for figure in figures), 12)
        for figure, place in zip(figures, places, strict=True):
            add_text(slide, figure.label, place.first(25), small)
            add_text(slide, figure.value, place.below(22).first(44), size, "figure")
            add_text(slide, figure.detail, place.below(30 + 1.22 * size).first(34), 12)
        return 62 + 1.22 * size

    def _panel(self, slide: Any, item: Chart | Grid, box: Box) -> None:
        box = box.below(add_text(slide, item.title, box.first(40), 14, "bold") - 4)
        box = box.below(add_text(slide, item.takeaway, box.first(0.25 * box.height), 13) + 4)
        if isinstance(item, Chart):
            add_chart(slide, item, box, self.template.is_own)
            return
        table = MeasuredGrid.fitting(item, box, 16 if box.width == self.body.width else 13, 9)
        rows = table.pages(box.height)[0]
        if len(rows) < len(item.frame):
            rows = table.pages(box.height - 20)[0]
            text = f"The first {len(rows)} of {len(item.frame)} rows."
            add_text(slide, text, box.last(20), 10)
        table.add(slide, box, rows)

    def composed(self, section: Section) -> None:
        """One slide: figures, then remarks, then charts and tables side by side, and fine print."""
        notes = [note for item in section.items for note in _as_note(item)]
        panels = [i for i in section.items if isinstance(i, Chart | Grid) and _is_drawn(i)]
        said = [*(note.in_full for note in notes), *(panel.takeaway for panel in panels)]
        slide, box = self.slide(section.title, section.basis, said)
        for item in section.items:
            if isinstance(item, Metrics):
                box = box.below(self._figures(slide, item.figures, box))
        fine = " ".join(note.in_full for note in notes if note.tone == "small")
        height = min(text_height(fine, 11, box.width), 0.3 * box.height)
        add_text(slide, fine, box.last(height + 0.01), 11)
        box, notes = box.first(box.height - height), [n for n in notes if n.tone != "small"]
        room = box.height * (0.35 if panels else 1) - _GAP * len(notes)
        for size in range(max(14, 18 - 2 * len(panels)), 9, -1):
            heights = [text_height(note.text, size, box.width) for note in notes]
            if sum(heights) <= room:
                break
        for note, height in zip(notes, heights, strict=True):
            place = box.first(height * min(1, room / max(sum(heights), 1)) + 0.01)
            box = box.below(add_text(slide, note.text, place, size, note.tone) + _GAP)
        places = box.columns(len(panels) or 1)
        is_wide = any(isinstance(panel, Grid) and panel.frame.shape[1] > 3 for panel in panels)
        if is_wide and [type(panel) for panel in panels] == [Chart, Grid]:
            width = box.width * _BESIDE_TABLE
            rest = replace(box, left=box.left + width, width=box.width - width)
            places = [replace(box, width=width - _GAP), rest]
        if is_wide and [type(panel) for panel in panels] == [Grid, Grid]:
            places = [box.first(box.height / 2), box.below(box.height / 2)]
        for panel, place in zip(panels, places, strict=False):
            self._panel(slide, panel, place)

    def _tables(self, grid: Grid, basis: str) -> None:
        table, takeaway = MeasuredGrid.of(grid, self.body.width, 12), grid.takeaway
        if (shown := len(table.rows) - 1) < len(grid.frame):
            takeaway += f" The first {shown} of {len(grid.frame):,} rows."
        lead = min(text_height(takeaway, 15, self.body.width), 90) + _GAP
        room = self.body.first(self.body.height - _BASIS_HEIGHT - lead)
        if table.breaks_words or max(table.heights) > room.height / 2:
            table = MeasuredGrid.of(grid, room.width, 9)
        for page, rows in enumerate(table.pages(room.height)):
            title = f"{grid.title} (continued)" if page else grid.title
            slide, box = self.slide(title, basis, [takeaway])
            add_text(slide, takeaway, box.first(lead), 15)
            table.add(slide, box.below(lead), rows)

    def _remarks(self, section: Section) -> None:
        """A section's headline figures and its remarks, with what had nothing to draw."""
        figures: list[Item] = [item for item in section.items if isinstance(item, Metrics)]
        pages, letters = [figures], 400 * len(figures)
        for note in (note for item in section.items for note in _as_note(item)):
            if pages[-1] and letters + len(note.in_full) > _NOTES_ON_A_SLIDE:
                pages, letters = [*pages, []], 0
            pages[-1].append(Note(note.in_full, "plain" if note.tone == "small" else note.tone))
            letters += len(note.in_full) + 80
        for items in filter(None, pages):
            title = section.title if isinstance(items[0], Metrics) else f"{section.title}: remarks"
            self.composed(Section(title, items, section.basis))

    def in_full(self, section: Section) -> None:
        """A few words of remarks stand in the fine print, and more get slides of their own."""
        has_headline = any(isinstance(item, Metrics) or is_warning(item) for item in section.items)
        said = " ".join(note.in_full for item in section.items for note in _as_note(item))
        drawn = list(filter(_is_drawn, section.items))
        is_brief = bool(drawn) and not has_headline and len(said) <= _FINE_PRINT
        if has_headline:
            self._remarks(section)
        for item in drawn:
            basis = (
                f"{said} {section.basis}".strip()
                if is_brief and item is drawn[0]
                else section.basis
            )
            if isinstance(item, Grid):
                self._tables(item, basis)
            elif isinstance(item, Chart):
                slide, box = self.slide(item.title, basis, [item.takeaway])
                box = box.below(add_text(slide, item.takeaway, box.first(90), 15))
                add_chart(slide, item, box, self.template.is_own)
        if not (has_headline or is_brief):
            self._remarks(section)


def slide_deck(
    title: str,
    sections: Sequence[Section],
    watch: Watch = NOBODY,
    *,
    briefing: Sequence[Section] = (),
    template: Template | None = None,
) -> bytes:
    """Each of `briefing` is one slide, and `sections` follow in full. A template serves once."""
    writer = _Writer(template or standard_template())
    about = writer.deck.core_properties
    about.title, about.author = title[:255], "Gridhedge"
    about.last_modified_by = about.comments = ""
    today = date.today()
    lead = f"{briefing[0].title}." if briefing else f"Made with Gridhedge. {SCOPE}"
    writer.cover(title, f"{lead}\n{today.day} {today:%B %Y}", [*briefing, *sections][0].basis)
    for section in briefing:
        writer.composed(section)
    if briefing and sections:
        writer.cover("Appendix", "; ".join(s.title for s in sections), sections[0].basis)
    for done, section in enumerate(sections):
        watch.progress(done / len(sections), f"Slides: {section.title}")
        writer.in_full(section)
    buffer = io.BytesIO()
    writer.deck.save(buffer)
    return buffer.getvalue()
