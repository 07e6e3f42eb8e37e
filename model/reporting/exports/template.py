"""The empty presentation that a deck starts from: Gridhedge's own, or an organisation's."""

import io
import re
from dataclasses import dataclass
from typing import Any

from pptx import Presentation
from pptx.enum.shapes import PP_PLACEHOLDER as PLACE
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.util import Inches

from ...case import limits
from ...case.errors import CaseError, refusal
from ...tables.opening.archive import check_upload, is_zip, open_zip, write_zip

TITLES = (PLACE.TITLE, PLACE.CENTER_TITLE)
FOOTERS = (PLACE.DATE, PLACE.FOOTER, PLACE.SLIDE_NUMBER)
_TYPES = "[Content_Types].xml"
_MOST_XML = 20 * limits.MEGABYTE  # parsed, it takes many times its size
_REMEDY = "In PowerPoint, save it as .pptx or .potx, without a password or macros."


@dataclass(frozen=True)
class Template:
    """`layout` is for a title above free space. `is_own` is true of an organisation's."""

    deck: Any
    cover: Any
    layout: Any
    is_own: bool


def title_of(layout: Any) -> Any:
    return next((p for p in layout.placeholders if p.placeholder_format.type in TITLES), None)


def standard_template() -> Template:
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = Inches(13.333), Inches(7.5)
    master, cover, layout = deck.slide_master, deck.slide_layouts[0], deck.slide_layouts[5]
    for owner in master, *deck.slide_layouts:
        for shape in owner.placeholders:
            if shape._element.xpath("p:spPr/a:xfrm"):
                shape.left, shape.width = shape.left * 4 // 3, shape.width * 4 // 3
    for shape, top, height in (
        (title_of(master), 0.3, 1.0),
        (title_of(cover), 2.0, 1.4),
        (cover.placeholders[1], 3.5, 2.0),
    ):
        shape.left, shape.top, shape.width, shape.height = map(Inches, (0.6, top, 12.13, height))
    for shape in master.placeholders:
        if shape.placeholder_format.type in FOOTERS:
            shape.top, shape.height = Inches(7.1), Inches(0.3)
    for style in (
        *master._element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr"),
        *cover._element.xpath(".//a:lvl1pPr"),
    ):
        style.set("algn", "l")
    for tint in cover._element.xpath(".//a:tint"):
        tint.getparent().remove(tint)
    (font,) = master._element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr/a:defRPr")
    font.set("b", "1")
    font.find(".//{*}schemeClr").set("val", "accent1")
    theme = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme._blob = theme.blob.replace(b"4F81BD", b"0068A8")
    return Template(deck, cover, layout, False)


def _as_presentation(data: bytes, name: str) -> bytes:
    """A .potx differs from a .pptx in one word, for which python-pptx refuses it."""
    check_upload(name, len(data))
    if not is_zip(data):
        raise refusal(name, "This is not a PowerPoint template.", _REMEDY)
    with open_zip(data, name) as archive:
        members = archive.infolist()
        if sum(m.file_size for m in members if m.filename.endswith((".xml", ".rels"))) > _MOST_XML:
            cause = f"Its slides and layouts unpack to over {_MOST_XML // limits.MEGABYTE} MB."
            raise refusal(name, cause, "Delete its slides, and save it again.")
        files = {member.filename: archive.read(member) for member in members}
    files[_TYPES], found = re.subn(
        rb"presentationml\.(template|presentation|slideshow)\.main",
        b"presentationml.presentation.main",
        files.get(_TYPES, b""),
    )
    if not found:
        raise refusal(name, "This is not a PowerPoint template.", _REMEDY)
    return write_zip(files)


def _drop_slides(deck: Any) -> None:
    for entry in list(deck.slides._sldIdLst):
        entry.getparent().remove(entry)
    for kind in "custShowLst", "sectionLst":  # both list slides
        for found in deck.element.xpath(f"p:{kind} | p:extLst/p:ext[*[local-name()='{kind}']]"):
            found.getparent().remove(found)
    for part in list(deck.part.package.iter_parts()):
        for key, link in list(part.rels.items()):
            if link.reltype == RELATIONSHIP_TYPE.SLIDE:
                part.rels.pop(key)
                for click in part._element.xpath(f".//*[@r:id='{key}']") if _is_xml(part) else ():
                    click.getparent().remove(click)


def _is_xml(part: Any) -> bool:
    return hasattr(part, "_element")


def read_template(data: bytes, name: str) -> Template:
    """A .pptx or .potx, without its slides."""
    try:
        deck: Any = Presentation(io.BytesIO(_as_presentation(data, name)))
        _drop_slides(deck)
        layouts = [layout for master in deck.slide_masters for layout in master.slide_layouts]
        titled = [layout for layout in layouts if (title := title_of(layout)) and title.height]
        roomy = [
            layout
            for layout in titled
            if title_of(layout).top + title_of(layout).height < 0.4 * deck.slide_height
            and title_of(layout).width > 0.5 * deck.slide_width
        ]
    except CaseError:
        raise
    except Exception as error:  # python-pptx and lxml have no common error
        raise refusal(name, "The template is damaged.", _REMEDY) from error
    if not roomy:
        cause = "No layout has a title across the top of the slide."
        raise refusal(name, cause, "Add a 'Title Only' layout under View, Slide Master.")

    def clutter(layout: Any) -> tuple[bool, int]:
        others = sum(p.placeholder_format.type not in FOOTERS for p in layout.placeholders)
        return layout._element.get("type") != "titleOnly", others

    layout = min(roomy, key=clutter)
    covers = (c for c in titled if title_of(c).placeholder_format.type == PLACE.CENTER_TITLE)
    return Template(deck, next(covers, layout), layout, True)
