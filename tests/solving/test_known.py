import pytest
from pytest import approx

from model import CaseError
from tests.helpers import KNOWN, exact, expected, known, known_run, sharing_solves


def assert_as_expected(plan, name):
    wanted = expected(name)
    assert plan.status == wanted["status"]
    optimum = approx(wanted["objective"], rel=1e-6) if wanted["status"] == "optimal" else None
    assert plan.objective == optimum
    for key in wanted.keys() & {"expected_cost", "expected_emissions"}:
        assert getattr(plan, key) == approx(wanted[key], rel=1e-4)


@pytest.mark.parametrize("name", sharing_solves(KNOWN))
def test_known_optimum(name):
    assert_as_expected(known_run(name).plan, name)


@pytest.mark.long
@pytest.mark.parametrize("name", KNOWN)
def test_known_optimum_with_two_workers(name):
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


@pytest.mark.parametrize("name", TWO_STAGE)
def test_forced_benders(name):
    plan = exact(known(name), method="benders")
    assert_as_expected(plan, name)
    assert plan.method == "benders"


@pytest.mark.parametrize("name", [name for name in KNOWN if name not in TWO_STAGE])
def test_benders_needs_all_orders_shared_and_then_agrees(name):
    case = known(name)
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
