"""Report the length of each chapter's prose, in one line at the end of the build."""

import json
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util import logging

logger = logging.getLogger(__name__)


def words_in(notebook: Path) -> int:
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    prose = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
    return sum(len(text.split()) for text in prose)


def line(book: Path) -> str:
    pages = sorted(book.glob("[0-9][0-9]*.ipynb"))
    counts = {path.name.partition("-")[0].removeprefix("0"): words_in(path) for path in pages}
    each = ", ".join(f"{chapter}: {words}" for chapter, words in counts.items())
    return f"{sum(counts.values())} words of prose; by chapter, {each}"


def report(app: Sphinx, exception: Exception | None) -> None:
    if exception is None:
        logger.info(line(Path(app.srcdir) / "book"))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", report)
    return {"parallel_read_safe": True}
