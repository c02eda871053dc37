"""The pad, and the data in the page, as a reader meets them."""

import inspect
import io
import re

import numpy as np
from drawn_digits import HANDS, drawn
from PIL import Image
from playwright.sync_api import expect

from qffnn.exercises._workshop import solutions

PATIENCE = 300_000


class Pad:
    def __init__(self, page):
        self.page, self.box = page, page.locator("[data-digit]")
        self.status = self.box.get_by_role("status")

    def press(self, name):
        self.box.get_by_role("button", name=name).click()

    def draw(self, strokes):
        self.press("Clear")
        sheet = self.box.locator("canvas").first
        sheet.scroll_into_view_if_needed()
        edges = sheet.bounding_box()
        for stroke in strokes:
            points = np.multiply(stroke, edges["width"]) + np.array([edges["x"], edges["y"]])
            self.page.mouse.move(*points[0])
            self.page.mouse.down()
            for point in points[1:]:
                self.page.mouse.move(*point)
            self.page.mouse.up()

    def reading(self):
        """The digit, and its votes."""
        expect(self.status).to_contain_text("of 20 votes", timeout=PATIENCE)
        return tuple(
            map(int, re.search(r"reads (\d), with (\d+)", self.status.inner_text()).groups())
        )

    def tallest_bar(self):
        """The digit whose column of the chart has the most blue, below the legend."""
        chart = Image.open(io.BytesIO(self.box.locator("canvas").last.screenshot()))
        is_blue = (np.array(chart.convert("RGB").resize((320, 200))) == (86, 180, 233)).all(axis=2)
        heights = is_blue[25:, 60::27].sum(axis=0)
        return heights.argmax() if heights.any() else None

    def queries(self):
        return int(re.search(r"([\d,]+) queries", self.box.inner_text())[1].replace(",", ""))


def test_the_pad_reads_drawn_digits_and_noise_scatters_the_votes(reader):
    pad, rng = Pad(page := reader("00-welcome")), np.random.default_rng(0)
    assert pad.reading() == (3, 20) and not page.workers
    assert "81,700 multiplications" in pad.box.inner_text()
    pad.press("Clear")
    assert "reads" not in pad.status.inner_text() and not page.workers

    right = []
    for digit in range(10):
        for hand in HANDS:
            pad.draw(drawn(digit, hand, rng))
            right.append(pad.reading()[0] == digit)
    assert np.mean(right) >= 0.9
    assert pad.tallest_bar() == pad.reading()[0]

    pad.press("Test digit")
    expect(pad.box).to_contain_text("labelled 7")
    assert pad.reading() == (7, 20)
    fine = pad.queries()
    for name in "εγ":
        pad.box.get_by_role("slider", name=name).press("End")
    assert pad.reading()[1] < 16 and pad.queries() < fine / 100

    told = pad.status.inner_text()
    page.reload()
    expect(pad.status).to_have_text(told)
    expect(pad.box.get_by_role("slider", name="γ")).to_have_attribute("aria-valuetext", "0.2")


def test_the_workshops_pad_reads_through_the_readers_parts(reader):
    pad, seven = Pad(page := reader("workshop")), drawn(7, "large", np.random.default_rng(0))
    part = page.locator('[data-exercise="B.2"]').get_by_role("textbox")
    right = inspect.getsource(solutions.ripe)
    right = re.sub(r": (Array|float|int|Callable)| -> float", "", right)
    part.fill(right)
    pad.draw(seven)
    assert pad.reading()[0] == 7
    expect(pad.box).to_contain_text("B.2 ripe: yours. B.5 evaluate: the book's.")
    with page.expect_download() as download:
        pad.press("Save picture")
    assert len(Image.open(download.value.path()).getcolors(10**6)) > 20

    part.fill(right.replace("1 - x @ y", "1 + x @ y"))
    pad.draw(seven)
    assert pad.reading()[0] == 7
    expect(pad.box).to_contain_text("the book's, as yours fails its check")
    page.get_by_role("checkbox", name="Use my parts even if they fail").check()
    pad.draw(seven)
    assert pad.reading()[0] != 7
    part.fill("def ripe(x, y, epsilon, Q, draw_angle):\n    return x[9999]")
    pad.press("Test digit")
    expect(pad.status).to_contain_text("your B.2. IndexError in line 2", timeout=PATIENCE)


def run(page, cell_id, words):
    cell = page.locator(f'[data-cell="{cell_id}"]')
    cell.get_by_role("button", name="Run").click()
    expect(cell.get_by_role("status")).to_contain_text(words, timeout=PATIENCE)
    return cell


def test_the_first_cell_trains_in_the_page_and_shows_its_progress(reader):
    cell = run(reader("00-welcome"), "cell-1", re.compile(r"Training: \d+ of 2000"))
    learned = re.compile(r"9\d\.\d% of 360 unseen digits")
    expect(cell).to_contain_text("Ran here", timeout=PATIENCE)
    expect(cell.get_by_role("status")).to_contain_text(learned)


def test_the_page_has_every_test_digit_and_refuses_the_training_digits(reader):
    page = reader("08-evaluation")
    cell = page.locator('[data-cell="cell-3"]')
    exactly = re.search(r"[\d.]+% with exact", cell.get_by_role("status").inner_text())[0]
    run(page, "cell-3", "Running")
    expect(cell).to_contain_text("Ran here", timeout=PATIENCE)
    expect(cell.get_by_role("status")).to_contain_text(exactly)
    cell.get_by_role("button", name="Edit").click()
    code = "from qffnn.datasets import load_mnist\nit = load_mnist()\nprint(it.x_test.shape)\n"
    cell.get_by_role("textbox").fill(code + "it.x_train[:5]")
    run(page, "cell-3", "but not its 60,000 training digits")
    expect(cell.get_by_role("status")).to_contain_text("(10000, 784)")


def test_the_race_runs_in_the_page_and_draws_its_figure(reader):
    cell = run(reader("15-your-experiments"), "race", "Settings: ")
    expect(cell).to_contain_text("Ran here", timeout=PATIENCE)
    order = re.findall(r"(?m)^(\w+) +\d\.\de", cell.get_by_role("status").inner_text())
    assert set(order[:2]) == {"exact", "tapered"} and order[2:] == ["shots", "RIPE"]
    expect(cell.get_by_role("img", name="operations to reach 90%")).to_be_visible()
