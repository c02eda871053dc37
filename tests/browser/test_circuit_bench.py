"""The circuit bench, used as a reader would use it."""

import re

import pytest
from playwright.sync_api import expect


class Bench:
    def __init__(self, page, name):
        self.page, self.box = page, page.locator(f'[data-circuit="{name}"]')
        self.status, self.alert = self.box.get_by_role("status"), self.box.get_by_role("alert")

    def button(self, name):
        return self.box.get_by_role("button", name=name)

    def gates(self):
        labels = self.button("Gate ").evaluate_all("all => all.map(it => it.ariaLabel)")
        return [it.partition(": ")[2] for it in labels]

    def amplitudes(self):
        return self.box.locator("td > span").all_text_contents()

    def middle(self, locator):
        box = locator.bounding_box()
        return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}

    def drag(self, handle, to, by):
        self.box.locator(".board").evaluate("it => it.scrollIntoView({block: 'center'})")
        start, end = self.middle(handle), self.middle(to)
        if by == "mouse":
            self.page.mouse.move(**start), self.page.mouse.down()
            self.page.mouse.move(**end, steps=4), self.page.mouse.up()
            return
        session = self.page.context.new_cdp_session(self.page)
        for kind, points in [("Start", [start]), ("Move", [end]), ("End", [])]:
            session.send(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points}
            )


def test_a_shot_collapses_the_state_and_a_hundred_pile_up(reader):
    page = reader("02-qubits")
    assert Bench(page, "qubit").box.get_by_role("button").count() == 2
    bench = Bench(page, "tag")
    assert bench.amplitudes() == ["0.5", "0.5", "0.5", "−0.5"]
    bench.button("Measure").click()
    i = int(re.search(r"i reads (\d)", bench.status.inner_text())[1])
    assert bench.amplitudes() == [["0.71", "0", "0.71", "0"], ["0", "0.71", "0", "−0.71"]][i]
    bench.box.get_by_label("The register to read").select_option("tag")
    bench.button("Measure").click()
    expect(bench.status).to_contain_text("From what was left")
    assert bench.amplitudes().count("0") == 3
    bench.box.get_by_label("The register to read").select_option("i")
    bench.box.get_by_role("slider", name="angle").fill("360")
    bench.button("100 shots").click()
    expect(bench.box.get_by_role("img", name="0: 100 shots, chance 1")).to_be_visible()
    assert not page.workers


@pytest.mark.parametrize(("by", "width"), [("mouse", 1280), ("touch", 390)])
def test_gates_are_added_moved_and_removed_by_dragging(reader, by, width):
    page = reader("02-qubits")
    page.set_viewport_size({"width": width, "height": 800})
    bench = Bench(page, "tag")
    opening, upper_wire = bench.gates(), bench.box.locator(".name").first
    bench.drag(bench.button("Add a NOT"), upper_wire, by)
    assert bench.gates() == ["NOT on tag", *opening]
    bench.drag(bench.button("Gate 1"), bench.box.locator(".meter"), by)
    assert bench.gates() == [*opening, "NOT on i"]
    bench.drag(bench.button("Gate 1"), bench.box.locator(".where"), by)
    assert bench.gates() == [*opening[1:], "NOT on i"]
    for _ in range(3):
        bench.button("Undo").click()
    assert bench.gates() == opening
    expect(bench.button("Undo")).to_be_disabled()


def test_a_puzzle_is_solved_by_keyboard_and_outlives_a_reload_and_back(reader):
    page = reader("02-qubits")
    bench = Bench(page, "erase")
    bench.button("Gate 2").press("Delete")
    expect(bench.alert).to_contain_text("are given")
    bench.button("Add a NOT").press("Enter")
    bench.button("Gate 3").press("ArrowDown")
    expect(bench.alert).to_contain_text("only on tag")
    page.keyboard.press("ArrowLeft"), page.keyboard.press("ArrowRight")
    expect(bench.box).to_contain_text("Not solved yet")
    page.keyboard.press("Tab"), page.keyboard.press("Enter")
    expect(bench.box).to_contain_text("✓ Solved")
    page.reload()
    page.locator("article a[href*='glossary']").first.click()
    page.go_back()
    expect(bench.box).to_contain_text("✓ Solved")


def test_a_link_carries_a_vector_and_a_damaged_one_stays_text(reader):
    page = reader("04-l2-bst")
    bench = Bench(page, "load")
    vector = bench.box.get_by_label("vector")
    for typed, words in {
        "3, <b>": "“<b>” is not a number",
        "0": "zero",
        "1 " * 9: "at most 8",
    }.items():
        vector.fill(typed)
        expect(bench.alert).to_contain_text(words)
    vector.fill("3, 0, -4")
    bench.button("Show its rotations").click()
    bench.box.get_by_text("Take it away").click()
    expect(bench.box.get_by_label("The circuit in NumPy")).to_have_value(re.compile("ry"))
    link = bench.box.get_by_role("link").evaluate("it => it.href")
    other = Bench(page.context.new_page(), "load")
    other.page.goto(link)
    assert len(other.gates()) == 7 and other.amplitudes()[:4] == ["0.6", "0", "−0.8", "0"]
    other.page.goto(link.replace("Ry", "<img src=x>", 1))
    expect(other.alert).to_contain_text(re.compile("damaged.*<img src=x>"))
    assert len(other.gates()) == 1


def test_ripe_by_hand_gives_a_median_and_a_bill(reader):
    bench = Bench(reader("05-ripe"), "ripe")
    for _ in range(7):
        bench.button("Measure").click()
    told = bench.box.locator(".by-hand p").inner_text().replace("−", "-")
    runs = sorted(map(float, re.search(r"Q = 7: (.*)\.", told)[1].split(", ")))
    assert f"The median, {runs[3]:g}," in told and "7 × 127 = 889" in told and "G ≥ 53" in told
    bench.box.get_by_label("G", exact=True).select_option("16")
    expect(bench.box).to_contain_text("too coarse")


def test_paper_and_a_page_without_scripts_get_a_still(browser, site):
    for scripts in (False, True):
        with browser.new_context(java_script_enabled=scripts, offline=True) as context:
            (page := context.new_page()).goto((site / "book/02-qubits.html").as_uri())
            still = page.locator('[data-circuit="tag"] img')
            assert still.is_visible() != scripts
            page.emulate_media(media="print")
            expect(still).to_be_visible()
