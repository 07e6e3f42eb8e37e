"""The docs follow the code, and their links lead somewhere."""

import re
from collections import Counter

import pytest

from docs.tables import rewritten
from model.case import limits
from model.case.schema import Settings, specs
from model.runs.controls import CONTROLS
from model.runs.questions.cards import CARD_CONTROLS, QUESTIONS
from pages._shared.state.link import SHOWN
from tests.helpers import TESTS

ROOT = TESTS.parent
PAGES = sorted((ROOT / "docs").rglob("*.md"))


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


def prose(path):
    return re.sub(r"(?ms)^```.*?^```", "", path.read_text(encoding="utf-8"))


def links_in(path):
    targets = re.findall(r"\]\(([^)\s]+)\)", prose(path))
    return [target for target in targets if not re.match(r"[a-z]+:", target)]


def anchors_in(path):
    """As GitHub makes them: a heading that is repeated gets a number."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(path))
    counts = Counter(re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings)
    return {f"{name}-{n}" if n else name for name, count in counts.items() for n in range(count)}


def resolves(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors_in(target))


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", ROOT / "CHANGELOG.md", *PAGES], ids=lambda page: page.name
)
def test_every_relative_link_and_anchor_resolves(page):
    assert [link for link in links_in(page) if not resolves(link, page)] == []


def test_a_missing_page_or_anchor_is_noticed(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# The paper's `runs`\n[1](#the-papers-runs) [2](a.md#gone) [3](b.md)")
    assert [link for link in links_in(page) if not resolves(link, page)] == ["a.md#gone", "b.md"]


def test_the_manual_is_short_and_the_readme_lists_it():
    assert len(PAGES) <= 16
    assert {page.parent.name for page in PAGES} == {"planners", "developers"}
    assert set(PAGES) <= {ROOT / link for link in links_in(ROOT / "README.md")}
