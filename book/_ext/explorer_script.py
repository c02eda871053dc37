"""Write the explorers' script. It needs no npm, so the sliders work in a static book too."""

from pathlib import Path

from sphinx.application import Sphinx

from qffnn.figures._scripts import joined


def write(app: Sphinx) -> None:
    path = Path(app.outdir, "_static", "explorer.js")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(joined("keeping.js", "slider.js", "explorer/explorer.js"), encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", write)
    return {"parallel_read_safe": True}
