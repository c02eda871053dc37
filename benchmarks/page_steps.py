"""Run in the page by in_browser.py: the seconds of a training step, under each kind of noise."""

import json
from time import perf_counter

import numpy as np

from qffnn import Gaussian, L2Sampling, Network, Ripe, TaperedRipe, train

CASES = {
    "Gaussian noise, matrix": (Gaussian(), "explicit"),
    "RIPE, matrix": (Ripe(), "explicit"),
    "the taper, matrix": (TaperedRipe(), "explicit"),
    "ℓ2 sampling, matrix": (L2Sampling(), "explicit"),
    "RIPE, history": (Ripe(), "implicit"),
    "nested RIPE, history": (Ripe(power_of_two=True, peek=False, nested=True), "implicit"),
}
STEPS_BEFORE, STEPS_TIMED = 30, 20


def seconds_of_a_step(estimator, store):
    x = np.random.default_rng(0).normal(size=(200, 2))
    y, clock = np.sign(x[:, :1] * x[:, 1:]), []
    network = Network([2, 12, 12, 1], rank=6, weights=store, rng=0)
    settings = {"batch_size": 32, "n_iter": STEPS_BEFORE + STEPS_TIMED, "learning_rate": 0.1}
    observers = [lambda step: clock.append(perf_counter())]
    train(network, x, y, estimator, **settings, observers=observers, rng=0)
    return float(np.diff(clock)[-STEPS_TIMED:].mean())


print(json.dumps({name: seconds_of_a_step(*case) for name, case in CASES.items()}))
