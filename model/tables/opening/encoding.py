"""Text, in whatever encoding it was saved."""

import codecs
import re

import charset_normalizer

from ...case.errors import Problem, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LIKELY = ["cp1251", "cp1253", "cp1250", "cp932", "gbk", "cp949", "cp850", "mac_roman"]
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

    `encoding` takes the place of that guess. A file that is plainly Unicode is read as such.
    """
    if encoding:
        check_encoding(encoding)
    marked = next((unicode for mark, unicode in _MARKS if data.startswith(mark)), None)
    if marked is None and data[:200].count(0) > len(data[:200]) / 4:
        marked = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        stray = data.decode(errors="replace").count("\ufffd")
        if marked:
            text = "\0"
        elif encoding:
            text = _as_chosen(data, name, encoding)
        elif len(re.findall(r"[^\x00-\x7f]", data.decode(errors="ignore"))) > stray:
            line = data.count(b"\n", 0, error.start) + 1
            cause = "The file is UTF-8, but this line has a character in another encoding."
            raise refusal(f"{name}, line {line}", cause, "Type it again, and save.") from None
        else:
            text = _from_code_page(data, name, warnings)
    text = text.rstrip("\x1a")
    if "\0" in text:
        raise refusal(name, "This is not a text file, or it is damaged.", "Save it as CSV UTF-8.")
    return text


def check_encoding(encoding: str) -> None:
    try:
        fits = b"a,1\n".decode(encoding, errors="replace") in ("a,1\n", "\u2c61\u0a31")
    except (LookupError, ValueError):
        fits = False
    if not fits:
        remedy = f"Use one such as {', '.join(CODE_PAGES)}."
        raise refusal("encoding", f"'{encoding}' is not a known code page.", remedy)


def _as_chosen(data: bytes, name: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        remedy = "Choose another encoding, or save the file as CSV UTF-8."
        raise refusal(f"{name}, line {line}", f"This is not {encoding} text.", remedy) from None


def _from_code_page(data: bytes, name: str, warnings: list[Problem]) -> str:
    encoding, text = "cp1252", data.decode("cp1252", errors="replace")
    if re.search(r"\ufffd|[^\x00-\x7f]{4}", text):  # unlike any Western European text
        best = charset_normalizer.from_bytes(data, cp_isolation=_LIKELY).best()
        if best:
            encoding, text = best.encoding, str(best)
    sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    cause = f"The file is not UTF-8. It was read as {encoding}, giving '{sample and sample[0]}'."
    remedy = "If that looks wrong, choose another encoding, or save it as CSV UTF-8."
    warnings.append(CodePageGuess(cause, remedy, name))
    return text
