"""Three sets of points in the plane, each of two classes."""

import numpy as np

from qffnn._checks import Array

EDGE = 2.5  # the pictures run from −EDGE to EDGE both ways
SCATTER = 0.13


def points(name: str, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """`size` points, and a column of their classes, which are +1 and −1 in turn."""
    y = np.resize([1.0, -1.0], (size, 1))
    return SHAPES[name](y, rng) + rng.normal(0, SCATTER, (size, 2)), y


def _moons(y: Array, rng: np.random.Generator) -> Array:
    return 1.3 * y * (_on_circle(rng.uniform(0, np.pi, y.shape)) - [0.5, 0.25])


def _rings(y: Array, rng: np.random.Generator) -> Array:
    return (1.2 - 0.55 * y) * _on_circle(rng.uniform(0, 2 * np.pi, y.shape))


def _quarters(y: Array, rng: np.random.Generator) -> Array:
    corners = rng.choice([-1, 1], y.shape) * np.hstack([np.ones_like(y), y])
    return corners * rng.uniform(0.3, 1.9, corners.shape)


def _on_circle(angles: Array) -> Array:
    return np.hstack([np.cos(angles), np.sin(angles)])


SHAPES = {"two moons": _moons, "two rings": _rings, "four corners": _quarters}
