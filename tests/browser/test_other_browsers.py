"""A reader's main paths in Firefox and in WebKit, from file://. Each browser is one reader."""

import time

import psutil
import pytest
from other_browsers import WebKit, firefox, webkit
from paths import ROOT
from selenium.webdriver.common.keys import Keys

USUAL_PLACES = [
    "firefox-esr",
    "firefox",
    "/Applications/Firefox.app/Contents/MacOS/firefox",
    r"C:\Program Files\Mozilla Firefox\firefox.exe",
]
BROWSERS = {
    "firefox": (firefox, "QFFNN_FIREFOX", USUAL_PLACES, "no Firefox: install it"),
    "webkit": (webkit, "QFFNN_WEBKIT", ["WebKitWebDriver"], "install webkit2gtk-driver and xvfb"),
}
RIGHT = "def within_tolerance(s, t, e): return abs(s - t) <= e * np.maximum(1, abs(t))"
CHOOSE_A_FILE = """const files = new DataTransfer(), input = document.querySelector("[type=file]");
files.items.add(new File([arguments[0]], "answers.py"));
input.files = files.files;
input.dispatchEvent(new Event("change"));"""


@pytest.fixture(
    scope="module", params=[pytest.param(it, marks=pytest.mark.xdist_group(it)) for it in BROWSERS]
)
def other(request, find_browser, live_site, tmp_path_factory):
    start, *where = BROWSERS[request.param]
    with start(find_browser(*where), live_site, tmp_path_factory.mktemp(request.param)) as reader:
        yield reader


def test_ticks_loaded_into_an_empty_profile_are_in_the_chapters(other):
    other.visit("index")
    other.find(".qffnn-count")
    other.run(CHOOSE_A_FILE, (ROOT / "tests/released/5a96b22/answers.py.txt").read_text("utf-8"))
    other.reads(".qffnn-count", "You have solved 2 of")
    for chapter, number in [("01-networks", "1.1"), ("05-ripe", "5.2")]:
        other.visit(f"book/{chapter}")
        other.reads(f'[data-exercise="{number}"]', "Solved")
        other.reads(".qffnn-count", "You have solved 2 of")


def test_an_answer_is_checked_kept_and_counted_from_another_page(other):
    box = '[data-exercise="1.2"]'
    other.visit("book/01-networks")
    other.write(box, RIGHT)
    other.press(box, "Check")
    other.reads(f"{box} [role=status]", "Exercise 1.2: correct")
    other.driver.refresh()
    assert other.reads(f"{box} [role=textbox]", "np.maximum") == RIGHT
    other.reads(box, "Solved")

    other.visit("book/00-welcome")
    is_apart = other.run("return localStorage.getItem('qffnn/1/1.2')") is None
    assert is_apart or isinstance(other, WebKit)
    other.reads(".qffnn-count", "You have solved 3 of")


def test_work_from_before_a_chapter_was_split_follows_its_cell_and_its_exercise(other):
    other.visit("book/03-amplification")
    for name, code in {"3.3": "# my answer", "cell/03-amplification/3224a7f2": "# my edit"}.items():
        keep = "localStorage.setItem(arguments[0], JSON.stringify({code: arguments[1]}))"
        other.run(keep, f"qffnn/1/{name}", code)
    for _ in range(2):
        other.visit("book/03b-estimation")
        other.reads('[data-exercise="3.3"] [role=textbox]', "# my answer")
        other.reads('[data-cell="3224a7f2"] [role=textbox]', "# my edit")
        other.until(lambda: not other.run("return document.querySelector('iframe[src^=\"03-\"]')"))


def test_a_digit_is_read(other):
    other.visit("book/00-welcome")
    other.press("[data-digit]", "Clear")
    other.press("[data-digit]", "Test digit")
    other.reads("[data-digit] [role=status]", "reads ")


def test_a_cell_runs_and_so_does_a_change_to_it(other):
    other.visit("book/04-l2-bst")
    other.press("[data-cell]", "Edit")
    other.write("[data-cell]", "import numpy as np; print(np.arange(1001).sum())")
    other.press("[data-cell]", "Run")
    other.reads("[data-cell] [role=status]", "500500")


def test_an_explorer_follows_its_control(other):
    other.visit("book/01-networks")
    control = other.reach(other.find(".qffnn-explorer input[type=range]"))
    showing = """const image = arguments[0].closest(".qffnn-explorer").querySelector("img");
        return image.decode().then(() => image.src)"""
    pictures = set()
    for key in (Keys.END, Keys.HOME):
        control.send_keys(key)
        pictures.add(other.run(showing, control))
    assert len(pictures) == 2


def test_the_playground_plays(other):
    box = "[data-playground]"
    other.visit("book/playground")
    other.press(box, "Step")
    other.reads(f"{box} [role=status]", "step 1:")
    other.press(box, "Play")
    other.until(lambda: int(other.reads(f"{box} [role=status]", ":")[5:].split(":")[0]) >= 20)
    other.press(box, "Pause")


def test_the_workshop_trains(other):
    other.visit("book/workshop")
    other.press("[data-workshop]", "Train")
    assert "0 of 6 parts yours" in other.reads("[data-workshop] [role=status]", "%")


def test_back_returns_to_the_paragraph_that_was_left(other):
    citation = "article a[href$='#babbush2018']"
    top = "return arguments[0].getBoundingClientRect().top"
    other.visit("search", "?q=dither")
    other.find("#search-results a[href*='12-true-noise.html?highlight']").click()
    other.find("article .highlighted")
    link = other.reach(other.find(citation))
    left_at = other.run(top, link)
    link.click()
    other.until(lambda: 0 < other.run(top, other.find("#babbush2018")) < 200)

    other.back()
    other.find("article .highlighted")
    other.until(lambda: abs(other.run(top, other.find(citation)) - left_at) < 5)


def test_the_page_draws(other):
    other.visit("book/04-l2-bst")
    other.find("[data-cell] .qffnn-run")
    other.run("document.querySelector('[data-cell] .cell_input pre')?.click()")
    other.write("[data-cell]", "import matplotlib.pyplot as plt; plt.imshow([[1, 2]])")
    other.press("[data-cell]", "Run")
    other.until(lambda: other.find("[data-cell] [role=status] img").rect["width"] > 200)


def test_a_circuit_is_built_and_measured(other):
    box = '[data-circuit="make"]'
    other.visit("book/02-qubits")
    other.press(box, "X")
    other.press(box, "Measure")
    other.reads(f"{box} [role=status]", "qubit reads 1")


def test_stop_frees_the_core(other):
    def is_idle():
        """Processor time, which a busy machine does not add to."""
        family = psutil.Process(other.process).children(recursive=True)
        before = sum(sum(it.cpu_times()[:2]) for it in family)
        time.sleep(1)
        return sum(sum(it.cpu_times()[:2]) for it in family) - before < 0.1

    box = '[data-exercise="1.3"]'
    other.visit("book/01-networks")
    other.write(box, "print('in the loop'); all(True for _ in iter(int, 1))")
    other.press(box, "Check")
    other.reads(f"{box} pre", "in the loop")
    assert not is_idle()
    other.press(box, "Stop")
    other.until(is_idle)
