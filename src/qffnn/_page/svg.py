"""Matplotlib's figures as SVG. This is also pyplot's back end in the page."""

import io
import math
import sys
from functools import partial
from typing import Any

from matplotlib._pylab_helpers import Gcf
from matplotlib.backend_bases import FigureManagerBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

from qffnn._reader.outputs import Output, Outputs

SVG = "image/svg+xml"
CSS_PIXELS_PER_INCH = 100  # as for the built figures
IMAGE_DOTS_PER_INCH = 150
MARGIN = 0.1  # inches, around a figure that is cut to what it holds


def picture_of(fig: Figure) -> Output:
    """As in a notebook, a figure of pyplot's is cut to what it holds, and is then closed."""
    dpi, canvas, text = fig.dpi, fig.canvas, io.StringIO()
    is_pyplots = canvas.manager is not None
    try:
        fig.dpi = 72
        measuring = FigureCanvasAgg(fig)
        width, height = fig.get_size_inches()
        renderer = _Renderer(72 * width, 72 * height, text, image_dpi=IMAGE_DOTS_PER_INCH)
        fig.draw(renderer)
        renderer.finalize()
        svg = text.getvalue()
        box = fig.get_tightbbox(measuring.get_renderer()) if is_pyplots else None
    finally:
        fig.dpi = dpi
        fig.set_canvas(canvas)
        Gcf.destroy_fig(fig)
    view = [0, 0, width, height]
    if box is not None:
        box = box.padded(MARGIN)
        view = [box.x0, height - box.y1, box.width, box.height]
    return {
        "mime": SVG,
        "data": _framed(svg, [72 * it for it in view], fig),
        "alt": str(fig.get_label()) or _described(fig),
        "width": round(view[2] * CSS_PIXELS_PER_INCH),
        "height": round(view[3] * CSS_PIXELS_PER_INCH),
    }


def show(*_: Any, **__: Any) -> None:
    """`plt.show`. The page also calls it when a cell ends."""
    try:
        for manager in sorted(Gcf.get_all_fig_managers(), key=lambda it: it.num):
            if isinstance(sys.stdout, Outputs) and len(manager.canvas.figure.get_children()) > 1:
                sys.stdout.add_picture(partial(picture_of, manager.canvas.figure))
    finally:
        close_all()


def close_all() -> None:
    Gcf.destroy_all()


class FigureManager(FigureManagerBase):
    def show(self) -> None:
        """`fig.show()` waits for the end of the cell."""


class FigureCanvas(FigureCanvasAgg):
    manager_class: Any = FigureManager


class _Renderer(RendererSVG):
    """With no Agg behind it, what Matplotlib would turn into pixels stays as shapes."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, metadata=dict.fromkeys(_METADATA), **options)
        self._text2path = text_to_path  # one for all, so that a formula is parsed once

    def draw_quad_mesh(self, *arguments: Any) -> None:
        self.writer.start("g", style="shape-rendering: crispEdges")  # or the cells show seams
        super().draw_quad_mesh(*arguments)
        self.writer.end("g")


_METADATA = ("Creator", "Date", "Format", "Type")


def _framed(svg: str, view: list[float], fig: Figure) -> str:
    """It always has a background, so that it can be read in the dark theme."""
    red, green, blue, alpha = to_rgba(fig.get_facecolor())
    colour = f"rgb({red:.0%} {green:.0%} {blue:.0%})" if alpha else "white"
    x, y, width, height = (f"{it:.2f}" if math.isfinite(it) else "0" for it in view)
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width}pt" height="{height}pt" viewBox="{x} {y} {width} {height}">'
        f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{colour}"/>'
        + svg[svg.index(">", svg.index("<svg")) + 1 :]
    )


def _described(fig: Figure) -> str:
    """Alt text for a reader's own figure, from its titles and labels."""
    words = [fig.get_suptitle()]
    for ax in fig.axes:
        axes = " against ".join(filter(None, [ax.get_ylabel(), ax.get_xlabel()]))
        words += [ax.get_title(), axes, ", ".join(ax.get_legend_handles_labels()[1])]
    said = "; ".join(dict.fromkeys(filter(None, words)))
    return f"Your plot: {said}." if said else "Your plot, which has no title or labels."
