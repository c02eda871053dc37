"""The one trained network that several chapters, and the pad, read digits with."""

import pickle
from pathlib import Path

from qffnn.classifier import QuantumMLPClassifier
from qffnn.datasets import Dataset, load_mnist
from qffnn.datasets._test_digits import NotInThePage
from qffnn.estimators import Gaussian
from qffnn.experiments import paper

PAPER_NOISE = Gaussian(gamma=paper.GAMMA, deviation="paper")
# The build of the HTML book hands the page the model here, since the page cannot train it.
IN_THE_PAGE = Path(__file__).with_name("mnist-model.pickle")


def trained_mnist_model(data: Dataset | None = None) -> QuantumMLPClassifier:
    """The paper's MNIST network at rank 6, trained under its Gaussian noise at ε = 0.3.

    It is the run behind that cell of `reproduce_mnist`, with seed 0 and with its R factors.
    The HTML book's Python is given the result of that run.
    """
    absent = None if data is None else data[0]
    is_usual = data is None or (isinstance(absent, NotInThePage) and absent.is_as_trained_on)
    if is_usual and IN_THE_PAGE.exists():
        return pickle.loads(IN_THE_PAGE.read_bytes())
    data = load_mnist() if data is None else data
    if isinstance(data[0], NotInThePage):
        raise data[0].error()
    from qffnn.experiments.sweeps import sweep  # it needs pandas

    model = paper.mnist_model(inner_product=PAPER_NOISE, track_cost=True)
    (run,) = sweep(model, data, epsilon=[0.3], keep_models=True, n_jobs=1).itertuples()
    if run.error:
        raise RuntimeError(f"the run failed. {run.error}")
    return run.model
