"""Mark the places in a page that the scripts bring to life. What was there stays, for a reader
without scripts."""

import json
from html import escape
from pathlib import Path

from docutils import nodes

from live.analysis import analyse, chief
from qffnn._notebook.cells import cells_in
from qffnn._notebook.exercises import STATED, exercises_in

CELLS = '<script type="application/json" id="qffnn-cells">'
TALLY = '<div class="qffnn-tally"></div>'
WORKSHOP = '<div data-workshop class="mathjax_ignore" role="group" aria-label="Training on Iris">'


def mark_exercises(doctree: nodes.document, path: Path) -> bool:
    """Whether there are any. A starter's dead verdict is dropped."""
    exercises, boxes = exercises_in(cells_in(path.read_bytes())), _boxes_in(doctree)
    for quote in list(doctree.findall(nodes.block_quote)):
        stated = STATED.match(f"> **{quote.astext()}")
        if stated and not exercises[stated[1]].function:
            _add_words_after(quote, stated[1])
    for number, exercise in exercises.items():
        if exercise.starter_at is not None:
            del (starter := boxes[exercise.starter_at])[1:]
            if exercise.takes_words:
                _add_words_after(starter, number)
            _wrap(starter, _group("exercise", number, f"Exercise {number}"))
    for box in boxes.values():
        if "tag_workshop-train" in box["classes"]:
            _wrap(box, WORKSHOP)
    return bool(exercises)


def mark_cells(doctree: nodes.document, path: Path, lackable: dict[str, str]) -> None:
    """And hand `_live/cells/cells.js` what the analysis found."""
    found, boxes = analyse(path, lackable), _boxes_in(doctree)
    if not any(box.follows or not box.cell.is_folded for box in found.boxes):
        return
    live = [box.index for box in found.boxes if box.is_live]
    numbers = {index: number for number, index in enumerate(live, 1)}
    entries = []
    for box in (it for it in found.boxes if it.index in boxes):
        node, name = boxes[box.index], box.cell.id or str(box.index)
        node["classes"].append(f"qffnn-cell-{box.index}")
        if box.is_live:
            _wrap(node, _group("cell", name, f"Cell {numbers[box.index]}"))
        entries.append(
            {
                "index": box.index,
                "number": numbers.get(box.index),
                "id": name,
                "name": f"cell/{_first_page(box.cell.tags) or path.stem}/{name}",
                "needs": sorted(numbers[index] for index in box.needs),
                "follows": box.follows,
                "isFolded": box.cell.is_folded,
                "lacks": chief(box.lacks) if box.lacks else None,
            }
        )
    steps = [{"box": box, "cell": numbers.get(box), "book": source} for box, source in found.steps]
    page = json.dumps({"cells": entries, "steps": steps, "absent": found.absent})
    doctree.append(html(CELLS + page.replace("<", "\\u003c") + "</script>"))


def html(markup: str) -> nodes.raw:
    return nodes.raw("", markup, format="html")


def mark_moves(doctree: nodes.document, path: Path) -> None:
    """Name the pages that this one has taken cells from, for `_live/saving/moving.js`."""
    pages = {_first_page(cell.tags) for cell in cells_in(path.read_bytes())} - {""}
    for page in sorted(pages):
        doctree.append(html(f'<span hidden data-moved-from="{page}.html"></span>'))


def _first_page(tags: frozenset[str]) -> str:
    """A cell that has moved is tagged `from-PAGE`, and readers' edits stay under that name."""
    return next((tag.removeprefix("from-") for tag in tags if tag.startswith("from-")), "")


def _add_words_after(node: nodes.Element, number: str) -> None:
    node.parent.insert(node.parent.index(node) + 1, html(f'<div data-written="{number}"></div>'))


def _boxes_in(doctree: nodes.document) -> dict[int, nodes.container]:
    boxes = doctree.findall(nodes.container)
    return {it["cell_index"]: it for it in boxes if "cell" in it["classes"] and "cell_index" in it}


def _group(kind: str, name: str, label: str) -> str:
    about = f'class="mathjax_ignore" role="group" aria-label="{label}"'
    return f'<div data-{kind}="{escape(name)}" {about}>'


def _wrap(box: nodes.container, opening: str) -> None:
    place = box.parent.index(box)
    box.parent.insert(place + 1, html("</div>"))
    box.parent.insert(place, html(opening))
