"""Chapter 5's figure of the reader's own vectors, held to the package's law."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from qffnn import Ripe
from qffnn.figures.own_vectors import OwnVectors

pytestmark = pytest.mark.xdist_group("own vectors")

FAINTEST = 1e-6
SHOWING = """figure => {
    const all = selector => [...figure.querySelectorAll(selector)];
    const ends = e => ["x1", "y1", "x2", "y2"].map(name => +e.getAttribute(name));
    return JSON.stringify({
        inputs: Object.fromEntries(all("input").map(e =>
            [e.ariaLabel ?? e.name, e.ariaValueText ?? e.value])),
        peek: figure.querySelector("[name=peek]").checked,
        note: figure.querySelector(".note").textContent,
        captions: all(".pictures p").map(e => e.textContent).join(" ")
            .normalize("NFKC").replaceAll("−", "-"),
        pictures: figure.querySelector(".pictures").innerHTML,
        stale: figure.querySelector(".pictures").inert,
        arrows: all(".arrow").map(ends),
        stems: all("[data-value]").map(e =>
            [+e.dataset.value, +e.dataset.chance, +e.matches(".miss"), ...ends(e).slice(2)]),
    });
}"""
SET = """(figure, settings) => Object.entries(settings).forEach(([name, value]) => {
    const input = figure.querySelector(`[name=${name}], [aria-label=${name}]`);
    input[name === "peek" ? "checked" : "value"] = value;
    input.dispatchEvent(new Event("input", {bubbles: true}));
})"""


@pytest.fixture(scope="module")
def phone(browser):
    with browser.new_context(
        offline=True, has_touch=True, viewport={"width": 390, "height": 700}
    ) as context:
        yield context.new_page()


@pytest.fixture
def figure(phone, tmp_path):
    """The second of two figures in a bare page, as in an exported notebook."""
    markup, errors = OwnVectors([1, 2, 3], [3, 1, 0])._repr_html_(), []
    (tmp_path / "page.html").write_text(
        f"<!doctype html><meta charset=utf-8><div hidden>{markup}</div>{markup}"
        "<p style='height: 200vh'>",
        encoding="utf-8",
    )
    phone.on("pageerror", lambda error: errors.append(error))
    phone.goto((tmp_path / "page.html").as_uri())
    yield phone.locator("qffnn-vectors").last
    assert errors == []


def enter(figure, x, y):
    figure.get_by_role("textbox", name="x").fill(x)
    figure.get_by_role("textbox", name="y").fill(y)


def look_at(figure):
    return json.loads(figure.evaluate(SHOWING))  # text crosses over much faster than lists


def vectors(showing):
    return [np.array(showing["inputs"][name].split(","), dtype=float) for name in "xy"]


def angle_of(arrow):
    x1, y1, x2, y2 = arrow
    return np.arctan2(y1 - y2, x2 - x1)


def agrees_with_the_package(figure):
    """Check all that the figure shows against the vectors in its fields, and return it."""
    showing = look_at(figure)
    assert not showing["stale"] and not re.search("NaN|Infinity|undefined", showing["pictures"])
    (x, y), inputs = vectors(showing), showing["inputs"]
    ripe = Ripe(float(inputs["ε"]), float(inputs["γ"]), peek=showing["peek"])
    (scale, p, grid), (values, law), truth = ripe.plan(x, y), ripe.law(x, y), x @ y
    theta, missed = np.arcsin(np.sqrt(p)), abs(values - truth) > ripe.tolerance(truth)

    def number(before):
        found = re.search(before + r" (?:below )?(-?[\d,.]*\d(?:e[+-]\d+)?)", showing["captions"])
        return float(found[1].replace(",", ""))

    assert [number("G ="), number("Q ="), number(":")] == [grid, ripe.n_repeats, ripe.cost(x, y)]
    assert number("y⟩ =") == pytest.approx(truth, rel=0.0051, abs=1e-14 * scale)
    assert number("S =") == pytest.approx(scale, rel=0.0051, abs=0)
    assert [number("p ="), number("amplitude")] == pytest.approx([p, np.sqrt(p)], abs=5.1e-4)
    assert [number("θ ="), number("angle")] == pytest.approx(
        np.degrees([theta, 2 * theta]), abs=0.051
    )
    assert number("ω =") == pytest.approx(grid * theta / np.pi, abs=0.0051)
    assert number("probability") == pytest.approx(law[missed].sum(), rel=0.051, abs=1.1e-9)

    # A moved tip is rounded, which takes it a little out of the plane that is drawn.
    first, second, trial = map(angle_of, showing["arrows"])
    assert np.cos(first - second) == pytest.approx(truth / scale, abs=0.01)
    assert trial == pytest.approx(theta, abs=1e-6)

    in_view = (law > FAINTEST) & (abs(values - truth) <= 4 * max(1, abs(truth)))
    value, chance, red, across, down = np.transpose(showing["stems"][::-1])
    np.testing.assert_allclose(value, values[in_view], rtol=0, atol=1e-12 * scale)
    np.testing.assert_allclose(chance, law[in_view], rtol=0, atol=1e-9)
    np.testing.assert_array_equal(red, missed[in_view])
    if len(value) > 2:
        assert np.corrcoef(value, across)[0, 1] == pytest.approx(1)
        assert np.corrcoef(np.log(chance), down)[0, 1] == pytest.approx(-1)
    return showing


@pytest.mark.parametrize(
    "x, y, remark",
    [
        ("1, 2, 3", "3, 1, 0", "Drag"),
        ("0.1, 0.2, 0.7", "0.3, 0.6, 2.1", "Parallel"),
        ("1, -2, 3", "-1, 2, -3", "Opposite"),
        ("-3", "2", "Opposite"),
        ("2, 0", "0, -1", "Drag"),
        ("1, 1", "1, 1.0001", "Drag"),
        ("1e-50, 2e-50", "3e-50, -1e-50", "Drag"),
        ("1e5, 0, 0", "0, 1e-5, 1e-5", "Drag"),
        ("30, 0", "0.01, 30", "Drag"),
    ],
)
def test_awkward_pairs(figure, x, y, remark):
    enter(figure, x, y)
    for epsilon_at, gamma_at, peek in [(5, 19, True), (8, 4, True), (0, 0, False)]:
        figure.evaluate(SET, {"ε": epsilon_at, "γ": gamma_at, "peek": peek})
        assert agrees_with_the_package(figure)["note"].startswith(remark)


def test_random_pairs_at_every_stop_of_each_slider(figure):
    rng = np.random.default_rng(0)
    for i in range(20):
        pair = rng.normal(size=(2, rng.integers(1, 9))) * 10 ** rng.uniform(-1, 0.8, (2, 1))
        x, y = (", ".join(map(str, vector)) for vector in pair)
        settings = {"ε": i % 10, "γ": i, "peek": i % 3 > 0}
        figure.evaluate(SET, {"x": x, "y": y} | settings)
        agrees_with_the_package(figure)


def test_a_vector_may_be_written_as_python_or_the_book_prints_it(figure):
    before = look_at(figure)["pictures"]
    enter(figure, "[ 1.  2. +3e0 ]", "(3, 1, −0.0,)")
    assert look_at(figure)["pictures"] == before


def test_everything_works_by_keyboard(figure):
    keyboard = figure.page.keyboard
    keyboard.press("Tab")
    keyboard.type("2, 0")
    keyboard.press("Tab")
    keyboard.type("0, 3")
    for key in ["ArrowLeft", "ArrowLeft", "Space", "Shift+ArrowUp", "ArrowLeft"]:
        keyboard.press("Tab")
        keyboard.press(key)
        showing = agrees_with_the_package(figure)
    moved = {"x": "2, 1", "y": "-0.1, 3", "ε": "0.25", "γ": "0.19"}
    assert moved.items() <= showing["inputs"].items() and not showing["peek"]


@pytest.mark.parametrize("by", ["mouse", "touch"])
@pytest.mark.parametrize("length", [2, 3, 50])
def test_a_tip_follows_the_pointer_round_a_circle(figure, by, length):
    page, rng = figure.page, np.random.default_rng(length)
    enter(figure, *(", ".join(map(str, v)) for v in rng.normal(size=(2, length)).round(2)))
    tip, device = figure.get_by_role("slider", name="tip of y"), page.context.new_cdp_session(page)

    def centre(locator):
        box = locator.bounding_box()
        return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    def point(stage, at):
        if by == "touch":
            points = [] if stage == "End" else [{"x": at.real, "y": at.imag}]
            device.send(
                "Input.dispatchTouchEvent", {"type": f"touch{stage}", "touchPoints": points}
            )
        else:
            page.mouse.move(at.real, at.imag)
            {"Start": page.mouse.down, "End": page.mouse.up}.get(stage, lambda: None)()
        page.evaluate("new Promise(requestAnimationFrame)")

    origin = centre(figure.locator(".plane"))
    point("Start", centre(tip))
    for target in origin + 60 * np.exp(1j * np.arange(0.5, 6, 1.5)):
        point("Move", target)
        assert abs(centre(tip) - target) < 3
        agrees_with_the_package(figure)
    point("Move", origin + 200j)
    point("End", origin + 200j)
    assert abs(centre(tip) - origin) < 90 and page.evaluate("scrollY") == 0


def test_bad_input_is_named_and_kept_and_can_be_put_right(figure):
    for x, message in {
        "": "Type some numbers for x",
        "1, two, 3": "In x, “two” is not a number",
        "1, NaN, 3": "“NaN” is not a number",
        "1, 0x10, 3": "“0x10” is not a number",
        "1,, 3": "a number is missing",
        "1, 2": "have 2 and 3",
        "1, 2, 1e999": "“1e999” is out of range",
        "1, 2, 1e-999": "“1e-999” is out of range",
        "1 " * 1001: "at most 1,000 entries",
        "<em>1</em>": "“<em>1</em>” is not a number",
    }.items():
        enter(figure, x, "3, 1, 0")
        showing = look_at(figure)
        assert message in showing["note"] and showing["stale"] and showing["inputs"]["x"] == x
    assert figure.locator("em").count() == 0
    enter(figure, "1, 2, 4", "3, 1, 0")
    agrees_with_the_package(figure)


@pytest.mark.parametrize(
    "x, y, message",
    [
        ("0, 0, 0", "3, 1, 0", "A zero vector"),
        ("0, 0, 0", "0, 0, 0", "A zero vector"),
        ("1000, 0", "0, 1000", "too fine"),
        ("1e50, 0", "0, 1e50", "too fine"),
    ],
)
def test_a_pair_with_no_law_to_draw_says_why(figure, x, y, message):
    enter(figure, x, y)
    showing = look_at(figure)
    assert message in showing["note"] and not showing["stems"]
    assert not re.search("NaN|Infinity|undefined|null", showing["pictures"])
    for name in "xy":
        figure.get_by_role("slider", name=f"tip of {name}").press("Shift+ArrowRight")
    agrees_with_the_package(figure)


def test_back_keeps_the_vectors_and_the_explorers(reader):
    page = reader("05-ripe")
    vector = page.get_by_role("textbox", name="x", exact=True)
    vector.fill("7, 1, 1")
    page.locator("article a[href*='glossary']").first.click()
    page.go_back()
    expect(vector).to_have_value("7, 1, 1")

    explorer = reader("01-networks", page).locator(".qffnn-explorer").first
    explorer.get_by_role("slider").first.press("End")
    shown = explorer.locator("img").get_attribute("src")
    page.locator("article a[href*='glossary']").first.click()
    page.go_back()
    expect(explorer.locator("img")).to_have_attribute("src", shown)


def test_the_figure_works_in_the_book(tab, site):
    tab.goto((site / "book" / "05-ripe.html").as_uri())
    figure = tab.locator("qffnn-vectors")
    before = agrees_with_the_package(figure)
    assert "G = 53, ω = 9.57" in before["captions"]
    figure.get_by_role("slider", name="tip of x").press("ArrowRight")
    assert agrees_with_the_package(figure)["captions"] != before["captions"]
