"""The docs follow the code."""

from docs.tables import rewritten
from model.case import limits
from model.case.schema import Settings, specs
from model.runs.controls import CONTROLS
from model.runs.questions.cards import CARD_CONTROLS, QUESTIONS
from pages._shared.state.link import SHOWN
from tests.helpers import TESTS

ROOT = TESTS.parent


def test_the_docs_follow_the_schema():
    text = (ROOT / "docs/planners/case-format.md").read_text(encoding="utf-8")
    assert text == rewritten(text), "Run: python -m docs.tables"
    assert "object at" not in text
    assert f"{limits.SCENARIOS:,}" in text
    cards = (ROOT / "docs/planners/questions.md").read_text(encoding="utf-8")
    for key, question in QUESTIONS.items():
        assert f"| `{key}`: {', '.join(f'`{name}`' for name in question.fields)} |" in cards
    links = (ROOT / "docs/planners/dashboard.md").read_text(encoding="utf-8")
    assert [
        name
        for name in (*(CONTROLS.keys() - CARD_CONTROLS.keys()), *SHOWN)
        if f"`{name}`" not in links and name not in specs(Settings)
    ] == []
