"""How many repetitions make a median reliable."""

import math
from functools import lru_cache

from qffnn._checks import probability
from qffnn._runtime.backend import bdtrc


def median_failure(repeats: int, failure: float) -> float:
    """The chance that more than half of `repeats` tries fail, if each does with `failure`.

    A median can miss an interval only then.

    >>> round(median_failure(3, 0.1), 3)
    0.028
    """
    return float(bdtrc(repeats // 2, repeats, failure))


@lru_cache(maxsize=256)
def fewest_repeats(gamma: float, failure: float) -> int:
    """The smallest odd number of tries whose `median_failure` is at most `gamma`."""
    _check_rates(gamma, failure)
    repeats = 1
    while median_failure(repeats, failure) > gamma:
        repeats += 2
    return repeats


def hoeffding_repeats(gamma: float, failure: float) -> int:
    """The paper's count, which bounds the same tail with Hoeffding's inequality."""
    _check_rates(gamma, failure)
    return math.ceil(-math.log(gamma) / (2 * (0.5 - failure) ** 2)) | 1


def _check_rates(gamma: float, failure: float) -> None:
    probability(gamma, "gamma")
    if not 0 <= failure < 0.5:
        raise ValueError(f"a median helps only if failure is in [0, 0.5), got {failure!r}")
