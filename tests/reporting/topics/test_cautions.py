"""Bills from a retail price, and the cost of meeting a target that is missed."""

from dataclasses import replace

from model.reporting.briefing import briefing
from model.reporting.content import Grid, Note
from model.reporting.topics.compare.questions import question_effects
from model.reporting.topics.plan.actions import advice
from model.reporting.topics.plan.bills import bill_text
from model.reporting.topics.plan.cautions import tried_remedy
from model.reporting.topics.plan.headline import headline
from model.results.bills import Household
from model.runs.run import solve_run
from model.studies.targets import try_remedies
from tests.helpers import EXACT, exact, series, small, tech

LOAD = series("demand", "average MW", {2030: 100})
GAS = tech("Gas", capacity=200, cost=50, emission_rate=0.4)
SUN = tech("Sun", block_size=10, max_blocks=9, build_cost=6132, lifetime=10)  # 70 per MWh


def test_a_bill_changes_as_the_cost_of_supply_does():
    rows = series("cost", "per MWh", {2030: 30, 2031: 42}, "Gas"), LOAD
    case = small(GAS, years=2, discount_rate=0.05).with_series(*rows)
    cost, price, *_ = headline(exact(case)).figures
    assert (cost.label, price.label) == ("Discounted cost, 2030–2031", "Discounted cost per MWh")
    # 12 USD/MWh more, on 1 MWh a month and a price of 150.
    plan = exact(case.with_series(series("retail_price", "per kWh", {2020: 0.1, 2029: 0.15})))
    bill = headline(plan, home=Household(12)).figures[1]
    assert (bill.value, bill.detail) == ("+12 USD a month", "+8 % on today's bill")
    assert "+0.012 USD/kWh: +4 % on today's 0.3 USD/kWh" in bill_text(plan, Household(12, 300))


def test_a_missed_target_stands_beside_the_cost_of_meeting_it():
    case = small(GAS, SUN, years=1).with_series(LOAD)
    asked = {"clean": True, "clean_share": 0.5, "clean_year": 2030, "clean_price": 5.0}
    run = solve_run(case, asked, EXACT)
    met = try_remedies(run.plan, EXACT)
    # 50 MW at 20 more per MWh, on 100 MW at 50.
    note = tried_remedy(run, met)
    assert "The cost would be +8.76 million USD (+20 %)" in note.text
    assert note.changes == {"clean_price": 100}
    effects = question_effects(run.plan, {"half clean": exact(case)})
    assert "while missing the clean share" in effects.frame["Cost"][0]

    slides = briefing(replace(run, values=asked | {"cost_weight": 0.9}), tried=met)
    items = [item for slide in slides for item in slide.items]
    said = [item.text for item in items if isinstance(item, Note)]
    said += [str(item.as_text()) for item in items if isinstance(item, Grid)]
    said = " ".join([*said, *(slide.title + slide.basis for slide in slides)])
    assert "+8.76 million USD" in said and "Weight on cost" in said
    assert not [words for words in ("Raise that", "nobody pays", "λ") if words in said]


def test_the_recommendation_says_what_a_contract_commits_to():
    contract = tech("Contract", block_size=10, availability=0.5, cost=40, paid_if_unused=True)
    plan = exact(small(GAS, contract, years=1).with_series(LOAD))
    # 5 MW on average, at 40 USD/MWh.
    assert advice(plan) == "In 2030, order 10 MW of Contract, contracting 1.8 million USD a year"


def test_no_remedy_is_offered_where_no_price_helps():
    """All the sun that can be built gives 30 %."""
    asked = {"clean": True, "clean_share": 0.5, "clean_year": 2030, "clean_price": 50.0}
    run = solve_run(small(GAS, replace(SUN, max_blocks=3)), asked, EXACT)
    note = tried_remedy(run, try_remedies(run.plan, EXACT))
    assert (note.text, note.changes) == ("No remedy was found for meeting the clean share.", {})
    assert "at 1,000 USD/MWh" in note.detail
    assert "Raise" not in " ".join(run.plan.warnings)
