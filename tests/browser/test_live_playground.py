"""The playground, played in the page."""

import re
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect

from qffnn._page.playground.twins import PROGRAM, Settings, Twins

PATIENCE = 300_000  # milliseconds


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def settled(page):
    """The status, once no frame is on its way."""
    expect(page.get_by_role("button", name="Stop")).to_be_disabled(timeout=PATIENCE)
    return page.get_by_role("status").inner_text()


def step_of(status):
    return int(re.match(r"step (\d+): [\d.]+%", status)[1])


def wait_for_step(page, digits):
    pattern = re.compile(rf"step \d{{{digits},}}:")
    expect(page.get_by_role("status")).to_contain_text(pattern, timeout=PATIENCE)


def noisy_map(page):
    return page.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")


def test_it_learns_as_it_does_in_a_notebook_and_obeys_every_control(reader):
    page = reader("playground")
    finished = page.locator("[data-playground] img")
    expect(finished).to_be_visible()
    press(page, "Step")
    assert settled(page) == Twins(Settings()).look().train(1).look().summary()
    expect(finished).to_be_hidden()

    press(page, "Play")
    wait_for_step(page, 3)
    page.get_by_role("slider", name="ε").press("ArrowLeft")
    press(page, "Pause")
    status = settled(page)
    assert step_of(status) >= 100 and float(re.search(r"([\d.]+)%", status)[1]) > 80

    for name in ("ε", "γ"):
        before = noisy_map(page)
        page.get_by_role("slider", name=name, exact=True).press("End")
        assert step_of(settled(page)) == step_of(status) and noisy_map(page) != before
    page.get_by_role("slider", name="rank").press("Home")
    assert step_of(settled(page)) == 0
    page.get_by_label("data", exact=True).select_option("two rings")
    page.get_by_label("noise", exact=True).select_option("ℓ2 sampling")
    press(page, "New seed")
    settled(page)
    press(page, "Step")
    twins = Twins(Settings(2.0, 0.2, 1, "two rings", "ℓ2 sampling", seed=1))
    assert settled(page).endswith(twins.train(1).look().summary().partition("samples")[2])

    page.emulate_media(media="print")
    expect(finished).to_be_visible()
    expect(page.locator("canvas").first).to_be_hidden()


def test_the_program_can_be_edited_broken_stopped_and_restored(reader):
    page = reader("playground")
    editor, problem = page.get_by_role("textbox", name="The program"), page.get_by_role("alert")

    expect(editor.locator(".cm-line")).to_have_count(PROGRAM.count("\n") + 1)

    def apply(old, new):
        editor.press("ControlOrMeta+a")
        page.keyboard.insert_text(PROGRAM.replace(old, new))
        press(page, "Apply")

    def multiplications_in_a_step():
        press(page, "Pause")
        press(page, "Restart")
        settled(page)
        press(page, "Step")
        return re.search(r"([\d,]+) multiplications", settled(page))[1]

    apply("[2, 12, 12, 1]", "[2, 5, 1]")
    wait_for_step(page, 2)
    assert multiplications_in_a_step() == str(16 * (10 + 2 * 5))

    apply("ETA = 0.1", "ETA = <b>")
    assert step_of(settled(page)) == 1
    expect(problem).to_contain_text(re.compile("SyntaxError in line 11.*<b>", re.DOTALL))

    apply("M = 16", "print('in the loop')\nwhile True: pass")
    expect(page.locator(".qffnn-printed")).to_have_text("in the loop", timeout=PATIENCE)
    press(page, "Stop")
    assert settled(page).startswith("Stopped")
    press(page, "Restore")
    wait_for_step(page, 2)
    assert multiplications_in_a_step() == "5,376"


def test_without_javascript_it_shows_a_finished_run_and_its_program(browser, site):
    with browser.new_context(java_script_enabled=False, offline=True) as context:
        page = context.new_page()
        page.goto((site / "book/playground.html").as_uri())
        expect(page.locator("[data-playground] img")).to_be_visible()
        expect(page.locator("[data-playground]")).to_contain_text("step 500")
        expect(page.locator(".qffnn-program")).to_contain_text("def ripe(")


def test_the_benchmark_runs(live_site):
    script = Path(__file__).parents[2] / "benchmarks/in_browser.py"
    command = [sys.executable, script, "--quick", "--site", live_site]
    table = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert len(re.findall(r"\| [\d.]+\D* \| [\d.]+", table)) == 5
