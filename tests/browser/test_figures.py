"""A phone shrinks a figure to its column, and the figure's text must survive that."""

import json

import pytest
from bs4 import BeautifulSoup
from paths import NOTEBOOKS

from qffnn.figures._phone import COLUMN, SMALLEST_TEXT
from qffnn.figures.style import figure, image_tag, picture


def too_small(html):
    """The alt text and the smallest text's height of each figure or frame that a phone blurs."""
    page = BeautifulSoup(html, "html.parser")
    images = [image.attrs for image in page.select("img.qffnn-figure")]
    for script in page.select(".qffnn-explorer script"):
        images += [frame["image"] for frame in json.loads(script.string)["frames"].values()]
    heights = [
        (image["alt"], float(image["data-smallest-text"]) * min(1, COLUMN / int(image["width"])))
        for image in images
        if "data-smallest-text" in image
    ]
    return {alt: round(height, 1) for alt, height in heights if height < SMALLEST_TEXT}


def test_a_figure_as_wide_as_a_laptops_column_would_be_noticed():
    html = "".join(image_tag(picture(figure(f"{n} inches", width=n)[0], 50)) for n in (5, 7))
    assert too_small(html) == {"7 inches": 7.1}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_figure_can_be_read_on_a_phone(site, path):
    assert too_small((site / "book" / f"{path.stem}.html").read_text(encoding="utf-8")) == {}
