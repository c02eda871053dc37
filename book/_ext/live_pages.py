"""Put editors, the playground and a Python to run them into the HTML. The scripts are in `_live`.

If the parts cannot be had, the book is built without them, unless QFFNN_REQUIRE_LIVE is 1.
"""

import io
import json
import os
import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import live_cells
import live_parts
import live_written
import numpy as np
from docutils import nodes
from live_exercises import CHECK_CALL, exercises_in
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import SphinxError
from sphinx.util import logging
from sphinx.util.osutil import relative_uri

from qffnn._runtime.code_version import PACKAGE, digest
from qffnn.datasets._bundled import IRIS_IN_THE_PAGE, iris_table

# A page gets the first script whose mark it bears, and that script includes those that it needs.
# Each mark opens a tag, so prose that mentions one does not match.
SCRIPTS = {
    "workshop": "<div data-workshop",
    "cells": live_cells.MARK,
    "exercises": "<div data-exercise=",
    "playground": '<div class="qffnn-finished"',
    "tally": '<div class="qffnn-tally"',
}
IRIS_CREDIT = "Measured by E. Anderson, published by R. A. Fisher. The copy is scikit-learn's."

logger = logging.getLogger(__name__)


class NotLiveError(SphinxError):
    category = "The exercises and the playground would not run in the page"


def prepare(app: Sphinx, config: Config) -> None:
    """Before the chapters run, so that a build which requires the parts fails at once."""
    site = Path(app.outdir, "_static", "live")
    shutil.rmtree(site, ignore_errors=True)
    try:
        parts = live_parts.fetched(Path(app.outdir).parent / "parts")
        _write_scripts(parts, Path(app.srcdir), site)
    except live_parts.MissingParts as missing:
        if os.environ.get("QFFNN_REQUIRE_LIVE") == "1":
            raise NotLiveError(f"{missing}.") from None
        shutil.rmtree(site, ignore_errors=True)
        line = f"The exercises and the playground will not run in this HTML: {missing}."
        app.connect("build-finished", lambda *_: logger.info(line))
    else:
        # The runtime is large, and the scripts already hold its version.
        ours = sorted(set(site.iterdir()) - {site / "python.js"})
        config.live_version = digest([path.read_bytes() for path in ours])


def _write_scripts(parts: Path, root: Path, site: Path) -> None:
    site.mkdir(parents=True)
    for name in ("python.js", "licences.txt"):
        shutil.copy(parts / name, site)
    for name in ("live.css", "cells.css", "handing-in.css", "workshop.css", "shelf.html"):
        shutil.copy(live_parts.SOURCES / name, site)
    ours = {"worker.js": (live_parts.SOURCES / "worker.js").read_bytes(), "qffnn.zip": _package()}
    (site / "package.js").write_text(live_parts.as_script(ours), encoding="ascii")
    generated = {
        "scripts": [f"python.js?v={parts.name}", f"package.js?v={digest(ours)}"],
        "exercises": {
            number: exercise
            for path in sorted(root.glob("book/*.ipynb"))
            for number, exercise in exercises_in(path).items()
        },
        **live_written.for_scripts(),
    }
    # Modules cannot be loaded from file://, so they are joined, beside the packages they import.
    with tempfile.TemporaryDirectory(dir=parts) as checkout:
        folder, figures = Path(checkout, "book/_live"), Path(checkout, "src/qffnn/figures")
        for copy, original in [(folder, live_parts.SOURCES), (figures, PACKAGE / "figures")]:
            copy.mkdir(parents=True)
            for source in original.glob("*.js"):
                shutil.copy(source, copy)
        Path(folder, "generated.json").write_text(json.dumps(generated), encoding="utf-8")
        options = {
            "entryPoints": [f"{name}.js" for name in SCRIPTS],
            "outdir": str(site.resolve()),
            "bundle": True,
            "minify": True,
            "banner": {"js": "// For the libraries in this file, see licences.txt beside it."},
        }
        bundling = f"require('esbuild').buildSync({json.dumps(options)})"
        Path(folder, "bundle.cjs").write_text(bundling, encoding="utf-8")
        live_parts.run_node(Path(folder), "bundle.cjs")


def _package() -> bytes:
    """All of it, so that importing a part that needs SciPy can say so."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path in sorted(PACKAGE.rglob("*.py")):
            name = path.relative_to(PACKAGE.parent).as_posix()
            archive.writestr(zipfile.ZipInfo(name), path.read_bytes(), zipfile.ZIP_DEFLATED)
        iris = IRIS_IN_THE_PAGE.relative_to(PACKAGE.parent).as_posix()
        with archive.open(zipfile.ZipInfo(iris), "w") as file:
            np.savetxt(file, iris_table(), "%g", header=IRIS_CREDIT)
    return buffer.getvalue()


def mark_exercises(app: Sphinx, doctree: nodes.document, name: str) -> None:
    """A starter stays in the page, for a reader without scripts. Its dead verdict does not."""
    if not app.config.live_version:
        return
    has_exercises = live_written.add_places(doctree)
    for cell in list(doctree.findall(nodes.container)):
        is_starter = "cell" in cell["classes"] and "tag_solution" not in cell["classes"]
        if is_starter and (call := CHECK_CALL.search(cell.astext())):
            opening = (
                f'<div data-exercise="{call[1]}" class="mathjax_ignore" role="group" '
                f'aria-label="Exercise {call[1]}">'
            )
            del cell[1:]
            cell.parent.replace(cell, [_html(opening), cell.deepcopy(), _html("</div>")])
            has_exercises = True
    if has_exercises or name == app.config.root_doc:
        doctree.append(_html('<div class="qffnn-tally"></div>'))


def _html(markup: str) -> nodes.raw:
    return nodes.raw("", markup, format="html")


def add_scripts(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    names = [name for name, mark in SCRIPTS.items() if mark in context.get("body", "")]
    if app.config.live_version and names:
        app.add_css_file("live/live.css")
        app.add_css_file("live/handing-in.css")
        if names[0] == "cells":
            app.add_css_file("live/cells.css")
        app.add_js_file(f"live/{names[0]}.js", loading_method="defer")
        licences = relative_uri(page, "_static/live/licences.txt")
        context["body"] += (
            '<div class="qffnn-credit">These pages run on Pyodide, NumPy and CodeMirror: '
            f'<a href="{licences}">their licences</a>.</div>'
        )


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("live_version", "", "html")
    app.connect("config-inited", prepare)
    app.connect("doctree-resolved", mark_exercises)
    app.connect("doctree-resolved", live_cells.mark_cells)
    app.connect("html-page-context", add_scripts)
    return {"parallel_read_safe": True}
