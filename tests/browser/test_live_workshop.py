"""The workshop in the page: one reader, from no parts to all six."""

import re

import nbformat
from paths import ROOT
from playwright.sync_api import expect

CELLS = nbformat.read(ROOT / "book/workshop.ipynb", 4).cells
SOLUTIONS = {
    re.search(r'check\("(B\.\d)"', cell.source)[1]: cell.source
    for cell in CELLS
    if "solution" in cell.metadata.get("tags", [])
}
PATIENCE = 300_000


def test_a_reader_slips_stops_solves_all_six_and_trains(reader):
    page = reader("workshop")
    box = page.locator("[data-workshop]")
    status, failing = box.get_by_role("status"), box.get_by_role("checkbox")
    assert list(SOLUTIONS) == [f"B.{n}" for n in range(1, 7)]
    assert page.locator("[data-exercise]").count() == 6 and not page.workers

    def write(number, code):
        part = page.locator(f'[data-exercise="{number}"]')
        part.get_by_role("textbox").fill(code)
        return part

    def train_until(words):
        box.get_by_role("button", name="Train").click()
        expect(status).to_contain_text(words, timeout=PATIENCE)

    def stop():
        box.get_by_role("button", name="Stop").click()
        expect(status).to_contain_text("Stopped")

    write("B.2", "def ripe(x, y, epsilon, Q, draw_angle):\n    return x[99]")
    failing.check()
    train_until("stopped in your B.2. IndexError in line 2")
    expect(status).to_contain_text("1 of 6 parts yours")
    failing.uncheck()
    expect(box).to_contain_text("have changed since this run")
    write("B.1", "while True: pass")
    train_until("Checking your B.1")
    stop()
    train_until("0 of 6 parts yours")
    expect(box.get_by_role("row", name="B.1")).to_contain_text("as yours had to be stopped")
    expect(box.get_by_role("row", name="B.2")).to_contain_text("as yours fails its check")
    stop()

    for number, solution in SOLUTIONS.items():
        part = write(number, solution)
        part.get_by_role("button", name="Check").click()
        expect(part.get_by_role("status")).to_contain_text("correct on all", timeout=PATIENCE)
    train_until("Test by ℓ2 sampling")
    report = status.inner_text()
    accuracies = [int(it) for it in re.findall(r"(\d+)%", report)]
    assert "6 of 6 parts yours" in report and len(accuracies) == 2 and min(accuracies) >= 90
    assert 4e8 < int(re.search(r"([\d,]+) queries", report)[1].replace(",", "")) < 6.5e8
    for number in SOLUTIONS:
        _, calls, whose = box.get_by_role("row", name=number).get_by_role("cell").all_inner_texts()
        assert calls != "0" and whose == "yours"
    expect(box.get_by_role("img", name="loss")).to_be_visible()
