import base64
import gc
import html
import io
import json
import re
from types import SimpleNamespace

import numpy as np
import pytest
from ipywidgets import widget_serialization
from matplotlib import pyplot
from PIL import Image

from qffnn._checks import LimitError
from qffnn.figures import Control, Explorer, figure


def line(slope=1, colour="blue"):
    fig, ax = figure("A line.", width=1, height=1)
    fig.set_layout_engine("none")  # Layout and ticks are most of the cost of a frame.
    ax.set(xticks=[], yticks=[])
    ax.plot([0, 1], [0, slope], color=colour)
    ax.set_ylim(0, 4)
    return fig, f"slope {slope}, {colour}"


def slopes():
    return Control("slope", [1, 2, 3], start=2)


@pytest.fixture
def shown(monkeypatch):
    """Display an explorer and return its widget or, if it has none, the data of its output."""
    outputs = []
    monkeypatch.delenv("QFFNN_STATIC_BOOK", raising=False)
    monkeypatch.delenv("QFFNN_CHECK_EXPLORERS", raising=False)
    monkeypatch.setattr(
        "IPython.display.publish_display_data", lambda data, **_: outputs.append(data)
    )

    def show(thing):
        thing._ipython_display_()
        data = outputs.pop()
        if view := data.get("application/vnd.jupyter.widget-view+json"):
            return widget_serialization["from_json"](f"IPY_MODEL_{view['model_id']}", None)
        return data

    return show


@pytest.mark.parametrize(
    ("values", "start", "message"),
    [
        ([1], None, "at least two"),
        ("abc", None, "list or a mapping"),
        ([1, 1], None, "shown alike"),
        ([1, float("nan")], None, "finite"),
        ([1, None], None, "give a mapping"),
        ([1, 2], 3, "not among"),
    ],
)
def test_bad_controls_name_the_cause(values, start, message):
    with pytest.raises(ValueError, match=message):
        Control("x", values, start)


@pytest.mark.parametrize(
    ("control", "expected"),
    [
        (Control("x", np.linspace(0, 1, 11), start=0.3), "0.3"),
        (Control("x", {"one": 1, "full": None}, start=None), "full"),
        (Control("x", {"one": 1, "full": None}), "one"),
        (Control("x", [True, False], start=False), "no"),
    ],
)
def test_start_selects_a_value(shown, control, expected):
    assert shown(Explorer(lambda x: line(), x=control)).children[0].value == expected


def test_live_explorer_draws_one_frame_for_each_move(shown):
    calls = []

    def counted(slope):
        calls.append(slope)
        return line(slope)

    slider, picture, readout = shown(Explorer(counted, slope=Control("s", range(1000)))).children
    before = picture.value
    slider.index = 3
    assert calls == [0, 3]
    assert picture.value != before
    assert "slope 3" in readout.value


def test_a_notebook_gets_the_finer_steps_and_the_html_does_not(shown, monkeypatch):
    both = Explorer(line, slope=Control("slope", [1, 2, 3], 2, live=np.linspace(1, 3, 21)))
    slider, _, readout = shown(both).children
    assert (len(slider.options), slider.value) == (21, "2")
    slider.index = 5
    assert "slope 1.5" in readout.value
    monkeypatch.setenv("QFFNN_STATIC_BOOK", "1")
    frames = frames_in(shown(both)["text/html"])
    assert [frame["text"] for frame in frames.values()] == [line(s)[1] for s in (1, 2, 3)]


def test_finer_steps_must_keep_the_coarse_ones():
    with pytest.raises(ValueError, match="leave out 2"):
        Control("x", [1, 2, 3], live=[1, 1.5, 3])


def test_the_png_is_the_opening_frame_and_costs_no_drawing(shown, monkeypatch):
    monkeypatch.setenv("QFFNN_STATIC_BOOK", "1")
    calls = []
    data = shown(Explorer(lambda slope: calls.append(slope) or line(slope), slope=slopes()))
    opening = frames_in(data["text/html"])["1"]["image"]["src"].partition(",")[2]
    png, webp = (Image.open(io.BytesIO(base64.b64decode(s))) for s in (data["image/png"], opening))
    assert png.format == "PNG" and np.array_equal(png, webp)
    assert calls == [1, 2, 3]


def test_both_classes_can_be_imported_from_their_own_modules():
    from qffnn.figures import controls, explorer

    assert (controls.Control, explorer.Explorer) == (Control, Explorer)


def test_live_error_is_shown_until_the_next_good_move(shown):
    box = shown(Explorer(lambda slope: line(2 / (3 - slope)), slope=slopes()))
    slider, _, readout = box.children
    slider.index = 2
    assert "ZeroDivisionError" in readout.value
    slider.index = 0
    assert "slope 1.0" in readout.value


def test_pyplot_figures_do_not_pile_up(shown):
    before = pyplot.get_fignums()
    box = shown(Explorer(lambda slope: (pyplot.figure(), "words"), slope=slopes()))
    assert pyplot.get_fignums() == before
    assert 'alt="words"' in box.children[1].value


def test_function_must_return_a_figure_and_text(shown):
    with pytest.raises(TypeError, match="figure, line of text"):
        shown(Explorer(lambda slope: line(slope)[0], slope=slopes()))


def rescaling(slope):
    fig, text = line(slope)
    fig.axes[0].set_ylim(0, slope)
    return fig, text


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda slope: line(1 / (slope - 1)), "at 1 raised ZeroDivisionError"),
        (lambda slope: line(1 / (3 - slope)), "at 3 raised ZeroDivisionError"),
        (lambda slope: (line()[0], f"only the text says {slope}"), "changes nothing"),
        (rescaling, "moves the axes"),
    ],
)
def test_check_finds_each_fault(function, message):
    with pytest.raises(AssertionError, match=message):
        Explorer(function, slope=slopes()).check()


def test_check_visits_both_ends_and_every_choice_and_returns_to_the_start(shown):
    calls = []

    def counted(slope, colour):
        calls.append((slope, colour))
        return line(slope, colour)

    explorer = Explorer(counted, slope=slopes(), colour=Control("colour", ["b", "r", "g"]))
    slider, choice, picture, readout = shown(explorer).children
    opening = picture.value
    explorer.check()
    assert calls == [(2, "b"), (1, "b"), (3, "b"), (2, "r"), (2, "g")]
    assert (slider.value, choice.value, picture.value) == ("2", "b", opening)
    assert "slope 2, b" in readout.value
    assert gc.get_freeze_count() == 0


def test_notebook_function_survives_later_cells(shown):
    notebook = {"__name__": "__main__", "line": line}
    cell = """
from functools import cache, partial
scale, offset = 1, 0
@cache
def scaled(n):
    return sum(scale for _ in range(n)) if n < 2 else scale + scaled(n - 1)
def draw(slope, *, colour):
    return line(scaled(slope) + offset, colour)
function = partial(draw, colour="red")
"""
    exec(cell, notebook)
    slider, _, readout = shown(Explorer(notebook["function"], slope=slopes())).children
    exec("scale = 100; scaled = None; del offset", notebook)
    slider.index = 2
    assert "slope 3, red" in readout.value
    assert notebook["scale"] == 100


def frames_in(markup):
    return json.loads(re.search(r"<script[^>]*>(.*?)</script>", markup)[1])["frames"]


def test_static_frames_are_the_live_frames(shown, monkeypatch):
    both = Explorer(line, slope=slopes(), colour=Control("colour", ["blue", "red"]))
    slider, choice, picture, _ = shown(both).children
    slider.index, choice.index = 2, 1
    monkeypatch.setenv("QFFNN_STATIC_BOOK", "1")
    frames = frames_in(shown(both)["text/html"])
    assert len(frames) == 6
    assert frames["2,1"]["text"] == "slope 3, red"
    assert frames["2,1"]["image"]["src"] in picture.value


def test_text_stays_text(shown, monkeypatch):
    text = '"></script><b>1 < 2 & 3'
    wordy = Explorer(
        lambda x, y: (figure(text, width=1, height=1)[0], text),
        x=Control(text, [text, "other"]),
        y=Control(text, {text: 1, "other": 2}),
    )
    for widget in shown(wordy).children[2:]:
        assert html.escape(text) in widget.value
    monkeypatch.setenv("QFFNN_STATIC_BOOK", "1")
    markup = shown(wordy)["text/html"]
    assert "<b>" not in markup
    assert frames_in(markup)["0,0"]["text"] == text


@pytest.mark.parametrize(
    ("content", "server", "live"),
    [
        ({"allow_stdin": True}, "", True),
        ({"comm_id": "a button that shows an explorer"}, "", True),
        ({"allow_stdin": False}, "voila/0.5.7", True),
        ({"allow_stdin": False}, "", False),
    ],
)
def test_only_a_run_that_nobody_attends_gets_a_still(shown, monkeypatch, content, server, live):
    kernel = SimpleNamespace(get_parent=lambda: {"content": content})
    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(kernel=kernel))
    monkeypatch.setenv("SERVER_SOFTWARE", server)
    output = shown(Explorer(lambda x: (line()[0], "<q>"), x=Control("<u>", ["a", "<s>"], "<s>")))
    assert hasattr(output, "children") == live
    if not live:
        assert "&lt;u&gt;: &lt;s&gt;" in output["text/html"] and "&lt;q&gt;" in output["text/html"]


def test_oversized_grid_is_refused_before_drawing(monkeypatch):
    monkeypatch.setenv("QFFNN_STATIC_BOOK", "1")
    many = Control("n", range(100))
    with pytest.raises(LimitError, match="10,000 frames"):
        Explorer(pytest.fail, a=many, b=many)
