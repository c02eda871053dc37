"""A reader's main paths in Firefox, from file://, where it gives each page its own storage.

Playwright needs a Firefox of its own making. Marionette drives the one that a reader has.
"""

import pytest
from marionette_driver import By, Wait
from marionette_driver.errors import NoSuchElementException, StaleElementException
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

USUAL_PLACES = [
    "firefox-esr",
    "firefox",
    "/Applications/Firefox.app/Contents/MacOS/firefox",
    r"C:\Program Files\Mozilla Firefox\firefox.exe",
]
PREFERENCES = {
    "network.dns.disabled": True,
    "security.fileuri.strict_origin_policy": True,  # as a reader has it
    "fission.autostart": False,  # a process for each page costs more than the page
    "dom.ipc.processPrelaunch.enabled": False,
}
PATIENCE = 300  # seconds
RIGHT = "def neurons_and_edges(sizes): return sum(sizes), np.dot(sizes[1:], sizes[:-1])"
SETTLED = """return (async () => {
    const frame = () => new Promise(requestAnimationFrame);
    await window.MathJax?.startup.promise;
    await frame().then(frame).then(() => document.fonts.ready).then(frame).then(frame);
})()"""

pytestmark = pytest.mark.xdist_group("firefox")


class Reader:
    def __init__(self, driver, site):
        self.driver, self.site = driver, site

    def visit(self, name, query=""):
        self.driver.navigate((self.site / f"{name}.html").as_uri() + query)

    def until(self, condition):
        passing = (NoSuchElementException, StaleElementException)
        wait = Wait(self.driver, PATIENCE, interval=0.3, ignored_exceptions=passing)
        return wait.until(lambda _: condition())

    def run(self, script, *arguments):
        return self.driver.execute_script(script, arguments, sandbox=None)

    def find(self, selector):
        return self.until(lambda: self.driver.find_element(By.CSS_SELECTOR, selector))

    def reach(self, element):
        """Formulas move what is below them, and the header hides what is at the top."""
        self.run(SETTLED)
        self.run("arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})", element)
        return element

    def press(self, box, name):
        path = f".//button[normalize-space() = '{name}' and not(@aria-disabled = 'true')]"
        self.reach(self.until(lambda: self.find(box).find_element(By.XPATH, path))).click()

    def write(self, box, code):
        editor = self.reach(self.find(f"{box} [role=textbox]"))
        editor.click()
        editor.send_keys(Keys.META if self.is_on_a_mac() else Keys.CONTROL, "a")
        self.driver.actions.sequence("key", "keyboard").send_keys(code).perform()

    def is_on_a_mac(self):
        return self.driver.session_capabilities["platformName"] == "mac"

    def reads(self, selector, words):
        """Wait for these words, and fail at once if Python has failed instead."""

        def has_words():
            text = self.find(selector).get_property("textContent")
            assert not any(bad in text for bad in ("did not start", "crashed", "Error")), text
            return words in text and text

        return self.until(has_words)


@pytest.fixture(scope="module")
def executable(find_browser):
    return find_browser("QFFNN_FIREFOX", USUAL_PLACES, "no Firefox: install it")


@pytest.fixture(scope="module")
def firefox(executable, live_site, tmp_path_factory):
    folder = str(tmp_path_factory.mktemp("firefox"))
    driver = Marionette(
        app="fxdesktop",
        bin=executable,
        port=0,
        headless=True,
        prefs=PREFERENCES,
        workspace=folder,
        gecko_log=folder,
        startup_timeout=PATIENCE,
    )
    profile = driver.instance.profile
    try:
        driver.start_session()
        driver.timeout.script = PATIENCE
        driver.set_window_rect(width=1280, height=900)
        yield Reader(driver, live_site)
    finally:
        driver.cleanup()
        profile.restore = False  # or it tries to tidy up once more while Python exits


def test_an_answer_is_checked_kept_and_counted_from_another_page(firefox):
    box = '[data-exercise="1.1"]'
    firefox.visit("book/01-networks")
    firefox.write(box, RIGHT)
    firefox.press(box, "Check")
    firefox.reads(f"{box} [role=status]", "Exercise 1.1: correct")
    firefox.driver.refresh()
    assert firefox.reads(f"{box} [role=textbox]", "np.dot") == RIGHT
    firefox.reads(box, "Solved")

    firefox.visit("book/00-welcome")
    assert firefox.run("return localStorage.getItem('qffnn/1/1.1')") is None
    firefox.reads(".qffnn-count", "You have solved 1 of")


def test_a_cell_runs_and_so_does_a_change_to_it(firefox):
    firefox.visit("book/04-l2-bst")
    firefox.press("[data-cell]", "Edit")
    firefox.write("[data-cell]", "import numpy as np; print(np.arange(1001).sum())")
    firefox.press("[data-cell]", "Run")
    firefox.reads("[data-cell] [role=status]", "500500")


def test_an_explorer_follows_its_control(firefox):
    firefox.visit("book/05-ripe")
    control = firefox.reach(firefox.find(".qffnn-explorer input[type=range]"))
    showing = """const image = arguments[0].closest(".qffnn-explorer").querySelector("img");
        return image.decode().then(() => image.src)"""
    pictures = set()
    for key in (Keys.END, Keys.HOME):
        control.send_keys(key)
        pictures.add(firefox.run(showing, control))
    assert len(pictures) == 2


def test_the_playground_plays(firefox):
    box = "[data-playground]"
    firefox.visit("book/playground")
    firefox.press(box, "Step")
    firefox.reads(f"{box} [role=status]", "step 1:")
    firefox.press(box, "Play")
    firefox.until(lambda: int(firefox.reads(f"{box} [role=status]", ":")[5:].split(":")[0]) >= 20)
    firefox.press(box, "Pause")


def test_the_workshop_trains(firefox):
    firefox.visit("book/workshop")
    firefox.press("[data-workshop]", "Train")
    assert "0 of 6 parts yours" in firefox.reads("[data-workshop] [role=status]", "%")
    firefox.press("[data-workshop]", "Stop")
    firefox.reads("[data-workshop] [role=status]", "Stopped.")


def test_back_returns_to_the_paragraph_that_was_left(firefox):
    citation = "article a[href$='#babbush2018']"
    top = "return arguments[0].getBoundingClientRect().top"
    firefox.visit("search", "?q=dither")
    firefox.find("#search-results a[href*='12-true-noise.html?highlight']").click()
    firefox.find("article .highlighted")
    link = firefox.reach(firefox.find(citation))
    left_at = firefox.run(top, link)
    link.click()
    firefox.until(lambda: 0 < firefox.run(top, firefox.find("#babbush2018")) < 200)

    firefox.driver.go_back()
    firefox.find("article .highlighted")
    firefox.until(lambda: abs(firefox.run(top, firefox.find(citation)) - left_at) < 5)
