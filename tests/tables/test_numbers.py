import pytest

from model.case.values import BadValue
from model.tables.numbers import decimal_marks, read_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,5", 1.5),
        ("0,125", 0.125),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("1 234,5", 1234.5),
        ("1\u00a0234", 1234),
        ("1'234.5", 1234.5),
        ("12,34,567", 1234567),
        ("\u22123", -3),
        ("(4.5)", -4.5),
        ("$30", 30),
        ("30 €", 30),
        ("1,5E+03", 1500),
        (".5", 0.5),
        ("+2", 2),
    ],
)
def test_numbers_that_speak_for_themselves(text, number):
    assert read_number(text, set(), ";") == (number, False)


@pytest.mark.parametrize(
    "text", ["NaN", "inf", "1.2.3", "12 34", "1,23,4", "ten", "1-2", "-", "2030-01-01", "5 MW"]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(BadValue, match="not a number"):
        read_number(text, set(), ",")


def test_three_digits_after_a_mark_follow_the_rest_of_the_table():
    assert read_number("1.500", decimal_marks(["0,75", "x, y"]), ";")[0] == 1500
    assert read_number("1,500", decimal_marks(["0,75"]), ";")[0] == 1.5
    assert read_number("1,500", decimal_marks(["0.75"]), ";")[0] == 1500
    assert read_number("1.500", set(), ",")[0] == 1.5
    for marks in set(), {".", ","}:
        with pytest.raises(BadValue, match="ambiguous"):
            read_number("1.500", marks, ";")
