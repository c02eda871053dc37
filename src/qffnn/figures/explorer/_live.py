"""An explorer as ipywidgets, drawing one frame for each move."""

import html
from collections.abc import Callable, Sequence

import ipywidgets as widgets
import numpy as np

from qffnn.figures._widgets import slider
from qffnn.figures.explorer._control import Control
from qffnn.figures.explorer._frame import Draw, Frame, many_frames
from qffnn.figures.style import image_tag

# JupyterLab would otherwise typeset whatever lies between two dollar signs.
TEXT = (
    '<div class="mathjax_ignore tex2jax_ignore" role="{role}"'
    ' style="line-height:1.5;white-space:pre-wrap">{}</div>'
)
# ipywidgets gives a slider's handle no name, and its position for a value. It has no way to set
# an attribute either, so the picture copies both from the visible text once it is in the page.
_NAME_SLIDERS = """
const name = (tries) => {
  const box = this.closest('.qffnn-live-explorer');
  if (!box) return tries && setTimeout(name, 100, tries - 1);
  for (const row of box.querySelectorAll('.widget-slider')) {
    const handle = row.querySelector('[role=slider]:not([aria-label])');
    if (!handle) continue;
    handle.setAttribute('aria-label', row.querySelector('.widget-label').textContent);
    const value = row.querySelector('.widget-readout');
    const copy = () => handle.setAttribute('aria-valuetext', value.textContent);
    row.querySelector('.noUi-target').noUiSlider.on('update', copy);
  }
};
name(100);
"""


class LiveView:
    """The widgets of one explorer. An error in the first frame is raised to the caller."""

    def __init__(
        self,
        controls: Sequence[Control],
        draw: Draw,
        describe: Callable[[Exception], str] = lambda error: f"{type(error).__name__}: {error}",
    ) -> None:
        self._controls, self._draw, self._describe = controls, draw, describe
        self.error: Exception | None = None
        label_width = 2 + max(len(control.label) for control in controls)
        self.inputs = [_input(control, label_width) for control in controls]
        # Replacing a value, unlike clearing an Output widget, never leaves the page empty.
        self.picture, self.readout = widgets.HTML(), widgets.HTML()
        self._show(draw(self.positions()))
        for widget in self.inputs:
            widget.observe(self.redraw, "index")
        self.box = widgets.VBox([*self.inputs, self.picture, self.readout])
        self.box.add_class("qffnn-live-explorer")

    def positions(self) -> tuple[int, ...]:
        return tuple(widget.index for widget in self.inputs)

    def _show(self, frame: Frame) -> None:
        self.frame, self.error = frame, None
        self.picture.value = image_tag(frame.image | {"onload": _NAME_SLIDERS})
        self.readout.value = TEXT.format(html.escape(frame.text), role="status")

    def redraw(self, _change: object = None) -> None:
        """Draw the present settings again. An error is shown, and kept in `error`."""
        try:
            self._show(self._draw(self.positions()))
        except Exception as error:
            # Raised from here, it would reach only JupyterLab's log console.
            self.error = error
            message = html.escape(self._describe(error))
            self.picture.value = f'<div style="opacity:0.25">{image_tag(self.frame.image)}</div>'
            self.readout.value = TEXT.format(f"<b>Could not draw this.</b> {message}", role="alert")

    def drive(self) -> None:
        """Move each control in turn to both ends, or through every choice, and back."""
        draw = self._draw
        # Each control comes back to the same frame, which need not be drawn again.
        known = {} if self.error else {self.positions(): self.frame}
        self._draw = lambda positions: known.get(positions) or draw(positions)
        try:
            with many_frames():
                self._move_each_control()
        finally:
            self._draw = draw

    def _move_each_control(self) -> None:
        limits = self.frame.limits
        for control, widget in zip(self._controls, self.inputs, strict=True):
            origin, count = widget.index, len(control.values)
            pictures = set()
            for position in (0, count - 1) if control.is_slider else range(count):
                widget.index = position
                setting = f"{control.label!r} at {control.labels[position]}"
                if self.error is not None:
                    raise AssertionError(f"{setting} raised {self.error!r}") from self.error
                moved = self.frame.limits
                if len(moved) != len(limits) or not np.allclose(moved, limits, atol=0):
                    raise AssertionError(f"{setting} moves the axes from {limits} to {moved}")
                pictures.add(self.frame.image["src"])
            if len(pictures) == 1:
                raise AssertionError(f"{control.label!r} changes nothing in the picture")
            widget.index = origin


def _input(control: Control, label_width: int) -> widgets.Widget:
    looks = {
        "style": {"description_width": f"{label_width}ch"},
        "layout": {"width": f"{label_width + 48}ch", "max_width": "98%"},
    }
    start = control.labels[control.start_index]
    if control.is_slider:
        return slider(control.label, control.labels, start, **looks)
    return widgets.Dropdown(options=control.labels, value=start, description=control.label, **looks)
