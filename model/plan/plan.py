"""The Plan: the answer to a case, as tidy tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

import pandas as pd

from ..case.case import Case
from ..case.errors import refusal

Status = Literal["optimal", "feasible", "infeasible", "no_plan"]
Interruption = Literal["time_limit", "stop", "failure"]

Target = Literal["demand", "cap", "clean", "reserve", "standard"]
PROVEN_GAP = 0.01  # beyond this, what a plan misses may be the search's doing, not the economics'


@dataclass(frozen=True)
class Remark:
    """Something in a plan that its totals hide. `changes` are settings that are worth a try."""

    fact: str
    cause: str = ""
    _: KW_ONLY
    serious: bool = True
    misses: Target | None = None
    changes: dict[str, Any] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return f"{self.fact} {self.cause}".strip()


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Plan:
    """The answer to a case. Without a plan, the figures are None and the tables are empty.

    Money is in the case's currency and emissions are in tonnes of CO₂. The tables' columns are
    listed in docs/developers/interfaces.md.
    """

    case: Case
    status: Status
    message: str
    method: str
    seconds: float
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    expected_cost: float | None = None
    expected_emissions: float | None = None
    tail_cost: float | None = None
    expected_penalties: float | None = None
    provisional: bool = False
    is_outdated: bool = False  # saved under rules that have since been corrected
    cut_short: Interruption | None = None  # what ended the solve, if the same inputs need not
    dispatches: Mapping[str, int] = field(default_factory=dict)  # years of hours, by method
    remarks: tuple[Remark, ...] = ()
    scenarios: pd.DataFrame = field(default_factory=pd.DataFrame)
    years: pd.DataFrame = field(default_factory=pd.DataFrame)
    orders: pd.DataFrame = field(default_factory=pd.DataFrame)
    dispatch: pd.DataFrame = field(default_factory=pd.DataFrame)
    zones: pd.DataFrame = field(default_factory=pd.DataFrame)
    reliability: pd.DataFrame = field(default_factory=pd.DataFrame)
    history: pd.DataFrame = field(default_factory=pd.DataFrame)

    def hours(self, year: int, scenario: str | None = None) -> pd.DataFrame:
        """The dispatch of one year, row by row, in this scenario or else the likeliest.

        It is worked out again, and checked, on each call. Raises CaseError without hours.
        """
        cause = "This plan has not been dispatched on hours."
        raise refusal("Hours", cause, "Solve a case that has hourly.csv, with use_hours on.")

    @property
    def found(self) -> bool:
        """Whether there is a plan, proven optimal or not."""
        return self.status in ("optimal", "feasible")

    @property
    def is_proven(self) -> bool:
        """Whether the plan is near enough to the best for its choices to be explained."""
        return self.gap is not None and self.gap <= PROVEN_GAP and not self.provisional

    @property
    def fallbacks(self) -> int:
        """The years of hours on which HiGHS had to take over."""
        return self.dispatches.get("fallback", 0)

    @property
    def expected_spending(self) -> float | None:
        """The expected cost without its penalties."""
        if self.expected_cost is None:
            return None
        return self.expected_cost - (self.expected_penalties or 0)

    @property
    def warnings(self) -> list[str]:
        """What the plan misses or wastes, with the cause."""
        return [remark.text for remark in self.remarks]

    def __repr__(self) -> str:
        return f"<Plan for {self.case.name!r}: {self.status}. {self.message}>"


def history_table(steps: Sequence[tuple[float, float, float]]) -> pd.DataFrame:
    """What a watch heard of a solve, with NaN where there was no plan or no bound yet."""
    table = pd.DataFrame(steps, columns=["seconds", "objective", "bound"], dtype=float)
    return table.replace([math.inf, -math.inf], math.nan)
