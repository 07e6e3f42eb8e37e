"""A small file that unpacks to a huge table is refused before the table is held in memory."""

import io
import tracemalloc
import zipfile

import pytest

from model import CaseError
from model.files.folder import write_files
from model.files.store import read_case_bytes
from model.files.workbook import write_workbook
from model.tables.opening.archive import write_zip
from tests.helpers import COAL, small

MB = 2**20


def refusal_and_memory(data, name):
    tracemalloc.start()
    try:
        with pytest.raises(CaseError) as caught:
            read_case_bytes(data, name)
        return str(caught.value), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("unit", "cause"),
    [(b"1," * 400 + b"\n", "10,000,000 cells"), (b"\r\n", "500,000 rows"), (b"x", "over 1 MB")],
)
def test_a_zip(unit, cause):
    data = write_zip(write_files(small(COAL)) | {"branches.csv": unit * (60 * MB // len(unit))})
    message, memory = refusal_and_memory(data, "case.zip")
    assert cause in message
    assert memory < 20 * MB


def test_a_workbook():
    book = zipfile.ZipFile(io.BytesIO(write_workbook(small(COAL))))
    files = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet3.xml"
    files[sheet] = files[sheet].replace(b"</row>", b"<c/>" * (10 * MB) + b"</row>", 1)
    message, memory = refusal_and_memory(write_zip(files), "case.xlsx")
    assert "over 1 MB" in message
    assert memory < 20 * MB
