"""Reads one cell of a planner's own list, by the role of its column."""

import math
import re
from collections import defaultdict

from ...case.lines import USD_PER_EUR
from ...case.values import FLAGS, BadValue
from ...catalogue.fuels import fuel_figures
from ...tables.blanks import is_blank
from ...tables.dates import is_day_first, is_late, year_in
from ...tables.fuels import words_of
from ...tables.matcher import Match, Matching, amount_in
from ...tables.table import Cell, Table, name_of, text_of
from ...tables.units import currency_in, same_currency, size_in, size_named
from .fleet import amount
from .list_roles import CO2_OF_FUEL, EFFICIENCY, NO_DATE
from .statuses import Status, status_of

Cells = dict[str, Cell]  # by heading

_PERFECT = size_in("MWh", "MMBtu")
_LARGEST_PLANT = 25_000  # MW: the Three Gorges dam has 22,500


class ListCells:
    """`notes` and `doubts` have the rows of which each thing is said. `place` is the row in hand,
    and `heading` the column. `title_unit` is that of a capacity which states none."""

    def __init__(self, table: Table, matching: Matching, title_unit: str) -> None:
        self.table, self.found, self._title_unit = table, matching.found, title_unit
        self.notes: dict[str, list[str]] = defaultdict(list)
        self.doubts: dict[str, list[str]] = defaultdict(list)
        self.place = self.heading = ""
        self._day_first = {
            each.heading: is_day_first(each.column.cells.values())
            for role in ("opens", "closes")
            for each in self.found.get(role, ())
        }

    def cell(self, row: Cells, role: str) -> tuple[Cell, Match] | None:
        """The first that is filled, among the role's columns."""
        for each in self.found.get(role, ()):
            if (cell := row[each.heading]) != "" and not is_blank(cell):
                self.heading = each.heading
                return cell, each
        return None

    def text(self, row: Cells, role: str) -> str:
        return name_of(given[0]) if (given := self.cell(row, role)) else ""

    def figure(self, row: Cells, role: str) -> float | None:
        """In its role's unit: by that in the cell, or else in a column of units or the heading."""
        if not (given := self.cell(row, role)):
            return None
        cell, each = given
        value, unit = amount_in(self.table, cell)
        if is_size := each.role.unit in ("MW", "MWh"):
            value = amount(self.table, value) or 0
            unit = unit or (self.text(row, "unit") if each.role.unit == "MW" else "")
            self.heading = each.heading
        if is_size and not (
            unit := unit or each.column.unit or (self._title_unit if role == "mw" else "")
        ):
            if role == "mw" and value > _LARGEST_PLANT:
                cause = f"'{text_of(cell)}' has no unit, and no plant has so many MW."
                raise BadValue(cause, "Put the unit in the heading, as in Capacity (kW).")
            self.notes[f"No unit is given, so {each.role.unit} was assumed"].append(self.place)
        size = (
            (size_named(unit, each.role.unit) if is_size else each.role.size_of(unit))
            if unit
            else each.size
        )
        if not size:
            cause = f"'{unit}' is not the unit that this column needs."
            raise BadValue(cause, f"Give it in {each.role.unit}.")
        return value * size

    def rate(self, row: Cells, role: str) -> float | None:
        """One that cannot be believed gives way to the usual one. Capture may make CO₂ low."""
        if (value := self.figure(row, role)) is None:
            return None
        own = self.found[role][0].role
        limits = [*own.ranges.values()]
        low, high = min(low for low, _ in limits) * (role != "co2"), max(high for _, high in limits)
        if low <= value <= high:
            return value
        if value:
            words = f"The usual figure was taken for {own.label}, as the list's is out of range"
            self.doubts[words].append(self.place)
        return None

    def megawatts(self, row: Cells) -> tuple[float | None, float | None]:
        """Those of the whole row, and of each of its units if that is told."""
        count, each = self.figure(row, "count"), self.figure(row, "unit_size")
        if (mw := self.figure(row, "mw")) is None:
            mw = each and each * (count or 1)
        if mw is None and any(own.role.unit == "MW" for own in self.found.get("share", ())):
            mw = self.figure(row, "share")
        return mw, (each if each and mw and each <= mw else mw and count and mw / count) or None

    def share(self, row: Cells, mw: float) -> float:
        if (share := self.figure(row, "share")) is None or not mw:
            return 1.0
        share /= mw if self.found["share"][0].role.unit == "MW" else 1
        if not (0 <= share <= 1 or math.isclose(share, 1, rel_tol=0.01)):
            raise BadValue(f"{share:.0%} of it cannot be owned.", "Give a share up to 100 %.")
        return min(share, 1)

    def burning(self, row: Cells, source: str, kind: str) -> tuple[float | None, float | None]:
        """The heat rate in MMBtu/MWh of higher heating value, and t of CO₂ per MWh."""
        burnt, co2 = self.rate(row, "heat_rate"), self.rate(row, "co2")
        if burnt:
            each = self.found["heat_rate"][0]
            is_efficiency, words = each.role == EFFICIENCY, words_of(each.heading)
            burnt = _PERFECT / burnt if is_efficiency else burnt
            if re.search(r"\b(lhv|ncv)\b", words) or (
                is_efficiency and not re.search(r"\b(hhv|gcv)\b", words)
            ):
                burnt *= fuel_figures(source, kind).higher_over_lower
                self.notes["On the lower heating value, and converted"].append(self.place)
        if co2 is not None and self.found["co2"][0].role == CO2_OF_FUEL:
            co2 = burnt and burnt * co2
        return burnt and round(burnt, 4), co2 and round(co2, 4)

    def cost(self, row: Cells) -> float | None:
        """USD/MWh."""
        if (cost := self.figure(row, "cost")) is None:
            return None
        currency = currency_in(self.found["cost"][0].column.unit)
        if currency == "eur":
            self.notes[f"Costs at an assumed {USD_PER_EUR} USD/EUR"].append(self.place)
            return cost * USD_PER_EUR
        if currency and not same_currency(currency, "usd"):
            raise BadValue(
                f"The cost is in {currency.upper()}.",
                "Give it in USD or EUR, or leave the column unused.",
            )
        return cost

    def year(self, row: Cells, role: str, since: int) -> int | None:
        """The first year for most of which the change holds. Before `since`, any will do."""
        for each in self.found.get(role, ()):
            cell, self.heading = row[each.heading], each.heading
            if is_blank(cell) or NO_DATE.fullmatch(text := text_of(cell).lower()):
                continue
            years = [int(year) for year in re.findall(r"(?<!\d)(?:1[89]|2[01])\d\d", text)]
            if (year := year_in(cell)) is None:
                if max(years, default=0 if role == "opens" else since) < since:
                    return max(years, default=None)
                raise BadValue(f"'{text_of(cell)}' is not a year.", "Write one year, such as 2035.")
            if year < since - 1:
                return year
            month = self.figure(row, "closing_month") if role == "closes" else None
            return year + is_late(
                (month and f"{year}-{month:02.0f}") or cell, self._day_first[each.heading]
            )
        return None

    def status(self, row: Cells) -> tuple[str, Status | None]:
        """What is said, and what that means. A yes or no answers the heading."""
        said = self.text(row, "status")
        if said.lower() not in FLAGS:
            return said, status_of(said)
        asked = status_of(self.heading) or Status.RUNNING
        other = Status.IDLE if asked is Status.RUNNING else Status.RUNNING
        return (self.heading, asked) if FLAGS[said.lower()] else (f"not {self.heading}", other)
