"""Mark a page's live cells, and hand `_live/cells.js` what `live_analysis` found."""

import json
from html import escape
from pathlib import Path

from docutils import nodes
from live_analysis import analyse, chief
from sphinx.application import Sphinx

MARK = '<script type="application/json" id="qffnn-cells">'


def mark_cells(app: Sphinx, doctree: nodes.document, name: str) -> None:
    path = Path(app.env.doc2path(name))
    if not app.config.live_version or path.suffix != ".ipynb":
        return
    found = analyse(path)
    if not any(cell.is_visible for cell in found.cells):
        return
    live = [cell for cell in found.cells if cell.is_live]
    numbers = {cell.index: number for number, cell in enumerate(live, 1)}
    boxes = {
        box["cell_index"]: box
        for box in doctree.findall(nodes.container)
        if "cell" in box["classes"] and "cell_index" in box
    }
    cells = []
    for cell in filter(lambda cell: cell.index in boxes, found.cells):
        box = boxes[cell.index]
        box["classes"].append(f"qffnn-cell-{cell.index}")
        if cell.is_live:
            opening = (
                f'<div data-cell="{escape(cell.id)}" class="mathjax_ignore" role="group" '
                f'aria-label="Cell {numbers[cell.index]}">'
            )
            place = box.parent.index(box)
            box.parent.insert(place + 1, _html("</div>"))
            box.parent.insert(place, _html(opening))
        cells.append(
            {
                "index": cell.index,
                "number": numbers.get(cell.index),
                "name": f"cell/{path.stem}/{cell.id}",
                "needs": sorted(numbers[index] for index in cell.needs),
                "lacks": chief(cell.lacks) if cell.is_visible and cell.lacks else None,
            }
        )
    steps = [{"cell": numbers.get(index), "book": source} for index, source in found.steps]
    page = json.dumps({"cells": cells, "steps": steps, "absent": found.absent})
    doctree.append(_html(MARK + page.replace("<", "\\u003c") + "</script>"))


def _html(markup: str) -> nodes.raw:
    return nodes.raw("", markup, format="html")
