"""Digits as a mouse would draw them. The shapes are a model's, not fitted to the network."""

import numpy as np


def _arc(x, y, wide, high, start, end):
    turn = np.radians(np.linspace(start, end, 16))
    return np.column_stack([x + wide * np.cos(turn), y + high * np.sin(turn)]).tolist()


# In a box from 0 to 1, with y downwards.
SHAPES = [
    [_arc(0.5, 0.5, 0.33, 0.5, -90, -450)],
    [[[0.52, 0], [0.48, 1]]],
    [[*_arc(0.5, 0.27, 0.3, 0.27, -165, 35), [0.15, 1], [0.9, 1]]],
    [_arc(0.45, 0.24, 0.3, 0.24, -150, 90) + _arc(0.45, 0.74, 0.35, 0.26, -90, 150)],
    [[[0.25, 0], [0.15, 0.55], [0.85, 0.55]], [[0.7, 0], [0.68, 1]]],
    [[[0.8, 0], [0.27, 0], *_arc(0.45, 0.69, 0.35, 0.31, -130, 145)]],
    [_arc(0.7, 0.7, 0.5, 0.7, -90, -180) + _arc(0.5, 0.73, 0.3, 0.27, 180, -180)],
    [[[0.15, 0], [0.85, 0], [0.4, 1]]],
    [_arc(0.5, 0.23, 0.25, 0.23, 90, 450), _arc(0.5, 0.73, 0.3, 0.27, -90, 270)],
    [[*_arc(0.5, 0.25, 0.27, 0.25, 0, -360), [0.7, 1]]],
]
# Each is a size, a slant, and the place of the middle.
HANDS = {
    "large": (0.8, 0, (0.5, 0.5)),
    "small": (0.3, 0, (0.25, 0.7)),
    "slanted": (0.6, 0.3, (0.58, 0.42)),
}


def drawn(digit, hand, rng):
    size, slant, middle = HANDS[hand]
    strokes = []
    for stroke in SHAPES[digit]:
        points = np.array(stroke) - 0.5 + rng.normal(0, 0.012, np.shape(stroke))
        points[:, 0] -= slant * points[:, 1]
        strokes.append((size * points + middle).tolist())
    return strokes
