"""The sidebar's questions, each a card."""

from contextlib import suppress
from functools import partial

import streamlit as st

from model.case.errors import CaseError
from model.plan.plan import Plan
from model.reporting.topics.hours.verdict import standard_cost
from model.runs.controls import apply, in_effect, without_standard
from model.runs.questions.cards import CARDS, Card, asked, card_remark, problems_of, starts
from model.runs.questions.standard import STANDARD

from ...state import link, work
from ...state.link import View
from ..common.messages import plain
from ..common.widgets import bound, control


def _with_and_without(view: View) -> list[Plan] | None:
    """The plans with the standard and with none, once both are known."""
    both = view.values, without_standard(view.base, view.values)
    runs = (work.known_run(view.base, values) for values in both)
    plans = [run.plan for run in runs if run and run.plan.found]
    return plans if len(plans) == len(both) and plans[0].case.has_standard else None


def _card(view: View, card: Card) -> None:
    question, now = card.question, in_effect(view.base, view.values)
    with st.container(border=True, gap="xsmall", key=f"question_{card.key}"):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.markdown(f"**{question.label}**", help=question.help, width="stretch")
            remove = partial(link.change, **card.removed())
            st.button("Remove", key=f"remove_{card.key}", type="tertiary", on_click=remove)
        if not question.fits(view.base):
            return
        for name in filter(now.__contains__, card.controls.values()):
            control(view, name)
        answers = card.answers(starts(view.base) | now)
        if not any(problems_of(view.base, card, answers)) and (
            text := card_remark(view.base, card, answers)
        ):
            st.caption(plain(text))
        if card.question is STANDARD and (runs := _with_and_without(view)):
            st.caption(plain(standard_cost(*runs)))
            st.session_state["standard_costed"] = st.session_state["stamp"]


def questions(view: View) -> None:
    cards = asked(view.values)
    for card in cards:
        _card(view, card)
    with suppress(CaseError):  # the page says what is wrong
        if cards:
            without = apply(view.base, {n: v for n, v in view.values.items() if n not in CARDS})
            if (before := without.scenario_count) != (count := view.case.scenario_count):
                slower = ", so answers take longer" if count > before else ""
                st.info(
                    f"With these questions there are {count:,} scenarios, not {before:,}{slower}."
                )
    free = {
        card.question.ask: card.key
        for card in reversed(CARDS.values())
        if card not in cards and card.question.fits(view.base)
    }
    st.selectbox(
        "Add a question",
        [card.question.ask for card in CARDS.values() if free.get(card.question.ask) == card.key],
        None,
        placeholder="What if…",
        filter_mode=None,
        # A new list for each set of cards, so that a choice that is sent twice adds one card.
        **bound(
            f"add_after_{'_'.join(card.key for card in cards)}",
            None,
            lambda ask: link.change(**{free[ask]: True}),
        ),
    )
