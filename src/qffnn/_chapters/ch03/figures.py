"""Figures of amplitude amplification and estimation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from qffnn._checks import Array
from qffnn.estimators.amplitude import median_law, outcome_law
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures._placing import place
from qffnn.figures.plots import arrow, tolerance_band
from qffnn.figures.style import BLUE, GREY, INK, ORANGE


def two_reflections(p: float) -> Figure:
    theta = np.arcsin(p**0.5)
    fig, panels = figure(
        "An arrow at the angle θ is reflected in the bad axis to minus θ, and then in its "
        "starting direction to 3θ.",
        ncols=2,
        width=WIDTH,
        height=2.3,
    )
    # Each panel's title, its arrow before and after, and its mirror, in multiples of θ.
    steps = [("1. Reflect in the bad axis", 1, -1, 0), ("2. Reflect in the start", -1, 3, 1)]
    tips = np.exp(1j * theta * np.array([-1, 1, 3]))
    xlim = min(-0.05, tips.real.min() - 0.3), 1.35
    ylim = min(-0.35, tips.imag.min() - 0.15), max(0.85, tips.imag.max() + 0.15)
    for ax, (title, before, after, mirror) in zip(panels, steps, strict=True):
        ax.plot([0, 0, 1.1], [0.75, 0, 0], color=GREY, linewidth=0.8)
        ax.text(0.03, 0.7, "good", color=INK)
        ax.text(1.13, 0, "bad", va="center", color=INK)
        x, y = 1.1 * np.cos(mirror * theta), 1.1 * np.sin(mirror * theta)
        ax.plot([0, x], [0, y], "--", color=INK, linewidth=1.2)
        if mirror and x > 0:
            ax.text(x + 0.03, y, "start", va="center", color=INK)
        for multiple, colour, width in [(before, BLUE, 0.8), (after, ORANGE, 2.5)]:
            tip = np.cos(multiple * theta), np.sin(multiple * theta)
            arrow(ax, (0, 0), tip, colour, lw=width, shrinkA=0)
            name = {1: "θ", -1: "−θ", 3: "3θ"}[multiple]
            x, side = (tip[0] + 0.03, "left") if tip[0] >= 0 else (tip[0] - 0.03, "right")
            ax.text(x, tip[1], name, va="center", ha=side, color=INK, fontsize=11)
        ax.set(xlim=xlim, ylim=ylim, aspect="equal", title=title)
        ax.set_axis_off()
    return fig


def wave_figure(wave: Array) -> Figure:
    """Draw ``wave[k]``, the bad and good amplitudes after k rounds."""
    fig, ax = figure(
        "The bad and good amplitudes rise and fall as two waves, round after round.",
        width=WIDTH,
        height=2.4,
    )
    _draw_wave(ax, wave)
    return fig


def _draw_wave(ax: Axes, wave: Array) -> None:
    theta, between = np.arctan2(wave[0, 1], wave[0, 0]), np.linspace(0, len(wave), 20 * len(wave))
    for name, dots, curve, colour, marker in [
        ("bad", wave[:, 0], np.cos, BLUE, "s"),
        ("good", wave[:, 1], np.sin, ORANGE, "o"),
    ]:
        ax.plot(between, curve((2 * between + 1) * theta), color=colour, linewidth=0.8)
        ax.plot(dots, marker, color=colour, markersize=np.clip(160 / len(wave), 2, 5), label=name)
    ax.set(ylim=(-1.15, 1.9), yticks=[-1, 0, 1], xlabel="rounds k", ylabel="amplitude")
    ax.set_xticks(range(0, len(wave) + 1, max(1, len(wave) // 4)))
    ax.legend(loc="upper right", ncols=2, borderaxespad=0)


def guess_explorer(arrows: NDArray[np.complex128]) -> Explorer:
    """The arrows turned back by a guess at their frequency, and the size of their sum."""
    grid = len(arrows)
    best = int(np.argmax(abs(np.fft.fft(arrows))))
    low = max(0, best - 3)
    guesses = low + np.arange(241) / 40

    def turned_back(guess: float) -> NDArray[np.complex128]:
        return arrows * np.exp(-2j * np.pi * guess * np.arange(grid) / grid)

    sums = [abs(turned_back(guess).sum()) for guess in guesses]

    def draw(guess: float) -> tuple[Figure, str]:
        fig, (plane, below) = figure(
            "The wave's arrows, turned back by a guess and laid head to tail. A wrong guess curls "
            "them into a ring, and the right one lines them up. Below is the size of their sum "
            "for every guess, with one tall peak.",
            nrows=2,
            width=WIDTH,
            height=4.2,
        )
        place(fig, (0.02, 0.42, 0.96, 0.57), (0.14, 0.12, 0.83, 0.27))
        chain = np.cumsum([0, *turned_back(guess)])
        chain *= np.exp(-1j * np.angle(arrows[0]))  # so that a straight chain lies flat
        x, y = (part - (part.min() + part.max()) / 2 for part in (chain.real, chain.imag))
        style: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "xy"}
        width = grid / 160
        plane.quiver(x[0], y[0], x[-1] - x[0], y[-1] - y[0], color=ORANGE, width=2 * width, **style)
        plane.quiver(x[:-1], y[:-1], np.diff(x), np.diff(y), color=BLUE, width=width, **style)
        plane.set(xlim=(-0.8 * grid, 0.8 * grid), ylim=(-0.4 * grid, 0.4 * grid), aspect="equal")
        plane.set_axis_off()
        below.plot(guesses, sums, color=GREY, linewidth=1)
        below.plot(guesses[::40], sums[::40], "o", color=INK, markersize=4)
        below.plot(guess, abs(chain[-1]), "o", color=ORANGE, markersize=9, clip_on=False)
        below.set(xlim=guesses[[0, -1]], ylim=(0, 1.1 * grid), yticks=[0, grid])
        below.set(xlabel="guess g", ylabel="sum")
        return fig, f"the {grid} arrows add up to {abs(chain[-1]):.1f}"

    stops = low + np.array([1, 1.5, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 3.75, 4, 4.5, 5])
    return Explorer(draw, guess=Control("guess g", stops, start=low + 2, live=guesses[::10]))


# Only copies of released notebooks use this.
def fourier_figure(arrows: NDArray[np.complex128], frequencies: Sequence[int]) -> Figure:
    """The sum behind the Fourier transform of `arrows`, drawn for each of a few frequencies."""
    k = np.arange(len(arrows))
    fig, panels = figure(
        "The wave's arrows, turned back at several frequencies and laid head to tail. Near the "
        "wave's own frequency they line up, and at the others they curl into a ring.",
        ncols=len(frequencies),
        width=WIDTH,
        height=3.4,
    )
    share = 1 / len(frequencies)
    place(fig, *((i * share + 0.01, 0.02, share - 0.02, 0.82) for i in range(len(frequencies))))
    chains = [np.cumsum([0, *(arrows * np.exp(-2j * np.pi * j * k / len(k)))]) for j in frequencies]
    reach = [max(np.ptp(part(chain)) for chain in chains) / 2 + 0.6 for part in (np.real, np.imag)]
    width = 0.11 * np.sqrt(len(k) / 16)
    for ax, j, chain in zip(panels, frequencies, chains, strict=True):
        x, y = (part - (part.min() + part.max()) / 2 for part in (chain.real, chain.imag))
        style: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "xy"}
        ax.quiver(x[:-1], y[:-1], np.diff(x), np.diff(y), color=BLUE, width=width, **style)
        ax.quiver(x[0], y[0], x[-1] - x[0], y[-1] - y[0], color=ORANGE, width=2 * width, **style)
        ax.set(xlim=(-reach[0], reach[0]), ylim=(-reach[1], reach[1]), aspect="equal")
        ax.set_title(f"$j = {j}$\nlength {abs(chain[-1]):.1f}", fontsize=12)
        ax.set_axis_off()
    return fig


def spectrum_explorer(grid: int = 16, near: float = 3) -> Explorer:
    """The frequency slides between the whole numbers on either side of `near`."""
    low = int(np.clip(near, 0, grid // 2 - 1))
    live = np.arange(20 * max(low - 2, 0), 20 * min(low + 3, grid // 2) + 1) / 20
    # At 0 and at half the grid, a reading is its own mirror.
    highest = 1.05 if live[0] == 0 or 2 * live[-1] > grid - 1.5 else 0.55
    ticks = range(0, grid, max(1, grid // 8))

    def draw(omega: float) -> tuple[Figure, str]:
        theta = np.pi * omega / grid
        angles, p = (2 * np.arange(grid) + 1) * theta, np.sin(theta) ** 2
        law = outcome_law(p, grid)
        fig, (above, below) = figure(
            "A wave, and below it the chance of each reading: two mirror peaks at its frequency.",
            nrows=2,
            width=WIDTH,
            height=3.9,
        )
        place(fig, (0.12, 0.62, 0.86, 0.37), (0.12, 0.12, 0.86, 0.36))
        _draw_wave(above, np.column_stack([np.cos(angles), np.sin(angles)]))
        below.bar(range(grid), law, color=BLUE)
        below.set(ylim=(0, highest), xticks=ticks, xlabel="reading g", ylabel="chance")
        held = law[list({sign * (int(omega) + i) % grid for i in (0, 1) for sign in (1, -1)})].sum()
        return fig, f"p = {p:.3f}; the readings next to ω, with their mirrors, hold {held:.1%}"

    cycles = Control("cycles ω", low + np.arange(5) / 4, start=low + 0.25, live=live)
    return Explorer(draw, omega=cycles)


# Only copies of released notebooks use this.
def amplification_explorer() -> Explorer:
    most_rounds = 7

    def draw(p: float, rounds: int) -> tuple[Figure, str]:
        angles = (2 * np.arange(most_rounds + 1) + 1) * np.arcsin(p**0.5)
        chances = np.sin(angles) ** 2
        fig, (plane, history) = figure(
            "The state as an arrow that turns from failure towards success, and the chance of "
            "success after each round.",
            ncols=2,
            width=WIDTH,
            height=2.5,
        )
        place(fig, (0, 0.05, 0.46, 0.92), (0.6, 0.19, 0.39, 0.78))
        circle = np.linspace(0, 2 * np.pi, 100)
        plane.plot(np.cos(circle), np.sin(circle), color=GREY, linewidth=0.8)
        plane.plot([-1, 1, np.nan, 0, 0], [0, 0, np.nan, -1, 1], color=GREY, linewidth=0.8)
        for k, angle in enumerate(angles[: rounds + 1]):
            colour, width = (ORANGE, 2.5) if k == rounds else (BLUE, 0.8)
            arrow(plane, (0, 0), (np.cos(angle), np.sin(angle)), colour, lw=width, shrinkA=0)
        plane.text(0, 1.07, "good", ha="center", color=INK)
        plane.text(1.05, 0, "bad", va="center", color=INK)
        plane.set(xlim=(-1.1, 1.4), ylim=(-1.1, 1.25), aspect="equal")
        plane.set_axis_off()
        history.plot(chances, "o-", color=BLUE, markersize=4, linewidth=1)
        history.plot(rounds, chances[rounds], "o", color=ORANGE, markersize=11)
        history.set(ylim=(-0.05, 1.05), xlabel="rounds k", ylabel="chance of success")
        history.set(xticks=range(most_rounds + 1), yticks=[0, 0.5, 1])
        angle = np.degrees(angles[rounds])
        return fig, f"angle {angle:.0f}°, so the chance of success is {chances[rounds]:.1%}"

    return Explorer(
        draw,
        p=Control("starting chance p", [0.04, 0.25], 0.04, live=np.arange(1, 100) / 100),
        rounds=Control("rounds k", range(most_rounds + 1)),
    )


# Only copies of released notebooks use this.
def estimation_explorer(p: float) -> Explorer:
    def draw(grid: int) -> tuple[Figure, str]:
        values, law = median_law(p, grid)
        bound = np.pi / grid
        fig, ax = figure(
            "The possible estimates of a probability, and the chance of each.",
            width=WIDTH,
            height=2.8,
        )
        place(fig, (0.12, 0.17, 0.86, 0.8))
        tolerance_band(ax, p, bound)
        ax.vlines(values, 0, law, color=BLUE)
        ax.plot(values, law, "o", color=BLUE, markersize=4)
        ax.set(xlim=(-0.02, 1.02), ylim=(0, 1.05), xlabel="estimate of p", ylabel="probability")
        ax.legend(loc="upper right" if p < 0.5 else "upper left")
        close = law[abs(values - p) <= bound].sum()
        return fig, f"within π/G = {bound:.3f} of the truth with probability {close:.1%}"

    return Explorer(draw, grid=Control("grid size G", [4, 8, 16, 32, 64, 128], start=16))
