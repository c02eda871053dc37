"""For ``matplotlib.backends.backend_agg``: it measures as Agg does, and draws nothing."""

from functools import lru_cache
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase, FigureManagerBase, RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import LoadFlags
from matplotlib.textpath import text_to_path

from qffnn._page.stand_ins import refuse

__all__ = ["FigureCanvas", "FigureCanvasAgg", "FigureManager", "RendererAgg", "get_hinting_flag"]


def get_hinting_flag() -> LoadFlags:
    return LoadFlags.NO_HINTING


class RendererAgg(RendererBase):
    def __init__(self, width: float, height: float, dpi: float) -> None:
        super().__init__()
        self.width, self.height, self.dpi = width, height, dpi

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width, self.height

    def points_to_pixels(self, points: Any) -> Any:
        return points * self.dpi / 72

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        if ismath == "TeX":
            refuse("Typesetting with TeX")
        sizes = text_to_path.get_text_width_height_descent(s, prop, ismath)
        return tuple(map(self.points_to_pixels, sizes))

    def clear(self, *_: Any, **__: Any) -> None:
        """There are no pixels."""

    draw_path = draw_text = draw_image = draw_markers = draw_path_collection = clear


class FigureCanvasAgg(FigureCanvasBase):
    def get_renderer(self) -> RendererAgg:
        return _renderer(*self.get_width_height(physical=True), self.figure.dpi)

    def draw(self, *_: Any, **__: Any) -> None:
        self.figure.draw(self.get_renderer())

    def print_png(self, *_: Any, **__: Any) -> None:
        refuse("Saving a figure as anything but SVG")

    buffer_rgba = print_jpg = print_jpeg = print_pdf = print_eps = print_webp = print_png


FigureCanvas, FigureManager = FigureCanvasAgg, FigureManagerBase
# Matplotlib keeps the size of each label with the renderer.
_renderer = lru_cache(maxsize=8)(RendererAgg)
