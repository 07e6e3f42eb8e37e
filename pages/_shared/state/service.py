"""A plant's opening and closing years. The editor shows them beside its size, and a case holds them
as the plant's yearly row of capacity."""

from typing import Any

import numpy as np
import pandas as pd

from model.case.parameters import INPUTS
from model.case.schema import Floats, Series, Spec
from model.case.units import tidy

COLUMNS = {
    "opens": Spec("Opens", "Its first year. Blank: it runs already.", "whole", "year"),
    "closes": Spec("Closes", "The first year without it. Blank: it stays.", "whole", "year"),
}
# Not shown: whether the case leaves the plant's capacity to its yearly row.
BY_ROW = {"by_row": Spec("", "", "flag")}


def kept_digits(value: float) -> float:
    """A figure that the editor worked out, with more digits than anyone types."""
    return tidy(value, 10)


def year_columns(frame: pd.DataFrame) -> list[str]:
    return [name for name in frame if name.isdigit()]


def series_in(row: "pd.Series[Any]") -> Series | None:
    """A row of the yearly table, if it has figures and a unit that fits."""
    given = row[[name for name in row.index if name.isdigit()]].dropna()
    kind = INPUTS.get(str(row["parameter"]))
    if given.empty or not kind or str(row["unit"]) not in kind.units:
        return None
    points = tuple(sorted((int(year), float(value)) for year, value in given.items()))
    return Series(parameter=row["parameter"], unit=row["unit"], points=points)


def _paths(yearly: pd.DataFrame) -> dict[str, tuple[Any, Series]]:
    """By technology, its row of capacity and where that stands."""
    rows = yearly[yearly["parameter"].eq("capacity").fillna(False)].dropna(subset="technology")
    return {row["technology"]: (at, own) for at, row in rows.iterrows() if (own := series_in(row))}


def _megawatts(path: Series, years: range) -> Floats:
    """From the first year until the last of the plan or the row."""
    return path.at(np.arange(years.start, max(years.stop, path.points[-1][0] + 1)))


def shown(plants: pd.DataFrame, yearly: pd.DataFrame, years: range) -> pd.DataFrame:
    """A plant that has no name or no size yet keeps the years that were typed for it."""
    plants, paths = plants.copy(), _paths(yearly)
    plants.loc[(plants["capacity"] > 0) & plants["technology"].notna(), list(COLUMNS)] = np.nan
    for at, name in plants["technology"].dropna().items() if years else ():
        if name in paths:
            mw = _megawatts(paths[name][1], years)
            first, last = np.flatnonzero(mw > 0)[[0, -1]] if mw.max() > 0 else (0, len(mw))
            closes = years.start + last + 1 if last + 1 < len(mw) else np.nan
            own = kept_digits(mw[first]), years.start + first if first else np.nan, closes
            if plants.loc[at, "capacity"] == 0 and pd.isna(plants.loc[at, "by_row"]):
                plants.loc[at, "by_row"] = True
            if np.isclose(plants.loc[at, "capacity"], own[0]):
                own = plants.loc[at, "capacity"], *own[1:]
            plants.loc[at, ["capacity", *COLUMNS]] = own
    return plants


def stored(plants: pd.DataFrame, yearly: pd.DataFrame, years: range) -> pd.DataFrame:
    """As a case has them: a plant that opens later has no capacity in the first year."""
    is_left = (plants["opens"] > years.start) | plants["by_row"].fillna(False)
    capacity = plants["capacity"].mask(is_left & plants["technology"].isin(_paths(yearly)), 0)
    return plants.assign(capacity=capacity).drop(columns=[*COLUMNS, *BY_ROW])


def with_plant(yearly: pd.DataFrame, plant: dict[str, Any], years: range) -> pd.DataFrame:
    """The yearly table once a plant's size, opening or closing year was typed. While the plant
    runs, its path keeps its shape."""
    name, size = plant["technology"], plant.get("capacity", 0)
    opens, closes = int(plant.get("opens", years.start)), plant.get("closes", np.inf)
    at, path = _paths(yearly).get(name, (len(yearly), None))
    ends = years.stop - 1, opens, int(plant.get("closes", 0)), path.points[-1][0] if path else 0
    span = np.arange(years.start, max(ends) + 1)
    old = path.at(span) if path else np.zeros(len(span))
    runs = np.flatnonzero(old > 0)
    shape = old[np.clip(np.arange(len(span)), runs[0], runs[-1])] if len(runs) else 1 + old
    mw = (
        size
        * shape
        / (shape[np.searchsorted(span, opens)] or 1)
        * (opens <= span)
        * (span < closes)
    )
    if (mw == mw[0]).all():
        return yearly.drop(index=[at], errors="ignore").reset_index(drop=True)
    bends = np.concatenate([[True], ~np.isclose(np.diff(mw, 2), 0), [mw[-1] != mw[-2]]])
    figures = {
        str(year): kept_digits(own) for year, own in zip(span[bends], mw[bends], strict=True)
    }
    said = yearly.loc[at, ["source", "note"]].to_dict() if path else {}
    row = pd.DataFrame(
        [{"parameter": "capacity", "technology": name, "unit": "MW"} | figures | said], [at]
    )
    return pd.concat([yearly.drop(index=[at], errors="ignore"), row]).sort_index()
