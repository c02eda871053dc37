"""The explorers of when a neuron's estimate wins, and of how few runs keep the contract."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from qffnn._checks import Array
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.style import BLUE, INK, ORANGE, RED


def crossing_explorer(queries: Callable[[Array, float], Array]) -> Explorer:
    """A neuron's ``queries(S, terms)`` beside its 2n steps, as its n inputs grow from 784."""
    inputs = np.geomspace(784, 1e13, 400)
    scales = {"S grows as √n": np.sqrt(inputs), "S stays at 28": np.full_like(inputs, 28)}

    def draw(terms: int) -> tuple[Figure, str]:
        fig, ax = figure(
            "The cost of one neuron against its inputs. The ordinary cost starts lowest and rises "
            "fastest, so it crosses both quantum costs, far to the right.",
            width=WIDTH,
            height=3.3,
        )
        ax.plot(inputs, 2 * inputs, color=INK, label="ordinary steps")
        crossings: list[str] = []
        for (name, scale), colour, dash in zip(
            scales.items(), (ORANGE, BLUE), ("--", "-."), strict=True
        ):
            cost = queries(scale, terms)
            ax.plot(inputs, cost, dash, color=colour, label=f"queries, if {name}")
            even = np.exp(np.interp(0, np.log(2 * inputs / cost), np.log(inputs)))
            ax.plot(even, 2 * even, "o", color=colour)
            crossings.insert(0, f"{float(f'{even:.2g}'):,.0f} inputs if {name}")
        ax.set(xscale="log", yscale="log", xlim=(784, 1e13), ylim=(1e3, 1e15))
        ax.set(xlabel="inputs of the neuron, n", ylabel="cost for one example")
        ax.minorticks_off()
        ax.legend(loc="upper left")
        return fig, f"it breaks even at {', and at '.join(crossings)}"

    histories = {f"{terms:,}": terms for terms in (36 * 10**power for power in range(2, 7))}
    return Explorer(draw, terms=Control("terms in the history", histories, start=360_000))


def miss_explorer(misses: Callable[[int, float], Array], places: Array, allowed: float) -> Explorer:
    """``misses(Q, h)``, the chance of a miss with the peak at each of `places`, and its limit."""

    def draw(repeats: int, h: float) -> tuple[Figure, str]:
        chances = misses(repeats, h)
        fig, ax = figure(
            "The chance of a miss, against where the peak falls between two points of the grid. "
            "It is zero on a point, and rises away from it.",
            width=WIDTH,
            height=2.7,
        )
        keeps = chances.max() <= allowed
        ax.plot(places, 100 * chances, color=BLUE if keeps else RED, clip_on=False)
        ax.axhline(100 * allowed, color=INK, linestyle="--", linewidth=1)
        ax.text(0.01, 100 * allowed + 0.6, "allowed", color=INK)
        ax.set(xlim=(0, 1), ylim=(0, max(20, 105 * chances.max())), ylabel="chance of a miss (%)")
        ax.set_xticks([0, 0.5, 1], ["on a point", "halfway", "on the next"])
        ax.set_xlabel("where the peak falls on the grid")
        verdict = "keeps" if keeps else "breaks"
        return fig, (
            f"it misses up to {chances.max():.1%} of the time, which {verdict} the contract; "
            f"its cost is Q × h = {repeats * h:.3g}"
        )

    return Explorer(
        draw,
        repeats=Control("runs Q", [1, 3, 5, 7], start=7),
        h=Control(
            "cells h", [0.6, 0.71, 1], start=1, live=[0.6, 0.65, 0.71, 0.8, 1, 1.25, 1.5, 1.75, 2]
        ),
    )
