"""Calls that Train makes, for the checkers: a part that passes must not then stop the run."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from qffnn._checks import Array
from qffnn.datasets import Dataset
from qffnn.exercises._workshop.given import matrix_of
from qffnn.exercises._workshop.program import SIZES, M, Program
from qffnn.exercises._workshop.solutions import PARTS


def calls_in_training(number: str, rng: np.random.Generator) -> list[tuple]:
    """The arguments that two steps hand a part, without the last, which is the machine.

    The flowers are made up, since loading Iris takes longer than a whole check.
    """
    calls = []

    def recording(*arguments: Any) -> Any:
        calls.append(copy.deepcopy(arguments[:-1]))
        return PARTS[number](*arguments)

    x, labels = rng.normal(size=(2 * M, SIZES[0])).round(1), np.arange(2 * M) % SIZES[-1]
    parts: dict[str, Callable] = PARTS | {number: recording}
    program = Program(parts, 0.3, 0.05, rng, Dataset(x, labels, x, labels))
    for batch, _ in zip(program.batches(), range(2), strict=False):
        program.step(*batch)
    return calls


def row_and_flower(rng: np.random.Generator) -> tuple[Array, Array]:
    """What the test by sampling pairs: a trained row, which fills a tree, and an input."""
    records, _, x, *_ = calls_in_training("B.4", rng)[-1]
    return matrix_of(records[0])[0], x[0]
