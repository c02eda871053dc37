"""Have a page draw all its figures again, and time each against its time outside a browser."""

import json
import time
from pathlib import Path

from playwright.sync_api import Page

from qffnn._notebook.steps import steps_of, suppliers, with_suppliers
from qffnn._page.showing import display, showing_figures
from qffnn._reader.outputs import Outputs, shown_in
from qffnn._reader.running import run

PATIENCE = 600_000  # milliseconds
# Notes each request to Python, and the seconds until its reply.
LISTEN = """() => {
window.asked = [];
const post = Worker.prototype.postMessage;
Worker.prototype.postMessage = function (message) {
    const began = performance.now(), hear = ({data}) => {
        if (!data.reply && !data.lacks) return;
        this.removeEventListener("message", hear);
        if (data.reply) asked.push([message.request, (performance.now() - began) / 1000]);
    };
    if (message.request) this.addEventListener("message", hear);
    post.call(this, message);
}}"""
COMMENT_EVERY_CELL = """comment => {
    const {cells, steps} = JSON.parse(document.getElementById("qffnn-cells").textContent);
    for (const {name, index} of cells.filter(it => it.number)) {
        const code = `${steps.find(it => it.box === index).book}\\n# ${comment}`;
        localStorage[`qffnn/1/${name}`] = JSON.stringify({code});
    }
    dispatchEvent(new Event("storage"));
}"""


def settle(page: Page) -> None:
    page.wait_for_function("!document.querySelector('[aria-busy=true]')", timeout=PATIENCE)


def redraw_everything(page: Page, comment: str) -> None:
    """The comment is an edit that changes nothing."""
    page.evaluate(COMMENT_EVERY_CELL, comment)
    for figure in page.locator("[data-figure]").all():
        # One that leans on no cell is never stale, and so hides its button.
        figure.get_by_text("Redraw", exact=True).dispatch_event("click")
        settle(page)


def native_seconds(code: list[dict], box: int) -> float:
    """The figure's own steps, drawn a second time. The cells that it needs are not timed."""
    sources = [it["book"] for it in code]
    own = [place for place, it in enumerate(code) if it["box"] == box]
    namespace, outputs = {"__name__": "__main__", "display": display}, Outputs()
    outputs.begin()
    with shown_in(outputs), showing_figures():
        for places in (with_suppliers(suppliers(steps_of(sources)), own), own):
            began = time.perf_counter()
            for place in places:
                run(sources[place], namespace, "<cell>")
    return time.perf_counter() - began


def redraws(page: Page, path: Path) -> list[tuple[float, float]]:
    """Seconds in the page and here, for each figure. The page's include the cells that it needs."""
    page.goto(path.as_uri())
    page.evaluate(LISTEN)
    for comment in ("cold", "warm"):
        redraw_everything(page, comment)
        asked = page.evaluate("asked.splice(0)")
    found = {}
    for request, seconds in asked:
        code, box = (json.loads(request)["arguments"][it] for it in ("code", "box"))
        if box not in found and page.locator(f".qffnn-cell-{box}[data-figure]").count():
            found[box] = seconds, native_seconds(code, box)
    return list(found.values())
