"""The workshop's Train, for a notebook or a script."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from qffnn._checks import Seed

if TYPE_CHECKING:
    from qffnn.exercises._workshop.run import Run


def train_iris(
    parts: Mapping[str, Callable],
    *,
    epsilon: float = 0.3,
    gamma: float = 0.05,
    rng: Seed = 0,
    failing: bool = False,
) -> "Run":
    """Train on Iris through your parts of "Build it yourself", and print what happened.

    Each part is checked first. The book's stands in for one that is missing or wrong.

    Parameters
    ----------
    parts : dict
        Any of your six parts, under the numbers ``"B.1"`` to ``"B.6"``.
    epsilon, gamma : float
        The contract.
    rng : int or numpy.random.Generator
        Draws the start, the order of the flowers and every measurement.
    failing : bool
        Use a part even if it fails its check. If it raises, the run stops and says where.

    Returns
    -------
    run
        It has the `losses` before and after each step, the `queries` of training, the test
        `accuracy` by RIPE (None if the run stopped first), and the numbers of the parts that
        were `yours`.
    """
    # Imported late, so that checking an exercise loads no estimator.
    from qffnn.exercises._workshop.run import Run, server_of

    if not isinstance(parts, Mapping):
        raise TypeError(f'parts must be a dict such as {{"B.2": ripe}}, got {parts!r}')
    servers = {number: server_of(number, part, failing) for number, part in parts.items()}
    run = Run(parts, servers, epsilon, gamma, rng)
    run.finish()
    print(run)
    return run
