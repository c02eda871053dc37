"""Activation functions."""

from abc import ABC, abstractmethod

import numpy as np

from qffnn._checks import Array
from qffnn._runtime.backend import expit


class Activation(ABC):
    """A function f applied to each neuron. As an output, it aims at 1 for yes, `low` for no."""

    low = 0.0

    @abstractmethod
    def __call__(self, z: Array) -> Array:
        """The activations a = f(z)."""

    @abstractmethod
    def slope(self, a: Array) -> Array:
        """The derivative f′(z), from the activations a = f(z)."""


class Tanh(Activation):
    low = -1.0

    def __call__(self, z: Array) -> Array:
        return np.tanh(z)

    def slope(self, a: Array) -> Array:
        return 1 - a * a


class Sigmoid(Activation):
    def __call__(self, z: Array) -> Array:
        return expit(z)

    def slope(self, a: Array) -> Array:
        return a * (1 - a)


class Relu(Activation):
    def __call__(self, z: Array) -> Array:
        return np.maximum(z, 0)

    def slope(self, a: Array) -> Array:
        return (a > 0).astype(a.dtype)


ACTIVATIONS = {"tanh": Tanh(), "sigmoid": Sigmoid(), "logistic": Sigmoid(), "relu": Relu()}
