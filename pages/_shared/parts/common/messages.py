"""Messages in which users' text stays text."""

import re
from collections.abc import Sequence

import streamlit as st

from model.case.errors import MOST_SHOWN, CaseError, Problem

_MARKUP = re.compile(r"([!-/:-@\[-`{-~])")


def plain(text: str) -> str:
    """Text in which Streamlit finds no Markdown, links, formulas, icons or colours."""
    # Streamlit finds addresses and icons after reading escapes; a word joiner hides them.
    text = re.sub(r"(?i):(?=\S)|@|www(?=\.)", lambda match: f"{match[0]}\u2060", text)
    return _MARKUP.sub(r"\\\1", " ".join(text.split()).replace(" %", "\u00a0%"))


def bullets(lines: Sequence[object]) -> str:
    shown = [f"- {plain(str(line))}" for line in lines[:MOST_SHOWN]]
    if len(lines) > MOST_SHOWN:
        shown.append(f"- … and {len(lines) - MOST_SHOWN:,} more.")
    return "\n".join(shown)


def show_error(error: Exception, lead: str = "") -> None:
    problems: Sequence[Problem | Exception] = (
        error.problems if isinstance(error, CaseError) else [error]
    )
    body = plain(str(problems[0])) if len(problems) == 1 and not lead else bullets(problems)
    st.error(f"{lead}\n\n{body}".strip(), icon=":material/error:")


def show_warnings(warnings: Sequence[Problem]) -> None:
    if warnings:
        st.warning(f"Worth a second look:\n\n{bullets(warnings)}", icon=":material/warning:")
