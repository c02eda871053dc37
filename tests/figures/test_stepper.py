from itertools import pairwise

import numpy as np
import pytest
from matplotlib.colors import to_hex

from qffnn.figures import Control, figure
from qffnn.figures.stepper import (
    SELECT,
    Gate,
    Step,
    _bar_label,
    draw_amplitudes,
    draw_circuit,
    stepper,
)
from qffnn.figures.style import BLUE, GREY, INK, ORANGE

WIRES = {"a": 1, "b": 1, "c": 3}


def circuit(*gates_of_steps, present=0):
    _, ax = figure("A circuit.")
    steps = [Step("", [1], *gates) for gates in ([], *gates_of_steps)]
    draw_circuit(ax, WIRES, steps, present)
    return ax, {text.get_text(): text for text in ax.texts}


def test_a_tiny_amplitude_is_not_labelled_minus_zero():
    labels = [_bar_label(value, is_crowded=True) for value in (-0.004, 0.004, 0, -0.006, 0.5)]
    assert labels == ["≈0", "≈0", "0", "−.01", ".50"]


def test_the_present_step_is_lit_and_later_ones_fade():
    _, texts = circuit(*([Gate(name, "a")] for name in "PQR"), present=2)
    assert [texts[name].get_color() for name in "PQR"] == [INK, "white", GREY]


def test_the_three_kinds_of_control_look_different():
    ax, _ = circuit(*([Gate("U", "c", {"a": value})] for value in (0, 1, SELECT)), present=3)
    marks = [(line.get_marker(), line.get_mfc()) for line in ax.lines if len(line.get_xdata()) == 1]
    assert marks == [("o", "white"), ("o", INK), ("D", BLUE)]


def test_gates_share_a_column_unless_they_would_overlap():
    _, texts = circuit([Gate("P", "a"), Gate("Q", "b"), Gate("R", "c", {"a": 1})])
    p, q, r = (texts[name].get_position()[0] for name in "PQR")
    assert p == q < r


def test_a_long_circuit_shrinks_to_fit():
    ax, texts = circuit(*([Gate(f"load {n}", ["b", "c"])] for n in range(12)))
    boxes = [texts[f"load {n}"].get_window_extent() for n in range(12)]
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
    assert boxes[-1].x1 < ax.bbox.x1


def test_bars_are_the_signed_amplitudes_and_outlines_those_that_changed():
    _, ax = figure("Bars.")
    draw_amplitudes(ax, [[0.6, 0], [-0.8, 0]], "01", ["up", "down"], before=[0.6, 0.8, 0, 0])
    bars, outlines = ax.containers
    assert list(bars.datavalues) == [0.6, 0, -0.8, 0] and list(outlines.datavalues) == [0.8]
    assert [to_hex(bars[i].get_facecolor()).upper() for i in (0, 2)] == [BLUE, ORANGE]


def test_a_stepper_hands_on_its_other_controls():
    seen = []

    def steps(turn):
        seen.append(turn)
        turned = [np.cos(turn), np.sin(turn)]
        return [Step("start", [np.cos(turn / 2), 0]), Step("turned", turned, Gate("R", "a"))]

    explorer = stepper("A turn.", {"a": 1}, steps, "01", turn=Control("turn", [1, 2], start=2))
    explorer.check()
    assert seen[0] == 2 and set(seen) == {1, 2}


@pytest.mark.parametrize(
    ("gate", "message"),
    [
        (Gate("U", "d"), "the wires are"),
        (Gate("U", ["a", "c"]), "neighbouring"),
        (Gate("U", "a", {"a": 1}), "both acts on"),
        (Gate("U", "a", {"b": 2}), "0, 1 or SELECT"),
    ],
)
def test_a_gate_that_cannot_be_drawn_is_refused(gate, message):
    with pytest.raises(ValueError, match=message):
        circuit([gate])


def test_a_state_must_be_finite_and_match_its_labels():
    with pytest.raises(ValueError, match="the state of the step 'bad'"):
        Step("bad", [np.nan, 1])
    with pytest.raises(ValueError, match="3 amplitudes"):
        draw_amplitudes(figure("Bars.")[1], [1, 0, 0], "01")
