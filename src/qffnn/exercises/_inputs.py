"""Random inputs that are short enough to read in a report."""

from collections.abc import Iterator

import numpy as np

from qffnn._checks import Array


def number(rng: np.random.Generator, low: float, high: float, digits: int = 2) -> float:
    return round(rng.uniform(low, high), digits)


def whole(rng: np.random.Generator, low: int, high: int) -> int:
    """A whole number from `low` to `high`, both included."""
    return int(rng.integers(low, high + 1))


def entries(rng: np.random.Generator, *shape: int) -> Array:
    """An array with one decimal place and no zero. Half of its entries are negative."""
    values = rng.integers(3, 40, shape).ravel() / 10
    values[::2] *= -1
    rng.shuffle(values)
    return values.reshape(shape)


def awkward(
    rng: np.random.Generator, *shapes: tuple[int, ...], zero: bool = True, single: bool = True
) -> Iterator[list[Array]]:
    """Arrays of these shapes, of the kinds that `entries` never draws and a wrong guard refuses.

    They are all negative, and then have a zero entry. With `zero`, each is all zeros in its turn,
    and with `single` they are cut down to one entry.
    """
    yield [-abs(entries(rng, *shape)) for shape in shapes]
    holed = [entries(rng, *shape) for shape in shapes]
    for place, array in enumerate(holed):
        array.flat[place % array.size] = 0
    yield holed
    for emptied in range(len(shapes) if zero else 0):
        yield [entries(rng, *shape) * (i != emptied) + 0 for i, shape in enumerate(shapes)]
    if single:
        yield [entries(rng, *[1] * len(shape)) for shape in shapes]
