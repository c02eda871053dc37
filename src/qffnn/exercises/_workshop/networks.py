"""Small random networks, for the checkers of B.4 and B.5."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qffnn._checks import Array
from qffnn.exercises._inputs import awkward, entries
from qffnn.exercises._workshop.given import Record
from qffnn.exercises._workshop.recorded import calls_in_training

# Added to every estimate, so that an exact product in its place shows in the answer.
OFFSET = 0.1
# The layers' sizes, the batch size, and the batches in each history. In the square network, a row
# taken for a column raises no error, and so earns a hint.
SHAPES = [
    ((2, 1), 2, 1),
    ((2, 2, 2), 2, 1),
    ((3, 4, 2), 3, 2),
    ((2, 3, 2, 3), 1, 3),
    ((1, 2, 1), 4, 2),
]


def networks(rng: np.random.Generator) -> Iterator[tuple[list[Record], list[Array], Array]]:
    """Records, biases and a batch of inputs. The weights are small, so that no tanh is flat."""

    def small(*shape: int) -> Array:
        return (entries(rng, *shape) / 6).round(1)

    for sizes, M, t in SHAPES:
        records = [Record(small(t, M, n_out), small(t, M, n_in)) for n_in, n_out in pairwise(sizes)]
        x = small(M, sizes[0])
        if M == 4:
            x[2] = 0
        yield records, [small(n) + 0.05 for n in sizes[1:]], x
    for [x] in awkward(rng, (2, 2)):
        M, n = x.shape
        yield [Record(small(1, M, 1), small(1, M, n))], [small(1)], (x / 6).round(1)
    yield calls_in_training("B.4", rng)[-1][:3]
