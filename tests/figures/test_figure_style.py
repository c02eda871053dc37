"""The book's figures look the same whatever the reader has done to Matplotlib."""

import base64
import io
import pickle

import matplotlib
import matplotlib.style
import numpy as np
import pytest
from matplotlib import pyplot
from PIL import Image
from qiskit import QuantumCircuit

from qffnn.figures import figure, plots, style


def pixels(fig, dots_per_inch=50):
    encoded = style.picture(fig, dots_per_inch)["src"].partition(",")[2]
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB"))


def a_bit_of_everything():
    fig, (ax, heat) = figure("Every kind of mark.", 1, 2)
    ax.plot([1, 2], "o-", label="$x^2$")
    ax.bar_label(ax.bar([0, 1], [2, 1], hatch="//", label="bars"))
    ax.errorbar([0], [1], [0.5])
    ax.hlines(1.5, 0, 1)
    ax.scatter([0.5], [0.5])
    ax.annotate("arrow", (0, 1), (0.5, 2), arrowprops={"arrowstyle": "->"}, bbox={})
    ax.set(title="title", xlabel="x", ylim=(0, 3))
    ax.grid(True)
    ax.legend(title="legend")
    ax.twinx().set_ylabel("twin")
    fig.colorbar(heat.imshow([[1e7, 2e7]])).set_label("colour bar")
    inset = heat.inset_axes((0.1, 0.1, 0.3, 0.3))
    inset.text(0, 0, "inset")
    fig.add_axes((0.6, 0.75, 0.15, 0.15), polar=True).set_title("polar")
    fig.suptitle("above")
    fig.supxlabel("below")
    fig.legend(loc="outside lower right")
    return fig


def a_circuit():
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.measure(1, 0)
    return plots.circuit_diagram("A Bell pair.", circuit)


@pytest.mark.parametrize("draw", [a_bit_of_everything, a_circuit])
def test_no_style_changes_a_pixel(draw):
    plain = pixels(draw())
    for name in (["fivethirtyeight", "seaborn-v0_8", "dark_background"], "classic"):
        with matplotlib.style.context(name):
            settings = matplotlib.rcParams.copy()
            assert np.array_equal(pixels(draw()), plain), name
            assert matplotlib.rcParams.copy() == settings


def test_a_saved_figure_is_white_and_keeps_the_readers_resolution():
    with matplotlib.style.context(["dark_background", {"savefig.dpi": 30}]):
        figure("Empty axes.", width=2, height=1)[0].savefig(file := io.BytesIO())
    image = Image.open(file)
    assert image.size == (60, 30) and image.getpixel((0, 0)) == (255, 255, 255, 255)


def test_the_readers_font_fills_in_for_letters_that_ours_lacks():
    with matplotlib.rc_context({"font.family": "STIXGeneral"}):
        title = figure("Empty axes.")[1].set_title("title")
    assert title.get_fontfamily() == ["DejaVu Sans", "STIXGeneral"]


def test_the_readers_style_is_back_after_an_error_and_holds_for_their_own_figures():
    with matplotlib.style.context("dark_background"):
        with pytest.raises(ValueError, match="same first dimension"):
            figure("Nothing.")[1].plot([1, 2], [1])
        theirs = pyplot.figure(figsize=(1, 1))
        pyplot.close(theirs)
        assert pixels(theirs).max() == 0
        assert figure("A word.")[1].text(0, 0, "word").get_color() == "black"


def test_a_picture_keeps_nothing_of_the_one_before():
    def words(text):
        fig, ax = figure("Words.", width=2, height=1)
        ax.set_title(text)
        return fig

    style.picture(words("$x^2$, a longer title"), 50)
    shown, alone = words("$x^2$"), words("$x^2$")
    alone.set_dpi(50)
    alone.canvas.draw()
    assert np.array_equal(pixels(shown), np.asarray(alone.canvas.buffer_rgba())[..., :3])


def test_a_figure_can_be_pickled():
    fig, ax = figure("A line.", width=2, height=1)
    ax.plot([0, 1])
    assert np.array_equal(pixels(pickle.loads(pickle.dumps(fig))), pixels(fig))


def test_figure_is_styled_without_touching_global_state():
    settings, open_figures = matplotlib.rcParams.copy(), pyplot.get_fignums()
    fig, ax = figure("Two lines.")
    lines = ax.plot([[0, 1], [1, 2]], label=["a", "b"])
    assert [drawn.get_color() for drawn in lines] == [style.BLUE, style.ORANGE]
    assert ax.set_title("title").get_color() == style.INK
    assert ax.set_title("title", size=20, color="red").get_fontsize() == 20
    assert ax.legend().get_texts()[0].get_fontsize() == 10
    assert ax.twinx().plot([0, 1])[0].get_color() == style.BLUE
    style.picture(fig)
    assert matplotlib.rcParams.copy() == settings
    assert pyplot.get_fignums() == open_figures


def test_picture_has_two_pixels_for_each_on_screen():
    picture = style.picture(figure("Empty axes.", width=3, height=2)[0])
    image = Image.open(io.BytesIO(base64.b64decode(picture["src"].partition(",")[2])))
    assert (image.size, picture["width"], picture["height"]) == ((600, 400), "300", "200")


def test_a_picture_tells_the_size_of_its_smallest_text_that_shows():
    def smallest(*sizes, visible=True):
        fig, ax = figure("Words.", width=2, height=1)
        ax.set_axis_off()
        for size in sizes:
            ax.text(0, 0, "$x^2$ word", fontsize=size, visible=visible)
        return style.picture(fig, 50).get("data-smallest-text")

    assert [smallest(18, 7.2), smallest(18), smallest(18, visible=False)] == ["10.0", "25.0", None]


def test_figure_needs_alt_text():
    with pytest.raises(ValueError, match="alt must be"):
        figure(" ")
