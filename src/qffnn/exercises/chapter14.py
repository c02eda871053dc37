"""Checks for chapter 14."""

from collections.abc import Iterator

import numpy as np

from qffnn._checks import Array
from qffnn.exercises._case import Case
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import awkward, entries, number, whole


def _largest_error(rng: np.random.Generator) -> Iterator[Case]:
    for cnots in (whole(rng, 2, 9), 1, whole(rng, 10, 99), whole(rng, 1000, 9000)):
        chance = number(rng, 0.05, 0.45) if cnots < 10 else number(rng, 0.5, 0.95)
        yield Case({"cnots": cnots, "chance": chance}, 1 - chance ** (1 / cnots))
    yield Case({"cnots": whole(rng, 2, 99), "chance": 1.0}, 0.0)


def _chance_to_pass(rng: np.random.Generator) -> Iterator[Case]:
    # Which entries share a tag. The tags' own values are drawn afresh, with gaps between them.
    for groups in ([0, 0, 1, 1], [0, 1], [0, 0], [1, 0, 1, 2], [3, 0, 1, 0, 2, 3, 3, 1]):
        x, tags = entries(rng, len(groups)), rng.permutation(12)[groups]
        if len(groups) == 8:
            x[whole(rng, 0, 7)] = 0
        yield Case({"x": x, "tags": tags}, np.sum(_shares(x, tags) ** 2))
    for [x] in awkward(rng, (3,), zero=False):
        tags = np.arange(len(x)) % 2
        yield Case({"x": x, "tags": tags}, np.sum(_shares(x, tags) ** 2))


def _shares(x: Array, tags: Array) -> Array:
    return np.bincount(tags, x**2 / (x @ x))


CHECKS = {"14.1": _largest_error, "14.3": _chance_to_pass}
MISTAKES: Mistakes = {
    "14.1": {
        "That adds up the chances of an error, which counts some runs twice. Multiply the "
        "chances of success.": lambda cnots, chance: (1 - chance) / cnots,
        "That is the chance that one CNOT succeeds.": lambda cnots, chance: chance ** (1 / cnots),
    },
    "14.3": {
        "Entries with the same tag still interfere. Add their amplitudes before you square.": (
            lambda x, tags: np.sum((x**2 / (x @ x)) ** 2)
        ),
        "Different tags do not interfere. Square each one's amplitude before you add.": (
            lambda x, tags: 1.0
        ),
    },
}
