"""What a planner does, in the words of the page."""

import re

from playwright.sync_api import expect

from model import save_case
from tests.browser.driver import drag, settle


def main(page):
    return page.get_by_test_id("stMain")


def cost(page):
    return page.get_by_test_id("stMetricValue").first


def card(page, key):
    return page.locator(f".st-key-card_{key}")


def slide(page, name, share):
    drag(page, name, share)
    page.mouse.up()
    settle(page)


def click(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()
    settle(page)


def open_page(page, name):
    page.get_by_role("link", name=name, exact=True).click()
    settle(page)


def open_list(page, label):
    """A scroll closes the list, and the browser tells of it only with the next frame."""
    box = page.get_by_role("combobox", name=label)
    box.scroll_into_view_if_needed()
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    box.click()
    return box


def choose(page, label, option):
    open_list(page, label)
    click(page, option, "option")


def upload(page, path):
    page.locator("input[type=file]").last.set_input_files(path)
    settle(page)


def download(page, name, role="button"):
    with page.expect_download() as caught:
        page.get_by_role(role, name=name).first.click()
    return caught.value.path().read_bytes()


def save_run(page, name):
    click(page, "Save this run")
    page.get_by_label("Name of the run").fill(name)
    page.get_by_label("Name of the run").press("Enter")
    expect(page.get_by_test_id("stToast").last).to_contain_text(f"Saved as {name}")
    settle(page)


def bring(visit, case, folder, **options):
    """A new visitor who has uploaded this case and is looking at its plan."""
    save_case(case, folder / "upload.xlsx")
    page = visit("Data?task=files", **options)
    upload(page, folder / "upload.xlsx")
    click(page, "Plan ")
    return page


def edit_cell(page, row, presses, text, is_list=False):
    """`row` counts from 1, and `presses` go right from the first column of data.

    The grid is a canvas that takes the focus a frame or more after a click, and a key that
    comes sooner is lost. So each key waits until its hidden table has the focus on the cell."""
    page.bring_to_front()
    grid = page.get_by_test_id("stDataFrame").first
    grid.hover(position={"x": 12, "y": 33 * row + 17})  # or the first click only gives it focus
    page.wait_for_timeout(100)
    grid.click(position={"x": 10, "y": 33 * row + 17}, delay=30)
    selected = grid.locator("td[aria-selected=true]")
    expect(selected).to_have_id(re.compile("glide-cell-0-"))
    expect(selected).to_be_focused()
    for _ in range(presses + 1):
        before = selected.get_attribute("id")
        page.keyboard.press("ArrowRight")
        expect(selected).not_to_have_id(before)
        expect(selected).to_be_focused()
    page.keyboard.press("Enter")
    page.locator("#portal").locator("input, textarea").first.fill(text)
    page.wait_for_timeout(200)
    if is_list:
        page.get_by_role("option", name=text, exact=True).click()
    else:
        page.keyboard.press("Enter")
    settle(page)


def solver_gap(page):
    """In per cent, as Solver detail gives it."""
    click(page, "Solver detail")
    text = page.get_by_test_id("stPopoverBody").get_by_text("This plan is").first.inner_text()
    page.keyboard.press("Escape")
    settle(page)
    return float(next(iter(re.findall(r"within ([\d.]+)", text)), 0))
