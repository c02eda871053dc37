"""Step through a circuit: the present step is lit, above the amplitudes that it leaves."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Arc, FancyBboxPatch
from matplotlib.textpath import text_to_path
from numpy.typing import ArrayLike

from qffnn._checks import real_array
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.style import BLUE, GREY, INK, ORANGE

SELECT = "select"

# Lengths are in points.
_FONT, _ROW, _BOX, _GAP, _MARGIN = 11.5, 34.0, 25.0, 10.0, 4.0
_KET = r"$|0\rangle$"
_LIGHT, _FADED, _PANEL = "#FFF1C2", "#B4B9C0", "#F5F6F8"
# A gate's line, fill and text.
_DONE, _LIT, _TO_COME = (INK, "#DCEEF9", INK), (INK, BLUE, "white"), (_FADED, "white", GREY)
_MARKS: dict[int | str, str] = {1: "o", 0: "o", SELECT: "D"}


@dataclass(frozen=True)
class Gate:
    """A box on one wire or on several neighbours, or a meter with its reading as the label.

    `controls` maps a wire to 1 (a filled dot), 0 (an open dot) or `SELECT` (a diamond, for a gate
    that depends on the value of that register).
    """

    label: str
    on: str | Sequence[str]
    controls: Mapping[str, int | str] = field(default_factory=dict)
    meter: bool = False


class Step:
    """Some gates, the real amplitudes after them, and a line that says what has happened."""

    def __init__(self, caption: str, state: ArrayLike, *gates: Gate) -> None:
        self.caption, self.gates = caption, gates
        self.state = real_array(np.ravel(state), f"the state of the step {caption!r}", 1)


def stepper(
    alt: str,
    wires: Mapping[str, int],
    steps: Sequence[Step] | Callable[..., Sequence[Step]],
    bars: Sequence[str],
    groups: Sequence[str] = (),
    xlabel: str = "",
    **controls: Control,
) -> Explorer:
    """An explorer that steps through a circuit, and opens at step 0.

    Parameters
    ----------
    alt : str
        What the circuit is, for readers who cannot see it.
    wires : mapping
        Each wire's name and number of qubits, from the top.
    steps : sequence of Step, or a function of `controls` that returns one
        The first is the start, and has no gates.
    bars, groups : sequence of str
        Labels along the last axis of a state, and for each of its rows.
    xlabel : str
        A line under the bars.
    **controls : Control
        Further controls, which are passed to `steps`.

    Examples
    --------
    >>> steps = [Step("the start", [1, 0]), Step("split", [0.5**0.5] * 2, Gate("H", "qubit"))]
    >>> stepper("One Hadamard.", {"qubit": 1}, steps, bars=["0", "1"]).check()
    """
    steps_for = steps if callable(steps) else lambda: steps
    opening = steps_for(**{name: c.values[c.start_index] for name, c in controls.items()})
    above = _ROW * len(wires) + 22
    below = 165 + _footer(groups, xlabel)

    def draw(step: int, **settings: Any) -> tuple[Figure, str]:
        shown = steps_for(**settings)
        fig, (top, bottom) = figure(
            f"{alt} Step {step} is lit, above the amplitudes that it leaves.",
            nrows=2,
            width=WIDTH,
            height=(above + below) / 72,
        )
        fig.set_layout_engine("none")
        split = below / (above + below)
        top.set_position((0, split, 1, 1 - split))
        bottom.set_position((0, 0, 1, split))
        draw_circuit(top, wires, shown, step)
        before = shown[step - 1].state if step else None
        draw_amplitudes(bottom, shown[step].state, bars, groups, xlabel, before)
        return fig, shown[step].caption

    return Explorer(draw, step=Control("step", range(len(opening))), **controls)


def draw_circuit(ax: Axes, wires: Mapping[str, int], steps: Sequence[Step], present: int) -> None:
    """Draw the gates of `steps` across `ax`, with step `present` lit and the later ones faded."""
    rows = {name: -_ROW * row for row, name in enumerate(wires)}
    columns = [_columns(step, rows) for step in steps]
    widths = [[max(map(_box_width, column)) for column in step] for step in columns]
    names = max(map(_text_width, wires)) + 2 * _MARGIN
    ket = _text_width(_KET) + _GAP + 11 * (max(wires.values()) > 1)
    spans = np.array([sum(step) + _GAP * len(step) for step in widths], dtype=float)
    spans[0] += ket

    # A long circuit shrinks as a whole, and a short one spreads out.
    room, needed = _size(ax)[0], names + spans.sum() + _MARGIN
    zoom = min(1.0, room / needed)
    spare = min(max(room - needed, 0) / max(len(steps) - 1, 1), 30)
    spans[1:] += spare
    edges = names + np.concatenate([[0], np.cumsum(spans)])
    middle, half = (edges[-1] + _MARGIN) / 2, max(room, needed) / 2
    lowest = min(rows.values()) - _ROW / 2
    ax.set(xlim=(middle - half, middle + half), ylim=(lowest - 2, _ROW / 2 + 20))
    ax.set_axis_off()

    corner, span = (edges[present], lowest), spans[present]
    _rounded(ax, corner, span, _ROW / 2 + 17 - lowest, facecolor=_LIGHT, linewidth=0, zorder=0)
    begin, lit_end = names + _text_width(_KET) + 6, edges[present + 1]
    for name, y in rows.items():
        _text(ax, names - _MARGIN, y, name, _FONT * zoom, ha="right")
        _text(ax, names + 3, y, _KET, _FONT * zoom, ha="left")
        ax.plot([lit_end, edges[-1]], [y, y], color=_FADED, linewidth=1, zorder=1)
        ax.plot([begin, lit_end], [y, y], color=INK, linewidth=1, zorder=1)
        if wires[name] > 1:
            ax.plot([begin + 6, begin + 12], [y - 5, y + 5], color=INK, linewidth=1)
    for number, (left, right) in enumerate(pairwise(edges)):
        lit = number == present
        style = {"color": INK, "weight": "bold"} if lit else {"color": GREY}
        _text(ax, (left + right) / 2, _ROW / 2 + 7, str(number), 10, **style)
        x = left + (spare / 2 if number else ket)
        for column, width in zip(columns[number], widths[number], strict=True):
            for gate in column:
                _draw_gate(ax, gate, x + (width + _GAP) / 2, rows, number - present, zoom)
            x += width + _GAP


def draw_amplitudes(
    ax: Axes,
    state: ArrayLike,
    bars: Sequence[str],
    groups: Sequence[str] = (),
    xlabel: str = "",
    before: ArrayLike | None = None,
) -> None:
    """Draw `state` as signed bars, and outline where each that has changed stood `before`."""
    heights, count = np.ravel(state).round(10) + 0, max(len(groups), 1)
    if len(heights) != count * len(bars):
        raise ValueError(
            f"a state has {len(heights)} amplitudes, but the labels are for {count} × {len(bars)}"
        )
    places = (np.arange(len(bars)) + (len(bars) + 0.6) * np.arange(count)[:, None]).ravel()
    width, height = _size(ax)
    unit = (width - 28) / (places[-1] + 1.2)  # Points from one bar to the next.
    footer = 20 + _footer(groups, xlabel)
    point = 2.35 / (height - footer)  # One point, as an amplitude.
    ax.set(xlim=(-0.6 - 22 / unit, places[-1] + 0.6 + 6 / unit), ylim=(-1.05 - footer * point, 1.3))
    ax.set_axis_off()
    _text(ax, -0.6 - 11 / unit, 0, "amplitude", 10.5, rotation=90)

    old = heights if before is None else np.ravel(before)
    moved = ~np.isclose(old, heights) & ~np.isclose(old, 0)
    thick = min(0.72, 44 / unit)
    ax.bar(places, heights, thick, color=np.where(heights < 0, ORANGE, BLUE))
    ax.bar(places[moved], old[moved], thick, fill=False, edgecolor=_FADED, linestyle="--")
    is_crowded = unit < 31  # Then a value drops its leading zero.
    size = min(10.5, unit / 2.35)
    label_size = min(_FONT, 0.95 * _FONT * unit / max(1, *map(_text_width, bars)))
    clear = {"facecolor": _PANEL, "linewidth": 0, "pad": 0.5}  # Hides an outline behind a value.
    for x, value, label in zip(places, heights, [*bars] * count, strict=True):
        # Under a long negative bar, a value would run into the labels.
        y = value - 8 * point if -0.83 < value < 0 else max(value, 0) + 8 * point
        shown = _bar_label(value, is_crowded)
        _text(ax, x, y, shown, size, color=INK if value else GREY, bbox=clear)
        _text(ax, x, -1.05 - 12 * point, label, label_size, va="baseline")
    for number, group in enumerate(places.reshape(count, -1)):
        ends = group[0] - 0.5, group[-1] + 0.5
        ax.fill_between(ends, -1.03, 1.26, color=_PANEL, linewidth=0, zorder=0)
        ax.plot(ends, [0, 0], color=GREY, linewidth=0.8)
        if groups:
            fitted = min(_FONT, _FONT * unit * len(bars) / max(1, *map(_text_width, groups)))
            _text(ax, group.mean(), -1.05 - 20 * point, groups[number], fitted, va="top")
    _text(ax, places.mean(), -1.05 - (footer - 7) * point, xlabel, _FONT, va="baseline")


def _footer(groups: Sequence[str], xlabel: str) -> int:
    """The points that the groups' names and the line under them take."""
    return 16 * (max((name.count("\n") + 1 for name in groups), default=0) + bool(xlabel))


def _targets(gate: Gate) -> Sequence[str]:
    return [gate.on] if isinstance(gate.on, str) else gate.on


def _columns(step: Step, rows: Mapping[str, float]) -> list[list[Gate]]:
    """Share out a step's gates, in order, so that no two in one column overlap."""
    columns: list[list[Gate]] = []
    taken: list[tuple[float, float]] = []
    for gate in step.gates:
        _validate(gate, rows)
        heights = [rows[wire] for wire in (*_targets(gate), *gate.controls)]
        low, high = min(heights), max(heights)
        if not columns or any(low <= top and bottom <= high for bottom, top in taken):
            columns.append([])
            taken = []
        columns[-1].append(gate)
        taken.append((low, high))
    return columns


def _validate(gate: Gate, rows: Mapping[str, float]) -> None:
    targets = _targets(gate)
    for wire in (*targets, *gate.controls):
        if wire not in rows:
            raise ValueError(f"the gate {gate.label!r} names {wire!r}; the wires are {list(rows)}")
    if not targets or np.ptp([rows[wire] for wire in targets]) != _ROW * (len(targets) - 1):
        raise ValueError(f"the gate {gate.label!r} must lie on neighbouring wires, got {gate.on!r}")
    for wire, value in gate.controls.items():
        if wire in targets:
            raise ValueError(
                f"the gate {gate.label!r} both acts on {wire!r} and is controlled by it"
            )
        if value not in _MARKS:
            raise ValueError(f"a control of {gate.label!r} must be 0, 1 or SELECT, got {value!r}")


def _draw_gate(
    ax: Axes, gate: Gate, x: float, rows: Mapping[str, float], steps_ahead: int, zoom: float
) -> None:
    line, fill, ink = _LIT if not steps_ahead else _TO_COME if steps_ahead > 0 else _DONE
    heights = [rows[wire] for wire in _targets(gate)]
    y, width = float(np.mean(heights)), _box_width(gate)
    height = np.ptp(heights) + _BOX + 5 * ("\n" in gate.label)
    for wire, value in gate.controls.items():
        ax.plot([x, x], [y, rows[wire]], color=line, linewidth=1.2, zorder=2)
        face = {1: line, 0: "white", SELECT: fill}[value]
        ax.plot(x, rows[wire], _MARKS[value], color=line, mfc=face, mew=1.2, ms=8, zorder=3)
    corner = x - width / 2, y - height / 2
    _rounded(ax, corner, width, height, facecolor=fill, edgecolor=line, linewidth=1, zorder=4)
    if gate.meter:
        dial = corner[0] + 14
        ax.add_patch(Arc((dial, y - 5), 17, 17, theta2=180, color=ink, linewidth=1.1, zorder=5))
        ax.plot([dial, dial + 7], [y - 5, y + 7], color=ink, linewidth=1.1, zorder=5)
        x += 11
    _text(ax, x, y, gate.label, _FONT * zoom, color=ink, linespacing=1)


def _box_width(gate: Gate) -> float:
    if gate.meter:
        return 28 + (_text_width(gate.label) + 6 if gate.label else 0)
    return max(_BOX, _text_width(gate.label) + 10)


@cache
def _bar_label(value: float, is_crowded: bool) -> str:
    if round(value, 2) == 0:
        return "≈0" if value else "0"
    shown = f"{value:.2f}".replace("-", "−")
    return shown.replace("0.", ".") if is_crowded else shown


def _text_width(text: str) -> float:
    font = FontProperties(size=_FONT)
    measure = text_to_path.get_text_width_height_descent
    return max(float(measure(line, font, line.count("$") > 1)[0]) for line in text.split("\n"))


def _size(ax: Axes) -> tuple[float, float]:
    """The width and height of `ax` in points."""
    pixel = 72 / ax.figure.dpi
    return ax.bbox.width * pixel, ax.bbox.height * pixel


def _text(ax: Axes, x: float, y: float, text: str, size: float, **style: Any) -> None:
    defaults: dict[str, Any] = {"ha": "center", "va": "center", "color": INK, "zorder": 6}
    ax.text(x, y, text, fontsize=size, **(defaults | style))


def _rounded(
    ax: Axes, corner: tuple[float, float], width: float, height: float, **style: Any
) -> None:
    ax.add_patch(FancyBboxPatch(corner, width, height, "round,pad=0,rounding_size=4", **style))
