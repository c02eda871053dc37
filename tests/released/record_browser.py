"""Record what a release's pages keep and save: record_browser.py SITE COMMIT [BROWSER]"""

import json
import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

SOLVED = "def neurons_and_edges(sizes):\n    return sum(sizes), np.dot(sizes[1:], sizes[:-1])  # ✓"
ENDLESS = "print('in the loop')\nwhile True:\n    pass"
DRAFT = 'def updated(:\n\t"""a \\n draft, with ε and <b>""""\\'
SOLVED_THEN_EDITED = (
    "def answer(readings, S, G):\n    return np.median(S * np.cos(2 * np.pi * readings / G))"
)
WRONG = "def weighted_state(x, y):\n    return 0"
WORDS = "Nearly 19%, as ε’s band\nmisses <b>both</b> neighbours."
# The page ticks it, though the part after `check` is the only one that imports NumPy.
IMPORTS_LATE = """def moments(x, y):
    return x @ y, (x @ x) * np.sum(y[x != 0] ** 2) - (x @ y) ** 2

check("9.1", moments)
import numpy as np
assert moments(np.ones(1), np.ones(1)) == (1, 0)"""
EDITED_CELL = "import numpy as np\n\nfrom qffnn import L2Tree\n\nx = np.arange(8)\ntree = L2Tree(x)"


def work_through(page, site):
    def begin(number, code):
        box = page.locator(f'[data-exercise="{number}"]')
        box.get_by_role("textbox").fill(code)
        box.get_by_role("button", name="Check").click()
        return box

    def wait_for_the_shelf(text):
        page.wait_for_function("text => localStorage['qffnn/1/shelf'].includes(text)", arg=text)

    page.goto((site / "book/01-networks.html").as_uri())
    expect(begin("1.1", SOLVED)).to_contain_text("Solved")
    box = begin("1.2", ENDLESS)
    expect(box.locator("pre")).to_have_text("in the loop")
    box.get_by_role("button", name="Stop").click()
    expect(box).to_contain_text("Stopped.")
    page.locator('[data-exercise="1.3"]').get_by_role("textbox").fill(DRAFT)
    wait_for_the_shelf("def updated")

    page.goto((site / "book/05-ripe.html").as_uri())
    expect(begin("5.2", WRONG)).to_contain_text("not yet")
    expect(box := begin("5.1", SOLVED_THEN_EDITED)).to_contain_text("Solved")
    box.get_by_role("textbox").fill(f"{SOLVED_THEN_EDITED} + broken")
    page.locator('[data-written="5.3"]').get_by_role("textbox").fill(WORDS)
    wait_for_the_shelf("neighbours")

    page.goto((site / "book/04-l2-bst.html").as_uri())
    cell = page.locator('[data-cell="cell-3"]')
    cell.get_by_role("button", name="Edit").click()
    cell.get_by_role("textbox").fill("set_aside = True")
    cell.get_by_role("button", name="Reset").click()
    cell.get_by_role("textbox").fill(EDITED_CELL)

    page.goto((site / "book/09-quantum-inspired.html").as_uri())
    expect(begin("9.1", IMPORTS_LATE)).to_contain_text("Solved")
    page.get_by_label("Your name").fill("Zoë Example")
    wait_for_the_shelf("moments")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save all my answers").click()
    saved = Path(download.value.path()).read_bytes()

    page.goto((site / "book/playground.html").as_uri())
    page.get_by_role("textbox", name="The program").press("ControlOrMeta+Home")
    page.keyboard.insert_text("# my own program\n")
    page.wait_for_function("localStorage['qffnn/1/playground']")
    return saved


if __name__ == "__main__":
    site, commit, *browser = sys.argv[1:]
    expect.set_options(timeout=300_000)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=next(iter(browser), None)).new_page()
        page.set_default_timeout(300_000)
        saved = work_through(page, Path(site).resolve())
        stored = page.evaluate("({...localStorage})")
    ours = {key: stored[key] for key in sorted(stored) if key.startswith("qffnn/")}
    target = Path(__file__).with_name(commit) / "local_storage.json"
    target.write_text(json.dumps(ours, indent=1) + "\n", encoding="utf-8")
    target.with_name("answers.py.txt").write_bytes(saved)
