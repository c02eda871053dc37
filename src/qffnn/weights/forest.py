"""The history of one layer in ℓ2-BSTs, as the paper keeps it in qRAM."""

import numpy as np

from qffnn._checks import Array
from qffnn.estimators.histories import StoredVector, signed_roots
from qffnn.tree import L2Tree
from qffnn.weights.sums import first_place

ROWS, COLUMNS = 0, 1


class Forest:
    """A tree for every a and δ, and a growing tree for every X and X̃. No entry is written twice.

    Attributes
    ----------
    writes : int
        The nodes written so far: each leaf, and the sums above it.
    """

    def __init__(self) -> None:
        self.writes = 0
        # For rows, then for columns: the trees of a or of δ, by place. Padding holds None.
        self._directions: tuple[list[L2Tree | None], ...] = ([], [])
        self._latest: list[tuple[Array, list[L2Tree]] | None] = [None, None]
        self._batches: list[tuple[float, slice]] = []
        # The trees of X and X̃ (False), or of their signed roots (True), once either is asked for.
        self._tables: dict[bool, tuple[list[L2Tree], ...]] = {}

    def hold(self, side: int, vectors: Array) -> list[L2Tree]:
        """The trees of a batch of a or δ. They are written for a pass, and kept by the update."""
        latest = self._latest[side]
        if latest is None or not np.array_equal(latest[0], vectors):
            latest = self._latest[side] = vectors.copy(), [L2Tree(vector) for vector in vectors]
            self.writes += sum(tree.writes for tree in latest[1])
        return latest[1]

    def add(self, coefficient: float, delta: Array, a: Array) -> None:
        """Record the terms ``coefficient * delta.T @ a``."""
        held = self.hold(ROWS, a), self.hold(COLUMNS, delta)
        start = first_place(len(self._directions[ROWS]), len(a))
        for directions, trees in zip(self._directions, held, strict=True):
            directions += [None] * (start - len(directions)) + list(trees)
        self._latest = [None, None]
        self._batches.append((coefficient, slice(start, start + len(a))))
        for direct, tables in self._tables.items():
            self._write_batch(tables, direct, *self._batches[-1])

    def member(self, side: int, j: int, tag_qubits: int, direct: bool) -> StoredVector:
        """Row or column j, in the trees themselves and not in copies."""
        if direct not in self._tables:
            tables: tuple[list[L2Tree], ...] = ([], [])
            for batch in self._batches:
                self._write_batch(tables, direct, *batch)
            self._tables[direct] = tables  # only now, in case Ctrl-C came
        return StoredVector(
            self._tables[direct][side][j], self._directions[side], tag_qubits, direct
        )

    def _write_batch(
        self, sides: tuple[list[L2Tree], ...], direct: bool, coefficient: float, places: slice
    ) -> None:
        batch = [list(filter(None, directions[places])) for directions in self._directions]
        for tables, own, other in zip(sides, batch, batch[::-1], strict=True):
            norms = np.array([tree.norm for tree in own])
            x = coefficient * norms * np.array([tree.values for tree in other]).T
            for j, entries in enumerate(signed_roots(x) if direct else x):
                before = tables[j].writes if places.start else 0
                if places.start:
                    tables[j].extend(entries, at=places.start)
                else:
                    tables.append(L2Tree(entries))
                self.writes += tables[j].writes - before
