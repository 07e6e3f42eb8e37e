"""The Data page's edits, without a browser."""

import pandas as pd
import pytest

from model import CaseError, builtin_cases, load_case
from pages._shared.state.drafts import Draft
from tests.helpers import COAL, GAS, branch, series, small, two_zones

CASE = small(
    COAL,
    GAS,
    years=2,
    yearly=[series("cost", "per MWh", {2030: 50}, "Gas")],
    branches=[
        branch(2031, "dear", 0.5, "cost", technology="Gas", level=2),
        branch(2031, "calm", 0.5),
    ],
)


@pytest.mark.parametrize("name", builtin_cases())
def test_the_editor_loses_nothing(name):
    assert Draft.of(load_case(name)).read(load_case(name).hours).case == load_case(name)


def test_deleting_a_technology_takes_its_rows_but_not_its_branch():
    draft = Draft.of(CASE)
    case = draft.with_frame("technologies", draft.frames["technologies"].iloc[:1]).read().case
    assert case.series("cost", "Gas") is None
    assert case.branches == (branch(2031, "dear", 0.5), branch(2031, "calm", 0.5))


def test_a_longer_horizon_gains_columns_and_a_new_row_is_read():
    draft = Draft.of(CASE).with_head(last_year=2033)
    row = pd.DataFrame([{"parameter": "emission_cap", "2033": 5.0}])
    rows = pd.concat([draft.frames["yearly"], row])
    with pytest.raises(CaseError, match=r"row 3, column unit: The unit is missing"):
        draft.with_frame("yearly", rows).read()
    case = draft.with_frame("yearly", rows.fillna({"unit": "kt"})).read().case
    assert case.base("emission_cap")[-1] == 5000


def test_a_zone_is_renamed_everywhere_and_takes_only_its_lines_when_it_goes():
    draft = Draft.of(two_zones().with_series(series("capacity", "MW", {2030: 20}, "Tie")))
    zones = draft.frames["zones"]
    renamed = draft.with_frame("zones", zones.replace({"zone": {"South": "Coast"}})).read().case
    assert [(t.zone, t.to_zone) for t in renamed.technologies][1:] == [
        ("Coast", ""),
        ("North", "Coast"),
    ]
    with pytest.raises(CaseError, match=r"row 2, column zone: Gas has no zone"):
        draft.with_frame("zones", zones.iloc[:1]).read()
    assert draft.with_frame("zones", zones.iloc[:0]).read().case == small(COAL, GAS)
