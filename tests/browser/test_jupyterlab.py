"""A chapter in a real JupyterLab, as a reader would run it."""

import json
import os
import re
import secrets
import subprocess
import sys
import time

import nbformat
import pytest
from paths import ROOT
from playwright.sync_api import expect

CHAPTER = ROOT / "book" / "04-l2-bst.ipynb"
PATIENCE_SECONDS = 300
PLAYGROUND = CHAPTER.with_name("playground.ipynb")
# This joins the chapter, as the playground does, to save starting a second JupyterLab.
OWN_VECTORS = "from qffnn.figures.own_vectors import OwnVectors\nOwnVectors([3, 4], [4, 3])"
BENCH = 'from qffnn.figures.bench import Bench\nBench("b", "A wire.", {"q": 1}, offer="X H")'
PAD = "from qffnn.figures.digit_pad import DigitPad\nDigitPad()"


@pytest.fixture
def chapter_url(browser, tmp_path):
    """Serve a copy of the chapter on loopback, apart from the user's own Jupyter settings."""
    notebook = nbformat.read(CHAPTER, 4)
    notebook.cells += map(nbformat.v4.new_code_cell, (OWN_VECTORS, BENCH, PAD))
    notebook.cells += nbformat.read(PLAYGROUND, 4).cells
    nbformat.write(notebook, tmp_path / CHAPTER.name)
    settings = tmp_path / "config/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    # Keep cells that are off screen in the page, where the test can count them.
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    token = secrets.token_hex()
    server = subprocess.Popen(
        [
            *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
            *("--ip=127.0.0.1", "--port=0", "--LabApp.news_url=None"),
            "--LabApp.extension_manager=readonly",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        ],
        cwd=tmp_path,
        env=os.environ
        | {
            "JUPYTER_TOKEN": token,
            "QFFNN_RUNS": str(ROOT / "_build/runs"),
            "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
            "JUPYTER_RUNTIME_DIR": str(tmp_path / "runtime"),
        },
    )
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not list(tmp_path.glob("runtime/jpserver-*-open.html")):
            assert server.poll() is None and time.monotonic() < deadline, "no JupyterLab"
            time.sleep(0.2)
        (record,) = tmp_path.glob("runtime/jpserver-*.json")
        yield f"{json.loads(record.read_text())['url']}lab/tree/{CHAPTER.name}?token={token}"
    finally:
        server.terminate()
        server.wait()


def test_the_figures_respond_after_the_whole_chapter_has_run(browser, chapter_url):
    patience = PATIENCE_SECONDS * 1000
    page = browser.new_page(viewport={"width": 1280, "height": 1000})
    page.set_default_timeout(patience)
    page.goto(chapter_url)
    idle = page.get_by_text(re.compile(r"\| Idle"))
    idle.wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()

    explorer = page.locator(".qffnn-live-explorer", has_text="new value")
    explorer.wait_for()
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0, timeout=patience)
    idle.wait_for()
    expect(page.locator("[data-mime-type='application/vnd.jupyter.error']")).to_have_count(0)

    # Run All went on to the foot of the page.
    play = page.locator(".qffnn-playground").get_by_role("button", name="Play")
    expect(play).to_be_in_viewport(timeout=patience)

    image, slider = explorer.locator("img"), explorer.get_by_role("slider").first
    expect(slider).to_have_accessible_name(re.compile(r"entry [ij]"))
    before = image.get_attribute("src")
    slider.press("ArrowRight" if float(slider.get_attribute("aria-valuenow")) == 0 else "ArrowLeft")
    expect(image).not_to_have_attribute("src", before, timeout=patience)
    expect(image).to_have_count(1)
    expect(image).to_be_visible()
    assert image.get_attribute("alt")

    # This slider's values are not its positions.
    value = explorer.get_by_role("slider", name="new value")
    expect(value).to_have_attribute("aria-valuetext", "5")
    value.press("ArrowLeft")
    expect(value).to_have_attribute("aria-valuetext", "4")

    # The keys must reach the figure: to JupyterLab, 1 makes a heading and an arrow leaves the cell.
    vectors = page.locator("qffnn-vectors")
    expect(vectors).to_contain_text("⟨x, y⟩ = 24")
    typed = vectors.get_by_role("textbox", name="y")
    typed.clear()
    typed.press_sequentially("1, 2")
    expect(vectors).to_contain_text("⟨x, y⟩ = 11")
    vectors.get_by_role("slider", name="tip of y").focus()
    for _ in range(2):
        page.keyboard.press("ArrowUp")
    expect(typed).to_have_value("1, 2.4")
    bench = page.locator('[data-circuit="b"]')
    for name in ("Add a Hadamard", "Add a NOT"):
        bench.get_by_role("button", name=name).click()
    bench.get_by_role("button", name="Gate 1").press("Delete")
    bench.get_by_role("button", name="Measure").click()
    expect(bench.get_by_role("status")).to_contain_text("q reads 1, which had the chance 1.")

    pad = page.locator("[data-digit]")
    expect(pad.get_by_role("status")).to_contain_text("reads 3")
    pad.get_by_role("button", name="Test digit").click()
    expect(pad.get_by_role("status")).to_contain_text("reads 7", timeout=patience)
    sheet = pad.locator("canvas").first
    sheet.drag_to(sheet, source_position={"x": 90, "y": 20}, target_position={"x": 85, "y": 150})
    expect(pad.get_by_role("status")).to_contain_text("reads 1", timeout=patience)

    play.click()
    status = page.get_by_role("status").filter(has_text="Exact arithmetic:")
    expect(status).to_contain_text(re.compile(r"step ([4-9]0|\d{3,}):"), timeout=patience)
    page.get_by_role("button", name="Pause").click()
    page.close()
