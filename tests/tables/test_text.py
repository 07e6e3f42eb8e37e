"""A code page that the user chooses takes the place of the guess."""

import pytest

from model.case.errors import CaseError
from model.tables.opening.delimited import read_csv
from model.tables.opening.encoding import CodePageGuess, decode


def test_a_chosen_code_page_replaces_the_guess():
    data, warnings = "name\nŁódź\n".encode("cp1250"), []
    assert read_csv(data, "f", warnings, encoding="cp1250").rows[1] == ["Łódź"]
    assert not warnings
    decode(data, "f", warnings)
    assert isinstance(warnings[0], CodePageGuess)


@pytest.mark.parametrize("saved", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_beside_it_stays_unicode(saved):
    assert decode("Łódź power".encode(saved), "f", [], encoding="cp1250") == "Łódź power"


@pytest.mark.parametrize("encoding", ["klingon", "hex", "ascii", "a\0"])
def test_an_encoding_that_does_not_fit_is_refused(encoding):
    with pytest.raises(CaseError, match=r"not a known code page|not a text file in"):
        decode("name\nŁódź\n".encode("cp1250"), "f", [], encoding=encoding)
