"""Answers in words, and saving and loading all answers."""

import ast
from pathlib import Path

import pytest
from paths import ROOT
from playwright.sync_api import expect

from qffnn._marking import saved_file
from qffnn._notebook.exercises import book_exercises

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
    """Its code, or else its words."""
    return page.locator(f'[data-exercise="{number}"], [data-written="{number}"]').first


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
        takes_words = exercise.takes_words or not exercise.function
        assert page.count(f'<div data-written="{number}"') == takes_words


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


@pytest.mark.parametrize("is_apart", [False, True])
def test_ticks_loaded_on_the_first_page_of_a_new_profile_are_in_the_chapters(
    browser, live_site, is_apart
):
    with browser.new_context(offline=True) as context:
        if is_apart:
            context.add_init_script(APART)
        page = context.new_page()
        page.goto((live_site / "index.html").as_uri())
        load(page, RELEASED.read_bytes())
        count = page.locator(".qffnn-count").inner_text()
        assert "solved 2 of" in count
        for chapter, number in [("01-networks", "1.1"), ("05-ripe", "5.2")]:
            page.goto((live_site / f"book/{chapter}.html").as_uri())
            expect(box(page, number)).to_contain_text("Solved")
            expect(page.locator(".qffnn-count")).to_have_text(count)


def test_a_file_that_is_cut_short_or_of_another_kind_is_called_what_it_is(reader):
    page = reader("01-networks")
    whole = (ROOT / "tests/released/580e648/answers.py.txt").read_bytes()
    for content, words in {
        b"": "empty",
        b"PK\x03\x04" + bytes(40): "zip",
        b"{\\rtf1 file_format = 2}": "RTF",
        b'{"cells": [], "nbformat": 4}': "notebook",
        whole[: whole.index(b"while True")]: "cut short",
    }.items():
        assert words in load(page, content)
    expect(box(page, "1.1")).to_contain_text("Solved")


def test_words_go_beside_code_and_a_space_is_no_answer(reader):
    page = reader("06b-loading-a-row")
    words = page.locator('[data-written="6.3"]').get_by_role("textbox")
    words.fill(" ")
    expect(page.get_by_role("button", name="Save all my answers")).to_be_disabled()
    words.fill("A half.")
    editor(page, "6.3").fill("mine = 1")
    work = saved_file.read(save(page))
    assert (work.words, work.answers["6.3"].code) == ({"6.3": "A half."}, "mine = 1")


def test_with_the_storage_full_save_has_the_answer_or_says_that_it_has_not(reader):
    page, other = reader("02-qubits"), reader("10-reproducing")
    editor(other, "10.1").fill("Kept.")
    page.evaluate("""() => { for (let n = 2 ** 22; n; n >>= 1)
        try { localStorage[`filler ${n}`] = "x".repeat(n); } catch {} }""")
    editor(page, "2.1").fill(long := "Too long to keep. " * 9)
    reader("10-reproducing", page)
    assert saved_file.read(save(page)).words["2.1"] == long
    save(other)
    expect(other.locator(".qffnn-saved")).to_contain_text("full")


def test_a_frame_and_a_hosts_policy_are_named(browser, served):
    address, _ = served
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{address}/")
        page.set_content(
            f'<iframe sandbox="allow-scripts allow-same-origin" src="{address}/02-qubits.html" '
            "width=1200 height=700></iframe>"
        )
        frame = page.frame_locator("iframe")
        expect(frame.get_by_role("link", name="Open it in a tab of its own")).to_be_visible()
        editor(frame, "2.1").fill("Framed.")
        frame.get_by_role("button", name="Save all my answers").click()
        text = frame.get_by_label("The file's text").input_value()
        assert saved_file.read(text.encode()).words == {"2.1": "Framed."}

        page.goto(f"{address}/01-networks.html?strict")
        box(page, "1.1").get_by_role("button", name="Check").click()
        expect(box(page, "1.1")).to_contain_text("Content-Security-Policy", timeout=PATIENCE)
