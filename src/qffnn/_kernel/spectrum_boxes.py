"""Boxes of equal area that cover A², the spectrum of the window sin(x) − c·sin(3x).

A(e) is the mean of the window times cos(e·(2x − π)) over the G midpoints x of [0, π]. Each small
grid has boxes of its own. From `SHARED` on, A hardly depends on G, and one set serves them all.
"""

from functools import lru_cache

import numpy as np

from qffnn._checks import Array

N_BOXES = 1024
COARSEST, SHARED = 3, 32
# A is bounded on a mesh of so many steps to a cell, as far as REACH cells.
STEPS, REACH = 2048, SHARED // 2
_NEVER_SURE = 1e300


@lru_cache(maxsize=16)
def boxes(third: float) -> tuple[Array, Array]:
    """A table of shape (grids, N_BOXES + 1, 2), and the area of one box for each grid.

    Entry [G − COARSEST, n] holds the left edge of box n, and its width over the share of its height
    that is surely under A². So a uniform u gives the sure draw ``edge + u * stretch`` if that falls
    short of the next edge. The last box is the tail, under 3·area·edge³/e⁴.
    """
    sets = [_cover(*_bounds(grid, third), decay(third)) for grid in range(COARSEST, SHARED + 1)]
    return np.array([table for table, _ in sets]), np.array([area for _, area in sets])


def decay(third: float) -> float:
    """|A| is at most this over e², from summing by parts twice."""
    return np.pi * (1 + 6 * third) / 4


def _bounds(grid: int, third: float) -> tuple[Array, Array]:
    """Lower and upper bounds on A² over each step of the mesh. Neither ever rises."""
    e = np.arange(REACH * STEPS) / STEPS
    slack = (1 + third) / STEPS  # the slope of A is below 1 + c
    if grid < SHARED:
        x = np.pi * (np.arange(grid) + 0.5) / grid
        spectrum = np.abs(np.fft.rfft(np.sin(x) - third * np.sin(3 * x), grid * STEPS)) / grid
        size = np.pad(spectrum, (0, len(e) - len(spectrum)))
    else:
        halves = [(np.sinc(e - shift) + np.sinc(e + shift)) / 2 for shift in (0.5, 1.5)]
        size = np.abs(halves[0] + third * halves[1])
        # A has cosecants where its limit has reciprocals, and csc x − 1/x has a slope below 1/2.
        slack += (1 + 3 * third) * np.pi / (4 * grid**2)
    lower = np.where(e + 1 / STEPS <= grid / 2, np.maximum(size - slack, 0), 0)
    upper = np.maximum(size + slack, decay(third) / REACH**2)  # which holds past the mesh
    return np.minimum.accumulate(lower) ** 2, np.maximum.accumulate(upper[::-1])[::-1] ** 2


def _cover(lower: Array, upper: Array, falls_as: float) -> tuple[Array, float]:
    """Lay the boxes side by side, with the least area that lets the last one cover the tail."""
    heights, last = np.ascontiguousarray(upper).data, len(upper) - 1  # quick to index
    area = float(upper.sum()) / STEPS / (N_BOXES - 4)
    while True:
        edges = [edge := 0.0]
        for _ in range(N_BOXES - 1):
            edges.append(edge := edge + area / heights[min(int(edge * STEPS), last)])
        if 3 * area * edge**3 >= falls_as**2:
            break
        area *= 1 + 2 / N_BOXES
    table = np.full((N_BOXES + 1, 2), _NEVER_SURE)
    table[:, 0] = [*edges, 0.0]  # no draw from the tail falls short of 0
    floors = lower[np.minimum(table[1:-1, 0] * STEPS, last).astype(int)]
    np.divide(area, floors, out=table[:-2, 1], where=floors > 0)
    return table, area
