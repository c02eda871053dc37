"""Mark the workshop's Train cell. It stays in the page, for a reader without scripts."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

OPENING = '<div data-workshop class="mathjax_ignore" role="group" aria-label="Training on Iris">'


def mark_train(app: Sphinx, doctree: nodes.document, name: str) -> None:
    for cell in list(doctree.findall(nodes.container)):
        if app.config.live_version and "tag_workshop-train" in cell["classes"]:
            opening, closing = (nodes.raw("", it, format="html") for it in (OPENING, "</div>"))
            cell.parent.replace(cell, [opening, cell.deepcopy(), closing])


def add_style(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if OPENING in context.get("body", ""):
        app.add_css_file("live/workshop.css")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", mark_train)
    app.connect("html-page-context", add_style)
    return {"parallel_read_safe": True}
