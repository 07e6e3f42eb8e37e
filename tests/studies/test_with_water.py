"""Studies on reservoirs, parts, conversions, whole units and deep markets."""

import pytest
from pytest import approx

from model.case.futures import Ranges
from model.runs.run import solve_run
from model.solving.options import Options
from model.studies import hedging, prices, reasons, stress
from tests.solving.hourly.random_cases import random_format_4

CLOSE = Options(gap=1e-3, workers=1)
FURTHER = [pytest.mark.long, pytest.mark.exhaustive]


@pytest.mark.parametrize("seed", [pytest.param(n, marks=FURTHER * (n > 1)) for n in range(1, 15)])
def test_each_study_starts_from_the_plans_own_figures(seed):
    case = random_format_4(seed).with_settings(cost_weight=1.0, risk_weight=0.0, foresight=False)
    run = solve_run(case, {}, CLOSE)
    plan = run.plan if run.plan.found else solve_run(case, run.remedies[0].changes, CLOSE).plan
    case, near = plan.case, {"rel": 0.01, "abs": 0.01 * plan.years["running_cost"].abs().mean()}
    assert hedging.worth_of_hedging(case, CLOSE).hedged.objective == approx(plan.objective, **near)
    met = stress.stress_test(case, {"own": plan}, Ranges(0, 0, 0), 1, CLOSE, count=8)
    own = plan.scenarios["spending"]
    assert own.min() - near["abs"] <= met.replays["own"].spending.mean() <= own.max() + near["abs"]
    assert prices.marginal_prices(plan, CLOSE).table["power"].notna().all()
    first = plan.orders.query("year == 2030 and scenario == @plan.scenarios.scenario[0]")
    explained = {
        o.tech.technology: o.megawatts for o in reasons.explain_orders(plan, CLOSE).ordered
    }
    assert explained == approx(dict(first[["technology", "capacity_mw"]].values), abs=1e-6)
