"""B.5, evaluation. Its `estimate` is slightly off, so that no exact product goes unseen."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.linalg import norm

from qffnn._checks import Array
from qffnn.exercises._case import close
from qffnn.exercises._watching import Slip, Watched, handed_back
from qffnn.exercises._workshop.given import Record, matrix_of
from qffnn.exercises._workshop.networks import OFFSET, networks


class _Estimate:
    def __init__(self) -> None:
        self.calls = 0

    def __call__(self, row: Array, a: Array) -> float:
        if np.ndim(row) != 1 or np.shape(row) != np.shape(a):
            raise Slip(
                f"it gave estimate the shapes {np.shape(row)} and {np.shape(a)}",
                "estimate takes two plain vectors: a row with its terms added up, and one "
                "example's input to that layer.",
            )
        self.calls += 1
        return float(np.dot(row, a) + OFFSET * norm(row))

    def __repr__(self) -> str:
        return f"<gives the inner product plus {OFFSET} times the norm of the row>"


def cases(rng: np.random.Generator) -> Iterator[Watched]:
    for place, (records, biases, x) in enumerate(networks(rng)):
        x = np.vstack([x, x[:1] + 0.5]) if place in (1, 3) else x  # a test set is not a batch
        inputs = {"records": records, "biases": biases, "x": x, "estimate": _Estimate()}
        yield Watched(inputs, _outputs(records, biases, x, _Estimate()), watch=_watch)


def _watch(
    part: Callable, records: list[Record], biases: list[Array], x: Array, estimate: _Estimate
) -> Any:
    needed = len(x) * sum(map(len, biases))
    before = [*map(matrix_of, records), *map(np.array, biases)]
    answer = handed_back(part(records, biases, x, estimate))
    if not estimate.calls:
        raise Slip(
            "it never called estimate",
            "That is the classical pass. Ask estimate for each neuron's inner product.",
        )
    if estimate.calls > needed:
        raise Slip(
            f"it asked for {estimate.calls} estimates, where {needed} are enough",
            "Each one is paid for. Ask once for each neuron and example.",
        )
    if not close([*map(matrix_of, records), *biases], before):
        raise Slip("it changed the network", "Evaluation only reads the records and the biases.")
    return answer


def _outputs(
    records: list[Record], biases: list[Array], a: Array, estimate: _Estimate, slip: str = ""
) -> Array:
    """The pass with whole matrices, which makes one `slip` if asked to."""
    estimate.calls += 1
    for record, b in zip(records, biases, strict=True):
        W = matrix_of(record)
        off = norm(a, axis=1)[:, None] if slip == "swapped" else norm(W, axis=1)
        z = a @ W.T + OFFSET * off + (0 if slip == "no bias" else b)
        a = np.tanh(z)
    return {"no last tanh": z, "labels": a.argmax(axis=1)}.get(slip, a)


MISTAKES: dict[str, Callable] = {
    hint: partial(_outputs, slip=slip)
    for slip, hint in {
        "no bias": "Add the bias to each estimate before the tanh.",
        "swapped": "The row comes first, as in estimate(row, a). ℓ2 sampling walks the tree of the "
        "first vector.",
        "no last tanh": "The last layer has a tanh too.",
        "labels": "Return the outputs themselves. Train picks the largest.",
    }.items()
}
