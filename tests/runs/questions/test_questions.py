import math
from dataclasses import replace

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from model import CaseError, builtin_cases, load_case
from model.case.plants import fuel_of, kinds
from model.case.tree import build_tree
from model.files.reading.document import checked
from model.reporting.topics.compare.questions import question_effects
from model.reporting.topics.compare.runs import compared
from model.reporting.topics.plan.cautions import replaced_inputs
from model.reporting.topics.plan.costs import beside_cost
from model.reporting.topics.plan.mix import mixes
from model.reporting.topics.plan.policy import policy_charts
from model.results.costs import public_cash
from model.runs.controls import apply, changed, read_controls, without_each_question
from model.runs.project import Project, read_project, write_project
from model.runs.questions.cards import CARDS, FIELDS, QUESTIONS
from model.runs.run import solve_run
from model.solving.options import Options
from tests.helpers import COAL, EXACT, GAS, HIGH_LOW, YEAR, series, small, tech, with_hours

WIND = tech(
    "Wind", capacity=10, block_size=20, max_blocks=5, build_cost=3504, lifetime=10
)  # 40 per MWh
CASE = small(COAL, GAS, WIND, years=2)
FREE = 2 * 90 * 30


def card(key, **answers):
    return {key: True} | {f"{key}_{name}": value for name, value in answers.items()}


@pytest.mark.parametrize(
    ("values", "per_hour"),
    [
        (card("load", mw=10.0, year=2031, chance=1.0), FREE + 10 * 30),
        (card("load", mw=10.0, year=2031, chance=0.25), FREE + 0.25 * 10 * 30),
        (card("fuel", fuel="coal", change=0.2, year=2031), 90 * 30 + 90 * 36),
        # Dear coal, at 45, gives way to four blocks of wind.
        (
            card("fuel", fuel="coal", change=0.0, year=2031, spread=0.5),
            90 * 30 + (90 * 15 + 80 * 40 + 10 * 45) / 2,
        ),
        (card("clean", share=0.5, year=2031, price=None), 90 * 30 + 40 * 40 + 50 * 30),
        (card("clean", share=0.5, year=2031, price=4.0), FREE + 40 * 4),
        (card("carbon", price=5.0, year=2031, chance=0.4), FREE + 0.4 * 90 * 5),
        (card("close", technology="Coal", year=2031), 90 * 30 + 80 * 40 + 10 * 50),
        (card("retire", upkeep=8.76), FREE + 2 * 90),  # 90 MW of coal are kept, at 1 per MWh
        (card("retire", upkeep=8.76, allowed=False), FREE + 2 * 200),
        (card("project", technology="Wind", mw=30.0, year=2031), FREE + 40 * 10),
        (card("close", year=2031) | card("project", rule="forbid", year=2031), 90 * 30 + 90 * 50),
        (
            card("close", year=2030) | card("project", rule="limit", mw=30.0, year=2030),
            20 * 40 + 70 * 50 + 80 * 40 + 10 * 50,
        ),
        (card("close", year=2030) | card("budget", amount=75.0), 60 * 40 + (70 + 50) * 50),
        (card("credit", share=0.5), 2 * (80 * 20 + 10 * 30)),
        # The 10 MW that exist earn nothing.
        (card("credit", share=0.0, per_mwh=20.0), 2 * (80 * 20 + 10 * 30)),
        (card("rooftop", mw=100.0, year=2031, tariff=70.0), FREE + 15 * (70 - 30)),
        (
            card("trend", technology="Wind", change=-0.2)
            | card("fuel", fuel="coal", change=0.1, year=2031),
            90 * 30 + 80 * 32 + 10 * 33,
        ),
    ],
)
def test_each_question_by_hand(values, per_hour):
    assert read_controls({name: str(value) for name, value in values.items()}) == (values, [])
    assert solve_run(CASE, values, EXACT).plan.objective == approx(per_hour * YEAR)


NEEDS_MORE = "dry", "line", "standard", "shift", "flexible", "buy"  # hydro, zones, hours, a market
# The load and the carbon price each part the future in two, in place of a case's own branchings
# for them. Texas keeps its own for carbon, because the load has parted that year's branches again.
SCENARIOS = {
    "city-2027-2045": 2 * 4,
    "denmark-2027-2040": 2 * 4,
    "denmark-heat": 6 * 4,
    "paper-1998-2008": 3 * 4,
    "paper-2009-2019": 3 * 4,
    "texas-2025-2040": 9 * 4,
    "texas-2027-2042": 2 * 2 * 4,
    "us-2025-2050": 9 * 4,
    "us-2027-2050": 2 * 4,
}


@pytest.mark.parametrize("name", builtin_cases())
def test_all_questions_at_once_make_a_sound_case_of_every_built_in_one(name):
    base = load_case(name)
    values = {key: True for key, each in CARDS.items() if each.question.fits(base)}
    case = apply(
        base,
        values
        | {"dry_chance": 1.0, "credit_per_mwh": 9.0, "credit2_per_mwh": 5.0, "carbon_chance": 0.5},
    )
    unfit = ("line", "buy", "dry") if base.hours else NEEDS_MORE
    assert all(key.startswith(unfit) for key in CARDS.keys() - values.keys())
    assert checked(case) == case
    assert case.scenario_count == SCENARIOS[name]


def test_a_chance_parts_the_branches_of_its_year_and_a_large_tree_is_refused():
    tree = build_tree(
        apply(replace(CASE, branches=HIGH_LOW), card("carbon", price=9.0, year=2031, chance=0.3))
    )
    assert tree.scenarios[:2] == ("high, carbon price", "high, no carbon price")
    assert tree.probability == approx([0.15, 0.35, 0.15, 0.35])
    assert tree.carbon_price[:, 1].tolist() == [9, 0, 9, 0]
    assert tree.demand[:, 1] / YEAR == approx([120, 120, 80, 80])
    many = (
        card("carbon", chance=0.5)
        | card("fuel", fuel="coal", spread=0.1)
        | card("fuel2", fuel="uranium", spread=0.1)
    )
    with pytest.raises(CaseError, match="72 scenarios of 9"):
        apply(with_hours(load_case("texas-2025-2040"), demand=[1, 2]), many)


def test_answers_that_do_not_fit_the_case_are_named():
    with pytest.raises(CaseError, match=r"(?s)Did you mean 'Coal'.*2050 is outside"):
        apply(CASE, card("close", technology="Coals", year=2050))
    assert changed(CASE, card("close", year=2030), close=False) == {}


@pytest.mark.parametrize(
    ("values", "cause", "nearest"),
    [
        (
            card("project", mw=150.0, year=2031),
            "required 150 MW of new Wind cannot be there",
            {"project_mw": 100},
        ),
        (
            card("clean", share=0.9, year=2031, price=None) | card("budget", amount=75.0),
            "build budget cannot be kept",
            {"budget_amount": 142},
        ),
        (
            card("clean", share=0.9, year=2031, price=None)
            | card("project", rule="limit", mw=50.0),
            "limit of 50 MW on new Wind",
            {"project_mw": 80},
        ),
        (
            card("project", mw=25.0) | card("project2", rule="limit", mw=35.0),
            "in blocks of 20 MW",
            {"project_mw": 20},
        ),
        (card("load", mw=500.0, year=2031), "Power demand cannot be met", {"load_mw": 210}),
    ],
)
def test_levers_that_clash_are_explained_with_the_nearest_that_works(values, cause, nearest):
    run = solve_run(CASE, values, EXACT)
    assert cause in run.plan.message
    assert run.remedies[0].changes == approx(nearest)
    for remedy in run.remedies:
        assert solve_run(CASE, changed(CASE, values, **remedy.changes), EXACT).plan.found


def test_the_questions_are_in_the_views_and_the_saved_run():
    values = (
        card("credit", share=0.5)
        | card("clean", share=0.5, year=2031)
        | card("budget", amount=500.0)
        | card("retire")
    )
    run = replace(solve_run(CASE, values, EXACT), name="Asked")
    free = solve_run(CASE, {}, EXACT)
    _, amount, how = beside_cost(run.plan)[0].as_text()[1]
    assert "paid out by 2031: 140 million USD" in how and amount == "28 million USD"
    inputs = compared([free, run], free).items[1].frame.set_index("Input")
    assert inputs.loc["Tax credit"].tolist() == [
        "not asked",
        "a credit of 50 % of the build cost for new clean plant up to 2031",
    ]
    assert [c.key for c in policy_charts(run.plan)] == [
        "clean_share",
        "budget",
        "closures",
    ]
    (again,) = read_project(write_project(Project(runs=(run,))), "p").runs
    assert (again.values, again.plan.objective) == (values, run.plan.objective)

    values = card("project", mw=30.0, year=2031)
    without = {
        text: solve_run(CASE, v, EXACT).plan
        for text, v in without_each_question(CASE, values).items()
    }
    table = question_effects(solve_run(CASE, values, EXACT).plan, without).frame
    assert table.iloc[0].tolist() == [
        "At least 30 MW of new Wind by 2031 (40 MW in whole plants)",
        "+3.5 million USD (+7.4 %)",
        "−350 kt",
        "+140 million USD",
    ]


def test_a_saving_that_comes_from_missing_a_target_says_so():
    """With no budget for wind, 40 MW are missed at 100 a MWh, to save 10 a MWh on them."""
    target = card("clean", share=0.5, year=2031, price=100.0)
    free, held = (
        solve_run(CASE, values, EXACT).plan
        for values in (target, target | card("budget", amount=0.0))
    )
    table = question_effects(held, {"a budget": free})
    assert table.finding.endswith("costs 6.9 % less for it, while missing the clean share")
    assert table.frame["Cost"][0].endswith("while missing the clean share")


def test_a_question_gives_its_change_in_the_clean_share():
    """Wind goes from 10 MW of 100 to 50."""
    free, plan = (
        solve_run(CASE, values, EXACT).plan for values in ({}, card("clean", share=0.5, year=2031))
    )
    table = question_effects(plan, {"clean": free}).frame
    assert table["Clean in 2031"][0] == "+40.0 points"


def test_an_input_that_a_question_replaces_is_named_beside_the_headline():
    own = CASE.with_series(series("large_load", "average MW", {2030: 26}))
    values = card("load", mw=15.0, chance=1.0) | card("carbon")
    (note,) = replaced_inputs(solve_run(own, values, EXACT))
    assert "replace the case's own 26 MW of large load." in note.text
    assert replaced_inputs(solve_run(CASE, values, EXACT)) == []


def test_credits_are_given_as_cash_and_as_cost():
    """One block of 20 MW costs 70.08 million, charged over ten years. Half of it is paid, and 15
    for each MWh of two years, of which the second is discounted by half."""
    wind = replace(WIND, capacity=0, max_blocks=1)
    case = small(COAL, wind, years=2, discount_rate=1.0)
    free = solve_run(case, {}, EXACT)
    run = solve_run(case, card("credit", share=0.5, per_mwh=15.0, year=2031), EXACT)
    yearly = 20 * YEAR * 15
    assert public_cash(run.plan) == approx(35.04e6 + 2 * yearly)
    row = question_effects(run.plan, {"credit": free.plan}).frame.iloc[0]
    assert row["Tax credits, as paid out"] == "+40.3 million USD"
    assert row["Tax credits, taken off the cost"] == "+9.2 million USD"  # 1.5 × (3.504 + 2.628)
    table = compared([free, replace(run, name="Credit")], free).items[0].frame
    assert (
        table.iloc[1]["Tax credits, taken off the cost"]
        == "9.2 million USD (40.3 million USD as paid out)"
    )


def test_plants_of_one_kind_add_up_and_a_declaration_wins():
    case = load_case("us-2025-2050")
    assert {kinds(case)[name] for name in ("Natural gas", "Gas turbine", "Gas combined cycle")} == {
        "Gas"
    }
    assert {t.technology for t in case.technologies if fuel_of(case, t) == "gas"} == {
        "Natural gas",
        "Gas turbine",
        "Gas combined cycle",
        "Gas with capture",
    }
    old, new = (
        replace(GAS, capacity=60),
        tech("Unit 7", block_size=50, cost=20, fuel="Gas", kind="Gas"),
    )
    plan = solve_run(small(old, new, years=2), card("fuel", change=1.0, year=2031), EXACT).plan
    assert plan.objective == approx(3 * (50 * 20 + 50 * 50) * YEAR)
    assert (
        mixes(plan)[0].takeaway
        == "Gas is the largest single source in 2031, with 100 %, from 100 % in 2030."
    )


PLANTS = (
    replace(COAL, capacity=60, existing_fixed_cost=150),
    replace(GAS, capacity=70, block_size=30, max_blocks=3, build_cost=900, lead_time=1),
    tech(
        "Solar",
        capacity=20,
        availability=0.25,
        block_size=70,
        max_blocks=6,
        build_cost=800,
        variable=True,
    ),
    tech("Battery", block_size=40, max_blocks=3, build_cost=500, storage_hours=3, efficiency=0.8),
)
YEARLY = small(*PLANTS, years=3, branches=HIGH_LOW)
HOURLY = with_hours(
    replace(YEARLY, technologies=tuple(replace(t, profile="sun" * t.variable) for t in PLANTS)),
    demand=[4, 5, 5, 6],
    sun=[0, 2, 2, 0],
)


@st.composite
def extremes(draw, keys):
    values = {}
    for key in draw(st.lists(st.sampled_from(keys), min_size=1, max_size=4, unique=True)):
        values[key] = True
        for name in CARDS[key].controls.values():
            field = FIELDS[name]
            ends = (
                field.options(YEARLY)
                if field.options
                else field.span(YEARLY)[:2]
                if field.span
                else [field.start(YEARLY)]
            )
            values[name] = draw(st.sampled_from([*ends, *[None] * bool(field.spec.blank)]))
    return values


CASES = st.sampled_from(
    [case.with_settings(shortfall_cost=cost) for case in (YEARLY, HOURLY) for cost in (None, 2000)]
)
QUICK = Options(gap=1e-4, workers=1)


TOO_MUCH = card("project", technology="Solar", mw=1000.0, year=2030)  # six blocks are 420 MW


@settings(max_examples=40)
@given(CASES, extremes([*(key for key in QUESTIONS if key not in NEEDS_MORE), "project2"]))
@example(YEARLY, card("carbon"))
@example(HOURLY, TOO_MUCH)
def test_any_levers_at_their_extremes_give_a_plan_or_an_explanation(case, values):
    run = solve_run(case, values, QUICK)
    if run.plan.found:
        assert (run.plan.status, len(run.remedies)) == ("optimal", 0)
        assert run.plan.gap <= QUICK.gap + 1e-8
    else:
        assert run.plan.status == "infeasible"
        assert "cannot be" in run.plan.message
        assert solve_run(case, changed(case, values, **run.remedies[0].changes), QUICK).plan.found


def proven_range(case, values):
    """Where the optimum lies. That of a case proven to have no plan is infinite."""
    plan = solve_run(case, values, QUICK).plan
    if plan.status == "infeasible":
        return math.inf, math.inf
    assert plan.status == "optimal"
    return plan.bound - 1e-6 * abs(plan.bound), plan.objective


@given(
    CASES, extremes(["load", "carbon", "credit", "trend"]), extremes(["clean", "project", "budget"])
)
@example(YEARLY, card("carbon"), card("project", technology="Solar", mw=70.0, year=2030))
@example(YEARLY, card("carbon"), TOO_MUCH)
@example(YEARLY, card("load", mw=1000.0, year=2031), card("budget"))
def test_a_limit_never_lowers_the_objective_and_closures_never_raise_it(case, world, limits):
    (free_low, free_high), (_, limited_high), (closing_low, _) = (
        proven_range(case, world | more) for more in ({}, limits, card("retire", upkeep=0.0))
    )
    assert limited_high >= free_low
    assert closing_low <= free_high
    assert math.isinf(closing_low) == math.isinf(free_high)  # closing a plant serves nobody


def test_a_large_load_is_costed_against_none_even_where_it_replaces_a_larger_one():
    case = CASE.with_series(series("large_load", "average MW", {2030: 0, 2031: 50}))
    values = card("load", mw=10.0, year=2031)
    ((text, without),) = without_each_question(case, values).items()
    assert text.endswith("in place of the case's own; against no large load at all")
    assert solve_run(case, without, EXACT).plan.objective == approx(FREE * YEAR)
    assert solve_run(case, values, EXACT).plan.objective == approx((FREE + 0.5 * 10 * 30) * YEAR)
