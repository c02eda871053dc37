"""An explorer as HTML: every frame, for explorer.js to swap, or else the opening one alone."""

import itertools
import json
from collections.abc import Sequence
from html import escape

from qffnn.figures.explorer._control import Control
from qffnn.figures.explorer._frame import Draw, Frame, many_frames
from qffnn.figures.style import image_tag


def precomputed_html(controls: Sequence[Control], draw: Draw) -> tuple[str, Frame]:
    """Draw every frame. Return the explorer's markup, and the frame that it opens with."""
    grid = itertools.product(*(range(len(control.values)) for control in controls))
    with many_frames():
        frames = {positions: draw(positions) for positions in grid}
    first = frames[tuple(control.start_index for control in controls)]
    data = {
        "labels": [control.labels for control in controls],
        "frames": {
            ",".join(map(str, positions)): {"image": frame.image, "text": frame.text}
            for positions, frame in frames.items()
        },
    }
    # With no "<" left, no text can close the script element.
    payload = json.dumps(data).replace("<", "\\u003c")
    finer = " data-finer" * any(len(it.live.values) > len(it.values) for it in controls)
    markup = (
        f'<div class="qffnn-explorer mathjax_ignore" role="group" aria-label="Explorer"{finer}>'
        f'<div class="qffnn-controls">{"".join(map(_input, controls))}</div>'
        f"{image_tag(first.image)}"
        f'<p class="qffnn-readout" role="status">{escape(first.text)}</p>'
        f'<script type="application/json">{payload}</script></div>'
    )
    return markup, first


def still_html(controls: Sequence[Control], draw: Draw) -> tuple[str, Frame]:
    """The opening frame and its settings, for a notebook with nobody at the controls."""
    frame = draw(tuple(control.start_index for control in controls))
    settings = "; ".join(f"{c.label}: {c.labels[c.start_index]}" for c in controls)
    markup = (
        '<div class="qffnn-still-explorer mathjax_ignore tex2jax_ignore">'
        f"<p><b>{escape(settings)}.</b> <i>Run this cell to move the controls.</i></p>"
        f"{image_tag(frame.image)}<p>{escape(frame.text)}</p></div>"
    )
    return markup, frame


def _input(control: Control) -> str:
    if control.is_slider:
        shown = escape(control.labels[control.start_index])
        field = f'<data value="{control.start_index}">{shown}</data>'  # the script makes the slider
    else:
        options = "".join(
            f'<option value="{position}"{" selected" * (position == control.start_index)}>'
            f"{escape(label)}</option>"
            for position, label in enumerate(control.labels)
        )
        field = f'<select autocomplete="off">{options}</select>'
    return f"<label><span>{escape(control.label)}</span>{field}</label>"
