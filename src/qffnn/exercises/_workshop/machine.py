"""The physics that the parts are handed: amplitude estimation, drawn from its exact law."""

import math
from functools import lru_cache

import numpy as np

from qffnn._checks import Array, LimitError
from qffnn.estimators.amplitude import FAILURE_OF_ONE_RUN, LARGEST_GRID
from qffnn.estimators.median import fewest_repeats
from qffnn.estimators.nesting import NEGLIGIBLE_NORM
from qffnn.estimators.ripe import NORM_SHARE
from qffnn.exercises._workshop.given import padded

LARGEST_TABLE = 2**20
ROUNDING = 1e-9  # how far a chance may stray outside [0, 1]


class Machine:
    """Runs trials, and counts the queries that they take.

    `queries_in_a_trial` is 2k + 1 while the trial holds a row that takes k rounds.
    """

    def __init__(self, epsilon: float, gamma: float, rng: np.random.Generator) -> None:
        self.queries, self.queries_in_a_trial = 0, 1
        self._xi, self._rng = epsilon / 3, rng
        # Every grid that a measurement could try gets an equal share of its chance to fail.
        share = gamma * NORM_SHARE / math.log2(LARGEST_GRID)
        self._runs_for_a_norm = fewest_repeats(share, FAILURE_OF_ONE_RUN)

    def draw_angle(self, p: float, G: int) -> float:
        """One run: πj/G, where j is a reading near the peak or near its mirror."""
        j = int(_cumulative_law(p, G).searchsorted(self._rng.random(), "right"))
        self.queries += (2 * int(G) - 1) * self.queries_in_a_trial
        return math.pi * (j if self._rng.random() < 0.5 else -j % G) / G

    def measure_angle(self, p: float, spread: float) -> tuple[float, float]:
        """Chapter 6's doubling grids. The error is infinite for a row too small to resolve."""
        if not 0 < spread < math.inf:
            raise ValueError(f"measure_angle needs a positive spread, got {spread}")
        xi, Q = self._xi, self._runs_for_a_norm
        G = padded(math.pi * (1 + 1 / xi))
        while True:
            j = _cumulative_law(p, G).searchsorted(self._rng.random(Q), "right")
            error = math.pi / G
            angle = error * int(np.sort(np.minimum(j, G - j))[Q // 2])
            self.queries += Q * (2 * G - 1)
            if error <= xi * (math.sin(angle) - error):
                return angle, error
            if spread * (angle + error) < NEGLIGIBLE_NORM * xi:
                return angle, math.inf
            G *= 2


@lru_cache(maxsize=1)  # the runs of one estimate come together
def _cumulative_law(p: float, G: int) -> Array:
    """Chapter 3's F, summed. Its numerator is the same for every reading, and so drops out."""
    if not -ROUNDING <= p <= 1 + ROUNDING:
        raise ValueError(f"the chance p must lie between 0 and 1, got {p}")
    if G > LARGEST_TABLE:
        raise LimitError(
            f"a grid of {G:,} points was asked for, and the limit here is {LARGEST_TABLE:,}. "
            "Raise epsilon, or look for a slip that makes a vector huge"
        )
    if not (G >= 2 and int(G) == G):
        raise ValueError(f"the grid G must be a whole number of at least 2, got {G}")
    theta = math.asin(math.sqrt(min(1, max(0, p))))
    sines = np.sin(np.arange(G) * (math.pi / G) - theta)
    sums = (1 / (sines * sines + 1e-40)).cumsum()  # a peak right on the grid takes everything
    return sums / sums[-1]
