"""The exercises, answered in the page."""

import re
import subprocess
import sys

from exercise_box import Exercise
from playwright.sync_api import expect

from qffnn._notebook.exercises import book_exercises

RIGHT = "def neurons_and_edges(sizes):\n    return sum(sizes), np.dot(sizes[1:], sizes[:-1])"


TOTAL = sum(bool(it.function) for it in book_exercises().values())


def saved_answers(page):
    """What the saved file prints when it is run against the package."""
    with page.expect_download() as download:
        page.get_by_role("button", name="Save all my answers").click()
    command = [sys.executable, download.value.path()]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_code_that_goes_wrong_is_told_and_stays_text(reader):
    page = reader("01-networks")
    exercise, other = Exercise(page, "1.1"), Exercise(page, "1.2")
    assert re.match(r"SyntaxError in line 2.*\n    def f", exercise.check("x = 1\ndef f(:"))
    for module in ("scipy.linalg", "qiskit"):
        assert "needs the notebook" in exercise.check(f"import {module}")
    markup = "<img src=x><b>$x$</b>"
    assert markup in exercise.check(f"print({markup!r} * 999)\nraise ValueError({markup!r})")
    expect(exercise.box.locator("pre")).to_contain_text(re.compile("<b>.*left out.*<b>", re.S))
    expect(exercise.box.locator("img[src], b, mjx-container")).to_have_count(0)
    assert "feedforward" in other.check("raise ValueError(feedforward)")

    exercise.stop_endless_loop()
    assert "correct" in exercise.check(RIGHT)
    assert "crashed" in exercise.check("import os\nos._exit(1)")
    assert "correct" in exercise.check(RIGHT)


def test_answers_outlive_a_reload_are_counted_and_are_saved_whatever_their_state(reader):
    page = reader("01-networks")
    first, second, third = (Exercise(page, f"1.{n}") for n in (1, 2, 3))
    first.check(RIGHT)
    second.stop_endless_loop()
    third.editor.fill('def updated(:\n    """a \\n draft""""\\')
    page.reload()
    expect(first.editor).to_contain_text("np.dot")
    expect(first.box).to_contain_text("Solved")

    reader("05-ripe", page)
    Exercise(page, "5.1").editor.fill(book_exercises()["5.1"].solution)
    # As in Firefox, where a page from file:// cannot see another's storage.
    page.wait_for_function("localStorage['qffnn/1/shelf'].includes('median')")
    page.evaluate("['1.1', '1.2', '1.3', '5.1'].map(n => localStorage.removeItem('qffnn/1/' + n))")
    reader("00-welcome", page)
    expect(page.locator("article")).to_contain_text(f"solved 1 of {TOTAL}")
    outcomes = re.findall(r"Exercise ([\d.]+): (\w+)", saved_answers(page))
    assert dict(outcomes) == {
        "1.1": "correct",
        "1.2": "not",
        "1.3": "SyntaxError",
        "5.1": "correct",
    }


def test_answers_kept_in_version_1_open_and_damaged_ones_are_passed_over(reader):
    page = reader("01-networks")
    page.evaluate("""() => Object.assign(localStorage, {
        "qffnn/1/1.1": '{"code": "kept = 1", "solved": true, "outcome": "verdict"}',
        "qffnn/1/1.2": "{", "qffnn/1/1.3": '{"code": 5}', "qffnn/1/shelf": "]",
    })""")
    page.reload()
    exercise = Exercise(page, "1.1")
    expect(exercise.editor).to_have_text("kept = 1")
    expect(Exercise(page, "1.3").editor).to_contain_text("return ...")
    expect(page.locator("article")).to_contain_text("solved 1 of")
    exercise.button("Reset").click()
    expect(exercise.editor).to_contain_text("return ...")
    expect(page.locator("article")).to_contain_text("solved 0 of")
    exercise.editor.press("ControlOrMeta+z")
    expect(exercise.editor).to_have_text("kept = 1")


def test_by_keyboard_on_a_phone_from_a_server_and_without_storage(browser, served):
    address, asked = served
    with browser.new_context(viewport={"width": 390, "height": 800}) as context:
        context.add_init_script("""for (const name of ["getItem", "setItem", "removeItem"]) {
            const usual = Storage.prototype[name];
            Storage.prototype[name] = function (key, value) {
                if (key.startsWith("qffnn")) throw new Error("no storage");
                return usual.call(this, key, value);
            };
        }""")
        page = context.new_page()
        for name in ("00-welcome", "playground", "01-networks"):
            page.goto(f"{address}/{name}.html")
        assert not [path for path in asked if re.search(r"live/(python|package)\.js", path)]

        exercise, keys = Exercise(page, "1.1"), page.keyboard
        exercise.editor.focus()
        keys.press("ControlOrMeta+a")
        keys.type("def neurons_and_edges(s):\nreturn sum(s) / 1, np.dot(s[1:], s[:-1])")
        keys.press("Shift+Tab")
        keys.press("Tab")
        expect(exercise.editor.locator(".tok-keyword")).to_have_text(["def", "return"])
        keys.press("Escape")
        keys.press("Tab")
        expect(exercise.button("Check")).to_be_focused()
        keys.press("Enter")
        assert "correct" in exercise.verdict()
        expect(exercise.button("Check")).to_be_focused()
        expect(exercise.box).to_contain_text("not keeping your code")
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert "1.1: correct" in saved_answers(page)


def test_progress_shows_while_python_starts_and_a_bad_file_is_named(browser, served, live_site):
    with browser.new_context() as context:
        page, held = context.new_page(), []
        page.route("**/live/python.js*", lambda route: held.append(route))
        page.goto(f"{served[0]}/01-networks.html")
        exercise = Exercise(page, "1.1")
        with page.expect_request("**/live/python.js*"):
            exercise.button("Check").click()
        expect(exercise.status).to_contain_text("Starting Python")
        expect(exercise.box.get_by_role("progressbar")).to_be_visible()
        held[0].abort()
        assert "python.js could not be read" in exercise.verdict()

        page.unroute_all()
        half = (live_site / "_static/live/python.js").read_bytes()[:100_000]
        page.route("**/live/python.js*", lambda route: route.fulfill(body=half))
        exercise.button("Check").click()
        expect(exercise.status).to_contain_text("python.js could not be read to its end")


def test_the_licences_are_shipped(reader):
    page = reader("01-networks")
    page.get_by_role("link", name="their licences").click()
    for part in ("Pyodide", "Python Software Foundation", "NumPy Developers", "@codemirror/view"):
        expect(page.locator("body")).to_contain_text(part)
