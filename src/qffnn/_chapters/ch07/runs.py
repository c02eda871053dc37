"""A task small enough to train on simulated circuits from end to end."""

from typing import NamedTuple

import numpy as np

from qffnn.cost import WorkCounter
from qffnn.datasets import load_iris
from qffnn.estimators import Estimator
from qffnn.network import Network
from qffnn.training import Step, train


class SmallRun(NamedTuple):
    """The network, its noiseless loss before each update and at the end, its score and its bill."""

    network: Network
    losses: list[float]
    correct: int
    queries: float


def train_small(
    estimator: Estimator, seed: int = 0, test_estimator: Estimator | None = None
) -> SmallRun:
    """Tell setosa from versicolor, with layers of 4, 2 and 2 and seven batches of four flowers.

    The start has rank 2, so each table X ends with 8 × 4 places. `estimator` also classifies the
    20 test flowers, unless `test_estimator` is given.
    """
    x, y, x_test, y_test = load_iris()
    x, y, x_test, y_test = x[y < 2], y[y < 2], x_test[y_test < 2], y_test[y_test < 2]
    network = Network([4, 2, 2], rank=2, weights="implicit", rng=seed)
    targets, losses, counter = network.targets(y), [], WorkCounter(estimator)

    def record_loss(step: Step | None = None) -> None:
        losses.append(float(np.sum((network.evaluate(x) - targets) ** 2) / (2 * len(x))))

    train(
        network,
        x,
        targets,
        estimator,
        batch_size=4,
        n_iter=7,
        learning_rate=0.3,
        observers=[record_loss, counter],
        rng=seed,
    )
    record_loss()
    correct = np.sum(network.classify(x_test, test_estimator or estimator, rng=seed) == y_test)
    return SmallRun(network, losses, int(correct), counter.total)
