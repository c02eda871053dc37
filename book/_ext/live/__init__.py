"""Put editors, the playground and a Python to run them into the HTML. The scripts are in `_live`.

If the parts cannot be had, the book is built without them, unless QFFNN_REQUIRE_LIVE is 1.
"""

import os
import shutil
import sys
from pathlib import Path
from typing import Any

from docutils import nodes
from execution import chapters_environment
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import SphinxError
from sphinx.util import logging
from sphinx.util.osutil import relative_uri
from subprocesses import CommandFailed, run

from live import data, marks, parts, plotting, scripts
from live.analysis import LACKS, WITHOUT_MATPLOTLIB
from qffnn._runtime.code_version import digest

# A page gets the first script whose mark it bears, and that script includes those that it needs.
# Each mark opens a tag, so prose that mentions one does not match.
SCRIPTS = {
    "workshop/workshop": marks.WORKSHOP,
    "cells/cells": marks.CELLS,
    "exercises/exercises": "<div data-exercise=",
    "playground/playground": '<div class="qffnn-finished"',
    "saving/tally": marks.TALLY,
}
STYLES = {"workshop/workshop": ["workshop.css"], "cells/cells": ["cells.css"]}

logger = logging.getLogger(__name__)


class NotLiveError(SphinxError):
    category = "The exercises and the playground would not run in the page"


def prepare(app: Sphinx, config: Config) -> None:
    """Before the chapters run, so that a build which requires the parts fails at once."""

    def do_without(what: str, missing: parts.MissingParts) -> None:
        if os.environ.get("QFFNN_REQUIRE_LIVE") == "1":
            raise NotLiveError(f"{missing}.") from None
        app.connect("build-finished", lambda *_: logger.info(f"{what} in this HTML: {missing}."))

    site = Path(app.outdir, "_static", "live")
    shutil.rmtree(site, ignore_errors=True)
    try:
        folder, bundles = parts.fetched(Path(app.outdir).parent / "parts"), {}
        try:
            bundles["matplotlib"] = plotting.fetched(folder)
        except parts.MissingParts as missing:
            do_without("Figures will not be drawn again", missing)
        later = {}
        if data.is_wanted(Path(app.srcdir).glob("book/*.ipynb")):
            later = dict.fromkeys(data.BUNDLES, data.version())
            app.connect("build-finished", lambda _, error: error or add_data(app, folder, site))
        scripts.write(folder, bundles, later, list(SCRIPTS), site)
    except parts.MissingParts as missing:
        shutil.rmtree(site, ignore_errors=True)
        do_without("The exercises and the playground will not run", missing)
    else:
        # The bundles are large, and the scripts already hold their versions.
        ours = sorted(it for it in site.iterdir() if it.stem not in ("python", *bundles))
        config.live_version = digest([path.read_bytes() for path in ours])
        config.live_bundles = list(bundles)


def add_data(app: Sphinx, parts_folder: Path, site: Path) -> None:
    home = parts_folder / f"data-{data.version()}"
    zips = {name: home / f"{name}.zip" for name in data.BUNDLES}
    if not all(path.exists() for path in zips.values()):
        for stale in parts_folder.glob("data-*"):
            shutil.rmtree(stale)
        home.mkdir()
        try:
            command = sys.executable, "-P", data.__file__, str(home.resolve())
            run(*command, folder=home, environment=chapters_environment(app))
        except CommandFailed as cause:
            raise NotLiveError(
                f"MNIST could not be packed for the page: {cause.complaints}"
            ) from None
    for name, path in zips.items():
        scripts.write_bundle(name, {path.name: path.read_bytes()}, site)


def mark(app: Sphinx, doctree: nodes.document, name: str) -> None:
    path = Path(app.env.doc2path(name))
    if app.config.live_version and path.suffix == ".ipynb":
        if marks.mark_exercises(doctree, path) or name == app.config.root_doc:
            doctree.append(marks.html(marks.TALLY))
        marks.mark_moves(doctree, path)
        can_draw = "matplotlib" in app.config.live_bundles
        marks.mark_cells(doctree, path, LACKS if can_draw else WITHOUT_MATPLOTLIB)


def add_scripts(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    names = [name for name, mark in SCRIPTS.items() if mark in context.get("body", "")]
    if app.config.live_version and names:
        for style in ["live.css", "handing-in.css", *STYLES.get(names[0], [])]:
            app.add_css_file(f"live/{style}")
        app.add_js_file(f"live/{Path(names[0]).name}.js", loading_method="defer")
        licences = relative_uri(page, "_static/live/licences.txt")
        context["body"] += (
            '<div class="qffnn-credit">These pages run on Pyodide, NumPy, Matplotlib and '
            f'CodeMirror: <a href="{licences}">their licences</a>, and credit for the data.</div>'
        )


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("live_version", "", "html")
    app.add_config_value("live_bundles", [], "html")
    app.connect("config-inited", prepare)
    app.connect("doctree-resolved", mark)
    app.connect("html-page-context", add_scripts)
    return {"parallel_read_safe": True}
