"""B.1, the ℓ2-BST. Decoys in the nodes that a path never meets show who reads them all."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from qffnn._checks import Array
from qffnn.exercises._case import close
from qffnn.exercises._inputs import entries, number, whole
from qffnn.exercises._watching import DECOY, Slip, Unwritten, Watched, handed_back, off_the_path
from qffnn.exercises._workshop.recorded import row_and_flower
from qffnn.exercises._workshop.solutions import Tree

# By Hoeffding's inequality, a true share strays that far less than once in a billion times.
WALKS, SHARE_TOLERANCE = 3000, 0.06


def cases(rng: np.random.Generator) -> Iterator[Watched]:
    for length, i in [(4, 1), (8, 6), (5, 4), (2, 0), (1, 0)]:
        yield _updates(entries(rng, length), [(i, -number(rng, 4, 6, 1))])
    yield _updates(entries(rng, 4), [(whole(rng, 0, 3), 0.0), (whole(rng, 0, 3), 2.5)])
    row, _ = row_and_flower(rng)
    yield _updates(0 * row + 0, list(enumerate(row.round(3).tolist())))
    yield _updates(entries(rng, 4), [(2, 1e9), (2, number(rng, 1, 3, 1))], _there_and_back)
    yield _updates(entries(rng, 16), [(whole(rng, 0, 15), 5.0)], _update_among_decoys)

    for sizes in ([1, 3, 2, 2], [2, 2, 2, 2], [0, 2, 0, 0, 1, 3], [1]):
        x = (entries(rng, len(sizes)) / 25 + rng.choice([-1, 1], len(sizes))) * sizes
        x = x.round(1) + 0
        watch = partial(_shares, seed=whole(rng, 0, 10**9))
        yield Watched({"x": x}, x**2 / (x @ x), SHARE_TOLERANCE, watch=watch)
    yield Watched({"x": np.zeros(whole(rng, 2, 4))}, "a ValueError", accept=bool, watch=_refuses)
    x = np.zeros(16)
    x[[whole(rng, 4, 7), whole(rng, 8, 11)]] = entries(rng, 2)
    hidden = partial(_walks_among_decoys, seed=whole(rng, 0, 10**9))
    yield Watched({"x": x}, "walks that read only their own path", accept=bool, watch=hidden)


def _updates(x: Array, changes: list[tuple[int, float]], watch: Callable | None = None) -> Watched:
    after = x.copy()
    for i, value in changes:
        after[i] = value
    return Watched({"x": x, "updates": changes}, Tree(after).nodes, watch=watch or _nodes_after)


def _nodes_after(part: Callable, x: Array, changes: list[tuple[int, float]]) -> Array:
    tree = part(x)
    before = list(tree.nodes)
    returned = [tree.update(i, value) for i, value in changes]
    if list(tree.nodes) == before and returned[0] is ...:
        is_untouched = tree.sample(np.random.default_rng(0)) is ...
        raise (Unwritten if is_untouched else Slip)("update still returns ...")
    return np.array([0, *tree.nodes[1:]])  # node 0 is not in the tree


def _there_and_back(part: Callable, x: Array, changes: list[tuple[int, float]]) -> Array:
    nodes = _nodes_after(part, x, changes)
    if not close(nodes, _nodes_after(part, x, changes[1:])):
        raise Slip(
            f"the root was left at {nodes[1]:g}",
            "Sum the two children afresh. Adding the change to each node loses small numbers "
            "beside large ones, as in exercise 4.2.",
        )
    return nodes


def _update_among_decoys(part: Callable, x: Array, changes: list[tuple[int, float]]) -> Array:
    [(i, value)], tree = changes, part(x)
    right, idle = _nodes_after(part, x, changes), off_the_path(len(x), i)
    tree.nodes, wanted = Tree(x).nodes, right.copy()
    tree.nodes[idle] = wanted[idle] = DECOY
    tree.update(i, value)
    if not close(tree.nodes[1:], wanted[1:]):
        raise Slip(
            f"update went through sums that are not above entry {i}",
            "The values are right, but only one node on each level is out of date. Start at the "
            "leaf, and climb with node //= 2.",
        )
    return right


def _shares(part: Callable, x: Array, seed: int) -> Array:
    tree = part(x)
    drawn = _walks(tree, x, WALKS, seed)
    if drawn[:40] != _walks(tree, x, 40, seed):
        raise Slip(
            "the same seed gave other samples",
            "Draw with the rng that you are given, as in rng.random(), and change no node.",
        )
    if zeros := [i for i in set(drawn) if x[i] == 0]:
        raise Slip(
            f"sample drew entry {zeros[0]}, which is 0", "Never go to a child whose sum is 0."
        )
    return np.bincount(drawn, minlength=len(x)) / WALKS


def _walks(tree: Any, x: Array, count: int, seed: int) -> list[int]:
    rng = np.random.default_rng(seed)
    drawn = [handed_back(tree.sample(rng), "sample") for _ in range(count)]
    for i in drawn:
        if not isinstance(i, int | np.integer):
            raise Slip(f"sample returned {i!r}", "Return one index i, as a whole number.")
        if not 0 <= i < len(x):
            raise Slip(
                f"sample returned {i}, and x has {len(x)} entries",
                "Entry i is the leaf at node self.n + i, so count from the first leaf."
                if i >= len(tree.nodes) // 2
                else "Never go to a child whose sum is 0, such as the padding.",
            )
    return drawn


def _refuses(part: Callable, x: Array) -> bool:
    try:
        with np.errstate(all="ignore"):
            drawn = part(x).sample(np.random.default_rng(0))
    except ValueError:
        return True
    raise Slip(f"sample returned {drawn}", "A zero vector has no entry to draw. Look at the root.")


def _walks_among_decoys(part: Callable, x: Array, seed: int) -> bool:
    tree, nodes = part(np.zeros(len(x))), Tree(x).nodes
    # No walk enters a node whose sum is 0, so none reads what lies below one.
    nodes[[node for node in range(2, len(nodes)) if nodes[node // 2] == 0]] = DECOY
    tree.nodes = nodes
    try:
        if x[_walks(tree, x, 40, seed)].all():
            return True
    except (Exception, Slip):
        pass
    raise Slip(
        "sample went through entries that are not on its path",
        "The chances are right, but a scan takes a step for every entry. Walk down self.nodes "
        "from the root, reading only the children of the node that you are at.",
    )


class _LeafOnly(Tree):
    def update(self, i: int, value: float) -> None:
        self.nodes[self.n + i] = value**2


class _StaleRoot(Tree):
    def update(self, i: int, value: float) -> None:
        root = self.nodes[1]
        super().update(i, value)
        if self.n > 1:
            self.nodes[1] = root


class _Unsquared(Tree):
    def update(self, i: int, value: float) -> None:
        self.nodes[self.n + i] = value
        for node in range(self.n - 1, 0, -1):
            self.nodes[node] = self.nodes[2 * node] + self.nodes[2 * node + 1]


MISTAKES: dict[str, Callable] = {
    "Every sum above the leaf is out of date too.": _LeafOnly,
    "The climb stops one step short. The root is node 1.": _StaleRoot,
    "A leaf holds the square of its entry.": _Unsquared,
}
