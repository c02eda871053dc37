"""What an explorer shows for one setting of its controls."""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from matplotlib.figure import Figure

from qffnn.figures.style import picture

# Lower than a still figure's, because a page holds dozens of frames.
_DOTS_PER_INCH = 150


@dataclass(frozen=True)
class Frame:
    image: dict[str, str]
    text: str
    limits: list[tuple[float, float, float, float]]


# From the position of each control to the frame.
Draw = Callable[[tuple[int, ...]], Frame]


@contextmanager
def many_frames() -> Iterator[None]:
    """Spare the garbage collector, which figures keep waking, a walk through all older objects."""
    ours = gc.get_freeze_count() == 0
    if ours:
        gc.freeze()
    try:
        yield
    finally:
        if ours:
            gc.unfreeze()


def figure_and_text(result: object) -> tuple[Figure, str]:
    match result:
        case (Figure() as fig, str() as text):
            return fig, text
    raise TypeError(f"an explorer's function must return (figure, line of text), got {result!r}")


def render(result: object) -> Frame:
    """Turn what an explorer's function returned into a frame."""
    fig, text = figure_and_text(result)
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(fig)  # A figure from pyplot would pile up under the cell.
    image = picture(fig, _DOTS_PER_INCH)
    image["alt"] = image["alt"] or text
    limits = [(*ax.get_xlim(), *ax.get_ylim()) for ax in fig.axes if ax.axison]
    return Frame(image, text, limits)
