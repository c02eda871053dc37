from typing import cast

import numpy as np
from matplotlib.figure import Figure

from qffnn._chapters.ch07 import figures_nested_estimate as nested
from qffnn.datasets import load_iris
from qffnn.estimators import Ripe
from qffnn.network import Network
from qffnn.training import train
from qffnn.weights import ImplicitWeights


def nested_diagram() -> Figure:
    """One whole nested estimate, of a briefly trained Iris row with the first flower."""
    x, y, _, _ = load_iris()
    network = Network([4, 10, 3], rank=2, weights="implicit", rng=0)
    train(network, x, network.targets(y), batch_size=4, n_iter=3, learning_rate=0.07, rng=0)
    weights = cast(ImplicitWeights, network.layers[0].weights)
    machine = Ripe(0.3, 0.05, nested=True, peek=False, power_of_two=True)
    estimate = nested.follow(weights, x[0], machine, np.random.default_rng(0))
    return nested.draw(estimate)
