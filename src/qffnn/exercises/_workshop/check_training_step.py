"""B.4, the training step. Its `inner` is slightly off, so that no exact product goes unseen."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from qffnn._checks import Array
from qffnn.exercises._inputs import number
from qffnn.exercises._watching import Slip, Unwritten, Watched
from qffnn.exercises._workshop.given import Record, matrix_of
from qffnn.exercises._workshop.networks import OFFSET, networks


class Change(NamedTuple):
    """What a step added to one layer."""

    W: Array
    b: Array

    def __repr__(self) -> str:
        return f"W changes by {self.W.round(5).tolist()} and b by {self.b.round(5).tolist()}"


class _Inner:
    def __init__(self, M: int) -> None:
        self.calls, self._M = 0, M

    def __call__(self, terms: Array, batch: Array) -> Array:
        if np.ndim(terms) != 3:
            raise Slip(
                f"it gave inner terms of the shape {np.shape(terms)}",
                "Hand over record.row(j) or record.column(i) as it is. Adding the terms up would "
                "write the weights down.",
            )
        if np.ndim(batch) != 2 or len(batch) != self._M:
            raise Slip(
                f"it gave inner a batch of the shape {np.shape(batch)}",
                f"Hand over all {self._M} vectors at once, one in each row. They share one "
                "measurement of the norm.",
            )
        if (entries := np.shape(terms)[2]) != np.shape(batch)[1]:
            raise Slip(
                f"it paired terms of {entries} entries with vectors of {np.shape(batch)[1]}",
                "A row goes with the layer's inputs a, and a column with its errors δ.",
            )
        self.calls += 1
        return batch @ np.sum(terms, axis=(0, 1)) + OFFSET

    def __repr__(self) -> str:
        return f"<gives each inner product plus {OFFSET}>"


def cases(rng: np.random.Generator) -> Iterator[Watched]:
    for records, biases, x in networks(rng):
        y, eta = rng.choice([-1.0, 1.0], (len(x), len(biases[-1]))), number(rng, 0.1, 0.9)
        y = -abs(y) if np.all(x < 0) else y
        inputs = {"records": records, "biases": biases, "x": x, "y": y, "eta": eta}
        case = Watched(inputs | {"inner": _Inner(len(x))}, None, watch=_watch)
        yield Watched(case.inputs, _watch(_step, *case.arguments()), watch=_watch)


def _watch(part: Callable, records: list[Record], biases: list[Array], *rest: Any) -> list[Change]:
    def weights() -> list[tuple[Array, Array]]:
        return [(matrix_of(it), np.array(b)) for it, b in zip(records, biases, strict=True)]

    before, heights, inner = weights(), [len(record.a) for record in records], rest[-1]
    returned = part(records, biases, *rest)
    added = [len(record.a) - height for record, height in zip(records, heights, strict=True)]
    if returned is ... and not any(added) and not inner.calls:
        raise Unwritten("it still returns ...")
    if not inner.calls:
        raise Slip(
            "it never called inner",
            "A machine has no matrix to multiply by. Ask inner for every product with a row or a "
            "column.",
        )
    if set(added) != {1}:
        raise Slip(
            f"the records grew by {added} batches",
            "End by calling add once on each record, with the whole batch.",
        )
    return [Change(W - W0, b - b0) for (W0, b0), (W, b) in zip(before, weights(), strict=True)]


def _step(
    records: list[Record],
    biases: list[Array],
    x: Array,
    y: Array,
    eta: float,
    inner: _Inner,
    slip: str = "",
) -> None:
    """The step with whole matrices, which makes one `slip` if asked to."""
    inner.calls += 1
    Ws, a = [matrix_of(record) for record in records], [x]
    for W, b in zip(Ws, biases, strict=True):
        a.append(np.tanh(a[-1] @ W.T + OFFSET + (0 if slip == "no bias" else b)))
    step = {"sum": -eta, "uphill": eta / len(x)}.get(slip, -eta / len(x))
    delta = (a[-1] - y) * (1 if slip == "no slope on top" else 1 - a[-1] ** 2)
    for layer in reversed(range(len(records))):
        records[layer].add(step * delta, a[layer])
        if slip != "biases kept":
            biases[layer] += step * delta.sum(axis=0)
        W = matrix_of(records[layer]) if slip == "too early" else Ws[layer]
        s = delta @ W + (0 if slip == "exact columns" else OFFSET)
        delta = s * (1 if slip == "no slope below" else 1 - a[layer] ** 2)


MISTAKES: dict[str, Callable] = {
    hint: partial(_step, slip=slip)
    for slip, hint in {
        "no bias": "Add the bias to each estimate before the tanh.",
        "sum": "The step is η/M for each example, where M is len(x).",
        "uphill": "That climbs the loss. The factor is −η/M, and the top error has a − y.",
        "no slope on top": "The top layer's error needs the slope of its tanh too: 1 − a².",
        "no slope below": "A hidden layer's error is the estimate times the slope, 1 − a².",
        "biases kept": "The biases have not changed. Write biases[layer] -= …, since b = b − … "
        "only makes a new array.",
        "too early": "The backward pass read a record that already held this batch. Find every δ "
        "before you add any.",
        "exact columns": "The backward pass multiplied exactly. Ask inner, with record.column(i).",
    }.items()
}
