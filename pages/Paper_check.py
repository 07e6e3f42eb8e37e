"""The paper's claims beside our figures."""

from model.files.store import builtin_case
from model.reporting.paper.paper_check import paper_check
from model.reporting.topics.solver import basis_note
from model.reporting.words import basis
from model.studies.paper import PAPER_CASE, PRESET
from pages._shared.parts.frame.frame import page
from pages._shared.parts.frame.paper_pages import outlook_view, paper_heading, paper_study
from pages._shared.parts.results.render import show
from pages._shared.state.link import View


def body(view: View) -> None:
    intro = (
        "What *A stochastic mixed-integer programming approach to the energy-technology management "
        "problem* reports, and what its data gives here. This page always uses the paper preset."
    )
    paper_heading(view, "Paper check", intro)
    preset = View(PAPER_CASE, builtin_case(PAPER_CASE), PRESET, {})
    past = paper_study(preset, sweep=True)
    if past and (future := paper_study(outlook_view(preset), sweep=False)):
        rests_on = basis(preset.base, PRESET, [*past.plans, *future.plans])
        show([*paper_check(past, future), basis_note(rests_on)], rests_on)


page("The paper", body)
