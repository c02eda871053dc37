"""Let a plain Markdown link name any anchor of a page, where MyST knows only the headings.

So `bibliography.md#tang2018` lands on that source, and `api.md#qffnn.train` on that function.
"""

from docutils import nodes
from sphinx.application import Sphinx


def register_anchors(app: Sphinx, doctree: nodes.document) -> None:
    known = app.env.metadata[app.env.docname].setdefault("myst_slugs", {})
    # A source is registered before it is in the tree, and a documented name is only in the tree.
    for node in [*doctree.ids.values(), *doctree.findall(nodes.Element)]:
        for anchor in node["ids"]:
            known.setdefault(anchor, (node.line, anchor, anchor))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", register_anchors)
    return {"parallel_read_safe": True}
