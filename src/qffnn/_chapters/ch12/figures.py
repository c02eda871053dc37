"""Figures of a grid's bias, of a taper, and of counting from the middle."""

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.figure import Figure

from qffnn._checks import Array
from qffnn.estimators.window import half_width, miss_rate
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures._placing import place
from qffnn.figures.plots import arrow
from qffnn.figures.style import BLUE, GREEN, GREY, INK, ORANGE


def push_explorer(laws: Mapping[int, tuple[Array, Array]], tolerance: float) -> Explorer:
    """For each G, the possible answers and their chances, when the true value is 0."""

    def draw(grid: int) -> tuple[Figure, str]:
        answers, chances = laws[grid]
        mean = round(float(answers @ chances), 2) + 0.0
        fig, ax = figure(
            "The chance of each answer when the truth is 0. On an odd grid nearly all of it is "
            "on one answer to the side of the truth.",
            width=WIDTH,
            height=2.7,
        )
        ax.axvspan(-tolerance, tolerance, color=GREEN, alpha=0.15, lw=0, label="tolerance")
        ax.axvline(0, color=INK, linewidth=1, linestyle="--", label="truth")
        ax.bar(answers, 100 * chances, width=0.04, color=BLUE)
        ax.plot(answers, 0 * answers, "o", color=INK, markersize=5, label="possible answers")
        ax.set(xlim=(-1.5 * tolerance, 1.5 * tolerance), ylim=(-5, 105))
        ax.set(xlabel="answer", ylabel="chance (%)")
        fig.legend(loc="outside upper center", ncols=3, columnspacing=1)
        shown = f"{mean:+.2f}".replace("-", "−") if mean else "0"
        return fig, f"the peak is at ω = {grid / 4:g}, and the mean answer is {shown}"

    return Explorer(draw, grid=Control("grid G", list(laws), start=15))


def taper_explorer(
    chances: Callable[[float, Array], Array], windows: Mapping[str, Array]
) -> Explorer:
    """Two short windows, and under each the ``chances(omega, window)`` of its readings."""

    def draw(omega: float) -> tuple[Figure, str]:
        fig, axes = figure(
            "A flat window and a tapered one, and under each the chances of its readings. The "
            "flat one gives some chance to readings far from the peak, and the taper almost none.",
            nrows=2,
            ncols=2,
            width=WIDTH,
            height=3.9,
            height_ratios=(2, 3),
            sharey="row",
        )
        far = []
        for (top, bottom), (name, window), colour in zip(
            axes.T, windows.items(), (ORANGE, BLUE), strict=True
        ):
            points, law = np.arange(len(window)), chances(omega, window)
            top.bar(points, window / window.max(), width=0.25, color=colour)
            top.set(title=name, xticks=points, xlabel="arrow k")
            bars = bottom.bar(points, 100 * law, color=colour)
            bottom.bar_label(bars, fmt="%.0f", color=INK, padding=1)
            bottom.plot(omega, 0, "^", color=INK, markersize=8, clip_on=False, zorder=3)
            bottom.set(xticks=points, xlabel="reading g", ylim=(0, 115))
            far.append(f"{law[abs(points - omega) > 1].sum():.0%} ({name})")
        axes[0, 0].set_ylabel("size")
        axes[1, 0].set_ylabel("chance (%)")
        return fig, f"▲ is the peak; readings more than 1 from it have {' and '.join(far)}"

    peaks = Control("peak ω", [2, 2.125, 2.25, 2.375, 2.5], start=2.5, live=1 + np.arange(17) / 8)
    return Explorer(draw, omega=peaks)


def dither_explorer(peak: float) -> Explorer:
    """A grid that slides under a fixed peak, and the error of its nearest point."""
    slides = (np.arange(1000) + 0.5) / 1000
    errors = np.round(peak + slides) - slides - peak
    sawtooth = np.where(np.diff(errors, append=errors[-1]) > 0, np.nan, errors)

    def draw(phi: float) -> tuple[Figure, str]:
        fig, (line, below) = figure(
            "A grid of points slides under a fixed peak. Below, the error of the nearest point "
            "falls and jumps as the grid slides, and is as often above zero as below.",
            nrows=2,
            width=WIDTH,
            height=3.5,
        )
        place(fig, (0.15, 0.68, 0.82, 0.31), (0.15, 0.14, 0.82, 0.47))
        points = round(peak) + np.arange(-2, 4) - phi
        points = points[abs(points - peak) < 1.9]
        nearest = points[np.argmin(abs(points - peak))]
        line.axhline(0, color=GREY, linewidth=1)
        line.plot([peak, peak], [0, 1], "--", color=INK, linewidth=1)
        line.text(peak, 1.1, f"the peak, {peak:g}", ha="center", color=INK)
        line.plot(points, 0 * points, "o", color=BLUE)
        line.plot(nearest, 0, "o", color=ORANGE, markersize=11)
        for point in points:
            line.text(point, -0.65, f"{point:.3g}", ha="center", color=INK)
        line.set(xlim=(peak - 2, peak + 2), ylim=(-0.8, 1.6))
        line.set_axis_off()
        below.axhline(0, color=INK, linewidth=1)
        below.fill_between(slides, sawtooth, color=BLUE, alpha=0.2, lw=0)
        below.plot(slides, sawtooth, color=BLUE)
        below.plot(phi, nearest - peak, "o", color=ORANGE, markersize=9, clip_on=False)
        below.set(xlim=(0, 1), ylim=(-0.6, 0.6), xlabel="slide φ", ylabel="error")
        side = "high" if nearest > peak else "low"
        return fig, f"the nearest point is {nearest:.3g}: {abs(nearest - peak):.2f} too {side}"

    return Explorer(draw, phi=Control("slide φ", np.arange(10) / 10, live=np.arange(50) / 50))


def tails(windows: Mapping[str, Array], gamma: float) -> Figure:
    """How often a dithered run is off by more than each error. The last window's h is marked."""
    fig, ax = figure(
        "The chance of a larger error, against the error in cells. The flat window's curve falls "
        "slowly, and the taper's steeply.",
        width=WIDTH,
        height=3.0,
    )
    cells = np.linspace(0, 4, 161)
    for (name, window), colour, dash in zip(
        windows.items(), (ORANGE, BLUE), ("--", "-"), strict=True
    ):
        ax.plot(cells, [miss_rate(window, c) for c in cells], dash, color=colour, label=name)
    h = half_width(window, gamma)
    ax.axhline(gamma, color=INK, linewidth=1, linestyle=":", label=f"γ = {gamma:.0%}")
    ax.plot(h, gamma, "o", color=BLUE)
    ax.text(h - 0.04, 0.8 * gamma, f"h = {h:.2f}", color=INK, ha="right", va="top")
    ax.set(yscale="log", xlim=(0, 4), ylim=(3e-4, 1.2))
    ax.set(xlabel="error, in cells", ylabel="chance of a larger error")
    ax.set_yticks([0.001, 0.01, 0.1, 1], ["0.1%", "1%", "10%", "100%"])
    ax.minorticks_off()
    ax.legend()
    return fig


def fans(grid: int, theta: float = 0.15) -> Figure:
    """The arrow in each row of the counting register, counted from the start and the middle."""
    fig, axes = figure(
        f"Two fans of {grid} evenly spaced arrows. The first lies above the bad axis. The second "
        "is turned back, so that its lower arrows are mirror images of upper ones.",
        ncols=2,
        width=WIDTH,
        height=3.4,
    )
    for ax, title, first in zip(
        axes, ("from the start", "centred"), (0, -(grid // 2)), strict=True
    ):
        multiples = 2 * np.arange(first, first + grid) + 1
        for multiple in multiples:
            tip = np.array([np.cos(multiple * theta), np.sin(multiple * theta)])
            colour = BLUE if multiple > 0 else ORANGE
            arrow(ax, (0, 0), (tip[0], tip[1]), colour, linewidth=1.8, shrinkA=0, shrinkB=0)
            times = f"{'−' if multiple < 0 else ''}{abs(multiple) if abs(multiple) > 1 else ''}"
            ax.text(
                *1.12 * tip, rf"{times}$\theta$", ha="center", va="center", color=INK, fontsize=12
            )
        ax.plot([0, 1], [0, 0], ":", color=GREY)
        ax.text(1.03, 0, "bad", va="center", color=GREY, fontsize=10)
        ax.set(xlim=(-0.05, 1.3), ylim=(-0.6, 1.2), aspect="equal")
        ax.set_title(f"{title}: {multiples.max()} queries")
        ax.set_axis_off()
    return fig
