"""Answers in words, and saving and loading all answers."""

import ast
from pathlib import Path

import pytest
from paths import ROOT
from playwright.sync_api import expect

from qffnn._marking.grading import book_exercises
from qffnn._page import saved_file

RELEASED = ROOT / "tests/released/5a96b22/answers.py.txt"
PATIENCE = 300_000  # milliseconds
RIGHT = "def neurons_and_edges(s):\n    return sum(s), np.dot(s[1:], s[:-1])"
# As in Firefox, where each page from file:// has a storage of its own.
APART = """for (const name of ["getItem", "setItem", "removeItem"]) {
    const usual = Storage.prototype[name];
    Storage.prototype[name] = function (key, value) {
        return usual.call(this, location.pathname + key, value);
    };
}"""


def box(page, number):
    return page.locator(f'[data-exercise="{number}"], [data-written="{number}"]')


def editor(page, number):
    return box(page, number).get_by_role("textbox")


def save(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save all my answers").click()
    return Path(download.value.path()).read_bytes()


def load(page, content):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Load saved answers").click()
    chooser.value.set_files({"name": "<b>.py", "mimeType": "text/plain", "buffer": content})
    return settled(page)


def settled(page):
    status = page.locator(".qffnn-tally").get_by_role("status")
    expect(status).to_contain_text("<b>.py", timeout=PATIENCE)
    expect(page.get_by_role("button", name="Load saved answers")).to_be_enabled(timeout=PATIENCE)
    return status.inner_text()


def test_every_exercise_has_one_box_and_a_way_to_save_it(live_site):
    pages = [path.read_text(encoding="utf-8") for path in live_site.glob("book/*.html")]
    for number, exercise in book_exercises().items():
        mark = f'<div data-{"exercise" if exercise.function else "written"}="{number}"'
        (page,) = [page for page in pages if mark in page]
        assert page.count(mark) == 1 and '<div class="qffnn-tally"' in page


def test_a_file_holds_the_name_the_words_and_all_that_was_typed(reader):
    page = reader("10-reproducing")
    editor(page, "10.1").fill("Not <b>$x$</b>,\nI think.")
    page.get_by_label("Your name").fill("Zoë")
    expect(page.locator(".qffnn-tally")).to_contain_text("only in this browser")
    page.reload()
    expect(editor(page, "10.1")).to_contain_text("<b>$x$</b>")
    assert page.evaluate("globalThis.qffnnFiles") is None, "words need no Python"

    reader("05-ripe", page)
    typed = {
        "5.1": '# the answer\ndef answer(j, S, G):\n    return 0\ncheck("5.1", answer)\n# Hard!',
        "5.2": "def weighted_state(x, y):\n    return answer(x, y, 1)",
    }
    for number, code in typed.items():
        editor(page, number).fill(code)
    work = saved_file.read(file := save(page))
    ast.parse(file)
    assert (work.name, work.words) == ("Zoë", {"10.1": "Not <b>$x$</b>,\nI think."})
    assert work.book_version in (ROOT / "pyproject.toml").read_text()
    assert {number: answer.code for number, answer in work.answers.items()} == typed
    assert work.answers["5.1"].given == ""
    assert "the book's solution of exercise 5.1\ndef answer" in work.answers["5.2"].given


@pytest.mark.parametrize("is_apart", [False, True])
def test_a_file_of_release_5a96b22_loads_and_overwrites_nothing_unasked(reader, is_apart):
    page = reader("01-networks")
    if is_apart:
        page.context.add_init_script(APART)
    reader("05-ripe", page)
    editor(page, "5.1").fill("mine = 1")
    save(page)  # by which time the shelf has heard
    reader("01-networks", page)
    expect(page.get_by_role("button", name="Save all my answers")).to_be_enabled()
    told = load(page, RELEASED.read_bytes())
    assert "Loaded 5 answers" in told and "here in 5.1." in told
    expect(editor(page, "1.2")).to_contain_text("while True")
    expect(box(page, "1.1")).to_contain_text("Solved")
    assert saved_file.read(save(page)).answers["5.1"].code == "mine = 1"
    page.get_by_role("button", name="Use the file's").click()
    assert "Took 5.1" in settled(page)
    expect(page.locator(".qffnn-tally")).to_contain_text("solved 2 of")

    reader("05-ripe", page)
    expect(box(page, "5.2")).to_contain_text("Solved")
    expect(editor(page, "5.2")).not_to_contain_text("np.median")
    expect(editor(page, "5.1")).to_contain_text("return 0")
    box(page, "5.1").get_by_role("button", name="Undo").click()
    page.reload()
    expect(page.locator(".qffnn-tally")).to_contain_text("solved 2 of")
    expect(editor(page, "5.1")).to_have_text("mine = 1")


def test_what_cannot_be_loaded_is_named_and_a_files_ticks_are_not_believed(reader):
    page = reader("02-qubits")
    editor(page, "2.1").fill("Mine.")
    for content in (b"x = 1\n" * 23_000, b"x" * 1_000_001):
        assert "past the limit" in load(page, content)
    assert page.evaluate("globalThis.qffnnFiles") is None, "it is refused before Python starts"

    sections = {
        "1.1, solved": ("code", RIGHT + " + 1"),
        "1.2": ("code", "x = 1\n" * 3000),
        "2.1": ("words", "Theirs."),
        "5.3": ("words", "Naïve."),
        "99.1": ("words", "?"),
    }
    file = "file_format = 2\nname = 'Ada'\n" + "".join(
        f"# Exercise {heading}\n{field} = {text!r}\n" for heading, (field, text) in sections.items()
    )
    told = load(page, file.encode("utf-16"))
    assert "no box for it: 99.1." in told and "characters: 1.2." in told
    page.get_by_role("button", name="Keep mine").click()
    expect(page.locator(".qffnn-tally")).to_contain_text("solved 0 of")
    work = saved_file.read(save(page))
    assert (work.name, work.words) == ("Ada", {"2.1": "Mine.", "5.3": "Naïve."})
    assert list(work.answers) == ["1.1"]
