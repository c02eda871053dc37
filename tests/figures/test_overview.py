"""The map of the algorithm, and the way through the book that the welcome page offers."""

import re

import nbformat
import pytest
from myst_parser.mdit_to_docutils.base import default_slugify
from paths import BOOK

from qffnn.figures._phone import COLUMN
from qffnn.figures.overview import algorithm_map, you_are_here


@pytest.mark.parametrize("draw", [algorithm_map, lambda: you_are_here(11)])
def test_the_map_is_legible_on_a_phone(draw):
    fig = draw()
    texts = fig.axes[0].texts
    pixels_per_point = min(100, COLUMN / fig.get_figwidth()) / 72
    assert min(text.get_fontsize() for text in texts) * pixels_per_point >= 12
    boxes = [text.get_window_extent().padded(-1) for text in texts]
    assert all(fig.bbox.contains(*box.min) and fig.bbox.contains(*box.max) for box in boxes)


def sections(name):
    """The prose under each heading of a chapter, by the heading's anchor, without its folds."""
    cells = nbformat.read(BOOK / name, as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    unfolded = re.sub("<details>.*?</details>", "", prose, flags=re.DOTALL)
    _, *parts = re.split("^## (.*)$", unfolded, flags=re.MULTILINE)
    return dict(zip(map(default_slugify, parts[::2]), parts[1::2], strict=True))


def test_the_one_hour_route_takes_an_hour():
    link = r"\[[^\]]+\]\(([^#)]+)#([^)]+)\)"
    route, words = sections("00-welcome.ipynb")["if-you-have-one-hour"], 0
    for name, first, _, last in re.findall(f"{link}(?: through {link})?", route):
        chapter = sections(name)
        anchors = [first, last or first]
        assert set(anchors) <= chapter.keys(), f"the route needs {anchors} of {name}"
        start, end = map(list(chapter).index, anchors)
        words += sum(len(text.split()) for text in list(chapter.values())[start : end + 1])
    assert sum(map(int, re.findall(r"\((\d+)[ a-z]*\)\.", route))) == 60
    # Under half the pace of plain prose, which leaves time for the code and the figures.
    assert 60 <= words / 60 <= 100
