"""Input errors, each with its place, cause and remedy."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

MOST_SHOWN = 100


@dataclass(frozen=True)
class Problem:
    """One thing wrong with, or suspicious about, the input. `row` counts as a spreadsheet does."""

    cause: str
    remedy: str
    table: str = ""
    row: int | None = None
    column: str = ""

    @property
    def place(self) -> str:
        parts = [
            self.table,
            f"row {self.row}" if self.row else "",
            f"column {self.column}" if self.column else "",
        ]
        return ", ".join(part for part in parts if part)

    def __str__(self) -> str:
        text = f"{self.cause} {self.remedy}".strip()
        return f"{self.place}: {text}" if self.place else text


class CaseError(ValueError):
    """The input cannot be used. `problems` lists everything that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_SHOWN]]
        if len(self.problems) > MOST_SHOWN:
            lines.append(f"… and {len(self.problems) - MOST_SHOWN:,} more.")
        return "\n".join(lines)


def refusal(place: str, cause: str, remedy: str) -> CaseError:
    """An error with one problem."""
    return CaseError([Problem(cause, remedy, place)])


def suggest(name: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else the list."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.lower(), by_lower, n=1, cutoff=0.6)
    if nearest:
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Use one of: {', '.join(by_lower.values())}."
