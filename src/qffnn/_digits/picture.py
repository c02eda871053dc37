"""From the strokes of a pen to a picture like MNIST's.

MNIST's makers fitted each digit into a box of 20 × 20 pixels, keeping its shape, and then moved its
centre of mass to the middle of a field of 28 × 28.
"""

from collections.abc import Sequence

import numpy as np

from qffnn._checks import Array, real_array

FIELD, BOX = 28, 20
# A pen that kept its width would turn a small digit into a blot once that was scaled up. This one
# leaves about as much ink as MNIST's digits have.
PEN_RADIUS = 1.2
Strokes = Sequence[Sequence[Sequence[float]]]  # each a list of points (x, y), with y downwards


def picture_of(strokes: Strokes) -> Array:
    """28 × 28 pixels, from 0 for paper to 255 for ink."""
    lines = [real_array(stroke, "a stroke", 2) for stroke in strokes]
    if not lines:
        raise ValueError("the pad is empty, so there is no digit to read")
    points = np.concatenate(lines)
    low, high = points.min(axis=0), points.max(axis=0)
    scale = (BOX - 2 * PEN_RADIUS) / ((high - low).max() or 1)
    lines = [(line - (low + high) / 2) * scale + FIELD / 2 for line in lines]
    ink = _inked(lines)
    masses = ink.sum(axis=0), ink.sum(axis=1)
    shift = [round(FIELD / 2 - np.average(np.arange(FIELD), weights=it)) for it in masses]
    return np.round(255 * _inked([line + shift for line in lines])).astype(np.uint8)


def _inked(lines: list[Array]) -> Array:
    """A pixel is the darker the nearer its centre is to a line, which smooths the edges."""
    starts = np.concatenate([line @ [1, 1j] for line in lines])
    steps = np.concatenate([np.diff(line @ [1, 1j], append=line[-1] @ [1, 1j]) for line in lines])
    centres = np.arange(FIELD) + 0.5
    offsets = (centres + 1j * centres[:, None])[..., None] - starts
    along = (offsets * steps.conj()).real / np.maximum(abs(steps) ** 2, 1e-12)
    distances = abs(offsets - along.clip(0, 1) * steps).min(axis=-1)
    return np.clip(PEN_RADIUS + 0.5 - distances, 0, 1)
