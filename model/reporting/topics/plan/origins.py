"""How much of a region's case is public and how much assumed, and which assumptions matter."""

import re

from ....case.units import megawatts
from ....importers.assembly.to_case import Imported
from ....studies.sensitivity import Influence
from ...content import Grid, Item, Note
from ...words import listed

_LEADING = 3


def origins_table(imported: Imported) -> Grid:
    origins = imported.figures["Origin"].value_counts(sort=False)
    counts = listed(f"{count} {origin.lower()}" for origin, count in origins.items())
    return Grid("figures", "Where each figure is from", imported.figures, f"Figures: {counts}.")


def origins_note(imported: Imported, influence: Influence | None) -> Note:
    text, detail = origins_table(imported).takeaway, "Assumptions, below, lists them."
    if influence and (leading := list(influence.moved.items())[:_LEADING]):
        text += f" What moves the plan most: {'; '.join(name for (name, _), _ in leading).lower()}."
        sizes = (f"{name} {swing} changes {megawatts(mw)}" for (name, swing), mw in leading)
        detail = (
            f"Of {megawatts(influence.ordered)} that are ordered over all years: "
            f"{'; '.join(sizes)}. These are estimates, in fractions of blocks. {detail}"
        )
    return Note(text.replace("co₂", "CO₂"), "info", detail=detail)


def origin_items(imported: Imported) -> list[Item]:
    lines = (*imported.warnings, *imported.assumptions)
    return [origins_table(imported), *(Note(without_options(line), "small") for line in lines)]


def without_options(text: str) -> str:
    """Those of the command line, which the import's remarks name in brackets."""
    return re.sub(r" \(--[^)]*\)", "", text)
