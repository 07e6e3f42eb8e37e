"""Numbers as people type them: separators, decimal commas, per cent and currency signs."""

import re
from collections.abc import Iterable
from decimal import Decimal

from ..case.values import Ambiguous, NotANumber

_CURRENCY = r"(?:[$€£¥]|US\$|USD|EUR|GBP|kr\.?)"
_NUMBER = re.compile(
    rf"(?P<open>\()?(?P<sign>[+-])? ?{_CURRENCY}? ?(?P<late_sign>-)?"
    r"(?P<digits>[\d.,' ]*\d[.,]?)(?P<exponent>[eE][+-]?\d{1,3})?"
    rf" ?(?P<percent>%)?{_CURRENCY}?(?P<trailing_sign>-)?(?(open)\))",
    re.ASCII,
)
_PLAIN = re.compile(r"-?(\d+|0\.\d+|\d+\.(\d{1,2}|\d{4,}))", re.ASCII)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_TIDY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_OTHER = {".": ",", ",": "."}


def _mark(digits: str) -> str | None:
    """The decimal mark that these digits show: "" where they need none, None where either fits."""
    marks = [character for character in digits if character in _OTHER]
    if not marks:
        return ""
    if _EITHER.fullmatch(digits):
        return None
    return _OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    matches = (_NUMBER.fullmatch(t.translate(_TIDY)) for t in texts if "." in t or "," in t)
    return {mark for match in matches if match and (mark := _mark(match["digits"]))}


def read_number(text: str, marks: set[str], delimiter: str = "") -> tuple[float, bool]:
    """The number, and whether a % followed it.

    `1,234` and `1.234` are read by the decimal `marks` seen elsewhere, or else by the delimiter.
    """
    if _PLAIN.fullmatch(text):
        return float(text), False
    match = _NUMBER.fullmatch(text.translate(_TIDY))
    wrong = NotANumber(f"'{text}' is not a number.", "Write a number, or leave the cell blank.")
    if not match:
        raise wrong
    digits = match["digits"]
    mark = _mark(digits)
    if mark is None:
        mark = _settle(text, digits, marks, delimiter)
    whole, _, decimals = digits.partition(mark or ".")
    grouped = re.fullmatch(r"\d*|[1-9]\d{0,2}([.,' ])(\d{2,3}\1)*\d{3}", whole)
    if not grouped or not (decimals.isdigit() or not decimals):
        raise wrong
    sign = "-" if "-" in match.group("sign", "late_sign", "trailing_sign") or match["open"] else ""
    plain = f"{sign}{re.sub(r'[^0-9]', '', whole)}.{decimals}0{match['exponent'] or ''}"
    return float(plain), bool(match["percent"])


def _settle(text: str, digits: str, marks: set[str], delimiter: str) -> str:
    if len(marks) == 1:
        return next(iter(marks))
    if not marks and (delimiter == "," or ("." in digits and delimiter != ";")):
        return "."
    whole, decimals = re.split(r"[.,]", digits)
    raise Ambiguous(
        f"'{text}' is ambiguous: the separator could mark thousands or decimals.",
        f"Write {whole}{decimals} for thousands, or add a 0 to mark decimals: {digits}0.",
    )


def shifted(value: float, places: int) -> float:
    """value × 10^places without binary noise, so that 7 % is exactly 0.07."""
    return float(Decimal(repr(value)).scaleb(places))
