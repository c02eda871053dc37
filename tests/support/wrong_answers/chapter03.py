import math

import numpy as np

from qffnn.estimators.amplitude import median_law


def by_walking(p):
    theta, k = math.asin(p**0.5), 0
    while abs((2 * k + 3) * theta - math.pi / 2) < abs((2 * k + 1) * theta - math.pi / 2):
        k += 1
    return k


def missing(p, G, band, wave=lambda angles: np.exp(1j * angles), readings=slice(None)):
    law = abs(np.fft.fft(wave(2 * np.arange(G) * math.asin(p**0.5))) / G) ** 2
    misses = abs(np.sin(np.pi * np.arange(G) / G) ** 2 - p) > band
    return law[readings] @ misses[readings]


def zero_over_zero(p, G, band):
    d = np.arange(G) - G * math.asin(p**0.5) / np.pi
    law = (np.sin(np.pi * d) / (G * np.sin(np.pi * d / G))) ** 2
    return law @ (abs(np.sin(np.pi * np.arange(G) / G) ** 2 - p) > band)


def by_package(p, G, band):
    estimates, law = median_law(p, G)
    return law[abs(estimates - p) > band].sum()


WRONG = {
    "3.1": [
        lambda p: round(np.pi / (4 * p**0.5) - 0.5),  # takes sin θ for θ
        lambda p: max(1, by_walking(p)),
        lambda p: 2 * by_walking(p) + 1,
    ],
    "3.3": [
        zero_over_zero,
        lambda p, G, band: np.mean(abs(np.sin(np.pi * np.arange(G) / G) ** 2 - p) > band),
        lambda p, G, band: missing(p, G, band, wave=np.sin),
        lambda p, G, band: missing(p, G, band, readings=slice(G // 2)),
        lambda p, G, band: missing(p, G, band / 2),
        lambda p, G, band: missing(p, G, np.pi / G),
        lambda p, G, band: missing(p, 2 ** round(math.log2(G)), band),
    ],
}
RIGHT = {"3.1": [by_walking, lambda p: np.floor(np.pi / 4 / np.arcsin(p**0.5))], "3.3": [missing]}
PACKAGE = {"3.3": by_package}
