"""Dress up the plain Markdown of the chapters, which use no directive so that JupyterLab can
show them as they are."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def box_quotations(app: Sphinx, doctree: nodes.document) -> None:
    """Class a quotation by its bold first word: ``> **Theorem 1.**`` becomes ``box-theorem``."""
    for quote in doctree.findall(nodes.block_quote):
        opening = quote.next_node(nodes.strong)
        if opening is not None and quote.astext().startswith(opening.astext()):
            word = re.match(r"[a-z]*", opening.astext().lower())
            quote["classes"] += ["box", f"box-{word[0] if word else ''}"]


def keep_punctuation_with_maths(app: Sphinx, doctree: nodes.document) -> None:
    """A browser would otherwise start a line with the comma that follows a formula."""
    for maths in list(doctree.findall(nodes.math)):
        siblings = maths.parent
        at = siblings.index(maths)
        after = siblings[at + 1] if at + 1 < len(siblings) else None
        if isinstance(after, nodes.Text) and after[:1] in tuple(",.:;?)"):
            mark, rest = nodes.Text(after[0]), nodes.Text(after[1:])
            siblings[at : at + 2] = [
                nodes.inline("", "", maths, mark, classes=["keep-together"]),
                rest,
            ]


def join_solutions(app: Sphinx, doctree: nodes.document) -> None:
    """Move a solution's code into the fold that explains it, so that one click opens both."""
    for cell in list(doctree.findall(nodes.container)):
        before = cell.previous_sibling() if "tag_solution" in cell["classes"] else None
        if isinstance(before, nodes.raw) and before.astext().strip() == "</details>":
            at = cell.parent.index(cell)
            cell.parent[at - 1 : at + 1] = [cell, before]
            cell["hide_mode"] = None


def label_folds(app: Sphinx, doctree: nodes.document) -> None:
    """Say what a folded cell holds. One that shows nothing but asserts is for the authors alone."""
    for cell in doctree.findall(nodes.container):
        if "tag_solution" in cell["classes"]:
            cell["prompt_show"], cell["prompt_hide"] = "Show solution", "Hide solution"
        elif "tag_hide-input" in cell["classes"] and len(cell) == 1 and "assert " in cell.astext():
            cell.clear()
            cell["hide_mode"] = None


def fold_reprints(app: Sphinx, doctree: nodes.document) -> None:
    """Fold a cell tagged `reprint`. Unlike other folded cells, it can still be edited and run."""
    for cell in list(doctree.findall(nodes.container)):
        if "tag_reprint" in cell["classes"]:
            names = re.findall(r"^(?:def|class) (\w+)", cell.astext(), re.MULTILINE)
            summary = ", ".join(f"<code>{name}</code>" for name in names)
            opening = f"<details data-reprint><summary>Show {summary}</summary>"
            before, after = (nodes.raw("", it, format="html") for it in (opening, "</details>"))
            at = cell.parent.index(cell)
            cell.parent[at : at + 1] = [before, cell, after]


def name_folds_by_their_text(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """MyST-NB gives every fold one label, which a screen reader says in place of "Show code"."""
    if "body" in context:
        context["body"] = re.sub(r'<summary aria-label="[^"]*">', "<summary>", context["body"])


def setup(app: Sphinx) -> dict[str, bool]:
    folds = join_solutions, label_folds, fold_reprints
    for transform in (box_quotations, keep_punctuation_with_maths, *folds):
        app.connect("doctree-read", transform)
    app.connect("html-page-context", name_folds_by_their_text)
    app.add_js_file("print.js")
    return {"parallel_read_safe": True}
