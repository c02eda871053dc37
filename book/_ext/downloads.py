"""Offer each chapter's notebook, and the wheel that runs it, to a reader who has only the HTML."""

import base64
import sys
from html import escape
from pathlib import Path

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.osutil import relative_uri
from subprocesses import CommandFailed, run

WHEELS = "_static/qffnn-*.whl"

logger = logging.getLogger(__name__)


def build_wheel(app: Sphinx) -> None:
    if app.builder.format != "html" or not Path(app.srcdir, "pyproject.toml").exists():
        return
    for stale in Path(app.outdir).glob(WHEELS):
        stale.unlink()
    # Calling the backend directly needs no network, as an isolated build would.
    folder = Path(app.outdir, WHEELS).parent
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(folder)]
    try:
        run(*command, folder=Path(app.srcdir))
    except CommandFailed as failure:
        logger.warning(f"could not build the wheel that the site offers: {failure.complaints}")


def offer_notebook(app: Sphinx, doctree: nodes.document) -> None:
    """Put the download links under a chapter's title."""
    path = Path(app.env.doc2path(app.env.docname))
    title = doctree.next_node(nodes.title)
    if path.suffix != ".ipynb" or title is None:
        return
    html = f'<p class="notebook-download">{_notebook_link(path)}{_how_to_run(app)}</p>'
    title.parent.insert(1, nodes.raw("", html, format="html"))


def _notebook_link(path: Path) -> str:
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    # Under file://, browsers honour the download attribute only for a data URL.
    encoded = base64.b64encode(nbformat.writes(notebook).encode()).decode()
    return (
        f'<a download="{escape(path.name)}" '
        f'href="data:application/x-ipynb+json;base64,{encoded}">Download this notebook</a>'
    )


def _how_to_run(app: Sphinx) -> str:
    wheel = next(Path(app.outdir).glob(WHEELS), None)
    if wheel is None:
        return ""
    address = relative_uri(app.env.docname, wheel.relative_to(app.outdir).as_posix())
    return (
        f' and <a download href="{escape(address)}">the package</a>, then '
        f'<code>pip install "{escape(wheel.name)}[lab,ibm]"</code> and <code>jupyter lab</code>'
    )


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", build_wheel)
    app.connect("doctree-read", offer_notebook)
    return {"parallel_read_safe": True}
