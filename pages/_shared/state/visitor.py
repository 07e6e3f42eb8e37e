"""Who a tab belongs to. A cookie says so, and only that leads to the visitor's saved work."""

import hashlib
import os
import re
import secrets
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import platformdirs
import streamlit as st

from model.case.errors import CaseError

from .store import Store
from .workspace import Workspace

_COOKIE = "gridhedge_visitor"
_LAST = "gridhedge_last"  # a cookie with the page and the link that were open last
_LONGEST_PLACE = 3500  # letters; browsers keep 4,096 bytes of a cookie
_COOKIE_SECONDS = 400 * 24 * 3600  # the most that browsers allow; renewed on each visit
_TOKEN = re.compile("[0-9a-f]{32}")

# Streamlit cannot set cookies, so the page does. A cookie that is there already wins, and the
# page says so: another tab may have set it a moment ago, or a proxy may hide it from the server.
_SCRIPT = """
export default function ({data, setStateValue}) {
  const read = () => document.cookie.match(`(?:^|; )${data.name}=([0-9a-f]{32})(?:;|$)`)?.[1];
  let said = data.blocked ? "blocked" : data.token;
  try {
    document.cookie = `${data.last}=${data.place}; max-age=${data.seconds}; path=/; SameSite=Lax`;
  } catch {}
  const check = () => {
    let found;
    try {
      const token = read() ?? data.token;
      document.cookie = `${data.name}=${token}; max-age=${data.seconds}; path=/; SameSite=Lax`;
      found = read();
    } catch {}
    found ??= "blocked";
    if (found !== said) setStateValue("cookie", (said = found));
  };
  const inTurn = () => navigator.locks?.request(data.name, check).catch(check) ?? check();
  inTurn();
  const timer = setInterval(inTurn, 2000);
  return () => clearInterval(timer);
}
"""


@st.cache_resource(show_spinner=False)
def _store() -> Store:
    return Store(Path(os.environ.get("GRIDHEDGE_HOME") or platformdirs.user_data_dir("gridhedge")))


@st.cache_resource(max_entries=200, show_spinner=False)
def _open(token: str) -> Workspace:
    return Workspace(_store(), hashlib.sha256(token.encode()).hexdigest())


def visitor_token() -> str:
    if "visitor" not in st.session_state:
        token = str(st.context.cookies.get(_COOKIE))
        if not _TOKEN.fullmatch(token):
            space = _open(token := secrets.token_hex(16))
            with suppress(CaseError):
                space.dismiss(space.losses)  # a newcomer has lost nothing
        st.session_state["visitor"] = token
    return st.session_state["visitor"]


def workspace() -> Workspace:
    return _open(visitor_token())


def troubles() -> list[str]:
    """Why work would not be kept."""
    blocked = (
        "This browser keeps no cookie for Gridhedge, so your cases and saved runs last only until "
        "this tab is reloaded or closed. Allow cookies, or download the project from the Export "
        "page."
    )
    found = workspace().troubles
    return [blocked, *found] if st.session_state.get("cookie_blocked") else found


def refusals() -> dict[str, CaseError]:
    """What this tab could not do, by topic. Each stays until it is done or dismissed."""
    return st.session_state.setdefault("refusals", {})


def _hear_cookie() -> None:
    cookie = str(st.session_state["identity"].get("cookie"))
    st.session_state["cookie_blocked"] = not _TOKEN.fullmatch(cookie)
    if _TOKEN.fullmatch(cookie) and cookie != visitor_token():
        try:
            if (early := workspace().project).cases or early.runs:
                _open(cookie).merge(early)
            st.session_state["visitor"] = cookie
        except CaseError as error:
            refusals()["cookie"] = error


def last_place() -> tuple[str, dict[str, str]]:
    """The page and the query at which this browser left off, if any."""
    with suppress(ValueError):
        page, _, query = bytes.fromhex(str(st.context.cookies.get(_LAST))).decode().partition("?")
        return page, dict(parse_qsl(query, keep_blank_values=True))
    return "", {}


def remember_visitor(page: str) -> None:
    place = f"{page}?{urlencode(st.query_params.to_dict())}".encode().hex()
    data = {
        "last": _LAST,
        "place": place if len(place) <= _LONGEST_PLACE else "",
        "name": _COOKIE,
        "seconds": _COOKIE_SECONDS,
        "token": visitor_token(),
        "blocked": st.session_state.get("cookie_blocked", False),
    }
    component = st.components.v2.component("identity", js=_SCRIPT)
    component(key="identity", data=data, on_cookie_change=_hear_cookie, height=0)
