"""The playground as HTML: a finished picture, and the data from which the book's script starts."""

import json
from dataclasses import asdict
from html import escape

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from qffnn._playground.loading import PROGRAM
from qffnn._playground.twins import CONTROLS, Settings, Twins
from qffnn.figures.playground._picture import COLOURS
from qffnn.figures.style import image_tag

MEANINGS = {"epsilon": "precision", "gamma": "failure rate", "rank": "of the start"}


def playground_html(opening: Settings, finished: Twins, image: dict[str, str]) -> str:
    controls = [
        {"name": name, "label": label, "meaning": MEANINGS.get(name, ""), "values": values}
        for name, (label, values) in CONTROLS.items()
    ]
    data = {"settings": asdict(opening), "controls": controls, "colours": COLOURS}
    caption = f"A finished run: {finished.caption()}. At {finished.summary()}"
    return (
        '<div class="mathjax_ignore" role="group" aria-label="Playground" '
        f'data-playground="{escape(json.dumps(data | {"source": PROGRAM}))}">'
        f'<div class="qffnn-finished">{image_tag(image)}'
        f"<p>{escape(caption)}</p></div>"
        '<p class="qffnn-unscripted"><i>The controls need a running notebook, or JavaScript and '
        "a book that was built with npm.</i></p></div>"
    )


def program_html() -> str:
    listing = highlight(PROGRAM, PythonLexer(), HtmlFormatter())
    return f'<div class="qffnn-program mathjax_ignore">{listing}</div>'
