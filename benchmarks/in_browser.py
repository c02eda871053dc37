"""Time the Python in the built HTML, from file:// in Chromium, and print a Markdown table."""

import argparse
import json
import os
import re
import shutil
import sys
import time
from pathlib import Path
from statistics import median

from measuring import duration
from playwright.sync_api import Page, sync_playwright
from redrawing import redraws

SITE = Path(__file__).resolve().parents[1] / "_build" / "html"
WORKSHOP = SITE.parents[1] / "book" / "workshop.ipynb"
# From the click to the verdict, on the page's own clock.
TIME_A_CHECK = """box => new Promise(done => {
    const began = performance.now(), status = box.querySelector("[role=status]");
    box.querySelector("button").click();
    new MutationObserver(() => status.textContent.startsWith("Exercise")
        && done((performance.now() - began) / 1000)).observe(status, {childList: true});
})"""
TIME_A_TRAINING = """box => new Promise(done => {
    const began = performance.now(), status = box.querySelector("[role=status]");
    box.querySelector("button").click();
    new MutationObserver(() => done([(performance.now() - began) / 1000, status.textContent]))
        .observe(status, {attributeFilter: ["aria-busy"]});
})"""
# The same interpreter and NumPy from the same script, with nothing of the book's.
TIME_A_BARE_START = """async () => {
    const began = performance.now(), script = document.createElement("script");
    script.src = "../_static/live/python.js";
    await new Promise(done => { script.onload = done; document.head.append(script); });
    const start = async ({data: files}) => {
        const bytes = name => Uint8Array.fromBase64(files[name.split("/").pop()]);
        const imported = name => import(`data:text/javascript;base64,${files[name]}`);
        const headers = {"Content-Type": "application/wasm"}, home = "https://parts.invalid/";
        self.fetch = async name => new Response(bytes(String(name)), {headers});
        const pyodide = await (await imported("pyodide.mjs")).loadPyodide({
            indexURL: home, packageBaseUrl: home,
            createPyodideModule: (await imported("pyodide.asm.mjs")).default,
            lockFileContents: atob(files["pyodide-lock.json"]),
        });
        const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
        pyodide.unpackArchive(bytes("numpy.zip"), "zip", {extractDir});
        postMessage(pyodide.runPython("import numpy; numpy.random.default_rng().random()"));
    };
    const source = `data:text/javascript;base64,${btoa(`onmessage = ${start}`)}`;
    const worker = new Worker(source, {type: "module"});
    await new Promise(done => { worker.onmessage = done; worker.postMessage(qffnnFiles); });
    return (performance.now() - began) / 1000;
}"""
# From the lifting of the pen, or from the click, until the status tells the result.
TIME_A_RESULT = """([box, event, words]) => void (window.timed = new Promise(done => {
    const status = box.querySelector("[role=status]");
    box.addEventListener(event, () => {
        const began = performance.now();
        new MutationObserver(() => status.textContent.includes(words)
            && done((performance.now() - began) / 1000))
            .observe(status, {childList: true, subtree: true});
    }, {once: true});
}))"""
RIGHT = "def neurons_and_edges(sizes):\n    return sum(sizes), np.dot(sizes[1:], sizes[:-1])"


def verdicts(page: Page, site: Path) -> tuple[float, float]:
    """The first Check is of the untouched starter, since typing would start Python early."""
    page.goto((site / "book/01-networks.html").as_uri())
    box = page.locator('[data-exercise="1.1"]')
    first = box.evaluate(TIME_A_CHECK)
    box.get_by_role("textbox").fill(RIGHT)
    return first, max(box.evaluate(TIME_A_CHECK) for _ in range(3))


def bare_start(page: Page, site: Path) -> float:
    page.goto((site / "book/01-networks.html").as_uri())
    return page.evaluate(TIME_A_BARE_START)


def steps(page: Page) -> dict[str, float]:
    """An exercise's editor runs any program, and shows what it prints."""
    box, printed = page.locator('[data-exercise="1.1"]'), re.compile(r'\{"Gaussian[^}]*\d\}')
    program = Path(__file__).with_name("page_steps.py").read_text(encoding="utf-8")
    box.get_by_role("textbox").fill(program)
    box.get_by_role("button", name="Check").click()
    return json.loads(box.get_by_text(printed).text_content(timeout=300_000))


def trainings(page: Page, site: Path, seeds: int) -> list[tuple[float, int]]:
    """Seconds and accuracy for each seed, from a reloaded page whose boxes hold the solutions."""
    page.goto((site / "book/workshop.html").as_uri())
    for cell in json.loads(WORKSHOP.read_text(encoding="utf-8"))["cells"]:
        if "solution" in cell["metadata"].get("tags", []):
            source = "".join(cell["source"])
            number = re.search(r'check\("(B\.\d)"', source)[1]
            page.locator(f'[data-exercise="{number}"]').get_by_role("textbox").fill(source)
    found, box = [], page.locator("[data-workshop]")
    for seed in range(seeds):
        page.reload()
        box.get_by_role("slider", name="seed").fill(str(seed))
        seconds, report = box.evaluate(TIME_A_TRAINING)
        if "6 of 6 parts yours" not in report or "Test by ℓ2 sampling" not in report:
            sys.exit(f"Train did not finish through the six solutions: {report}")
        found.append((seconds, int(re.search(r"(\d+)%", report)[1])))
    return found


def readings(page: Page, site: Path, name: str) -> float:
    """A stroke's first reading, once an earlier stroke has started Python."""
    page.goto((site / f"book/{name}.html").as_uri())
    sheet = (pad := page.locator("[data-digit]")).locator("canvas").first
    for x in (60, 120):
        page.evaluate(TIME_A_RESULT, [pad.element_handle(), "pointerup", "reads"])
        sheet.drag_to(sheet, source_position={"x": x, "y": 20}, target_position={"x": 90, "y": 160})
        seconds = page.evaluate("timed")
        pad.get_by_text("of 20 votes").wait_for(timeout=300_000)
    return seconds


def first_run(page: Page, site: Path, name: str, cell: str) -> float:
    page.goto((site / f"book/{name}.html").as_uri())
    box, began = page.locator(f'[data-cell="{cell}"]'), time.perf_counter()
    box.get_by_role("button", name="Run").click()
    box.get_by_text("Ran here").wait_for(timeout=300_000)
    return time.perf_counter() - began


def frames_a_second(page: Page, seconds: float) -> float:
    def frames() -> int:
        return int(page.locator("[data-frames]").get_attribute("data-frames", timeout=300_000))

    before, began = frames(), time.perf_counter()
    page.wait_for_timeout(1000 * seconds)
    return (frames() - before) / (time.perf_counter() - began)


WAITS = {
    "A stroke's reading": (readings, "00-welcome"),
    "The same through the workshop's parts": (readings, "workshop"),
    "The first cell, with Python's start": (first_run, "00-welcome", "cell-1"),
    "The race of `least_cost`, likewise": (first_run, "15-your-experiments", "race"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--site", type=Path, default=SITE, help="the built HTML")
    parser.add_argument("--quick", action="store_true", help="one short round, to check it runs")
    arguments = parser.parse_args()
    site, rounds, seconds = arguments.site.resolve(), *((1, 0.3) if arguments.quick else (5, 8))
    if not (site / "_static/live/python.js").exists():
        sys.exit(f"{site} has no Python in its pages: install npm, and run make book")
    names = [os.environ.get("QFFNN_BROWSER", "chromium"), "chromium-browser", "google-chrome"]
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        sys.exit("no browser: install Chromium or Chrome, or set QFFNN_BROWSER to its path")

    times, bare, step_times, rates, waits_for = [], [], [], {}, {}
    chapters = sorted(site.glob("book/05-r*.html" if arguments.quick else "book/0[1-6]*.html"))
    with sync_playwright() as playwright:
        for _ in range(rounds):
            with playwright.chromium.launch(executable_path=executable) as browser:
                times.append(verdicts(page := browser.new_page(offline=True), site))
                step_times.append(steps(page))
            with playwright.chromium.launch(executable_path=executable) as browser:
                bare.append(bare_start(page := browser.new_page(offline=True), site))
                for name, (measure, *where) in list(WAITS.items())[
                    : 1 if arguments.quick else None
                ]:
                    waits_for.setdefault(name, []).append(measure(page, site, *where))
        with playwright.chromium.launch(executable_path=executable) as browser:
            page = browser.new_page(offline=True)
            drawings = [pair for path in chapters for pair in redraws(page, path)]
        with playwright.chromium.launch(executable_path=executable) as browser:
            runs = trainings(browser.new_page(offline=True), site, rounds)
        with playwright.chromium.launch(executable_path=executable) as browser:
            version, page = browser.version, browser.new_page(offline=True)
            page.goto((site / "book/playground.html").as_uri())
            page.get_by_role("button", name="Play").click()
            for sliders_to_lower in ("", "εγ"):
                for name in sliders_to_lower:
                    page.get_by_role("slider", name=name).press("Home")
                for noise in ("RIPE", "Gaussian", "ℓ2 sampling"):
                    page.get_by_label("noise", exact=True).select_option(noise)
                    rates.setdefault(noise, []).append(frames_a_second(page, seconds))

    sys.stdout.reconfigure(encoding="utf-8")
    print(f"| In Chromium {version.partition('.')[0]} | Usual | Worst |\n| --- | --- | --- |")
    for name, measured in zip(["First", "Later"], zip(*times, strict=True), strict=True):
        print(f"| {name} verdict | {duration(median(measured))} | {duration(max(measured))} |")
    firsts, (in_page, native) = [first for first, _ in times], zip(*drawings, strict=True)
    for name, measured in {
        "A bare start of Pyodide with NumPy": bare,
        f"A warm redraw, of {len(drawings)} figures": in_page,
        "The same outside a browser": native,
        **waits_for,
    }.items():
        print(f"| {name} | {duration(median(measured))} | {duration(max(measured))} |")
    for name, pairs in {
        "First verdict ÷ bare start": zip(firsts, bare, strict=True),
        "Redraw ÷ native": drawings,
    }.items():
        ratios = [ours / theirs for ours, theirs in pairs]
        print(f"| {name} | {median(ratios):.2f} | {max(ratios):.2f} |")
    for name in step_times[0]:
        measured = [each[name] for each in step_times]
        print(f"| A step: {name} | {duration(median(measured))} | {duration(max(measured))} |")
    waits, accuracies = zip(*runs, strict=True)
    print(f"| Train, with both tests | {duration(median(waits))} | {duration(max(waits))} |")
    print(f"| Its accuracy | {median(accuracies):g}% | {min(accuracies)}% |")
    for noise, (opening, dearest) in rates.items():
        print(f"| Frames a second, {noise} | {opening:.1f} | {dearest:.1f} |")


if __name__ == "__main__":
    main()
