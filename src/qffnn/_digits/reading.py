"""The pad's answers: several noisy readings of one picture, beside the exact one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qffnn._checks import Array, Seed
from qffnn._digits.picture import Strokes, picture_of
from qffnn.cost import evaluation_work
from qffnn.estimators import Ripe
from qffnn.exercises._workshop.given import Record
from qffnn.exercises._workshop.run import Run, Unread
from qffnn.network import Network

READINGS = 20
# The workshop's parts make one estimate at a time, so the pad asks again until it has enough.
READINGS_BY_PARTS = 2
PARTS = {"B.2": "ripe", "B.5": "evaluate"}


class DigitReader:
    """With `servers`, it reads through the workshop's `parts`, which are as for `Run`."""

    def __init__(
        self,
        network: Network,
        parts: Mapping[str, Any] | None = None,
        servers: Mapping[str, str] | None = None,
    ) -> None:
        self._network, self._parts, self._servers = network, parts or {}, servers

    def __call__(
        self,
        drawing: Strokes | Sequence[int],
        shades: Sequence[float],
        epsilon: float,
        gamma: float,
        seed: Seed,
    ) -> dict[str, Any]:
        """`drawing` is strokes, or 784 pixels. `shades` are the inputs for paper and for ink."""
        given: Any = drawing
        pixels = np.array(given) if given and np.isscalar(given[0]) else picture_of(given).ravel()
        x = np.interp(pixels, [0, 255], shades)[None]
        read = self._by_the_package if self._servers is None else self._by_the_parts
        try:
            outputs, queries, whose = read(x, epsilon, gamma, seed)
        except Unread as failure:
            return {"error": str(failure)}
        return {
            "pixels": pixels.tolist(),
            "exact": self._network.evaluate(x)[0].astype(float).round(3).tolist(),
            "noisy": outputs[0].astype(float).round(3).tolist(),
            "answers": outputs.argmax(axis=1).tolist(),
            "wanted": READINGS,
            "queries": round(queries),
            "multiplications": self._network.n_edges,
            "whose": whose,
        }

    def in_full(self, seed: int, **asked: Any) -> dict[str, Any]:
        """With all its votes, which the pad otherwise collects a few at a time."""
        rng = np.random.default_rng(seed)
        first = self(**asked, seed=rng)
        while "answers" in first and len(first["answers"]) < READINGS:
            if "error" in (more := self(**asked, seed=rng)):
                return more
            first["answers"] += more["answers"]
        return first

    def _by_the_package(
        self, x: Array, epsilon: float, gamma: float, seed: Seed
    ) -> tuple[Array, float, str]:
        ripe = Ripe(epsilon, gamma, peek=False)
        outputs = self._network.evaluate(x.repeat(READINGS, axis=0), ripe, seed)
        return outputs, evaluation_work(self._network, x, ripe), ""

    def _by_the_parts(
        self, x: Array, epsilon: float, gamma: float, seed: Seed
    ) -> tuple[Array, float, str]:
        run = Run(self._parts, self._servers or {}, epsilon, gamma, seed)
        layers, records = self._network.layers, []
        for layer in layers:  # as a history, a matrix is one batch, with a term for each row
            rows = np.array([layer.weights.rows.member(j) for j in range(len(layer.bias))])
            records.append(Record(np.eye(len(rows))[None], rows[None]))
        biases = [layer.bias.astype(float) for layer in layers]
        outputs, queries = run.read(records, biases, x.repeat(READINGS_BY_PARTS, axis=0))
        whose = " ".join(f"{it} {name}: {run.servers[it]}." for it, name in PARTS.items())
        return outputs, queries / READINGS_BY_PARTS, whose
