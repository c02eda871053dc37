"""The playground, played in the page."""

import json
import re
import subprocess
import sys

from paths import ROOT
from playwright.sync_api import expect

from qffnn._playground.loading import PROGRAM
from qffnn._playground.twins import Settings, Twins

PATIENCE = 300_000  # milliseconds
STORED_BY_5A96B22 = ROOT / "tests/released/5a96b22/local_storage.json"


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


def loss_chart(page):
    return page.locator(".qffnn-curves").first.evaluate("canvas => canvas.toDataURL()")


def apply(page, *edits):
    source = PROGRAM
    for old, new in edits:
        source = source.replace(old, new)
    page.get_by_role("textbox", name="The program").press("ControlOrMeta+a")
    page.keyboard.insert_text(source)
    press(page, "Apply")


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

    expect(page.locator(".qffnn-pictures small span")).to_have_text(["queries", "multiplications"])
    press(page, "Pin")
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

    assert page.url.endswith("?epsilon=2&gamma=0.2&rank=1&data=two-rings&noise=l2-sampling&seed=1")
    expect(page.get_by_label("seed", exact=True)).to_have_value("1")

    pinned, with_both = page.locator(".qffnn-pinned"), loss_chart(page)
    expect(pinned).to_contain_text("two moons, ε between 0.2 and 0.3, γ = 0.05, rank 6, seed 0")
    expect(pinned).to_contain_text(status)
    press(page, "Unpin")
    expect(pinned).to_be_hidden()
    assert loss_chart(page) != with_both

    for _ in range(4):  # the seed, the noise, the data and the rank
        page.go_back()
    expect(page.get_by_role("slider", name="rank")).to_have_attribute("aria-valuetext", "6")
    assert settled(page) == Twins(Settings(2.0, 0.2)).look().summary()


def test_the_program_can_be_edited_broken_stopped_and_restored(reader):
    page = reader("playground")
    editor = page.get_by_role("textbox", name="The program")
    problem, pictures = (
        page.locator(".qffnn-program > [role=alert]"),
        page.locator(".qffnn-pictures"),
    )
    failure = page.locator("[data-playground] [role=alert]:not(:empty)")

    expect(editor.locator(".cm-line")).to_have_count(PROGRAM.count("\n") + 1)

    def multiplications_in_a_step():
        press(page, "Pause")
        press(page, "Restart")
        settled(page)
        press(page, "Step")
        return re.search(r"([\d,]+) multiplications", settled(page))[1]

    apply(page, ("[2, 12, 12, 1]", "[2, 5, 1]"))
    wait_for_step(page, 2)
    assert multiplications_in_a_step() == str(16 * (10 + 2 * 5))

    apply(page, ("ETA = 0.1", "ETA = <b>"))
    assert step_of(settled(page)) == 1
    expect(problem).to_contain_text(re.compile("SyntaxError in line 11.*<b>", re.DOTALL))

    apply(page, ("M = 16", "print('in the loop')\nwhile True: pass"))
    expect(page.locator(".qffnn-printed")).to_have_text("in the loop", timeout=PATIENCE)
    press(page, "Stop")
    assert settled(page).startswith("Stopped")
    press(page, "Restore")
    wait_for_step(page, 2)
    assert multiplications_in_a_step() == "5,376"

    apply(page, ("rank**-0.5", "(rank - 1)**-0.5"), ("epsilon / 2", "epsilom / 2"))
    expect(problem).to_contain_text("will fail if you choose Gaussian", timeout=PATIENCE)
    page.get_by_label("noise", exact=True).select_option("Gaussian")
    assert "%" not in settled(page)
    expect(failure).to_contain_text("NameError in line 49")
    expect(pictures).to_have_css("opacity", "0.25")
    page.get_by_role("slider", name="rank").press("Home")
    expect(failure).to_contain_text("ZeroDivisionError in line 19", timeout=PATIENCE)
    press(page, "Restore")
    wait_for_step(page, 2)
    expect(pictures).to_have_css("opacity", "1")
    expect(page.locator("[role=alert]:not(:empty)")).to_have_count(0)
    press(page, "Undo: bring my code back")
    expect(editor).to_contain_text("epsilom")
    expect(page.locator("[data-playground]")).to_contain_text("This runs the book's program")

    apply(page, ("np.tanh(", "np.maximum(0, "), ("ETA = 0.1", "ETA = 1"))
    page.get_by_role("slider", name="rank").press("End")
    expect(failure).to_contain_text("Training diverged", timeout=PATIENCE)


def test_a_link_sets_the_run_and_a_stored_program_follows_every_tab(reader):
    page = reader("playground")
    plain = page.url
    page.goto(f"{plain}?epsilon=7&gamma=.10&rank=<b>&noise=Gaussian&seed=3&eps=1")
    told = page.locator("[data-playground] [role=alert]").first
    expect(told).to_contain_text("epsilon as “7”, but it must be one of 0.03, 0.05,")
    expect(told).to_contain_text(re.compile("“<b>”.*It is 6 instead.*“eps”", re.DOTALL))
    assert settled(page) == Twins(Settings(gamma=0.1, noise="Gaussian", seed=3)).look().summary()
    seed = page.get_by_label("seed", exact=True)
    seed.fill("-1")
    seed.press("Enter")
    expect(told).to_have_text(re.compile("A seed must be a whole number.* still 3"))

    other = reader("playground")
    stored = json.loads(STORED_BY_5A96B22.read_text(encoding="utf-8"))["qffnn/1/playground"]
    other.evaluate("record => localStorage.setItem('qffnn/1/playground', record)", stored)
    other.reload()
    editors = [it.get_by_role("textbox", name="The program") for it in (page, other)]
    expect(editors[0]).to_contain_text("# my own program")
    editors[0].press("ControlOrMeta+Home")
    page.keyboard.insert_text("# from the first tab\n")
    expect(editors[1]).to_contain_text("# from the first tab# my own program")
    page.keyboard.insert_text("x = 1\n" * 23_000)
    expect(page.locator(".qffnn-program")).to_contain_text("Your text is as it was")
    press(page, "Apply")
    wait_for_step(page, 2)
    expect(page.get_by_text("not applied yet")).to_have_count(0)


def test_back_keeps_a_pinned_run_and_paper_gets_the_readers_own(reader):
    page = reader("playground")
    box = page.locator("[data-playground]")
    press(page, "Step")
    wait_for_step(page, 1)
    press(page, "Pin")
    page.get_by_label("noise", exact=True).select_option("ℓ2 sampling")
    expect(box).to_contain_text("samples (dashed: queries)", timeout=PATIENCE)
    page.emulate_media(media="print")
    expect(box.locator("canvas").first).to_be_visible()
    expect(box.locator("img:visible")).to_have_count(0)
    page.emulate_media(media="screen")
    page.locator("article a[href*='glossary']").first.click()
    page.go_back()
    expect(box).to_contain_text("Dashed: ")


def test_without_javascript_it_shows_a_finished_run_and_its_program(browser, site):
    with browser.new_context(java_script_enabled=False, offline=True) as context:
        page = context.new_page()
        page.goto((site / "book/playground.html").as_uri())
        expect(page.locator("[data-playground] img")).to_be_visible()
        expect(page.locator("[data-playground]")).to_contain_text("step 500")
        expect(page.locator(".qffnn-program")).to_contain_text("def ripe(")


def test_the_benchmark_runs(live_site):
    script = ROOT / "benchmarks/in_browser.py"
    command = [sys.executable, script, "--quick", "--site", live_site]
    table = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert len(re.findall(r"\| [\d.]+\D* \| [\d.]+", table)) == 19
