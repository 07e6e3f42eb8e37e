"""A file's first rows, with the role of each column above it, where it can be changed."""

from collections.abc import Collection, Mapping

import pandas as pd
import streamlit as st

from model.case.units import capitalised
from model.tables.matcher import Shown

from ..common.messages import plain

_UNUSED = ""
_MOST_SHOWN = 20  # columns; a wider file offers the others in a list
_WIDTH, _LETTERS = 170, 20  # pixels of a column, and the letters that fit in them


def chosen_roles(key: str) -> tuple[tuple[str, str], ...]:
    """Nothing until the user changes a role. From then on every column has its own, or none."""
    return tuple((role, heading) for heading, role in st.session_state.get(key, {}).items())


def choose_roles(shown: Shown, key: str, several: Collection[str] = ()) -> None:
    """Keeps the choices for `chosen_roles`. Only the roles in `several` can be in two columns."""
    open_ = {heading for headings in shown.asked.values() for heading in headings}
    decided = st.session_state.get(key, {})
    roles = {h: shown.used.get(h, _UNUSED) for h in shown.cells if h not in open_ or h in decided}

    def change(heading: str, widget: str) -> None:
        role = st.session_state[widget] or _UNUSED
        kept = {h: _UNUSED if r == role and r not in several else r for h, r in roles.items()}
        st.session_state[key] = kept | {heading: role}

    # Questions first, and then what is used. The order then stays as roles are changed.
    first = sorted(shown.cells, key=lambda h: (h in roles, not roles.get(h)))
    headings = st.session_state.setdefault(f"order_{key}", first)
    headings, others = headings[:_MOST_SHOWN], headings[_MOST_SHOWN:]
    if others:
        label = f"{len(others):,} more columns are not used. Show"
        headings = [*st.multiselect(label, others, key=f"more_{key}", select_all=False), *headings]
    names = {_UNUSED: "Not used"} | {
        role: capitalised(label.removeprefix("the ")) for role, label in shown.labels.items()
    }
    with st.container(horizontal=True, wrap=False, border=True, key=f"roles_{key}"):
        for heading in headings:
            widget = f"{key}_{heading}"
            st.session_state[widget] = roles.get(heading)
            with st.container(width=_WIDTH, gap="xxsmall"):
                st.selectbox(
                    plain(f"Role of {heading}"),
                    list(names),
                    0 if heading in roles else None,
                    names.__getitem__,
                    widget,
                    on_change=change,
                    args=(heading, widget),
                    placeholder="Which is this?",
                    label_visibility="collapsed",
                )
                cells = (
                    cell if len(cell) <= _LETTERS else f"{cell[:_LETTERS]}…"
                    for cell in shown.cells[heading]
                )
                st.markdown(f"**{plain(heading)}**")
                st.text("\n".join(cell or " " for cell in cells))


def fixed_rows(cells: Mapping[str, list[str]]) -> None:
    with st.expander("Its first rows. The publisher's layout sets their roles"):
        st.dataframe(pd.DataFrame(cells), hide_index=True)
