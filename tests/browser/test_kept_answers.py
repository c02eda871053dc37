"""Nothing that a reader typed is lost, and a tick is about the code that is there."""

import json

import pytest
from exercise_box import Exercise
from paths import ROOT
from playwright.sync_api import expect

RIGHT = "def neurons_and_edges(sizes):\n    return sum(sizes), np.dot(sizes[1:], sizes[:-1])"
RELEASED = sorted(ROOT.glob("tests/released/*/local_storage.json"))
CHANGED = "The code has changed since it was checked."
SOLVED = json.dumps({"code": RIGHT, "solved": True, "outcome": "verdict"})


@pytest.fixture(autouse=True)
def patience():
    expect.set_options(timeout=120_000)
    yield
    expect.set_options(timeout=None)


def expect_code(editor, code):
    expect(editor.locator(".cm-line")).to_have_count(code.count("\n") + 1)
    expect(editor.locator(".cm-line")).to_have_text(code.split("\n"))


def stored(page, name):
    return page.evaluate("name => JSON.parse(localStorage.getItem('qffnn/1/' + name))", name)


def store_unheard(page, name, value):
    """A page gets no event for its own writes, just as a frozen one gets none for another's."""
    page.evaluate("([name, value]) => { localStorage['qffnn/1/' + name] = value }", [name, value])


def paste(editor, text):
    editor.evaluate(
        """(editor, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
        }""",
        text,
    )


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.parent.name)
def test_what_a_release_stored_opens_whole(reader, path):
    items = json.loads(path.read_text(encoding="utf-8"))
    records = {key.removeprefix("qffnn/1/"): json.loads(value) for key, value in items.items()}
    page = reader("00-welcome")
    page.evaluate("items => Object.assign(localStorage, items)", items)
    ticks = {"1.1": "✓ Solved", "1.2": "", "1.3": "", "5.1": CHANGED, "5.2": ""}
    for chapter, numbers in {
        "01-networks": ["1.1", "1.2", "1.3"],
        "05-ripe": ["5.1", "5.2"],
    }.items():
        reader(chapter, page)
        for number in numbers:
            exercise = Exercise(page, number)
            expect_code(exercise.editor, records[number]["code"])
            expect(exercise.box.locator(".qffnn-tick")).to_have_text(ticks[number])
    if "name" in records:
        expect(page.get_by_label("Your name")).to_have_value(records["name"]["code"])
        words = page.locator('[data-written="5.3"]').get_by_role("textbox")
        expect_code(words, records["5.3"]["code"])
        cell = reader("04-l2-bst", page).locator("[data-cell]").first
        expect_code(cell.get_by_role("textbox"), records["cell/04-l2-bst/cell-3"]["code"])
        expect(cell.get_by_role("button", name="Undo")).to_be_visible()
    reader("playground", page)
    expect_code(page.get_by_role("textbox", name="The program"), records["playground"]["code"])
    for name in records.keys() - {"shelf", "shelf/waiting"}:
        assert stored(page, name) == records[name]
    store_unheard(page, "playground", json.dumps({"code": "from_another_tab = 1"}))
    page.evaluate("dispatchEvent(new Event('storage'))")
    expect_code(page.get_by_role("textbox", name="The program"), "from_another_tab = 1")

    # As in Firefox, where the other pages' answers are on the shelf alone.
    page.evaluate(
        "shelf => { localStorage.clear(); localStorage['qffnn/1/shelf'] = shelf }",
        items["qffnn/1/shelf"],
    )
    reader("00-welcome", page)
    expect(page.locator(".qffnn-tally")).to_contain_text(f"solved {1 + ('9.1' in records)} of")


def test_tabbing_through_the_page_changes_no_answer(reader):
    page = reader("01-networks")
    store_unheard(page, "1.1", SOLVED)
    page.reload()
    exercise = Exercise(page, "1.1")
    exercise.button("Check").focus()
    for key in ["Shift+Tab"] * 2 + ["Tab"] * 2:
        page.keyboard.press(key)
    expect(exercise.button("Check")).to_be_focused()
    assert stored(page, "1.1") == json.loads(SOLVED)


def test_tabs_follow_each_other_and_a_tick_follows_its_code(reader):
    page, other_page = reader("01-networks"), reader("01-networks")
    first, second = Exercise(page, "1.1"), Exercise(other_page, "1.1")
    assert "correct" in first.check(RIGHT)
    expect_code(second.editor, RIGHT)
    expect(second.box).to_contain_text("Solved")

    second.editor.press("ControlOrMeta+End")
    second.editor.press("x")
    expect_code(first.editor, f"{RIGHT}x")
    other_page.reload()
    for exercise in (first, second):
        expect(exercise.box).to_contain_text(CHANGED)
        expect(exercise.box).not_to_contain_text("Solved")
    second.editor.press("ControlOrMeta+End")
    second.editor.press("Backspace")
    expect(first.box).to_contain_text("Solved")
    other_page.close()

    first.check(f"np.dot = 3\nnp.random.seed = 0\n{RIGHT}")
    expect(first.box).to_contain_text("replaced numpy.dot, numpy.random.seed")
    assert "correct" in first.check(
        f"np.random.seed(1)\n{RIGHT}\nneurons_and_edges([50000, 50000])"
    )
    expect(first.box).to_contain_text("32 bits")

    first.begin("while True:\n    pass")
    expect(first.status).to_contain_text("press Stop")
    first.button("Stop").click()
    assert first.verdict() == "Stopped."
    expect(first.box).to_contain_text(CHANGED)
    expect(first.box).not_to_contain_text("Solved")


def test_a_stale_page_loses_nothing_and_reset_has_a_way_back(reader):
    page = reader("01-networks")
    page.route("**/live/python.js*", lambda route: None)  # typing need not start Python here
    exercise = Exercise(page, "1.1")
    store_unheard(page, "1.1", SOLVED)
    page.evaluate("dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }))")
    expect_code(exercise.editor, RIGHT)

    exercise.button("Reset").click()
    expect(exercise.editor).to_contain_text("return ...")
    page.keyboard.press("ControlOrMeta+z")
    expect(exercise.box).to_contain_text("Solved")
    expect(exercise.button("Undo")).to_be_hidden()

    exercise.button("Reset").dblclick()
    exercise.editor.fill("second_try = 2")
    exercise.button("Reset").click()
    page.reload()
    for code in ("second_try = 2", RIGHT):
        exercise.button("Undo").click()
        expect_code(exercise.editor, code)
    expect(exercise.box).to_contain_text("Solved")
    exercise.button("Forget it").click()
    expect(exercise.button("Undo")).to_be_hidden()
    expect(exercise.button("Reset")).to_be_focused()

    exercise.editor.press("ControlOrMeta+End")
    store_unheard(page, "1.1", json.dumps({"code": "from_another_tab = 1"}))
    page.keyboard.press("x")
    for code in ("from_another_tab = 1", f"{RIGHT}x"):
        exercise.button("Undo").click()
        expect_code(exercise.editor, code)


def test_too_long_a_paste_is_refused_but_a_long_stored_text_opens(reader):
    page = reader("01-networks")
    page.route("**/live/python.js*", lambda route: None)
    exercise = Exercise(page, "1.1")
    for put in (paste, lambda editor, text: editor.fill(text)):
        for text in ("x = 1\n" * 23_000, "x" * 100_001):
            exercise.editor.fill(mine := f"mine = {len(text)}")
            expect(exercise.box).not_to_contain_text("at most")
            put(exercise.editor, text)
            expect(exercise.box.get_by_role("alert")).to_contain_text("at most 2,000 lines")
            assert exercise.editor.inner_text() == stored(page, "1.1")["code"] == mine
    store_unheard(page, "1.1", json.dumps({"code": "x = 1\n" * 23_000}))
    page.reload()
    expect(exercise.editor).to_contain_text("x = 1")
    assert exercise.editor.locator(".cm-line").count() < 2000
    assert stored(page, "1.1")["code"].count("\n") == 23_000


def test_a_verdict_reads_on_a_phone_and_everything_prints(reader):
    page = reader("01-networks")
    page.set_viewport_size({"width": 390, "height": 800})
    exercise = Exercise(page, "1.3")
    code = (
        "def updated(W, *rest):\n    return W / 3\nfor row in range(40): print(row)" + "\n#" * 397
    )
    exercise.editor.press("ControlOrMeta+a")
    paste(exercise.editor, code)
    exercise.button("Check").click()
    assert "not yet" in exercise.verdict()
    lines_drawn = """it => it.clientHeight / parseFloat(getComputedStyle(it).lineHeight)"""
    for values in exercise.status.locator(".qffnn-values").all():
        assert round(values.evaluate(lines_drawn)) == values.inner_text().count("\n") + 1 > 1
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.clock.install()
    page.emulate_media(media="print")
    assert exercise.box.locator("pre").evaluate(lines_drawn) >= 40
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="screen")
    page.clock.run_for(2000)
    page.evaluate("scrollTo(0, 0)")
    exercise.editor.press("#")
    page.clock.run_for(2000)
    expect(exercise.editor.locator(".cm-line")).to_have_count(400)
