"""Checks for chapter 12."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from qffnn._checks import Array
from qffnn._special.laws import miss_rate
from qffnn.exercises._case import Case
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import number, whole


def _stuck_answer(rng: np.random.Generator) -> Iterator[Case]:
    # Below, above and on a grid point. Halfway between two, there is no one likeliest answer.
    for grid in [*(4 * whole(rng, 2, 15) + remainder for remainder in (1, 3, 0)), 3, 5]:
        scale = number(rng, 1.2, 6, 1) if grid % 4 == 1 else number(rng, 0.2, 0.9)
        yield Case({"S": scale, "G": grid}, _answer(scale, grid, round(grid / 4)))


def _answer(scale: float, grid: int, reading: float) -> float:
    return scale * (1 - 2 * np.sin(np.pi * reading / grid) ** 2)


def _chance_of_miss(rng: np.random.Generator) -> Iterator[Case]:
    odd, even = 2 * whole(rng, 2, 5) + 1, 2 * whole(rng, 4, 8)
    for window, width in [
        (rng.uniform(0.5, 1, 4), number(rng, 0.2, 0.4, 1)),
        (np.ones(even), 1.0),
        (np.sin(np.pi * (np.arange(odd) + 0.5) / odd), number(rng, 0.5, 0.8, 1)),
        (rng.uniform(0, 1, odd), number(rng, 1.1, 1.9, 1)),
        (np.array([-1, 2, 3, 2, 1, -1]) * rng.uniform(0.8, 1.2, 6), number(rng, 0.6, 1.4, 1)),
        (np.array([0, 1, 2, 1, 0]) * rng.uniform(0.8, 1.2, 5), number(rng, 0.6, 1.4, 1)),
        (-rng.uniform(0.5, 1, 4), number(rng, 0.6, 1.4, 1)),
    ]:
        window = window / norm(window)
        yield Case({"window": window, "h": width}, miss_rate(window, width), atol=0.002)


def _beyond(window: Array, width: float, padding: int) -> float:
    size = padding * len(window)
    power = abs(np.fft.fft(window, size, norm="ortho")) ** 2
    return power[abs(len(window) * np.fft.fftfreq(size)) > width].sum()


CHECKS = {"12.1": _stuck_answer, "12.3": _chance_of_miss}
MISTAKES: Mistakes = {
    "12.1": {
        "A reading is a whole number, and G/4 may not be.": lambda s, g: 0.0,
        "The nearest reading may lie above G/4.": lambda s, g: _answer(s, g, g // 4),
        "That is the estimate of p. Turn it into an inner product.": lambda s, g: (
            (1 - _answer(1, g, round(g / 4))) / 2
        ),
    },
    "12.3": {
        "Without padding, the FFT sees only errors of whole cells. Pad the window with zeros to "
        "1000 times its length.": lambda window, h: _beyond(window, h, padding=1),
        "An error can have either sign.": lambda window, h: miss_rate(window, h) / 2,
        "That is the chance of landing within h cells.": lambda window, h: 1 - miss_rate(window, h),
    },
}
