"""Have a page draw all its figures again, and time each against the same work outside a browser."""

import json
import time
from pathlib import Path

from playwright.sync_api import Page

from qffnn._page.worker import Worker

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


def redraws(page: Page, path: Path) -> list[tuple[float, float]]:
    """Seconds in the page and here, for each figure's second redraw and the cells that it needs."""
    page.goto(path.as_uri())
    page.evaluate(LISTEN)
    worker = Worker(lambda _: None)
    for comment in ("cold", "warm"):
        redraw_everything(page, comment)
        found = {}
        for request, seconds in page.evaluate("asked.splice(0)"):
            began = time.perf_counter()
            worker.answer(request)
            native, box = time.perf_counter() - began, json.loads(request)["arguments"]["box"]
            if page.locator(f".qffnn-cell-{box}[data-figure]").count():
                found.setdefault(box, (seconds, native))
    return list(found.values())
