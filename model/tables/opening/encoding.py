"""Text, in whatever encoding it was saved."""

import codecs
import math
import re

import charset_normalizer
from charset_normalizer.utils import iana_name

from ...case.errors import Problem, refusal

_UNICODE = ["ascii", "utf_8", "utf_16", "utf_32"]
# The likeliest first, since a table has too few words for the library to rank them.
_GUESSED = ["cp1252", "cp932", "cp1251", "gbk", "cp949", "utf_16_le"]
_MOST_ODD = 0.5  # the library's measure of unlikely text; its usual 0.2 refuses names and units
_SAMPLE = r"\w{0,20}[^\x00-\x7f]\w{0,20}"
# What a user is offered in place of a guess. Any other name that Python knows is taken too.
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "cp850": "Western European, DOS",
    "mac_roman": "Western European, Mac",
}


class CodePageGuess(Problem):
    """The warning that a file's code page had to be guessed."""


def decode(data: bytes, name: str, warnings: list[Problem], encoding: str | None = None) -> str:
    """The text of a file. A guess at a code page is added to the warnings.

    `encoding` takes the place of that guess. A file that is Unicode is read as such.
    """
    tried = [*_UNICODE, *([code_page(encoding)] if encoding else _GUESSED)]
    matches = charset_normalizer.from_bytes(
        data, threshold=math.inf if encoding else _MOST_ODD, cp_isolation=tried
    )
    best = min(matches, key=lambda match: tried.index(match.encoding), default=None)
    if best is None or "\0" in (text := str(best)):
        cause = f"This is not a text file{f' in {encoding}' if encoding else ''}, or it is damaged."
        raise refusal(name, cause, "Choose its encoding, or save it as CSV UTF-8.")
    if not encoding and (sample := best.encoding in _GUESSED and re.search(_SAMPLE, text)):
        cause = f"The file is not UTF-8. It was read as {best.encoding}, giving '{sample[0]}'."
        remedy = "If that looks wrong, choose another encoding, or save it as CSV UTF-8."
        warnings.append(CodePageGuess(cause, remedy, name))
    return text


def code_page(encoding: str) -> str:
    """The library's name for an encoding that a user names."""
    try:
        return iana_name(codecs.lookup(encoding).name)
    except (LookupError, ValueError):
        remedy = f"Use one such as {', '.join(CODE_PAGES)}."
        raise refusal("encoding", f"'{encoding}' is not a known code page.", remedy) from None
