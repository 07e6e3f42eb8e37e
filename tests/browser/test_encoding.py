"""A guessed code page can be replaced on the Data page."""

import pytest
from playwright.sync_api import expect

from model.tables.opening.archive import write_zip
from tests.browser.steps import click, main, open_list, upload
from tests.files.test_spreadsheets import DEMAND, GAS, TOML


@pytest.mark.long
def test_another_code_page_can_be_chosen(look, tmp_path):
    plants = GAS.replace("Gas", "Łódź").encode("cp1250")
    files = {"case.toml": TOML, "technologies.csv": plants, "yearly.csv": DEMAND.encode()}
    (tmp_path / "case.zip").write_bytes(write_zip(files))
    page = look("Data")
    click(page, "Excel and zip", "radio")
    upload(page, tmp_path / "case.zip")
    expect(main(page)).to_contain_text("It was read as cp1252")
    open_list(page, "Encoding")
    page.get_by_role("option", name="Central European").click()
    expect(main(page)).to_contain_text("Łódź")
    expect(main(page)).not_to_contain_text("It was read as")
