"""How much of a region's case is public and how much assumed, and which assumptions matter."""

import re

from ....case.case import Case
from ....case.units import megawatts, tidy
from ....importers.assembly.to_case import Imported
from ....studies.sensitivity import Influence
from ...content import Grid, Item, Note

_LEADING = 3


def origins_table(imported: Imported) -> Grid:
    return Grid("figures", "Where each figure is from", imported.figures, imported.counts)


def origins_notes(case: Case, region: Imported | None, influence: Influence | None) -> list[Note]:
    """Any other case's description says where its figures are from."""
    text = region.counts if region else ""
    detail = "Assumptions, below, lists the figures." if region else case.description
    if influence and (leading := list(influence.moved.items())[:_LEADING]):
        names = "; ".join(name for (name, _), _ in leading).lower().replace("co₂", "CO₂")
        text += f" What moves the plan most: {names}."
        sizes = (f"{name} {swing} changes {megawatts(mw)}" for (name, swing), mw in leading)
        detail = (
            f"Of about {megawatts(tidy(influence.ordered, 2))} that are ordered over all years: "
            f"{'; '.join(sizes)}. These are estimates, in fractions of blocks. {detail}"
        )
    return [Note(text.strip(), "info", detail=detail)] if text else []


def origin_items(imported: Imported) -> list[Item]:
    lines = (*imported.warnings, *imported.assumptions)
    return [origins_table(imported), *(Note(without_options(line), "small") for line in lines)]


def without_options(text: str) -> str:
    """Those of the command line, which the import's remarks name in brackets."""
    return re.sub(r" \(--[^)]*\)", "", text)
