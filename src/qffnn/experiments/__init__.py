"""The paper's set-ups, their reproduction, and sweeps of your own."""

from qffnn.experiments.paper import iris_model, mnist_model
from qffnn.experiments.reproduction import (
    Reproduction,
    reproduce_iris,
    reproduce_mnist,
    trained_mnist_model,
)
from qffnn.experiments.sweeps import sweep

__all__ = [
    "Reproduction",
    "iris_model",
    "mnist_model",
    "reproduce_iris",
    "reproduce_mnist",
    "sweep",
    "trained_mnist_model",
]
