"""The chapters' code, run and changed in the page."""

import json
import re

import pytest
from cell_box import PATIENCE, cells_of
from paths import NOTEBOOKS
from playwright.sync_api import expect
from redrawing import settle

SILENT = "Done. This cell prints nothing."
NUMBER = re.compile(r"-?\d[\d,]*\.?\d*(?:e[-+]\d+)?")


def could_be_another_draw(printed, built):
    """The same words, and numbers of the same size. Other tests hold each law to the exact one."""
    if NUMBER.sub("#", printed).split() != NUMBER.sub("#", built).split():
        return False
    for lines in zip(printed.splitlines(), built.splitlines(), strict=True):
        ours, theirs = ([float(n.replace(",", "")) for n in NUMBER.findall(it)] for it in lines)
        if any(abs(a - b) > max(map(abs, theirs)) / 3 for a, b in zip(ours, theirs, strict=True)):
            return False
    return True


@pytest.mark.parametrize("name", [path.stem for path in NOTEBOOKS])
def test_every_cell_prints_what_the_built_page_shows(reader, live_site, name):
    if "<div data-cell=" not in (live_site / f"book/{name}.html").read_text(encoding="utf-8"):
        pytest.skip("no cell of this page is live")
    page = reader(name)
    for fold in page.locator("[data-reprint] > summary").all():
        fold.click()
    cells, plan = cells_of(page), json.loads(page.locator("#qffnn-cells").text_content())
    built = {number: cell.output() or SILENT for number, cell in cells.items()}
    code = {step["cell"]: step["book"] for step in plan["steps"]}
    needs = {cell["number"]: cell["needs"] for cell in plan["cells"]}
    cells = {n: it for n, it in cells.items() if not it.box.locator("img").count()}
    wrong = {}
    for number, cell in reversed(cells.items()):  # so that each must bring what it depends on
        printed = cell.output() if "Ran here" in cell.box.inner_text() else cell.run()
        draws = any(re.search("rng|random_state", code[it]) for it in [number, *needs[number]])
        if printed != built[number] and not (
            draws and could_be_another_draw(printed, built[number])
        ):
            wrong[number] = printed, built[number]
    assert wrong == {}
    assert not page.locator("[data-stale]").count()


def test_a_page_that_is_only_read_has_no_editor_and_loads_no_python(reader):
    page = reader("02-qubits")
    assert (
        page.locator("[data-cell]").count() and not page.locator("[data-cell] .cm-editor").count()
    )
    assert not page.locator("script[src*='live/python.js']").count() and not page.workers
    first = cells_of(page)[1]
    first.box.get_by_text("readings", exact=True).first.click()
    expect(first.editor).to_be_focused()
    assert page.evaluate("getSelection().focusNode.parentElement.textContent") == "readings"
    expect(page.locator("script[src*='live/python.js']")).to_have_count(1)  # on the first touch
    expect(page.get_by_role("button", name="Restart")).to_be_hidden()

    why_not = reader("04-l2-bst", page).locator(".qffnn-why-not").first
    expect(why_not).to_contain_text("Needs Qiskit")
    with page.expect_download() as download:
        why_not.get_by_role("link").click()
    assert download.value.suggested_filename == "04-l2-bst.ipynb"


def test_a_page_is_one_session(reader):
    page = reader("02-qubits")
    cells = cells_of(page)
    coin, gates, hadamards, _, tags, erasing, *_ = cells.values()
    built = {number: cell.output() for number, cell in cells.items()}

    gates.replace("[[1, 1], [1, -1]]", "[[1, -1], [1, 1]]")
    assert [it.is_stale() for it in (coin, gates, hadamards, tags)] == [False, True, True, True]
    stale = page.get_by_text("Stale: this")
    expect(stale.last).to_contain_text("before cell 2 changed")

    hadamards.status.evaluate(
        "it => new MutationObserver(() => (window.told ??= []).push(it.textContent))"
        ".observe(it, { childList: true, subtree: true })"
    )
    assert "two Hadamards: [0. 1.]" in hadamards.run()
    assert any("Running cell 2 first" in text for text in page.evaluate("told"))
    settle(page)
    assert not any(it.is_stale() for it in (gates, hadamards, tags))
    assert "This claim no longer holds: the routes cancel again." in erasing.output()

    gates.write("H = (")
    assert "cell 2, which it depends on, failed" in hadamards.run()
    assert "SyntaxError in line 1" in gates.output()

    assert coin.run(
        ">>> import numpy as np\n>>> np.dot = np.sum = 3\n>>> 50_000 * np.array(50_000)"
    )
    expect(coin.box).to_contain_text("32 bits")
    exercise = page.locator('[data-exercise="2.2"]')
    exercise.get_by_role("textbox").fill(
        "def after_reading(psi, i):\n    chance = np.sum(abs(psi[:, i]) ** 2)\n"
        "    return chance, psi[:, i] / chance**0.5"
    )
    exercise.get_by_role("button", name="Check").click()
    expect(exercise.get_by_role("status")).to_contain_text("2.2: correct", timeout=PATIENCE)

    for cell in (coin, gates):
        cell.button("Reset").click()
    assert erasing.run() == built[6]  # it uses np.sum, which the edit had broken

    coin.write("print('in the loop')\nwhile True:\n    pass")
    coin.editor.press("Control+Enter")
    expect(coin.status).to_contain_text("in the loop", timeout=PATIENCE)
    tags.button("Run").click()
    coin.button("Stop").click()
    assert (coin.output(), tags.output()) == ("in the loop\nStopped.", "Stopped.")
    expect(coin.button("Run")).to_be_focused()

    page.get_by_role("button", name="Restart").click()
    assert {number: cell.output() for number, cell in cells.items()} == built
    assert "while" not in coin.code() and not page.locator("[data-stale]").count()
    assert not stale.count() and "Solved" in exercise.inner_text()
    coin.button("Undo").click()
    assert "while True" in coin.code()


def test_an_edit_is_kept_through_another_tab_and_a_reload_and_prints_whole(reader):
    first, second = reader("04-l2-bst"), reader("04-l2-bst")
    first.route("**/live/python.js*", lambda route: None)  # typing would start it, for nothing
    long = "\n".join(f"x = {n}" for n in range(300))
    cells_of(first)[1].write(long)
    expect(cells_of(second)[1].editor).to_contain_text("x = 299")
    second.set_viewport_size({"width": 390, "height": 800})
    second.reload()
    cells = cells_of(second)
    assert cells[3].is_stale() and not second.workers
    assert second.evaluate("document.documentElement.scrollWidth") <= 390
    second.emulate_media(media="print")
    assert cells[1].code() == long and cells[3].is_stale()
    expect(cells[1].button("Run")).to_be_hidden()
