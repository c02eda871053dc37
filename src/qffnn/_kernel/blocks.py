"""A block of inner products, as both kinds of kernel take it."""

from typing import Any, NamedTuple

import numpy as np

from qffnn._checks import Array

NO_COST = "the inner products or their norms are not finite, so they have no cost"


class Planned(NamedTuple):
    """The scale, centre and grid of each product, as flat arrays, and the stream to draw from.

    If some grid is past the limit, `refused` is the largest, and the arrays mean nothing.
    """

    scale: Array
    centre: Array
    grid: Array
    key: Any
    refused: float


def block_norms(shape: tuple[int, ...], x_norms: Array, y_norms: Array) -> tuple[Array, Array]:
    """Copies of one type and layout, so that a kernel is compiled only once.

    Their lengths are checked here, since compiled code would read past the end.
    """
    if shape != (len(y_norms), len(x_norms)):
        raise ValueError(
            f"products of shape {shape} do not match {len(y_norms)} vectors "
            f"and {len(x_norms)} members of the stack"
        )
    return np.array(x_norms, np.float64), np.array(y_norms, np.float64)
