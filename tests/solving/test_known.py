import pytest
from pytest import approx

from model import CaseError
from tests.helpers import KNOWN, exact, expected, known


def assert_as_expected(plan, name):
    wanted = expected(name)
    assert plan.status == wanted["status"]
    for key, tolerance in (
        ("objective", 1e-6),
        ("expected_cost", 1e-4),
        ("expected_emissions", 1e-4),
    ):
        if key in wanted:
            assert getattr(plan, key) == approx(wanted[key], rel=tolerance)


@pytest.mark.parametrize("name", KNOWN)
def test_known_optimum(name):
    assert_as_expected(exact(known(name), workers=2), name)


TWO_STAGE = [
    "by_hand",
    "cap_too_tight",
    "heat_pump_reserve",
    "late_branch",
    "mean_plan_fails",
    "multi_year_pypsa",
    "shortfall",
    "town_heat_units",
    "two_stage_pypsa",
    "two_stage_risk_pypsa",
    "worst_case_only",
]


@pytest.mark.parametrize("name", KNOWN)
def test_forced_benders(name):
    case = known(name)
    if name in TWO_STAGE:
        plan = exact(case, method="benders")
        assert_as_expected(plan, name)
        assert plan.method == "benders"
        return
    with pytest.raises(CaseError, match="Not all orders are shared"):
        exact(case, method="benders")
    shared = case.with_settings(commit_until=case.last_year, foresight=False)
    whole, split = exact(shared, method="direct"), exact(shared, method="benders")
    assert split.status == "optimal"
    assert split.objective == approx(whole.objective, rel=1e-6)
    assert split.expected_cost == approx(whole.expected_cost, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("mixed_03", "subtrees"),
        ("mixed_09", "subtrees"),
        ("foresight", "scenarios"),
        ("foresight", "direct"),
    ],
)
def test_other_forced_methods(name, method):
    plan = exact(known(name), method=method, workers=2)
    assert_as_expected(plan, name)
    assert plan.method == method
