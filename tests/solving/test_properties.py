from dataclasses import replace

import pyomo.environ as pyo
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from model.case.tree import build_tree
from model.formulation.build import build_model
from model.formulation.scale import Scale
from tests.helpers import YEAR, branch, exact, series, small, tech


@st.composite
def cases(draw):
    """Always feasible: clean imports can serve everything, dearly."""

    def number(low, high):
        return draw(st.integers(low, high))

    technologies = [tech("Imports", capacity=400, cost=300, firm_share=1)]
    technologies += [
        tech(
            f"Plant {i}",
            capacity=number(0, 60),
            cost=number(0, 90),
            emission_rate=number(-2, 10) / 10,
            availability=number(3, 10) / 10,
            block_size=number(0, 50),
            max_blocks=number(1, 3),
            build_cost=number(1, 20) * 100,
            lifetime=number(1, 20),
            lead_time=number(0, 2),
            power_share=draw(st.sampled_from([None, 0.4])),
            waste_rate=number(0, 1),
            waste_limit=number(1, 200) * YEAR,
        )
        for i in range(number(2, 3))
    ]
    yearly = [series("emission_cap", "t", {2031: number(0, 80) * YEAR})]
    yearly += [series("heat_demand", "average MW", {2030: 30})] * number(0, 1)
    year = number(2030, 2032)
    forks = [
        branch(year, "up", 0.3, "demand", level=1 + number(0, 5) / 10),
        branch(year, "up", 0.3, "cost", technology="Plant 0", level=1.5),
        branch(year, "down", 0.7, "availability", technology="Plant 1", level=0.7),
    ]
    return small(
        *technologies,
        years=4,
        yearly=yearly,
        branches=forks,
        discount_rate=number(0, 1) / 20,
        interest_rate=number(0, 1) / 10,
        commit_until=number(2030, 2033),
    )


@given(cases(), st.floats(0, 1))
def test_a_tighter_cap_never_lowers_the_objective(case, share):
    cap = case.series("emission_cap")
    tighter = exact(
        case.with_series(replace(cap, points=((2031, cap.points[0][1] * round(share, 2)),)))
    )
    loose = exact(case).objective
    assert tighter.objective >= loose - 1e-6 * abs(loose)


@given(cases())
def test_emissions_never_rise_as_the_weight_on_cost_falls(case):
    emissions = [
        exact(case.with_settings(cost_weight=w)).expected_emissions for w in (1, 0.7, 0.3, 0)
    ]
    assert emissions == approx(sorted(emissions, reverse=True), abs=5)


@given(cases(), st.sampled_from([1e-4, 37, 1e5]))
def test_scaling_a_case_scales_its_answer(case, factor):
    techs = [
        replace(
            t,
            capacity=t.capacity * factor,
            block_size=t.block_size * factor,
            waste_limit=t.waste_limit and t.waste_limit * factor,
        )
        for t in case.technologies
    ]
    yearly = [replace(s, points=tuple((y, v * factor) for y, v in s.points)) for s in case.yearly]
    scaled = replace(case, technologies=tuple(techs), yearly=tuple(yearly))
    assert exact(scaled).objective == approx(exact(case).objective * factor, rel=1e-6)


@given(cases(), st.data())
def test_the_order_of_rows_changes_nothing(case, data):
    rows = {
        name: tuple(data.draw(st.permutations(getattr(case, name))))
        for name in ("technologies", "yearly", "branches")
    }
    plan, shuffled = exact(case), exact(replace(case, **rows))
    assert shuffled.objective == plan.objective
    assert shuffled.dispatch.equals(plan.dispatch)


@given(cases(), st.sampled_from([1, 0.4]), st.sampled_from([0, 0.5, 1]))
def test_our_methods_agree_with_highs_alone(case, cost_weight, risk_weight):
    case = case.with_settings(cost_weight=cost_weight, risk_weight=risk_weight, risk_level=0.6)
    for commit_until, method in (case.settings.commit_until, "direct"), (2033, "benders"):
        tree = build_tree(case.with_settings(commit_until=commit_until))
        model = build_model(tree, Scale.of(tree))
        pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 1e-8, "threads": 1})
        plan = exact(case.with_settings(commit_until=commit_until), method=method)
        assert plan.status == "optimal"
        assert plan.objective == approx(
            pyo.value(model.objective) * Scale.of(tree).money, rel=1e-6, abs=10
        )
